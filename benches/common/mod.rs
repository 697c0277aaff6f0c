//! The collection that the benchmarks run on, and queries into it.

#![allow(dead_code, reason = "each benchmark uses its own part")]

use std::time::Duration;

use criterion::Criterion;
use crossdoc::{Builder, DocId, Index, Profile, Span};
use fastrand::Rng;
use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<std::alloc::System> = &INSTRUMENTED_SYSTEM;

pub const PROFILES: [Profile; 4] = [Profile::Tiny, Profile::Small, Profile::Compact, Profile::Fast];

/// Short runs, since there are many and the machine's noise outweighs the sampling error.
pub fn quick() -> Criterion {
    let criterion = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(200));
    criterion.measurement_time(Duration::from_millis(700)).nresamples(2000).configure_from_args()
}

/// The bytes on the heap.
pub fn heap() -> usize {
    ALLOCATOR.stats().bytes_allocated - ALLOCATOR.stats().bytes_deallocated
}

/// What `make` makes, and the bytes that it keeps on the heap.
pub fn weighed<T>(make: impl FnOnce() -> T) -> (T, usize) {
    let before = heap();
    (make(), heap() - before)
}

pub fn random_dna(len: usize, rng: &mut Rng) -> Vec<u8> {
    (0..len).map(|_| b"ACGT"[rng.usize(..4)]).collect()
}

/// A copy of `text` with one symbol in `odds` changed.
pub fn mutated(text: &[u8], odds: usize, rng: &mut Rng) -> Vec<u8> {
    let mut copy = text.to_vec();
    for _ in 0..text.len() / odds {
        let at = rng.usize(..text.len());
        copy[at] = rng
            .choice(b"ACGT".iter().filter(|&&base| base != text[at]).collect::<Vec<_>>())
            .map_or(0, |base| *base);
    }
    copy
}

/// The files of the folder `CROSSDOC_CORPUS`, or else eight related random genomes of 2 MB.
pub fn corpus() -> Vec<Vec<u8>> {
    let Some(folder) = std::env::var_os("CROSSDOC_CORPUS") else {
        let mut rng = Rng::with_seed(1);
        let ancestor = random_dna(2_000_000, &mut rng);
        return (0..8).map(|_| mutated(&ancestor, 400, &mut rng)).collect();
    };
    let mut paths: Vec<_> =
        std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

pub fn build(builder: Builder, documents: &[impl AsRef<[u8]>]) -> (Index, Vec<DocId>) {
    let mut builder = builder;
    let ids = documents
        .iter()
        .enumerate()
        .map(|(at, text)| builder.add(at.to_string(), text).unwrap())
        .collect();
    (builder.build().unwrap(), ids)
}

/// Random spans with random targets: too many for what they touch to stay in cache.
pub fn queries(documents: &[Vec<u8>], ids: &[DocId], len: usize) -> Vec<(Span, DocId)> {
    let mut rng = Rng::with_seed(len as u64);
    let sources: Vec<usize> =
        (0..documents.len()).filter(|&at| documents[at].len() >= len).collect();
    let mut draw = || {
        let &source = rng.choice(&sources)?;
        let start = rng.usize(..=documents[source].len() - len) as u64;
        Some((Span::new(ids[source], start..start + len as u64), *rng.choice(ids)?))
    };
    (0..1 << 18).filter_map(|_| draw()).collect()
}

/// Gives the items one after another, for ever.
pub fn cycle<T: Copy>(items: &[T]) -> impl FnMut() -> T {
    let mut items = items.iter().copied().cycle();
    move || items.next().unwrap()
}
