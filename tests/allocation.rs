//! What opening and querying allocate. One test, since the allocator counts every thread.

#[path = "formats/exercise.rs"]
mod exercise;
#[path = "formats/fixtures.rs"]
mod fixtures;

use crossdoc::{Builder, Index, Profile, Span};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, Stats, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<std::alloc::System> = &INSTRUMENTED_SYSTEM;

fn measured<T>(run: impl FnOnce() -> T) -> (T, Stats) {
    let region = Region::new(ALLOCATOR);
    (run(), region.change())
}

#[test]
fn allocation_is_bounded() {
    opening_copies_nothing(Profile::Fast, 250);
    opening_copies_nothing(Profile::Compact, 1100);
    a_count_allocates_nothing();
    damage_takes_little_more_than_a_whole_index(|it| exercise::every_query(it, || true), 64_000);
    damage_takes_little_more_than_a_whole_index(
        |it| exercise::every_comparison(it, || true),
        256_000,
    );
}

fn opening_copies_nothing(profile: Profile, document_len: usize) {
    let (mut builder, mut rng) =
        (Builder::new().profile(profile).threads(1), fastrand::Rng::with_seed(1));
    for number in 0..20_000 {
        builder
            .add(format!("p{number}"), (0..document_len).map(|_| rng.u8(1..)).collect::<Vec<_>>())
            .unwrap();
    }
    let (index, file) = (builder.build().unwrap(), tempfile::NamedTempFile::new().unwrap());
    index.save(&file).unwrap();
    let bytes = index.as_bytes().to_vec();
    assert!(bytes.len() >= 50_000_000, "{}", bytes.len());
    for (opened, stats) in [measured(|| Index::open(&file)), measured(|| Index::from_bytes(bytes))]
    {
        assert_eq!(opened.unwrap().document_count(), 20_000);
        assert!(stats.bytes_allocated < 256_000, "{stats:?}");
    }
}

fn a_count_allocates_nothing() {
    const SCAN_BELOW: usize = 4000;
    for profile in [Profile::Tiny, Profile::Small, Profile::Compact, Profile::Fast] {
        let mut builder = Builder::new().profile(profile).scan_below(SCAN_BELOW as u64).threads(1);
        let ids = [1900, 50_000].map(|len| builder.add(len.to_string(), "ab".repeat(len)).unwrap());
        let index = builder.build().unwrap();
        for (source, target) in [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(a, b)| (ids[a], ids[b])) {
            for len in [1, 31, 32, 3700] {
                let (count, stats) = measured(|| index.count(Span::new(source, 0..len), target));
                assert!(count.unwrap() > 0);
                assert_eq!(stats.allocations + stats.reallocations, 0, "{profile}: {stats:?}");
            }
        }
    }
}

/// Queries on a damaged index may fail or panic, but must end. All of them together may allocate a
/// few times what they do on the whole index, which is under `limit` bytes.
fn damage_takes_little_more_than_a_whole_index(ask: fn(&Index), limit: usize) {
    let mut rng = fastrand::Rng::with_seed(1);
    let allocated = |bytes: Vec<u8>| {
        let queries = || Index::from_bytes_unverified(bytes).map(|index| ask(&index));
        measured(|| std::panic::catch_unwind(queries)).1.bytes_allocated
    };
    for (name, whole) in fixtures::every_index() {
        let (usual, mut most, hook) = (allocated(whole.clone()), 0, std::panic::take_hook());
        std::panic::set_hook(Box::new(|_| {}));
        for _ in 0..600 {
            let mut bytes = whole.clone();
            (0..rng.u8(1..4)).for_each(|_| bytes[rng.usize(..whole.len())] ^= rng.u8(1..));
            most = most.max(allocated(bytes));
        }
        std::panic::set_hook(hook);
        assert!(usual < limit && most <= 4 * usual, "{name}: {most} bytes, usually {usual}");
    }
}
