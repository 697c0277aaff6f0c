//! One document, asked about many spans in turn.
//!
//! A count of a frequent pattern reads a document that has no suffix array. Once such counts have
//! cost as much as one reading, the document's generalized rows are kept, sorted. They serve as the
//! array that it lacks, so that no later count costs more than a few lookups.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::ops::Range;
use core::sync::atomic::Ordering;

use once_cell::race::OnceBox;

use crate::catalog::Extent;
use crate::engine::{FEW, Found, Needle, Occurrences, Tally, positions_in, take_few};
use crate::ids::{DocId, Interval, Piece, Pos, Row, Stretch};
use crate::index::Index;
use crate::pattern::Hit;
use crate::platform::{Arc, AtomicUsize};

/// The most frequent patterns whose first occurrence is remembered.
const REMEMBERED: usize = 1 << 12;

/// What the counts so far have learnt. It changes their cost, and never their answers.
#[derive(Default)]
struct Learnt {
    /// The rows of all the patterns that were looked up one by one.
    looked_up: AtomicUsize,
    rows: OnceBox<Vec<Row>>,
}

#[derive(Clone)]
pub(super) struct Document<'a> {
    index: &'a Index,
    extent: Extent,
    /// Absent if every count is cheap.
    learnt: Option<Arc<Learnt>>,
    /// By the first of a pattern's rows here, and its length. Periodic text has the same few often.
    first_hits: BTreeMap<(Row, u64), Hit>,
}

/// The occurrences of a pattern in the document.
enum Places<'a> {
    At(Vec<Pos>),
    OwnRows(Range<Row>),
    GeneralizedRows(&'a [Row]),
}

impl Places<'_> {
    fn len(&self) -> u64 {
        match self {
            Self::At(positions) => positions.len() as u64,
            Self::OwnRows(rows) => rows.size(),
            Self::GeneralizedRows(rows) => rows.len() as u64,
        }
    }
}

impl<'a> Document<'a> {
    pub fn new(index: &'a Index, id: DocId) -> Self {
        let extent = index.catalog.extent_of(id);
        let is_costly = index.engine.scan_cost(&extent) > FEW as u64;
        Self { index, extent, learnt: is_costly.then(Arc::default), first_hits: BTreeMap::new() }
    }

    pub fn id(&self) -> DocId {
        self.extent.id
    }

    pub fn holds(&self, span: Stretch) -> bool {
        match self.learnt {
            Some(_) => self.places(span).len() > 0,
            None => self.index.engine.count(&(Needle::Stretch(span), self.extent.clone())) > 0,
        }
    }

    /// The first occurrence of `span`, and their number.
    pub fn find(&mut self, span: Stretch) -> Option<(Hit, u64)> {
        let (engine, places) = (&*self.index.engine, self.places(span));
        let (count, hit) =
            (places.len(), |pos| self.index.catalog.hit(&self.extent, pos, span.len));
        let first_row = match &places {
            Places::At(positions) => {
                return Some((positions.iter().copied().map(hit).min()?, count));
            }
            Places::OwnRows(rows) => rows.start,
            Places::GeneralizedRows(rows) => *rows.first()?,
        };
        if let Some(&hit) = self.first_hits.get(&(first_row, span.len)).filter(|_| count > 0) {
            return Some((hit, count));
        }
        let first = match places {
            Places::OwnRows(mut rows) => {
                let groups = core::iter::from_fn(|| {
                    Some(take_few(&mut rows)).filter(|rows| !rows.is_empty())
                });
                groups.flat_map(|rows| engine.own_positions(&self.extent, &rows)).map(hit).min()
            }
            Places::GeneralizedRows(rows) => {
                rows.chunks(FEW).flat_map(|rows| engine.positions(rows, None)).map(hit).min()
            }
            Places::At(_) => None,
        }?;
        if self.first_hits.len() == REMEMBERED {
            self.first_hits.clear();
        }
        self.first_hits.insert((first_row, span.len), first);
        Some((first, count))
    }

    fn places(&self, span: Stretch) -> Places<'_> {
        let (engine, needle) = (&*self.index.engine, Needle::Stretch(span));
        let Some(learnt) = &self.learnt else {
            let Occurrences { known, rows } = engine.locate(&(needle, self.extent.clone()));
            return if known.is_empty() { Places::OwnRows(rows) } else { Places::At(known) };
        };
        let mut found = Occurrences::default();
        if !engine.follow_links(needle, &mut |pos| found.add_if_in(&self.extent, pos)) {
            found.clear();
            match engine.find(needle) {
                Found::At(all) => {
                    all.into_iter().for_each(|pos| found.add_if_in(&self.extent, pos))
                }
                Found::Rows(rows) => {
                    if let Some(own) = self.rows(learnt, rows.size()) {
                        let [first, end] = [rows.start, rows.end]
                            .map(|edge| own.partition_point(|&row| row < edge));
                        return Places::GeneralizedRows(&own[first..end.max(first)]);
                    }
                    positions_in(engine, rows).for_each(|pos| found.add_if_in(&self.extent, pos));
                }
            }
        }
        Places::At(found.known)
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
        if (before.saturating_add(more) as u64) < engine.scan_cost(&self.extent) {
            return None;
        }
        let mut rows = Vec::new();
        rows.try_reserve_exact(usize::try_from(self.extent.text.size()).ok()?).ok()?;
        for piece in self.extent.pieces.clone() {
            engine.for_each_row(catalog.pieces.whole(Piece(piece)), &mut |_, row| rows.push(row));
        }
        rows.sort_unstable();
        Some(learnt.rows.get_or_init(|| Box::new(rows)))
    }
}
