//! Times crossdoc through its public API, as an application would call it, and checks each answer.
//! usage: driver INDEX WORKLOAD_DIR WORKLOAD...    prints: workload, operation, ns a query
use std::{error::Error, fs, hint::black_box, time::Instant};

use crossdoc::{DocId, Index, Span};

struct Answer {
    count: u64,
    position_sum: u64,
    documents: u64,
}

/// Runs the queries in chunks, once or for half a second, from a cold cache.
fn measure(
    name: &str,
    operation: &str,
    total: usize,
    chunk: usize,
    mut run: impl FnMut(usize, usize),
) {
    black_box(vec![1u8; 128 << 20]);
    let began = Instant::now();
    let mut done = 0;
    while done < total && began.elapsed().as_millis() < 500 {
        let end = total.min(done + chunk);
        run(done, end);
        done = end;
    }
    println!("{name}\t{operation}\t{:.1}", began.elapsed().as_nanos() as f64 / done as f64);
}

/// Times the top ten of each span in the file `ranks`, which has a digest of the answer beside each.
fn rank(index: &Index, name: &str, ranks: &str) -> Result<(), Box<dyn Error>> {
    let mut queries: Vec<(Span, u64)> = Vec::new();
    for line in ranks.lines() {
        let f: Vec<&str> = line.split('\t').collect();
        let source = index.find(f[0]).ok_or("unknown source")?;
        queries.push((Span::new(source, f[1].parse()?..f[2].parse()?), f[3].parse()?));
    }
    let digest = |sum: u64, (id, count): (DocId, u64)| {
        sum.wrapping_mul(1_000_003).wrapping_add(count << 20 | u64::from(id))
    };
    measure(name, "top", queries.len(), 32, |from, to| {
        for &(span, want) in &queries[from..to] {
            let top = index.top_documents(span, 10).unwrap();
            assert_eq!(top.into_iter().fold(0, digest), want, "{name}: wrong answer for {span:?}");
        }
    });
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<String> = std::env::args().collect();
    let index = Index::load(&args[1])?;
    for name in &args[3..] {
        if name.starts_with("top-") {
            rank(&index, name, &fs::read_to_string(format!("{}/{name}.ranks", args[2]))?)?;
            continue;
        }
        let mut queries: Vec<(Span, DocId)> = Vec::new();
        for line in fs::read_to_string(format!("{}/{name}.tsv", args[2]))?.lines() {
            let f: Vec<&str> = line.split('\t').collect();
            let source = index.find(f[0]).ok_or("unknown source")?;
            let target = index.find(f[3]).ok_or("unknown target")?;
            queries.push((Span::new(source, f[1].parse()?..f[2].parse()?), target));
        }
        let mut answers = Vec::new();
        for line in fs::read_to_string(format!("{}/{name}.answers", args[2]))?.lines() {
            let f: Vec<u64> = line.split('\t').map(str::parse).collect::<Result<_, _>>()?;
            answers.push(Answer { count: f[0], position_sum: f[1], documents: f[2] });
        }
        let each = |operation: &str, right: &dyn Fn(Span, DocId, &Answer) -> bool| {
            measure(name, operation, queries.len(), 32, |from, to| {
                for row in from..to {
                    let (span, target) = queries[row];
                    assert!(
                        right(span, target, &answers[row]),
                        "{name} {operation}: wrong answer in row {}",
                        row + 1
                    );
                }
            });
        };
        each("count", &|span, target, want| index.count(span, target).unwrap() == want.count);
        each("locate", &|span, target, want| {
            let hits = index.locate(span, target).unwrap();
            hits.fold((0, 0), |(n, sum), hit| (n + 1, sum + hit.start))
                == (want.count, want.position_sum)
        });
        each("docs", &|span, _, want| {
            index.documents(span).unwrap().count() as u64 == want.documents
        });
        each("ndocs", &|span, _, want| index.count_documents(span).unwrap() == want.documents);
        measure(name, "batch", queries.len(), 1000, |from, to| {
            let counts = index.count_many(&queries[from..to]).unwrap();
            assert!(
                counts.into_iter().eq(answers[from..to].iter().map(|a| a.count)),
                "{name} batch: wrong answer"
            );
        });
    }
    Ok(())
}
