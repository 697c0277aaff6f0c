//! Joins what several parts of a collection have answered into the answer of the whole.
//!
//! `Shards` does this by itself. It is for parts that are open in different processes, whose rows are
//! put end to end in the order of their documents. Counts are then just added up, and hits and documents are in order
//! already.
//!
//! ```
//! let mut repeats = vec![10..30, 50..60, 0..10, 20..25];
//! crossdoc::join::repeats(&mut repeats);
//! assert_eq!(repeats, [0..30, 50..60]);
//! ```

use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;

use crate::system::platform::{IS_LEAN, sort_by_key};

/// Keeps the `k` documents with the highest counts, those first, and ties in the order of the documents.
pub fn top<D: Ord + Copy>(counts: &mut Vec<(D, u64)>, k: usize) {
    let rank = |&(document, count): &(D, u64)| (Reverse(count), document);
    if !IS_LEAN && k < counts.len() {
        counts.select_nth_unstable_by_key(k, rank);
        counts.truncate(k);
    }
    sort_by_key(counts, rank);
    counts.truncate(k);
}

/// Sorts the passages of one source by start, and drops each that lies inside another. Of equal ones the first stays.
pub fn passages<R>(rows: &mut Vec<R>, range: impl Fn(&R) -> Range<u64>) {
    rows.sort_by_key(|row| (range(row).start, Reverse(range(row).end)));
    rows.dedup_by(|next, last| range(next).end <= range(last).end);
}

/// Sorts the repeats of one source, and joins those that overlap or touch.
pub fn repeats(ranges: &mut Vec<Range<u64>>) {
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, last| {
        let touches = next.start <= last.end;
        last.end = if touches { last.end.max(next.end) } else { last.end };
        touches
    });
}
