//! The iterators that a dynamic index returns.

use std::borrow::Cow;
use std::fmt;
use std::iter::FusedIterator;

use super::DynamicIndex;
use super::queries::Matches;
use super::seek::{Direction, Goal};
use crate::types::ids::DocId;
use crate::types::pattern::{Hit, Strand};

/// The occurrences of a pattern in one document, each once and in no particular order.
///
/// Made by [`DynamicIndex::locate`]; [`DynamicIndex`] has an example.
#[derive(Debug)]
pub struct DynamicLocate<'a> {
    pub(super) starts: Cow<'a, [u32]>,
    pub(super) pattern_len: u64,
    pub(super) given: usize,
}

impl Iterator for DynamicLocate<'_> {
    type Item = Hit;

    fn next(&mut self) -> Option<Hit> {
        let &start = self.starts.get(self.given)?;
        self.given += 1;
        Some(Hit {
            start: start.into(),
            strand: Strand::Forward,
            end: u64::from(start) + self.pattern_len,
            mismatches: 0,
        })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = self.starts.len() - self.given;
        (left, Some(left))
    }
}

impl ExactSizeIterator for DynamicLocate<'_> {}

impl FusedIterator for DynamicLocate<'_> {}

/// The documents that hold a pattern, each once and in no particular order.
///
/// Made by [`DynamicIndex::documents`]; [`DynamicIndex`] has an example.
pub struct DynamicDocuments<'a> {
    pub(super) index: &'a DynamicIndex,
    /// The matches not yet listed. The first of them belongs to the next document to return.
    pub(super) left: Option<Matches>,
}

impl Iterator for DynamicDocuments<'_> {
    type Item = DocId;

    fn next(&mut self) -> Option<DocId> {
        let (order, matches) = (&self.index.order, self.left?);
        // A match is its document's first if its LCP with that document's previous suffix is under the
        // pattern's length.
        let next = order.seek(matches.first, Direction::Down, Goal::OwnLcpBelow(matches.len));
        let is_match = |&place: &_| {
            matches.end.is_none_or(|end| order.is_before(order.entry(place).suffix, end))
        };
        self.left =
            next.map(|(place, _)| place).filter(is_match).map(|first| Matches { first, ..matches });
        Some(DocId(self.index.documents[order.entry(matches.first).suffix.slot.index()].id))
    }
}

impl FusedIterator for DynamicDocuments<'_> {}

impl fmt::Debug for DynamicDocuments<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DynamicDocuments").finish_non_exhaustive()
    }
}
