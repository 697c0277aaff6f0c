//! Collections made to break the bounds, each at two sizes so that any growth shows.

mod common;

use common::{PROFILES, build, mutated, random_dna};
use criterion::{Criterion, criterion_group, criterion_main};
use crossdoc::{Builder, Span};
use fastrand::Rng;

/// Times the first `len` bytes of the last document, as a pattern in the first and overall.
fn case(criterion: &mut Criterion, name: &str, documents: &[Vec<u8>], len: u64) {
    for profile in PROFILES {
        let (index, ids) = build(Builder::new().profile(profile), documents);
        let (span, first, last) =
            (Span::new(ids[ids.len() - 1], 0..len), ids[0], ids[ids.len() - 1]);
        let mut group = criterion.benchmark_group(format!("{name}/{profile}"));
        group.bench_function("count", |bencher| {
            bencher
                .iter(|| index.count(span, first).unwrap().max(index.count(span, last).unwrap()));
        });
        group.bench_function("count_documents", |bencher| {
            bencher.iter(|| index.count_documents(span).unwrap())
        });
        group.bench_function("documents", |bencher| {
            bencher.iter(|| index.documents(span).unwrap().count())
        });
    }
}

fn worst_cases(criterion: &mut Criterion) {
    let rng = &mut Rng::with_seed(1);
    let pattern = random_dna(32, rng);
    for copies in [10_000, 1_000_000] {
        let many =
            (0..copies).flat_map(|_| [pattern.clone(), random_dna(4, rng)].concat()).collect();
        let once = [pattern.clone(), random_dna(100_000, rng)].concat();
        case(criterion, &format!("{copies} times and once"), &[many, once], 32);
    }
    for len in [16_000, 10_000_000] {
        case(
            criterion,
            &format!("run of {len}"),
            &[vec![b'A'; len], vec![b'A'; len / 2]],
            len as u64 / 4,
        );
    }
    let head = random_dna(100, rng);
    for copies in [1000, 100_000] {
        let mut document = |_| {
            (0..copies / 2).flat_map(|_| [head.clone(), random_dna(50, rng)].concat()).collect()
        };
        case(criterion, &format!("{copies} common starts"), &[0, 1].map(&mut document), 5000);
    }
    for count in [1000, 100_000] {
        let documents: Vec<_> =
            (0..count).map(|_| [b"needle".to_vec(), random_dna(40, rng)].concat()).collect();
        case(criterion, &format!("in {count} documents"), &documents, 6);
    }
}

/// Prints sizes, and times nothing.
fn repetition(_: &mut Criterion) {
    let rng = &mut Rng::with_seed(1);
    let ancestor = random_dna(1_000_000, rng);
    let copies: Vec<_> = (0..100).map(|_| mutated(&ancestor, 1000, rng)).collect();
    let (index, _) = build(Builder::new().profile(crossdoc::Profile::Small), &copies);

    let bits: f64 = index.components().map(|component| component.bits_per_symbol).sum();
    println!("100 copies of 1 MB of DNA with 0.1% changed, small: {bits:.2} bits a symbol");
}

criterion_group!(name = benches; config = common::quick(); targets = worst_cases, repetition);
criterion_main!(benches);
