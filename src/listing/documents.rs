//! The iterator over the documents that hold a pattern.

use alloc::collections::BTreeSet;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;
use core::iter::FusedIterator;
use core::ops::Range;

use super::Listing;
use crate::catalog::Catalog;
use crate::engine::{Engine, FEW, Few, Found, take_few};
use crate::ids::{DocId, Interval, Pos, Row};

/// Clearing this many bits costs about as much as one insertion into a tree.
const BITS_A_DOCUMENT: u64 = 2048;

/// The documents given out so far, in a set that costs no more than they do.
enum Seen {
    Bits(Vec<u64>),
    Tree(BTreeSet<DocId>),
}

impl Seen {
    fn new(expected: u64, documents: u64) -> Self {
        if documents <= expected.saturating_mul(BITS_A_DOCUMENT) {
            Self::Bits(vec![0; documents.div_ceil(64) as usize])
        } else {
            Self::Tree(BTreeSet::new())
        }
    }

    #[inline(always)]
    fn insert(&mut self, id: DocId) -> bool {
        match self {
            Self::Bits(words) => {
                let (word, bit) = (&mut words[(id.0 / 64) as usize], 1 << (id.0 % 64));
                core::mem::replace(word, *word | bit) & bit == 0
            }
            Self::Tree(ids) => ids.insert(id),
        }
    }
}

/// The documents that hold a pattern, each once and in no particular order.
///
/// Made by [`Index::documents`](crate::Index::documents), which has an example.
pub struct Documents<'a> {
    engine: &'a dyn Engine,
    catalog: &'a Catalog,
    listing: &'a Listing,
    pattern_len: u64,
    /// The rows not yet looked at.
    rows: Range<Row>,
    /// At most this many documents are still to be found in them.
    missing: u64,
    seen: Seen,
    ready: Few<DocId>,
}

impl<'a> Documents<'a> {
    #[inline]
    pub(crate) fn new(
        engine: &'a dyn Engine,
        catalog: &'a Catalog,
        listing: &'a Listing,
        found: Found,
        pattern_len: u64,
    ) -> Self {
        let (positions, rows) = match found {
            Found::At(positions) => (positions, Range::default()),
            Found::Rows(mut rows) if rows.size() <= FEW as u64 => {
                (engine.positions(&take_few(&mut rows)), rows)
            }
            Found::Rows(rows) => (Few::new(), rows),
        };
        let missing = listing.count(&rows).unwrap_or(rows.size());
        let (seen, ready) =
            (Seen::new(missing, catalog.documents()), distinct(catalog, &positions));
        Self { engine, catalog, listing, pattern_len, rows, missing, seen, ready }
    }

    /// Looks up the next rows of the blocks that hold a document's first row.
    fn refill(&mut self) {
        let firsts = &self.listing.firsts;
        let mut batch = Few::new();
        while !batch.is_full() && !self.rows.is_empty() {
            let start = firsts.skip_forward(self.rows.start.0, self.pattern_len);
            let room = batch.remaining_capacity() as u64;
            let end = firsts.block_end(start).min(start + room).min(self.rows.end.0);
            batch.extend((start..end).map(Row));
            self.rows.start = Row(end);
        }
        for pos in self.engine.positions(&batch) {
            let id = self.catalog.document_at(pos);
            if self.seen.insert(id) {
                self.ready.push(id);
                self.missing = self.missing.saturating_sub(1);
            }
        }
    }
}

/// The documents of at most [`FEW`] positions, each once.
#[inline]
pub(crate) fn distinct(catalog: &Catalog, positions: &[Pos]) -> Few<DocId> {
    // All are looked up before any is compared, so that their misses overlap.
    let all: Few<DocId> = positions.iter().map(|&pos| catalog.document_at(pos)).collect();
    all.iter().enumerate().filter(|&(at, id)| !all[..at].contains(id)).map(|(_, &id)| id).collect()
}

impl Iterator for Documents<'_> {
    type Item = DocId;

    #[inline]
    fn next(&mut self) -> Option<DocId> {
        while self.ready.is_empty() && self.missing > 0 && !self.rows.is_empty() {
            self.refill();
        }
        self.ready.pop()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let most = usize::try_from(self.missing + self.ready.len() as u64);
        (self.ready.len(), most.ok())
    }
}

impl FusedIterator for Documents<'_> {}

impl fmt::Debug for Documents<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Documents").finish_non_exhaustive()
    }
}
