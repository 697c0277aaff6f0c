//! Follows every occurrence of a window as the window slides, by the links between neighbouring suffixes.
//!
//! A *copy* is an occurrence that moves along with the window, for as long as it goes on matching. The
//! copies lie in the rows around the window's own, and are kept here in that order, as one list for each
//! side. Sliding keeps their order, and two facts make it cheap:
//!
//! - A copy shares less with the window the further out it lies. So copies end from the outside in.
//! - A new copy is preceded by a different symbol than the old ones, so a link starts between it and its inner
//!   neighbour. A copy therefore needs another look only where its next outward link starts.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::holders::Holders;
use super::question::{FEW_COPIES, Question, most_copies};
use crate::engines::engine::Needle;
use crate::parts::links::{Links, Side};
use crate::types::ids::{DocId, Pos, Substring};

/// A place in [`Copies::slots`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Slot(usize);

/// The window itself heads both lists.
const HEADS: [Slot; 2] = [Slot(0), Slot(1)];

/// Where a copy is, and how long it lasts.
#[derive(Clone, Copy)]
struct Course {
    /// The copy's position less the window's, wrapping.
    shift: u64,
    /// The first position of the window at which the copy no longer matches.
    end: Pos,
}

#[derive(Clone, Copy)]
struct Entry {
    course: Course,
    document: DocId,
    side: Side,
    inner: Slot,
    outer: Option<Slot>,
}

pub(super) enum Outcome {
    /// All the copies are counted, and they stay as they are until the window is at this position.
    Steady(Pos),
    /// Every window up to this position is held by more documents than the question allows.
    Crowded(Pos),
    /// The copies are too many to follow.
    Frequent,
}

/// What one move of the window works with.
pub(super) struct Move<'m, 'a> {
    pub question: &'m Question<'a>,
    pub links: &'m Links,
    pub holders: &'m mut Holders,
    /// The text from the window's new position to the end of the last window that will be asked about.
    pub rest: Substring,
}

#[derive(Clone)]
pub(super) struct Copies {
    slots: Vec<Entry>,
    free: Vec<Slot>,
    /// The outermost copy on each side.
    tails: [Slot; 2],
    /// For each copy, the position of the window at which its next link starts, if it lasts that long.
    due: BinaryHeap<Reverse<(Pos, Slot)>>,
    /// With more copies than this, the window's occurrences are counted to see whether to go on.
    allowance: u64,
    /// How many more copies may be found, after which the window counts as frequent.
    pub budget: u64,
}

impl Copies {
    pub fn new() -> Self {
        Self {
            slots: Vec::new(),
            free: Vec::new(),
            tails: HEADS,
            due: BinaryHeap::new(),
            allowance: FEW_COPIES,
            budget: 0,
        }
    }

    /// Finds all the copies of a window afresh.
    #[inline(always)]
    pub fn start(&mut self, to: &mut Move<'_, '_>) -> Outcome {
        self.clear(to.question, to.holders);
        let course = Course { shift: 0, end: to.rest.end() - (to.question.window_len - 1) };
        let document = to.question.index.catalog.owner(to.rest.piece);
        self.slots.extend(Side::BOTH.map(|side| Entry {
            course,
            document,
            side,
            inner: HEADS[0],
            outer: None,
        }));
        to.holders.add_copy(to.question, document);

        // Take the longest copies first. If the window proves crowded, that lets the sweep skip as far as possible.
        let mut next = HEADS.map(|head| self.look_outward(head, to));
        while to.holders.depth() <= to.question.wanted.most_documents() {
            let side = usize::from(next[1].map(|it| it.end) > next[0].map(|it| it.end));
            let Some(course) = next[side] else { return self.steady() };
            let slot = self.insert(self.tails[side], course, to);
            if !self.has_room(to) {
                return Outcome::Frequent;
            }
            next[side] = self.look_outward(slot, to);
        }
        Outcome::Crowded(self.first_end())
    }

