//! One pattern in many documents of one index, for the cost of one search.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::ops::Range;

use arrayvec::ArrayVec;

use super::Index;
use crate::engines::engine::{BATCH, Found, Needle, gather, positions_in, searches_are_cheaper};
use crate::engines::listing::summaries::Summary;
use crate::engines::listing::{DocumentCounts, Documents};
use crate::engines::tally::{Collector, Occurrences};
use crate::parts::catalog::Bounds;
use crate::system::platform::sort_by_key;
use crate::types::ids::{DocId, Interval, Pos, Row, Substring};

/// From this many targets on, a pattern is first searched for in the whole collection.
pub(crate) const MANY_TARGETS: usize = 4;
/// A literal longer than this is worth the lookup that turns it into a span.
const LONG_LITERAL: u64 = 64;

/// What the search of the whole collection leaves for each target to do.
pub(crate) enum Prepared {
    /// The positions of all the occurrences, in order. A target only takes its own.
    Listed(Vec<Pos>),
    /// Each target is searched: for this span if there is one, and otherwise for the pattern as it was given.
    Search(Option<Substring>),
}

impl Prepared {
    pub fn locate(&self, index: &Index, needle: Needle<'_>, target: &Bounds) -> Occurrences {
        match self {
            Self::Listed(all) => {
                let [first, end] = [target.text.start, target.text.end]
                    .map(|edge| all.partition_point(|&pos| pos < edge));
                Occurrences { known: all[first..end.max(first)].into(), ..Default::default() }
            }
            Self::Search(span) => {
                index.engine.locate(&(span.map_or(needle, Needle::Substring), target.clone()))
            }
        }
    }
}

