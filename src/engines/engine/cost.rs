//! Whether to search each document for a pattern, or to visit all its occurrences.
//!
//! Costs are rough nanoseconds on an index that is far larger than the caches, here and in the table of routes.

use super::operations::Engine;

/// The lookups of a search in a document that has a suffix array of its own.
pub(crate) const LOOKUPS_A_SEARCH: u64 = 32;

/// Whether a search in each of some `documents` costs no more than looking up `rows` occurrences. `scans` is the sum
/// of their [`Engine::scan_cost`]. Before they are known, asking with 0 tells whether they are worth listing.
pub(crate) fn searches_are_cheaper(
    engine: &dyn Engine,
    rows: u64,
    documents: u64,
    scans: u64,
) -> bool {
    let spare_lookups = rows.checked_sub(documents * LOOKUPS_A_SEARCH);
    spare_lookups.is_some_and(|lookups| scans <= lookups.saturating_mul(engine.lookup_cost()))
}
