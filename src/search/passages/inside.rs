//! The passages of a source that lies in the index.
//!
//! Passages that lie inside no other have ascending starts and ascending ends. So each is found
//! from the one before by galloping, with a count as the only test. A count costs the same at any
//! length, which keeps runs and equal documents cheap.

use core::ops::Range;

use super::target::Target;
use crate::search::matches::Match;
use crate::system::platform::IS_LEAN;
use crate::types::ids::{Substring, gallop};

#[derive(Clone)]
pub(super) struct Inside {
    source: Substring,
    min_len: u64,
    /// Where in the source the passages still to come may start.
    pub starts: Range<u64>,
    /// An earlier match reaches this offset, so the passages still to come end past it.
    reached: u64,
    last: Option<Match>,
    /// The distance from `last` to the next passage, and how many more passages are just `last` moved on by that.
    repeats: (u64, u64),
}

impl Inside {
    /// Finds the passages that start in `starts` and end past `reached`.
    pub fn new(source: Substring, min_len: u64, starts: Range<u64>, reached: u64) -> Self {
        Self { source, min_len, starts, reached, last: None, repeats: (0, 0) }
    }

    pub fn next(&mut self, target: &Target<'_>) -> Option<Match> {
        if IS_LEAN {
            return self.search(target);
        }
        let last = self.last.filter(|last| last.start + 1 == self.starts.start);
        self.last = last.and_then(|last| self.repeated(last)).or_else(|| {
            let found = self.search(target)?;
            self.repeats = last.map_or((0, 0), |last| self.repeats_after(last, found, target));
            Some(found)
        });
        self.last
    }

    /// The passage after `last`, if it is known to have the same bytes. It keeps the same copy too.
    fn repeated(&mut self, last: Match) -> Option<Match> {
        let (period, count) = self.repeats;
        let next = Match { start: last.start + period, ..last };
        (count > 0 && self.starts.contains(&next.start)).then(|| {
            (self.repeats.1, self.starts.start, self.reached) =
                (count - 1, next.start + 1, next.end());
            next
        })
    }

    /// The next passage depends only on the text from the start of one to just past the end of that next. So in a run,
    /// one like `last` and `found` comes at every period, for as long as the source goes on repeating.
    fn repeats_after(&self, last: Match, found: Match, target: &Target<'_>) -> (u64, u64) {
        let (period, len) = (found.start - last.start, found.copy.len);
        if last.copy.len != len || period > len {
            return (0, 0);
        }
        let [a, b] = [last, found].map(|it| self.source.part(it.start..self.source.len));
        (period, target.common_prefix(a, b).saturating_sub(len + 1) / period)
    }

    fn search(&mut self, target: &Target<'_>) -> Option<Match> {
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