impl Index {
    #[inline]
    pub(crate) fn list(&self, pattern_len: u64) -> Documents<'_> {
        Documents::new(&*self.engine, &self.catalog, &self.listing, pattern_len)
    }

    /// Those of the sorted `targets`, or else of all documents, that hold `needle`, in order and with their counts.
    /// `found` has its occurrences in the whole collection, if the caller has searched already.
    #[inline]
    pub(crate) fn counts_by_document(
        &self,
        needle: Needle<'_>,
        found: Option<Found>,
        targets: Option<&[DocId]>,
    ) -> Vec<(DocId, u64)> {
        let mut visited = DocumentCounts::new(&self.catalog, targets);
        let rows = match (found, targets) {
            (Some(found), _) => found.into_rows(&mut visited),
            (None, Some(few)) if few.len() < MANY_TARGETS => {
                return self.count_in_each(needle, few);
            }
            (None, _) => gather(&*self.engine, needle, &mut visited),
        };
        if rows.is_empty() { visited.finish() } else { self.counts_in_rows(needle, rows, targets) }
    }

    /// As [`counts_by_document`](Self::counts_by_document), given all the `rows` of `needle`.
    pub(crate) fn counts_in_rows(
        &self,
        needle: Needle<'_>,
        rows: Range<Row>,
        targets: Option<&[DocId]>,
    ) -> Vec<(DocId, u64)> {
        let summary = self.listing.summary(&rows).filter(|summary| summary.is_whole);
        let saved =
            |it: &Summary<'_>| it.rows.size().saturating_sub(it.cost() / self.engine.lookup_cost());
        let lookups = rows.size() - summary.as_ref().map_or(0, saved);
        let Some(ids) = self.worth_searching(&rows, lookups, needle.len(), targets) else {
            let unknown =
                summary.as_ref().map_or([rows.clone(), Range::default()], |it| it.fringe(&rows));
            let mut counts = DocumentCounts::new(&self.catalog, targets);
            summary.into_iter().for_each(|summary| counts.extend(summary));
            return self.visit(unknown, counts);
        };
        self.count_in_each(
            self.span_of_literal(needle, &rows).map_or(needle, Needle::Substring),
            &ids,
        )
    }

    /// Looks up `rows`, and adds their documents to `counts`.
    pub(super) fn visit(
        &self,
        rows: [Range<Row>; 2],
        mut counts: DocumentCounts<'_>,
    ) -> Vec<(DocId, u64)> {
        for rows in rows {
            positions_in(&*self.engine, rows).for_each(|pos| counts.add(pos));
        }
        counts.finish()
    }

    /// Does the part of a `locate` that `targets` share. With none it is for all documents, and also returns those that
    /// hold `needle`, in order.
    pub(crate) fn prepare(
        &self,
        needle: Needle<'_>,
        targets: Option<&[DocId]>,
    ) -> (Prepared, Vec<DocId>) {
        if targets.is_some_and(|few| few.len() < MANY_TARGETS) {
            return (Prepared::Search(None), Vec::new());
        }
        let mut all = Vec::new();
        let rows = gather(&*self.engine, needle, &mut all);
        let searched =
            self.worth_searching(&rows, rows.size(), needle.len(), targets).or_else(|| {
                let fits = usize::try_from(rows.size())
                    .is_ok_and(|more| all.try_reserve_exact(more).is_ok());
                (!fits).then(|| self.targets_or_holders(&rows, needle.len(), targets))
            });
        if let Some(ids) = searched {
            let holders = if targets.is_none() { ids.into_owned() } else { Vec::new() };
            return (Prepared::Search(self.span_of_literal(needle, &rows)), holders);
        }
        all.extend(positions_in(&*self.engine, rows));
        all.sort_unstable();
        let (mut holders, mut rest) = (Vec::new(), if targets.is_none() { &all[..] } else { &[] });
        while let [first, later @ ..] = rest {
            let holder = self.catalog.bounds_of(self.catalog.document_at(*first));
            rest = &later[later.partition_point(|&pos| pos < holder.text.end)..];
            holders.push(holder.id);
        }
        (Prepared::Listed(all), holders)
    }

    /// The documents to search for the pattern of `rows`, in order, unless this many `lookups` are cheaper.
    fn worth_searching<'t>(
        &self,
        rows: &Range<Row>,
        lookups: u64,
        pattern_len: u64,
        targets: Option<&'t [DocId]>,
    ) -> Option<Cow<'t, [DocId]>> {
        let is_cheaper =
            |documents, scans| searches_are_cheaper(&*self.engine, lookups, documents, scans);
        let holders = || self.listing.count(rows).unwrap_or(self.catalog.documents());
        if rows.is_empty() || !is_cheaper(targets.map_or_else(holders, |ids| ids.len() as u64), 0) {
            return None;
        }
        let ids = self.targets_or_holders(rows, pattern_len, targets);
        let scans = ids.iter().map(|&id| self.engine.scan_cost(&self.catalog.bounds_of(id))).sum();
        is_cheaper(ids.len() as u64, scans).then_some(ids)
    }

    fn targets_or_holders<'t>(
        &self,
        rows: &Range<Row>,
        pattern_len: u64,
        targets: Option<&'t [DocId]>,
    ) -> Cow<'t, [DocId]> {
        if let Some(targets) = targets {
            return targets.into();
        }
        let mut ids: Vec<_> = self.list(pattern_len).including(rows.clone()).collect();
        sort_by_key(&mut ids, |&id| id);
        ids.into()
    }

    fn count_in_each(&self, needle: Needle<'_>, targets: &[DocId]) -> Vec<(DocId, u64)> {
        let mut found = Vec::with_capacity(targets.len());
        for targets in targets.chunks(BATCH) {
            let (mut pairs, mut counts) = (ArrayVec::<_, BATCH>::new(), [0; BATCH]);
            targets.iter().for_each(|&id| pairs.push((needle, self.catalog.bounds_of(id))));
            self.engine.count_batch(&pairs, &mut counts[..targets.len()]);
            for (&id, &count) in targets.iter().zip(&counts).filter(|&(_, &count)| count > 0) {
                found.push((id, count));
            }
        }
        found
    }

    /// A span with the bytes of `needle`, if that is a long literal, since a span is quicker to search
    /// for again. `rows` are the needle's, and there are some.
    fn span_of_literal(&self, needle: Needle<'_>, rows: &Range<Row>) -> Option<Substring> {
        if needle.len() <= LONG_LITERAL || matches!(needle, Needle::Substring(_)) {
            return None;
        }
        let pos = self.engine.positions(&[rows.start], None)[0];
        // Only in a damaged index is the span any shorter.
        Some(self.catalog.pieces.suffix(pos).prefix(needle.len()))
            .filter(|span| span.len == needle.len())
    }
}
