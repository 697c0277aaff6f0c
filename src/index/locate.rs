//! The iterator over the occurrences of a pattern in one document.

use core::fmt;
use core::iter::FusedIterator;

use super::Index;
use crate::catalog::Bounds;
use crate::engine::{Occurrences, Query, take_few};
use crate::error::{Result, within};
use crate::ids::Interval;
use crate::pattern::Hit;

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
    pub(super) fn new(index: &'a Index, query: Query<'_>) -> Result<Self> {
        let left = index.engine.locate(&query);
        within("the number of hits", left.rows.size(), 0..=usize::MAX as u64)?;
        Ok(Self { index, pattern_len: query.0.len(), target: query.1, left })
    }
}

#[cfg(feature = "std")]
impl<'a> Locate<'a> {
    pub(crate) fn empty(index: &'a Index, target: crate::ids::DocId) -> Self {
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
        let Occurrences { known, rows } = &mut self.left;
        if known.is_empty() && rows.size() > 0 {
            known.extend(self.index.engine.own_positions(&self.target, &take_few(rows)));
        }
        Some(self.index.catalog.hit(&self.target, known.pop()?, self.pattern_len))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = usize::try_from(self.left.known.len() as u64 + self.left.rows.size()).ok();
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
