//! `DynamicIndex`: additions against a rebuild, counts against `compact`, and memory under churn.

mod common;

use std::time::{Duration, Instant};

use common::{build, corpus, cycle, heap, mutated, queries, random_dna};
use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use crossdoc::{Builder, DocId, DynamicIndex};
use fastrand::Rng;

const ADDED: usize = 10_000;

fn load(documents: &[impl AsRef<[u8]>]) -> (DynamicIndex, Vec<DocId>) {
    let mut live = DynamicIndex::new();
    let ids = documents
        .iter()
        .enumerate()
        .map(|(at, text)| live.add(at.to_string(), text).unwrap())
        .collect();
    (live, ids)
}

/// A changed copy of some stretch of the collection.
fn relative(documents: &[impl AsRef<[u8]>], rng: &mut Rng) -> Vec<u8> {
    let text = documents[rng.usize(..documents.len())].as_ref();
    let start = rng.usize(..=text.len().saturating_sub(ADDED));
    mutated(&text[start..text.len().min(start + ADDED)], 100, rng)
}

/// Times the addition alone, and removes the document again.
fn time_additions(
    criterion: &mut Criterion,
    name: &str,
    live: &mut DynamicIndex,
    mut text: impl FnMut() -> Vec<u8>,
) {
    criterion.benchmark_group("add").sampling_mode(SamplingMode::Flat).bench_function(
        name,
        |bencher| {
            bencher.iter_custom(|turns| {
                let turn = |_| {
                    let (text, began) = (text(), Instant::now());
                    let (id, took) = (live.add("new", text).unwrap(), began.elapsed());
                    live.remove(id).unwrap();
                    took
                };
                (0..turns).map(turn).sum::<Duration>()
            });
        },
    );
}

fn dynamic(criterion: &mut Criterion) {
    let (documents, rng) = (corpus(), &mut Rng::with_seed(1));
    let symbols: usize = documents.iter().map(Vec::len).sum();
    let tenths: Vec<&[u8]> = documents.iter().map(|text| &text[..text.len() / 10]).collect();
    time_additions(criterion, "10 kB to a tenth", &mut load(&tenths).0, || relative(&tenths, rng));
    time_additions(criterion, "1 MB of random text", &mut DynamicIndex::new(), || {
        random_dna(1_000_000, rng)
    });
    time_additions(criterion, "1 MB run", &mut DynamicIndex::new(), || vec![b'A'; 1_000_000]);

    let ((mut live, live_ids), bytes) = common::weighed(|| load(&documents));
    println!("loaded: {:.1} bytes a symbol", bytes as f64 / symbols as f64);
    time_additions(criterion, "10 kB to the whole", &mut live, || relative(&documents, rng));
    let began = Instant::now();
    let (compact, ids) = build(Builder::new(), &documents);
    println!("rebuilding compact: {:.2?}", began.elapsed());
    for len in [16, 1024] {
        let (of_live, of_compact) =
            (queries(&documents, &live_ids, len), queries(&documents, &ids, len));
        let mut group = criterion.benchmark_group(format!("count/{len}"));
        let mut bench =
            |name, queries, count: &dyn Fn((crossdoc::Span, DocId)) -> crossdoc::Result<u64>| {
                let mut next = cycle(queries);
                group.bench_function(name, |bencher| bencher.iter(|| count(next()).unwrap()));
            };
        bench("dynamic", &of_live, &|(span, target)| live.count(span, target));
        bench("compact", &of_compact, &|(span, target)| compact.count(span, target));
    }
}

/// Replaces the oldest of 200 documents until all have been replaced ten times. Prints the memory.
fn churn(_: &mut Criterion) {
    const KEPT: usize = 200;
    let (documents, rng) = (corpus(), &mut Rng::with_seed(2));
    let (before, mut live) = (heap(), DynamicIndex::new());
    for turn in 1..=11 * KEPT {
        live.add(turn.to_string(), relative(&documents, rng)).unwrap();
        if turn > KEPT {
            live.remove(live.find(&(turn - KEPT).to_string()).unwrap()).unwrap();
        }
        if turn % KEPT == 0 {
            let symbols: u64 = live.document_ids().map(|id| live.document_len(id).unwrap()).sum();
            println!(
                "after {turn} additions: {:.1} bytes a symbol",
                (heap() - before) as f64 / symbols as f64
            );
        }
    }
}

criterion_group!(name = benches; config = common::quick(); targets = dynamic, churn);
criterion_main!(benches);
