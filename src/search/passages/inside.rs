//! The passages of a source that lies in the index.
//!
//! Passages that lie inside no other have ascending starts and ascending ends. So each is found
//! from the one before by galloping, with a count as the only test. A count costs the same at any
//! length, which keeps runs and equal documents cheap.

use core::ops::Range;

use super::target::Target;
use crate::search::matches::Match;
use crate::types::ids::{Substring, gallop};

#[derive(Clone)]
pub(super) struct Inside {
    source: Substring,
    min_len: u64,
    /// Where in the source the passages still to come may start.
    pub starts: Range<u64>,
    /// An earlier match reaches this offset, so the passages still to come end past it.
    reached: u64,
}

impl Inside {
    /// Finds the passages that start in `starts` and end past `reached`.
    pub fn new(source: Substring, min_len: u64, starts: Range<u64>, reached: u64) -> Self {
        Self { source, min_len, starts, reached }
    }

    pub fn next(&mut self, target: &Target<'_>) -> Option<Match> {
        let source = self.source;
        let occurs = |range: Range<u64>| target.holds(source.part(range));
        let (start, end) = self.next_start(&occurs)?;
        self.reached =
            end + gallop(source.len - end, self.min_len, |more| occurs(start..end + more));
        self.starts.start = start + 1;
        Some(Match { start, copy: source.part(start..self.reached) })
    }

    /// The first start that has a match long enough and reaching further than the last passage,
    /// and how far that match is known to reach.
    fn next_start(&mut self, occurs: &impl Fn(Range<u64>) -> bool) -> Option<(u64, u64)> {
        while !self.starts.is_empty() {
            let start = self.starts.start;
            let end = start.saturating_add(self.min_len).max(self.reached + 1);
            if end > self.source.len {
                return None;
            }
            // If the tail of this window does not occur, no match that starts at or before `tail` can reach `end`.
            let tail = end - self.min_len + self.min_len / 3;
            self.starts.start = if !occurs(tail..end) {
                tail + 1
            } else if tail == start || occurs(start..end) {
                return Some((start, end));
            } else if occurs(start + 1..end) {
                start + 1
            } else {
                tail - gallop(tail - start - 1, 1, |more| occurs(tail - more..end))
            }
            .max(start + 1);
        }
        None
    }
}
