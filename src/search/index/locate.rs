//! The iterator over the occurrences of a pattern in one document.

use core::fmt;
use core::iter::FusedIterator;

use super::Index;
use crate::engines::engine::{Query, take_few};
use crate::engines::tally::{Occurrences, SCANNED_AT_ONCE};
use crate::parts::catalog::Bounds;
use crate::types::error::{Error, Result, within};
use crate::types::ids::{Interval, Pos};
use crate::types::pattern::Hit;

/// The occurrences of a pattern in one document, each once and in no particular order.
///
/// Made by [`Index::locate`], which has an example.
pub struct Locate<'a> {
    index: &'a Index,
    target: Bounds,
    pattern_len: u64,
    left: Occurrences,
}

impl<'a> Locate<'a> {
    #[inline]
    pub(super) fn new(index: &'a Index, query: Query<'_>, left: Occurrences) -> Result<Self> {
        within("the number of hits", left.len(), 0..=usize::MAX as u64)?;
        if left.dropped > 0 {
            return Err(Error::OutOfMemory { bytes: left.dropped * size_of::<Pos>() as u64 });
        }
        Ok(Self { index, pattern_len: query.0.len(), target: query.1, left })
    }

    /// Finds the positions of some more of the hits that have been counted.
    fn refill(&mut self) {
        let Occurrences { known, rows, unlisted, last_listed, .. } = &mut self.left;
        let Index { engine, catalog, .. } = self.index;
        if rows.size() > 0 {
            known.extend(engine.own_positions(&self.target, &take_few(rows)));
        } else if *unlisted > 0 {
            // The last hit has the pattern's bytes, so a literal need not be kept for this.
            let last = catalog.pieces.suffix(*last_listed).prefix(self.pattern_len);
            let most = SCANNED_AT_ONCE.min(*unlisted as usize);
            engine.resume_scan(&self.target, last, known, most);
            *unlisted -= most as u64;
            *last_listed = known.last().copied().unwrap_or(*last_listed);
        }
    }
}

#[cfg(feature = "std")]
impl<'a> Locate<'a> {
    pub(crate) fn empty(index: &'a Index, target: crate::types::ids::DocId) -> Self {
        Self {
            index,
            target: index.catalog.bounds_of(target),
            pattern_len: 0,
            left: Occurrences::default(),
        }
    }
}

impl Iterator for Locate<'_> {
    type Item = Hit;

    #[inline]
    fn next(&mut self) -> Option<Hit> {
        if self.left.known.is_empty() && self.left.len() > 0 {
            self.refill();
        }
        Some(self.index.catalog.hit(&self.target, self.left.known.pop()?, self.pattern_len))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = usize::try_from(self.left.len()).ok();
        (left.unwrap_or(usize::MAX), left)
    }
}

impl ExactSizeIterator for Locate<'_> {}

impl FusedIterator for Locate<'_> {}

impl fmt::Debug for Locate<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Locate").field("left", &self.size_hint().0).finish_non_exhaustive()
    }
}
