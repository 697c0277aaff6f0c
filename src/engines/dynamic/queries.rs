//! The queries of a dynamic index.

use std::borrow::Cow;
use std::ops::Range;

use super::entry::{Entry, Slot, Suffix};
use super::order::Place;
use super::seek::{Direction, Goal};
use super::{DynamicDocuments, DynamicIndex, DynamicLocate};
use crate::types::error::{Error, Result};
use crate::types::ids::DocId;
use crate::types::pattern::{Pattern, Span};

/// Reading this many leaves takes about as long as two binary searches of a document.
const SCAN_LEAVES: usize = 16;

/// The entries that start with a pattern. There is at least one.
#[derive(Clone, Copy)]
pub(super) struct Matches {
    pub first: Place,
    /// The entry after the last, if there is one.
    pub end: Option<Place>,
    pub len: u32,
}

impl DynamicIndex {
    /// Counts the occurrences of `pattern` in `target`, overlaps included, in O(log n) time.
    ///
    /// # Errors
    ///
    /// [`Error::EmptyPattern`], [`Error::SpanOutOfRange`] or [`Error::UnknownDocument`].
    pub fn count<'p>(&self, pattern: impl Into<Pattern<'p>>, target: DocId) -> Result<u64> {
        let (matches, (slot, _)) = (self.matches(pattern.into())?, self.document(target)?);
        let Some(matches) = matches else { return Ok(0) };
        Ok(match self.few(matches, slot) {
            Some(offsets) => offsets.count(),
            None => self.own_rows(matches, slot).len(),
        } as u64)
    }

    /// Finds the occurrences of `pattern` in `target`, in no particular order, in O(log n) time and
    /// then constant time for each.
    ///
    /// # Errors
    ///
    /// As [`count`](Self::count).
    pub fn locate<'p>(
        &self,
        pattern: impl Into<Pattern<'p>>,
        target: DocId,
    ) -> Result<DynamicLocate<'_>> {
        let pattern = pattern.into();
        let pattern_len = match pattern {
            Pattern::Span(span) => span.len(),
            Pattern::Bytes(bytes) => bytes.len() as u64,
        };
        let (matches, (slot, document)) = (self.matches(pattern)?, self.document(target)?);
        let starts = matches.map_or_else(Cow::default, |matches| match self.few(matches, slot) {
            Some(offsets) => offsets.collect(),
            None => Cow::Borrowed(&document.sorted[self.own_rows(matches, slot)]),
        });
        Ok(DynamicLocate { starts, pattern_len, given: 0 })
    }

    /// Lists the documents that hold `pattern`, in no particular order, in O(log n) time each.
    ///
    /// # Errors
    ///
    /// As [`count`](Self::count).
    pub fn documents<'p>(&self, pattern: impl Into<Pattern<'p>>) -> Result<DynamicDocuments<'_>> {
        Ok(DynamicDocuments { index: self, left: self.matches(pattern.into())? })
    }

    /// Counts the documents that hold `pattern` by listing them, in O(log n) time each.
    ///
    /// # Errors
    ///
    /// As [`count`](Self::count).
    pub fn count_documents<'p>(&self, pattern: impl Into<Pattern<'p>>) -> Result<u64> {
        Ok(self.documents(pattern)?.count() as u64)
    }

    /// The bytes of `span`, which may be empty, in time linear in it.
    ///
    /// # Errors
    ///
    /// [`Error::SpanOutOfRange`] or [`Error::UnknownDocument`].
    pub fn extract(&self, span: Span) -> Result<Vec<u8>> {
        let text = self.text(span.document())?;
        span.check(text.len() as u64)?;
        Ok(text[span.range().start as usize..span.range().end as usize].to_vec())
    }

    fn matches(&self, pattern: Pattern<'_>) -> Result<Option<Matches>> {
        let (place, len) = match pattern {
            Pattern::Span(span) => {
                let (slot, document) = self.document(span.document())?;
                span.check(document.text.len() as u64)?;
                (
                    Some(self.order.place(Suffix { slot, offset: span.range().start as u32 })),
                    span.len(),
                )
            }
            Pattern::Bytes(bytes) => (self.search(bytes), bytes.len() as u64),
        };
        if len == 0 {
            return Err(Error::EmptyPattern);
        }
        Ok(place.map(|own| {
            let (order, len) = (&self.order, len as u32);
            let edge =
                |direction| order.seek(own, direction, Goal::LcpBelow(len)).map(|(place, _)| place);
            let first = if order.entry(own).lcp < len { None } else { edge(Direction::Up) };
            Matches { first: first.unwrap_or(own), end: edge(Direction::Down), len }
        }))
    }

    /// Some entry that starts with `bytes`, found from their end.
    fn search(&self, bytes: &[u8]) -> Option<Place> {
        let order = &self.order;
        (0..).zip(bytes.iter().rev()).try_fold(
            order.entry_from(Place::FIRST)?,
            |place, (matched, &byte)| {
                let near = |direction| {
                    order
                        .seek(place, direction, Goal::Before(byte))
                        .filter(|&(_, shared)| shared >= matched)
                };
                let own = (order.entry(place).before == Some(byte)).then_some((place, matched));
                let (found, _) =
                    own.or_else(|| near(Direction::Up)).or_else(|| near(Direction::Down))?;
                Some(order.place(order.entry(found).suffix.extended()))
            },
        )
    }

    /// The offsets of the matches in one document, if there are few enough matches to read.
    fn few(
        &self,
        Matches { first, end, .. }: Matches,
        slot: Slot,
    ) -> Option<impl Iterator<Item = u32>> {
        let order = &self.order;
        let is_last = move |leaf| end.is_some_and(|end| end.leaf == leaf);
        let leaves = std::iter::successors(Some(first.leaf), move |&leaf| {
            order.next_leaf(leaf).filter(|_| !is_last(leaf))
        });
        let entries = move |leaf| -> &[Entry] {
            let all = order.entries(leaf);
            let to = end.filter(|_| is_last(leaf)).map_or(all.len(), |end| end.at);
            &all[if leaf == first.leaf { first.at } else { 0 }..to]
        };
        let suffixes = leaves.clone().flat_map(entries).map(|entry| entry.suffix);
        let offsets =
            suffixes.filter(move |suffix| suffix.slot == slot).map(|suffix| suffix.offset);
        (leaves.take(SCAN_LEAVES + 1).count() <= SCAN_LEAVES).then_some(offsets)
    }

    /// The rows of the matches in one document's own suffix array.
    fn own_rows(&self, matches: Matches, slot: Slot) -> Range<usize> {
        let sorted = &self.documents[slot.index()].sorted;
        let rows_before = |place| {
            sorted.partition_point(|&offset| self.order.is_before(Suffix { slot, offset }, place))
        };
        rows_before(matches.first)..matches.end.map_or(sorted.len(), rows_before)
    }
}
