//! Generated collections against a naive scan. These live inside the crate so that they can force
//! the portable kernels and the 64-bit construction.

mod ancestor;
mod bits;
mod budgets;
mod comparison;
mod compound;
mod damage;
mod dynamic;
#[cfg(unix)]
mod faults;
mod folding;
mod frozen;
mod growth;
mod inexact;
mod lines;
mod model;
mod names;
#[cfg(feature = "paper")]
mod paper;
mod passages;
mod queries;
mod shards;
mod stats;
mod summaries;
mod texts;

use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run. `PROPTEST_RNG_SEED` and `PROPTEST_CASES` ask for others, and
/// `CROSSDOC_MOST_CASES` shortens the longer tests for a slow or emulated processor.
fn seeded(cases: u32) -> Config {
    let given = Config::default();
    let most = std::env::var("CROSSDOC_MOST_CASES").map_or(cases, |most| most.parse().unwrap());
    let cases = cases.min(most);
    Config {
        cases: if std::env::var_os("PROPTEST_CASES").is_some() { given.cases } else { cases },
        rng_seed: if given.rng_seed == RngSeed::Random {
            RngSeed::Fixed(2012)
        } else {
            given.rng_seed
        },
        failure_persistence: None,
        max_shrink_iters: 300,
        ..given
    }
}

/// A set would hide an item given twice.
fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items
}

/// All that `locate_each` gives, with each document's hits sorted.
fn by_document<'p>(
    index: &impl crate::Queries,
    pattern: impl Into<crate::Query<'p>>,
) -> Vec<(crate::DocId, crate::Hit)> {
    let each = index.locate_each(pattern).unwrap().map(Result::unwrap);
    let each = each.inspect(|(_, hits)| assert_ne!(hits.len(), 0));
    each.flat_map(|(id, hits)| sorted(hits).into_iter().map(move |hit| (id, hit))).collect()
}
