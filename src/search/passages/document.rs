//! One document, asked about many spans in turn.
//!
//! A count of a frequent pattern reads a document that has no suffix array. Once such counts have
//! cost as much as extracting it once, the document's generalized rows are kept, sorted. They serve as the
//! array that it lacks, so that no later count or first hit costs more than a few lookups.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;
use core::sync::atomic::Ordering;

use once_cell::race::OnceBox;

use super::firsts::Firsts;
use super::memo::Memo;
use crate::engines::engine::{
    FEW, Few, Needle, gather, positions_in, searches_are_cheaper, take_own_positions,
};
use crate::engines::tally::{Collector, OwnRows, Tally};
use crate::parts::catalog::Bounds;
use crate::search::index::Index;
use crate::system::platform::{Arc, AtomicUsize, IS_LEAN, sized};
use crate::types::ids::{DocId, Interval, OwnRow, Piece, Pos, Substring};
use crate::types::pattern::{Hit, Strand};

/// What the counts so far have learnt. It changes their cost, and never their answers.
#[derive(Default)]
struct Learnt {
    /// What the frequent patterns have cost so far, in lookups.
    looked_up: AtomicUsize,
    /// For each position, its row times the document's size, plus its offset there.
    rows: OnceBox<Vec<u64>>,
}

#[derive(Clone)]
pub(super) struct Document<'a> {
    index: &'a Index,
    bounds: Bounds,
    /// Shared by the clones of a search, and absent if every count in the document is cheap.
    learnt: Option<Arc<Learnt>>,
    /// The first hits of patterns, by their first row and their length. Periodic text has the same few
    /// patterns often.
    first_hits: Memo<(FirstRow, u64), Hit>,
    /// Of its own rows, or else of the places in [`Learnt::rows`]. Bare metal has none, and so no code for one.
    firsts: [Firsts; sized(1, 0)],
}

/// The first row of a pattern in the document. With the pattern's length, it identifies the pattern.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum FirstRow {
    Own([Option<OwnRow>; 2]),
    Learnt(u64),
}

/// The occurrences of a pattern in the document, in constant memory. Each is in one of the three fields.
struct Places<'a> {
    document: &'a Document<'a>,
    pattern_len: u64,
    /// Among the occurrences whose positions are known, the first one and how many there are.
    known: Option<(Hit, u64)>,
    own_rows: OwnRows,
    /// Places in [`Learnt::rows`].
    learnt_rows: Range<u64>,
}

impl Places<'_> {
    fn len(&self) -> u64 {
        self.known.map_or(0, |(_, count)| count)
            + self.own_rows.size()
            + (self.learnt_rows.end - self.learnt_rows.start)
    }

    /// Looks up every own row, so that all the positions are known.
    fn look_up(&mut self) {
        let Document { index, bounds, .. } = self.document;
        while self.own_rows.size() > 0 {
            let positions = take_own_positions(
                &*index.engine,
                &index.catalog.pieces,
                bounds,
                &mut self.own_rows,
                self.pattern_len,
            );
            positions.iter().for_each(|&pos| self.add(pos));
        }
    }

    /// Looks up enough rows that the first occurrence is known.
    fn look_up_first(&mut self, firsts: &mut Firsts) {
        let (document, len) = (self.document, self.pattern_len);
        let Document { index: Index { engine, catalog, .. }, bounds, .. } = document;
        let hit = &|pos| catalog.hit(bounds, pos, len);
        let look_up =
            &|rows: Range<u64>| engine.own_positions(bounds, &rows.map(OwnRow).collect::<Few<_>>());
        let own = self.own_rows.0.clone();
        let [forward, reverse] = own.map(|it| firsts.among(it.start.0..it.end.0, look_up, hit));
        let mirror = |pos| catalog.pieces.mirror(catalog.pieces.suffix(pos).prefix(len)).start;
        let learnt = document.learnt().and_then(|it| it.rows.get()).map(|all| {
            let position = |at: u64| bounds.text.start + all[at as usize] % bounds.text.size();
            firsts.among(self.learnt_rows.clone(), &|at| at.map(position).collect(), hit)
        });
        let all = [forward, reverse.map(|it| it.map(mirror)), learnt.unwrap_or_default()];
        all.into_iter().flatten().flatten().for_each(|pos| self.add(pos));
    }
}

impl Collector for Places<'_> {
    /// Occurrences in other documents are ignored.
    fn add(&mut self, pos: Pos) {
        let Document { index, bounds, .. } = self.document;
        if bounds.text.contains(&pos) {
            let hit = index.catalog.hit(bounds, pos, self.pattern_len);
            self.known =
                Some(self.known.map_or((hit, 1), |(first, count)| (first.min(hit), count + 1)));
        }
    }

    fn clear(&mut self) {
        self.known = None;
    }
}

impl Tally for Places<'_> {
    fn add_rows(&mut self, strand: Strand, rows: Range<OwnRow>) {
        self.own_rows.0[strand as usize] = rows;
    }
}

