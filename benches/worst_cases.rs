//! Collections made to break the bounds, each at two sizes so that any growth shows.

mod common;

use common::{PROFILES, build, random_dna};
use criterion::{Criterion, criterion_group, criterion_main};
use crossdoc::{Builder, Profile, Span};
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
        group.bench_function("top_documents", |bencher| {
            bencher.iter(|| index.top_documents(span, 10).unwrap())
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
    case(criterion, "four spaces", &[(); 3].map(|()| source_file(60_000, rng)), 4);
}

/// Source code: indented lines of words.
fn source_file(len: usize, rng: &mut Rng) -> Vec<u8> {
    let mut text = Vec::new();
    while text.len() < len {
        text.extend(b"    ".repeat(rng.usize(1..4)));
        for _ in 0..rng.usize(1..8) {
            text.extend((0..rng.usize(2..9)).map(|_| rng.lowercase() as u8).chain([b' ']));
        }
        text.push(b'\n');
    }
    text
}

/// Every window of the source is frequent, and the target is too short for an array of its own.
fn passages(criterion: &mut Criterion) {
    let target = [&[b'a'; 99][..], b"b"].concat().repeat(150);
    for len in [15_000, 60_000] {
        let documents = [vec![b'a'; len], target.clone()];
        let (index, ids) = build(Builder::new().profile(Profile::Small), &documents);
        let run = Span::new(ids[0], 0..len as u64);
        criterion.bench_function(&format!("passages of a run of {len}/small/shared"), |bencher| {
            bencher.iter(|| index.shared(run, ids[1], 20).unwrap().count());
        });
    }
}

criterion_group!(name = benches; config = common::quick(); targets = worst_cases, passages);
criterion_main!(benches);
