//! One document, asked about many spans in turn.
//!
//! A count of a frequent pattern reads a target that has no suffix array. Once such counts have cost
//! as much as one reading, the target's generalized rows are kept, sorted. They serve as the array
//! that it lacks, so that no later count costs more than a few lookups.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;
use core::sync::atomic::{AtomicUsize, Ordering};

use once_cell::race::OnceBox;

use crate::catalog::Extent;
use crate::engine::{FEW, Found, Occurrences, Tally, positions_in};
use crate::ids::{Interval, Piece, Pos, Row};
use crate::index::Index;
use crate::pattern::{Hit, Span};

/// What the counts so far have learnt. It changes their cost, and never their answers.
#[derive(Default)]
struct Learnt {
    /// The rows of all the patterns that were looked up one by one.
    looked_up: AtomicUsize,
    rows: OnceBox<Vec<Row>>,
}

#[derive(Clone)]
pub(super) struct Target<'a> {
    index: &'a Index,
    document: Extent,
    /// Absent if every count is cheap.
    learnt: Option<Arc<Learnt>>,
}

/// Where one occurrence of a pattern is. Which one does not depend on what has been learnt.
#[derive(Clone, Copy)]
enum Place {
    At(Pos),
    InRow(Row),
}

impl<'a> Target<'a> {
    pub fn new(index: &'a Index, document: Extent) -> Self {
        let is_costly = index.engine.scan_cost(&document) > FEW as u64;
        Self { index, document, learnt: is_costly.then(Arc::default) }
    }

    /// Whether `span` occurs here. Only in a damaged index can it fail to be a span of its source.
    pub fn holds(&self, span: Span) -> bool {
        match &self.learnt {
            Some(learnt) => self.search(span, learnt).is_some(),
            None => self.index.count(span, self.document.id).is_ok_and(|count| count > 0),
        }
    }

    /// One occurrence of `span`, and their number.
    pub fn find(&self, span: Span) -> Option<(Hit, u64)> {
        let Some(learnt) = &self.learnt else {
            let mut hits = self.index.locate(span, self.document.id).ok()?;
            let count = hits.len() as u64;
            return Some((hits.next()?, count));
        };
        let (place, count) = self.search(span, learnt)?;
        let pos = match place {
            Place::At(pos) => pos,
            Place::InRow(row) => self.index.engine.positions(&[row], None)[0],
        };
        Some((self.index.catalog.hit(&self.document, pos, span.len()), count))
    }

    fn search(&self, span: Span, learnt: &Learnt) -> Option<(Place, u64)> {
        let (engine, needle) = (&*self.index.engine, self.index.needle(span.into()).ok()?);
        let mut found = Occurrences::default();
        if !engine.follow_links(needle, &mut |pos| found.add_if_in(&self.document, pos)) {
            found.clear();
            match engine.find(needle) {
                Found::At(all) => {
                    all.into_iter().for_each(|pos| found.add_if_in(&self.document, pos))
                }
                Found::Rows(rows) => return self.among(rows, learnt),
            }
        }
        Some((Place::At(*found.known.iter().min()?), found.known.len() as u64))
    }

    /// The first of the generalized `rows` that lies here, and how many do.
    fn among(&self, rows: Range<Row>, learnt: &Learnt) -> Option<(Place, u64)> {
        let engine = &*self.index.engine;
        if let Some(own) = self.rows(learnt, rows.size()) {
            let [first, end] =
                [rows.start, rows.end].map(|edge| own.partition_point(|&row| row < edge));
            return (first < end).then(|| (Place::InRow(own[first]), (end - first) as u64));
        }
        let mut inside = positions_in(engine, rows).filter(|pos| self.document.text.contains(pos));
        Some((Place::At(inside.next()?), 1 + inside.count() as u64))
    }

    /// The document's generalized rows, if looking up `more` rows would make them the cheaper way.
    fn rows<'l>(&self, learnt: &'l Learnt, more: u64) -> Option<&'l [Row]> {
        let Index { engine, catalog, .. } = self.index;
        if let Some(rows) = learnt.rows.get() {
            return Some(rows);
        }
        // A count that needs only a few lookups would gain nothing.
        let more = usize::try_from(more.saturating_sub(FEW as u64)).unwrap_or(usize::MAX);
        let before = learnt.looked_up.fetch_add(more, Ordering::Relaxed);
        if (before.saturating_add(more) as u64) < engine.scan_cost(&self.document) {
            return None;
        }
        let mut rows = Vec::new();
        rows.try_reserve_exact(usize::try_from(self.document.text.size()).ok()?).ok()?;
        for piece in self.document.pieces.clone() {
            engine.for_each_row(catalog.pieces.whole(Piece(piece)), &mut |_, row| rows.push(row));
        }
        rows.sort_unstable();
        Some(learnt.rows.get_or_init(|| Box::new(rows)))
    }
}

impl fmt::Debug for Target<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.document.id.fmt(f)
    }
}