impl<'a> Document<'a> {
    pub fn new(index: &'a Index, id: DocId) -> Self {
        let bounds = index.catalog.bounds_of(id);
        let is_costly = !IS_LEAN
            && index.engine.scan_cost(&bounds) > 0
            && index.engine.walk_cost(&bounds) > FEW as u64 * index.engine.lookup_cost();
        Self {
            index,
            bounds,
            learnt: is_costly.then(Arc::default),
            first_hits: Memo::new(),
            firsts: Default::default(),
        }
    }

    pub fn id(&self) -> DocId {
        self.bounds.id
    }

    pub fn holds(&self, span: Substring) -> bool {
        match self.learnt() {
            _ if self.bounds.text.contains(&span.start) => true,
            Some(_) => self.places(span).len() > 0,
            None => self.index.engine.count(&(Needle::Substring(span), self.bounds.clone())) > 0,
        }
    }

    /// Whether it has spent enough on earlier passages to be worth keeping for later ones.
    pub fn has_learnt(&self) -> bool {
        self.firsts.iter().any(|firsts| !firsts.is_empty())
            || self.learnt().is_some_and(|it| it.looked_up.load(Ordering::Relaxed) > 0)
    }

    /// The first occurrence of `span` in the document, and the number of its occurrences there.
    pub fn find(&mut self, span: Substring) -> Option<(Hit, u64)> {
        let mut places = self.places(span);
        let count = places.len();
        let first = |rows: &Range<OwnRow>| (!rows.is_empty()).then_some(rows.start);
        let own = Some(places.own_rows.0.each_ref().map(first))
            .filter(|it| it != &[None; 2])
            .map(FirstRow::Own);
        let first_row = own.or(places.learnt_rows.clone().next().map(FirstRow::Learnt));
        let Some(key) = first_row.map(|row| (row, span.len)).filter(|_| !IS_LEAN) else {
            places.look_up();
            return places.known;
        };
        if let Some(hit) = self.first_hits.get(&key) {
            return Some((hit, count));
        }
        let Places { known, own_rows, learnt_rows, pattern_len, .. } = places;
        let mut firsts = core::mem::take(&mut self.firsts);
        let mut places = Places { document: self, known, own_rows, learnt_rows, pattern_len };
        firsts.iter_mut().for_each(|firsts| places.look_up_first(firsts));
        let first = places.known;
        self.firsts = firsts;
        Some((self.first_hits.insert(key, first?.0), count))
    }

    fn places(&self, span: Substring) -> Places<'_> {
        let (engine, needle) = (&*self.index.engine, Needle::Substring(span));
        let mut places = Places {
            document: self,
            pattern_len: span.len,
            known: None,
            own_rows: OwnRows::default(),
            learnt_rows: 0..0,
        };
        let Some(learnt) = self.learnt() else {
            engine.search(&(needle, self.bounds.clone()), &mut places);
            return places;
        };
        let rows = gather(engine, needle, &mut places);
        match (!rows.is_empty()).then(|| self.rows(learnt, rows.size())).flatten() {
            Some(all) => {
                let edges = [rows.start, rows.end].map(|row| row.0 * self.bounds.text.size());
                let [first, end] = edges.map(|edge| all.partition_point(|&it| it < edge));
                places.learnt_rows = first as u64..end.max(first) as u64;
            }
            None if searches_are_cheaper(
                engine,
                rows.size(),
                1,
                engine.scan_cost(&self.bounds),
            ) =>
            {
                engine.search(&(needle, self.bounds.clone()), &mut places);
            }
            None => positions_in(engine, rows).for_each(|pos| places.add(pos)),
        }
        places
    }

    /// Always `None` on bare metal, which has no room for a document's rows. That also lets the
    /// compiler drop their code.
    fn learnt(&self) -> Option<&Learnt> {
        self.learnt.as_deref().filter(|_| !IS_LEAN)
    }

    /// The document's sorted generalized rows. They are built once the counts so far, with this one of `more` rows,
    /// have cost as much as building them does. Until then this returns `None`.
    fn rows<'l>(&self, learnt: &'l Learnt, more: u64) -> Option<&'l [u64]> {
        let Index { engine, catalog, .. } = self.index;
        if let Some(rows) = learnt.rows.get() {
            return Some(rows);
        }
        // A count that needs only a few lookups would gain nothing.
        let [scan, walk] = [engine.scan_cost(&self.bounds), engine.walk_cost(&self.bounds)]
            .map(|cost| cost.div_ceil(engine.lookup_cost()));
        let more = more.saturating_sub(FEW as u64).min(scan);
        let more = usize::try_from(more).unwrap_or(usize::MAX);
        let before = learnt.looked_up.fetch_add(more, Ordering::Relaxed);
        if (before.saturating_add(more) as u64) < walk {
            return None;
        }
        let (mut rows, text) = (Vec::new(), &self.bounds.text);
        catalog.pieces.text_len().checked_mul(text.size())?;
        rows.try_reserve_exact(usize::try_from(text.size()).ok()?).ok()?;
        for piece in self.bounds.pieces.clone() {
            engine.for_each_row(catalog.pieces.whole(Piece(piece)), &mut |pos, row| {
                rows.push(row.0 * text.size() + (pos - text.start));
            });
        }
        rows.sort_unstable();
        Some(learnt.rows.get_or_init(|| Box::new(rows)))
    }
}
