//! One pattern in many targets, for the cost of one search.

use alloc::vec::Vec;
use core::ops::Range;

use arrayvec::ArrayVec;

use super::{Index, Locate};
use crate::engines::engine::{BATCH, Needle, counts_are_cheaper, gather, positions_in};
use crate::engines::tally::Occurrences;
use crate::parts::catalog::Bounds;
use crate::types::error::Result;
use crate::types::ids::{DocId, Interval, Pos, Row, Substring};
use crate::types::pattern::Pattern;

/// From this many targets on, a pattern is first searched for in the whole collection.
pub(super) const MANY_TARGETS: usize = 4;
/// A literal longer than this is worth the lookup that turns it into a span.
const LONG_LITERAL: u64 = 64;

/// What the search of the whole collection leaves for each target to do.
pub(crate) enum Prepared {
    /// The positions of all the occurrences, in order. A target only takes its own.
    Listed(Vec<Pos>),
    /// The occurrences are too many to list, so each target is searched: for this span if there is one,
    /// and otherwise for the pattern as it was given.
    Frequent(Option<Substring>),
}

impl Index {
    /// Finds the occurrences of `pattern` in each of `targets`, and answers in order.
    ///
    /// Gives what [`locate`](Self::locate) would for each, but they share one [search](Self#costs). All
    /// the hits in the collection are looked up at once, unless a search in each target costs less.
    ///
    /// # Errors
    ///
    /// As [`locate`](Self::locate). The pattern and the targets are checked before the search.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// # let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
    /// let mut starts = Vec::new();
    /// for hits in index.locate_in("cad", &[b, a])? {
    ///     starts.extend(hits?.map(|hit| hit.start));
    /// }
    /// assert_eq!(starts, [0, 4]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn locate_in<'a, 'p, 't, P: Into<Pattern<'p>>>(
        &'a self,
        pattern: P,
        targets: &'t [DocId],
    ) -> Result<impl Iterator<Item = Result<Locate<'a>>> + use<'a, 'p, 't, P>> {
        let needle = self.needle(pattern.into())?;
        let prepared = self.prepare(needle, targets.iter().copied())?;
        Ok(targets.iter().map(move |&target| self.locate_prepared(needle, &prepared, target)))
    }

    /// The occurrences of `needle` in one of the targets that it was `prepared` for.
    pub(crate) fn locate_prepared(
        &self,
        needle: Needle<'_>,
        prepared: &Prepared,
        target: DocId,
    ) -> Result<Locate<'_>> {
        let target = self.catalog.bounds_of(target);
        let occurrences = match prepared {
            Prepared::Listed(all) => {
                Occurrences { known: within(all, &target).into(), ..Default::default() }
            }
            Prepared::Frequent(span) => {
                self.engine.locate(&(span.map_or(needle, Needle::Substring), target.clone()))
            }
        };
        Locate::new(self, (needle, target), occurrences)
    }

    /// Sets `counts`, which start at 0, to the count of `pattern` in each of `targets`.
    pub(super) fn count_in(
        &self,
        pattern: Pattern<'_>,
        targets: impl ExactSizeIterator<Item = DocId> + Clone,
        counts: &mut [u64],
    ) -> Result<()> {
        let needle = self.needle(pattern)?;
        match self.prepare(needle, targets.clone())? {
            Prepared::Listed(all) => targets.zip(counts).for_each(|(target, count)| {
                *count = within(&all, &self.catalog.bounds_of(target)).len() as u64;
            }),
            Prepared::Frequent(span) => {
                self.count_in_each(span.map_or(needle, Needle::Substring), targets, counts)
            }
        }
        Ok(())
    }

    /// Does what [`Index::count_in`] does, by a separate search in each target.
    pub(crate) fn count_in_each(
        &self,
        needle: Needle<'_>,
        mut targets: impl Iterator<Item = DocId>,
        counts: &mut [u64],
    ) {
        for counts in counts.chunks_mut(BATCH) {
            let queries =
                targets.by_ref().take(BATCH).map(|id| (needle, self.catalog.bounds_of(id)));
            self.engine.count_batch(&queries.collect::<ArrayVec<_, BATCH>>(), counts);
        }
    }

    /// A span with the bytes of `needle`, if that is a long literal, since a span is quicker to search
    /// for again. `rows` are the needle's, and there are some.
    pub(super) fn span_of_literal(
        &self,
        needle: Needle<'_>,
        rows: &Range<Row>,
    ) -> Option<Substring> {
        if needle.len() <= LONG_LITERAL || matches!(needle, Needle::Substring(_)) {
            return None;
        }
        let pos = self.engine.positions(&[rows.start], None)[0];
        // Only in a damaged index is the span any shorter.
        Some(self.catalog.pieces.suffix(pos).prefix(needle.len()))
            .filter(|span| span.len == needle.len())
    }

    /// Checks `targets`, and does the part of the search for `needle` that they share.
    pub(crate) fn prepare(
        &self,
        needle: Needle<'_>,
        targets: impl ExactSizeIterator<Item = DocId> + Clone,
    ) -> Result<Prepared> {
        targets.clone().try_for_each(|target| self.catalog.bounds(target).map(drop))?;
        if targets.len() < MANY_TARGETS {
            return Ok(Prepared::Frequent(None));
        }
        let (engine, mut all) = (&*self.engine, Vec::new());
        let rows = gather(engine, needle, &mut all);
        let fits = |all: &mut Vec<Pos>| {
            usize::try_from(rows.size()).is_ok_and(|more| all.try_reserve_exact(more).is_ok())
        };
        if counts_are_cheaper(engine, rows.size(), targets.map(|id| self.catalog.bounds_of(id)))
            || !fits(&mut all)
        {
            return Ok(Prepared::Frequent(self.span_of_literal(needle, &rows)));
        }
        all.extend(positions_in(engine, rows));
        all.sort_unstable();
        Ok(Prepared::Listed(all))
    }
}

/// The part of the sorted `positions` that lies in `target`.
fn within<'a>(positions: &'a [Pos], target: &Bounds) -> &'a [Pos] {
    let later = &positions[positions.partition_point(|&pos| pos < target.text.start)..];
    &later[..later.partition_point(|&pos| pos < target.text.end)]
}
