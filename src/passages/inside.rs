//! The passages of a source that lies in the index.
//!
//! Passages that lie inside no other have ascending starts and ascending ends. So each is found
//! from the one before by galloping, with a count as the only test. A count costs the same at any
//! length, which keeps runs and equal documents cheap.

use core::ops::Range;

use super::PassageFrom;
use super::target::Target;
use crate::ids::{Substring, gallop};

#[derive(Clone)]
pub(super) struct Inside<'a> {
    source: Substring,
    target: Target<'a>,
    min_len: u64,
    /// Where in the source the passages still to come may start.
    pub starts: Range<u64>,
    /// An earlier match reaches this offset, so the passages still to come end past it.
    reached: u64,
}

impl<'a> Inside<'a> {
    pub fn new(source: Substring, target: Target<'a>, min_len: u64) -> Self {
        Self { source, target, min_len, starts: 0..source.len, reached: 0 }
    }

    /// Starts again on another source, keeping what has been learnt of the target.
    pub fn restart(&mut self, source: Substring, starts: Range<u64>, reached: u64) {
        (self.source, self.starts, self.reached) = (source, starts, reached);
    }

    pub fn next(&mut self) -> Option<PassageFrom> {
        let (start, end) = self.next_start()?;
        let room = self.source.len - end;
        self.reached = end + gallop(room, self.min_len, |more| self.occurs(start..end + more));
        self.starts.start = start + 1;
        self.target.find(self.source.part(start..self.reached), start)
    }

    fn occurs(&self, range: Range<u64>) -> bool {
        self.target.holds(self.source.part(range))
    }

    /// The first start that has a match long enough and reaching further than the last passage,
    /// and how far that match is known to reach.
    fn next_start(&mut self) -> Option<(u64, u64)> {
        while !self.starts.is_empty() {
            let start = self.starts.start;
            let end = start.saturating_add(self.min_len).max(self.reached + 1);
            if end > self.source.len {
                return None;
            }
            // A tail that does not occur rules out every start up to its own.
            let tail = end - self.min_len + self.min_len / 3;
            self.starts.start = if !self.occurs(tail..end) {
                tail + 1
            } else if tail == start || self.occurs(start..end) {
                return Some((start, end));
            } else if self.occurs(start + 1..end) {
                start + 1
            } else {
                tail - gallop(tail - start - 1, 1, |more| self.occurs(tail - more..end))
            }
            .max(start + 1);
        }
        None
    }
}
