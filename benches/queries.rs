//! Every query, the build and opening, in every profile.

mod common;

use common::{PROFILES, build, corpus, cycle, queries};
use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use crossdoc::{Builder, Index};

const BATCH: usize = 1024;

fn query(criterion: &mut Criterion) {
    let documents = corpus();
    for profile in PROFILES {
        let (index, ids) = build(Builder::new().profile(profile), &documents);
        for len in [16, 1024] {
            let queries = queries(&documents, &ids, len);
            let mut group = criterion.benchmark_group(format!("{profile}/{len}"));
            let mut next = cycle(&queries);
            let mut bench = |name, run: &dyn Fn(crossdoc::Span, crossdoc::DocId) -> usize| {
                group.bench_function(name, |bencher| {
                    bencher.iter(|| {
                        let (span, target) = next();
                        run(span, target)
                    });
                });
            };
            bench("count", &|span, target| index.count(span, target).unwrap() as usize);
            bench("locate", &|span, target| {
                index.locate(span, target).unwrap().map(|hit| hit.start as usize).sum()
            });
            bench("documents", &|span, _| index.documents(span).unwrap().count());
            bench("count_documents", &|span, _| index.count_documents(span).unwrap() as usize);
            bench("top_documents", &|span, _| index.top_documents(span, 3).unwrap().len());
            bench("extract", &|span, _| index.extract(span).unwrap().len());
            bench("common_prefix", &|span, target| {
                index.common_prefix((span.document(), span.range().start), (target, 0)).unwrap()
                    as usize
            });

            let batches: Vec<_> = queries.chunks_exact(BATCH).collect();
            let mut next = cycle(&batches);
            group.throughput(Throughput::Elements(BATCH as u64));
            group.bench_function("count_many", |bencher| {
                bencher.iter(|| index.count_many(next()).unwrap())
            });
        }

        let file = tempfile::NamedTempFile::new().unwrap();
        index.save(&file).unwrap();
        let mut group = criterion.benchmark_group(profile.to_string());
        group.bench_function("open", |bencher| bencher.iter(|| Index::open(&file).unwrap()));
        group.bench_function("open_unverified", |bencher| {
            bencher.iter(|| Index::open_unverified(&file).unwrap())
        });
    }
}

/// On the first megabyte of each document, as ten whole builds take minutes.
fn construct(criterion: &mut Criterion) {
    let documents = corpus();
    let heads: Vec<&[u8]> = documents.iter().map(|text| &text[..text.len().min(1 << 20)]).collect();
    let mut group = criterion.benchmark_group("build");
    group
        .sampling_mode(SamplingMode::Flat)
        .throughput(Throughput::Bytes(heads.concat().len() as u64));
    for profile in PROFILES {
        group.bench_function(profile.to_string(), |bencher| {
            bencher.iter(|| build(Builder::new().profile(profile), &heads))
        });
    }
}

criterion_group!(name = benches; config = common::quick(); targets = query, construct);
criterion_main!(benches);
