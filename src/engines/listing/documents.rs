//! The iterator over the documents that hold a pattern.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::mem::take;
use core::ops::Range;

use super::summaries::Summary;
use super::{DocumentSet, Listing};
use crate::engines::engine::{Engine, FEW, Few, Lookups, Needle, gather};
use crate::engines::tally::Collector;
use crate::parts::catalog::Catalog;
use crate::types::ids::{DocId, Interval, Pos, Row};

/// The documents that hold a pattern, each once and in no particular order.
pub(crate) struct Documents<'a> {
    engine: &'a dyn Engine,
    catalog: &'a Catalog,
    listing: &'a Listing,
    pattern_len: u64,
    /// The rows not yet looked at.
    rows: Range<Row>,
    /// Whether `rows` are still all the rows of the pattern.
    is_fresh: bool,
    /// A whole summary that stands for the rows after `rows`, and the rows after those.
    summary: Option<Box<(Summary<'a>, Range<Row>)>>,
    /// An upper bound on the documents still to be found.
    missing: u64,
    /// Whether `missing` is exact.
    is_counted: bool,
    lookups: Lookups,
    seen: DocumentSet,
    /// Documents found and not yet returned. The newest is kept in `latest`, so that a single one allocates nothing.
    ready: Vec<DocId>,
    latest: Option<DocId>,
}

impl<'a> Documents<'a> {
    /// An iterator that is empty until [`Documents::search`] or [`Documents::including`] fills it.
    #[inline]
    pub fn new(
        engine: &'a dyn Engine,
        catalog: &'a Catalog,
        listing: &'a Listing,
        pattern_len: u64,
    ) -> Self {
        Self {
            engine,
            catalog,
            listing,
            pattern_len,
            rows: Range::default(),
            is_fresh: true,
            summary: None,
            missing: 0,
            is_counted: true,
            lookups: Lookups::default(),
            seen: DocumentSet::new(catalog.documents()),
            ready: Vec::new(),
            latest: None,
        }
    }

    /// Searches for `needle`, and makes this iterate over the documents that hold it.
    #[inline]
    pub fn search(mut self, needle: Needle<'_>) -> Self {
        let rows = gather(self.engine, needle, &mut self);
        if rows.is_empty() { self } else { self.including(rows) }
    }

    /// Makes this iterate over the documents in `rows`, which must be all the rows of the pattern.
    pub fn including(mut self, rows: Range<Row>) -> Self {
        let most = rows.size().min(self.catalog.documents());
        let count = self.listing.count(&rows);
        self.missing = count.unwrap_or(most).saturating_sub(self.seen.len());
        self.is_counted = count.is_some();
        self.rows = rows;
        self
    }

    /// The number of documents, which takes no lookup if the listing stores it. Call this before any `next`.
    pub fn total(self) -> u64 {
        if self.is_counted { self.seen.len() + self.missing } else { self.count() as u64 }
    }

    fn waiting(&self) -> usize {
        self.ready.len() + usize::from(self.latest.is_some())
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn note(&mut self, id: DocId) {
        if self.seen.insert(id) {
            if let Some(earlier) = self.latest.replace(id) {
                // Growing from nothing would take four allocations to get this far.
                if self.ready.capacity() == 0 {
                    let room = self.catalog.documents().min(FEW as u64);
                    self.ready = Vec::with_capacity(room as usize);
                }
                self.ready.push(earlier);
            }
            self.missing = self.missing.saturating_sub(1);
        }
    }

    /// Finds some more documents, those of a summary first. Returns false if there is nowhere left to look.
    fn refill(&mut self) -> bool {
        if take(&mut self.is_fresh)
            && let Some(summary) = self.listing.summary(&self.rows).filter(|it| it.is_whole)
        {
            let [above, below] = summary.fringe(&self.rows);
            (self.rows, self.summary) = (above, Some(Box::new((summary, below))));
        }
        if let Some((summary, below)) = self.summary.as_deref_mut() {
            let ids: Few<_> = summary.take(FEW).map(|(id, _)| id).collect();
            if !ids.is_empty() {
                ids.into_iter().for_each(|id| self.note(id));
                return true;
            }
            if self.rows.is_empty() {
                self.rows = take(below);
            }
        }
        let has_rows = !self.rows.is_empty();
        self.look_up();
        has_rows
    }

    /// Looks up the next rows of the blocks that hold a document's first row.
    fn look_up(&mut self) {
        let firsts = &self.listing.firsts;
        let mut batch = Few::new();
        if self.rows.size() <= FEW as u64 {
            batch.extend(take(&mut self.rows).each());
        }
        while !batch.is_full() && !self.rows.is_empty() {
            let start = firsts.skip_forward(self.rows.start.0, self.pattern_len);
            let room = batch.remaining_capacity() as u64;
            let end = firsts.block_end(start).min(start + room).min(self.rows.end.0);
            batch.extend((start..end).map(Row));
            self.rows.start = Row(end);
        }
        self.lookups.positions(self.engine, &batch).into_iter().for_each(|pos| self.add(pos));
    }
}

impl Collector for Documents<'_> {
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn add(&mut self, pos: Pos) {
        self.note(self.catalog.document_at(pos));
    }

    /// Does nothing. The documents seen so far do hold the pattern, and `seen` keeps a new search from repeating them.
    fn clear(&mut self) {}
}

impl Iterator for Documents<'_> {
    type Item = DocId;

    #[inline]
    fn next(&mut self) -> Option<DocId> {
        while self.waiting() == 0 && self.missing > 0 && self.refill() {}
        self.latest.take().or_else(|| self.ready.pop())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let most = usize::try_from(self.missing + self.waiting() as u64);
        (self.waiting(), most.ok())
    }
}
