use crossdoc::{Builder, Span};

use crate::{PROFILES, build, genomes};

#[test]
fn many_threads_query_one_index() {
    let texts = genomes(3, 70_000, 200);
    for profile in PROFILES {
        let (index, ids) = build(Builder::new().profile(profile), &texts);
        let ask = |seed| {
            let mut rng = fastrand::Rng::with_seed(seed);
            for _ in 0..40 {
                let (source, target, start, len) =
                    (rng.usize(..3), rng.usize(..3), rng.usize(..69_000), rng.usize(1..300));
                let (span, pattern) = (
                    Span::new(ids[source], start as u64..(start + len) as u64),
                    &texts[source][start..][..len],
                );
                let want = texts[target]
                    .windows(len)
                    .filter(|window| window[0] == pattern[0] && *window == pattern)
                    .count();
                assert_eq!(index.count(span, ids[target]).unwrap(), want as u64);
            }
        };
        std::thread::scope(|scope| (0..8).for_each(|seed| drop(scope.spawn(move || ask(seed)))));
    }
}

#[test]
fn the_index_is_the_same_on_any_number_of_threads() {
    let texts = genomes(3, 70_000, 200);
    for profile in PROFILES {
        let [one, four] =
            [1, 4].map(|threads| build(Builder::new().profile(profile).threads(threads), &texts).0);
        assert!(one.as_bytes() == four.as_bytes());
    }
}