    /// Moves the window on to the position that the last `Outcome::Steady` named.
    #[inline(always)]
    pub fn slide(&mut self, to: &mut Move<'_, '_>) -> Outcome {
        for side in 0..HEADS.len() {
            while let tail = self.slots[self.tails[side].0]
                && tail.course.end <= to.rest.start
            {
                to.holders.remove_copy(to.question, tail.document);
                self.free.push(core::mem::replace(&mut self.tails[side], tail.inner));
                self.slots[tail.inner.0].outer = None;
            }
        }
        while let Some(&Reverse((due, mut slot))) = self.due.peek()
            && due <= to.rest.start
        {
            self.due.pop();
            while let Some(course) = self.look_outward(slot, to) {
                slot = self.insert(slot, course, to);
                if to.holders.depth() > to.question.wanted.most_documents() {
                    return self.start(to);
                }
                if !self.has_room(to) {
                    return Outcome::Frequent;
                }
            }
        }
        self.steady()
    }

    pub fn clear(&mut self, question: &Question<'_>, holders: &mut Holders) {
        let Some(window) = self.slots.first() else { return };
        holders.remove_copy(question, window.document);
        for head in HEADS {
            let outward = core::iter::successors(Some(head), |slot| self.slots[slot.0].outer);
            outward
                .skip(1)
                .for_each(|slot| holders.remove_copy(question, self.slots[slot.0].document));
        }
        self.slots.clear();
        self.free.clear();
        self.due.clear();
        self.tails = HEADS;
    }

    /// Notes when the copy in `slot` needs its next look. Returns its outer neighbour, if that is a new copy.
    #[inline(always)]
    fn look_outward(&mut self, slot: Slot, to: &Move<'_, '_>) -> Option<Course> {
        let (Entry { course, side, outer, .. }, now) = (self.slots[slot.0], to.rest.start);
        let (neighbour, shared, reach) =
            to.links.neighbour_and_reach(side, Pos(now.0.wrapping_add(course.shift)));
        if reach < course.end - now {
            self.due.push(Reverse((now + reach, slot)));
        }
        let windows = (shared.checked_sub(to.question.window_len)? + 1).min(course.end - now);
        let shift = neighbour.0.wrapping_sub(now.0);
        let is_new = outer.is_none_or(|outer| self.slots[outer.0].course.shift != shift);
        is_new.then_some(Course { shift, end: now + windows })
    }

    /// Adds a copy just outside the one in `inner`.
    #[inline(always)]
    fn insert(&mut self, inner: Slot, course: Course, to: &mut Move<'_, '_>) -> Slot {
        let document =
            to.question.index.catalog.document_at(Pos(to.rest.start.0.wrapping_add(course.shift)));
        let copy = Entry { course, document, inner, ..self.slots[inner.0] };
        let slot = self.free.pop().unwrap_or(Slot(self.slots.len()));
        match self.slots.get_mut(slot.0) {
            Some(free) => *free = copy,
            None => self.slots.push(copy),
        }
        self.slots[inner.0].outer = Some(slot);
        match copy.outer {
            Some(outer) => self.slots[outer.0].inner = slot,
            None => self.tails[copy.side as usize] = slot,
        }
        to.holders.add_copy(to.question, document);
        slot
    }

    #[inline(always)]
    fn has_room(&mut self, to: &Move<'_, '_>) -> bool {
        self.budget = self.budget.saturating_sub(1);
        if self.budget == 0 || self.count() <= self.allowance {
            return self.budget > 0;
        }
        let (index, window) = (to.question.index, to.rest.prefix(to.question.window_len));
        let known = index.listing.has_counts().then(|| {
            let found = index.engine.find(Needle::Substring(window));
            Some((found.size().max(self.count()), to.question.known_document_count(&found)?))
        });
        // If the index stores no document count for the window, go by the copies met so far and their documents.
        let (copies, documents) =
            known.flatten().unwrap_or((self.count(), to.holders.documents_of_copies));
        let most = most_copies(documents);
        let fits = copies <= most;
        self.allowance = if fits { most } else { FEW_COPIES };
        fits
    }

    fn steady(&mut self) -> Outcome {
        if self.count() < FEW_COPIES / 2 {
            self.allowance = FEW_COPIES;
        }
        Outcome::Steady(
            self.due.peek().into_iter().fold(self.first_end(), |end, due| end.min(due.0.0)),
        )
    }

    fn first_end(&self) -> Pos {
        let [above, below] = self.tails.map(|tail| self.slots[tail.0].course.end);
        above.min(below)
    }

    /// The number of copies, including the window itself, which has two slots but counts once.
    fn count(&self) -> u64 {
        (self.slots.len() - self.free.len() - 1) as u64
    }
}
