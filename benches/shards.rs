//! Queries on one collection in 1, 10 and 100 shards.

mod common;

use std::ops::ControlFlow;

use common::{cycle, queries};
use criterion::{Criterion, criterion_group, criterion_main};
use crossdoc::{Builder, DocId, IndexWriter, Output, Span};

const DOCUMENTS: usize = 200;

fn shards(criterion: &mut Criterion) {
    let text = common::corpus().concat();
    let len = text.len().div_ceil(DOCUMENTS);
    let documents: Vec<Vec<u8>> = text.chunks(len).map(<[u8]>::to_vec).collect();
    let ids: Vec<DocId> = (0..documents.len() as u64).map(DocId::from).collect();
    for count in [1, 10, 100] {
        let folder = tempfile::tempdir().unwrap();
        let mut output = Output::at(folder.path());
        output.shard_size = Some((len * DOCUMENTS / count) as u64);
        let builder = Builder::new().fold(crossdoc::Fold::Crlf, false);
        let mut writer = IndexWriter::create(&output, builder, &Default::default(), |_| {
            ControlFlow::Continue(())
        })
        .unwrap();
        (0..).zip(&documents).for_each(|(at, text)| writer.add(&format!("{at}"), text).unwrap());
        let shards = writer.commit().unwrap();
        let bytes: usize = shards.indexes().iter().map(|index| index.as_bytes().len()).sum();
        println!(
            "{} shards: {:.2} bits a symbol",
            shards.indexes().len(),
            8.0 * bytes as f64 / text.len() as f64
        );

        let mut group = criterion.benchmark_group(format!("{count} shards"));
        for span_len in [128, 16_384] {
            let random = queries(&documents, &ids, span_len);
            let mut next = cycle(&random);
            let mut time = |name: &str, query: &dyn Fn((Span, DocId)) -> u64| {
                group.bench_function(format!("{name}/{span_len}"), |bencher| {
                    bencher.iter(|| query(next()))
                });
            };
            time("count_own", &|(span, _)| shards.count(span, span.document()).unwrap());
            time("count_any", &|(span, target)| shards.count(span, target).unwrap());
            time("count_documents", &|(span, _)| shards.count_documents(span).unwrap());
        }
    }
}

criterion_group!(name = benches; config = common::quick(); targets = shards);
criterion_main!(benches);
