//! The stretches that a span shares with a document.
//!
//! Passages that lie inside no other have ascending starts and ascending ends. So each is found
//! from the one before by galloping, with a count as the only test. A count costs the same at any
//! length, which keeps runs and equal documents cheap.

mod target;

use core::iter::FusedIterator;
use core::ops::Range;

use target::Target;

use crate::error::{Error, Result};
use crate::ids::{DocId, partition_point};
use crate::index::Index;
use crate::pattern::{Hit, Span};

/// A stretch of the source that occurs in the target, and lies inside no longer one.
///
/// See [`Index::shared`] for an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Passage {
    /// The stretch, in the source's document.
    pub source: Span,
    /// One of its occurrences in the target.
    pub hit: Hit,
    /// The number of its occurrences in the target.
    pub count: u64,
}

/// The passages that a span shares with a document, by start.
///
/// Made by [`Index::shared`], which has an example.
#[derive(Clone, Debug)]
pub struct Passages<'a> {
    source: Span,
    target: Target<'a>,
    min_len: u64,
    /// Where the passages still to come may start.
    starts: Range<u64>,
    /// They end past this, as the match at some earlier start reaches it.
    reached: u64,
}

impl Index {
    /// Finds every stretch of `source`, `min_len` bytes or longer, that occurs in `target` and lies
    /// inside no longer such stretch. Passages come by start, and may overlap.
    ///
    /// Takes O(log length) [counts](Self::count) for each passage, and outside the passages usually one
    /// for every `min_len / 3` bytes, or at worst O(log `min_len`) a byte.
    ///
    /// Memory is constant, unless the target has no suffix array and the source is full of frequent
    /// patterns. Then the target is read once, not at each count, into 8 bytes a symbol that the
    /// iterator and its clones share.
    ///
    /// # Errors
    ///
    /// As [`count`](Self::count), but `source` may be empty. A `min_len` of 0 is
    /// [`Error::EmptyPattern`].
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!("../examples/words.xdoc"))?;
    /// # let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
    /// // "abracadabra" takes "abra" and "cadabra" from "cadabra abra".
    /// let passages = index.shared(crossdoc::Span::new(a, 0..11), b, 3)?;
    /// let found: Vec<_> = passages.map(|passage| (passage.source.range(), passage.count)).collect();
    /// assert_eq!(found, [(0..4, 2), (4..11, 1)]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn shared(&self, source: Span, target: DocId, min_len: u64) -> Result<Passages<'_>> {
        self.catalog.resolve(source)?;
        let target = Target::new(self, self.catalog.extent(target)?);
        if min_len == 0 {
            return Err(Error::EmptyPattern);
        }
        Ok(Passages { source, target, min_len, starts: source.range(), reached: 0 })
    }
}

impl Passages<'_> {
    /// Keeps only the passages that start in `starts`, whole, and skips the work for the rest.
    ///
    /// Clones given ranges that tile the source yield all its passages between them, so they can
    /// run on separate threads. Takes O(log length) counts.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!("../examples/words.xdoc"))?;
    /// # let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
    /// let mut late = index.shared(crossdoc::Span::new(a, 0..11), b, 3)?.starting_in(2..6);
    /// assert_eq!(late.next().map(|passage| passage.source.range()), Some(4..11));
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    #[must_use]
    pub fn starting_in(mut self, starts: Range<u64>) -> Self {
        self.starts.end = self.starts.end.min(starts.end);
        if starts.start > self.starts.start && starts.start < self.starts.end {
            self.reached = self.reach(starts.start - 1, starts.start - 1);
        }
        self.starts.start = self.starts.start.max(starts.start);
        self
    }

    fn span(&self, range: Range<u64>) -> Span {
        Span::new(self.source.document(), range)
    }

    fn occurs(&self, range: Range<u64>) -> bool {
        self.target.holds(self.span(range))
    }

    /// The end of the longest match from `start`, which is known to reach `end`.
    fn reach(&self, start: u64, end: u64) -> u64 {
        let room = self.source.range().end - end;
        end + gallop(room, self.min_len, |more| self.occurs(start..end + more))
    }

    /// The first start that has a match long enough and reaching further than the last passage,
    /// and how far that match is known to reach.
    fn next_start(&mut self) -> Option<(u64, u64)> {
        while !self.starts.is_empty() {
            let start = self.starts.start;
            let end = start.saturating_add(self.min_len).max(self.reached + 1);
            if end > self.source.range().end {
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

/// The greatest number up to `max` for which `holds`, which it does from 0 up to some point.
///
/// Tries 1, then `step` and its multiples by four, so a near answer is cheap.
fn gallop(max: u64, step: u64, holds: impl Fn(u64) -> bool) -> u64 {
    let (mut good, mut next) = (0, 1);
    while next <= max && holds(next) {
        (good, next) = (next, next.saturating_mul(4).max(step));
    }
    partition_point(good + 1..next.min(max + 1), holds) - 1
}

impl Iterator for Passages<'_> {
    type Item = Passage;

    fn next(&mut self) -> Option<Passage> {
        let (start, end) = self.next_start()?;
        self.reached = self.reach(start, end);
        self.starts.start = start + 1;
        let source = self.span(start..self.reached);
        let (hit, count) = self.target.find(source)?;
        Some(Passage { source, hit, count })
    }
}

impl FusedIterator for Passages<'_> {}
