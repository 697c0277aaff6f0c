//! Slides a window along a source, and tells how the occurrences of that window change.
//!
//! From one position to the next, nearly all the occurrences of a long window just move along with it. So
//! `copies` follows them by their links, and does work only where one starts or ends. A window that is
//! too short for links, or has too many copies, is searched for by `asker` instead, which leaves its answers in
//! `trail`. `tracker` chooses between the two in one index, and this module joins the indexes of a group.

mod asker;
mod copies;
mod holders;
mod question;
mod tracker;
mod trail;

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;

pub(crate) use holders::Change;
use question::Question;
pub(crate) use question::Wanted;
use tracker::Tracker;

use crate::search::group::{Group, Member, Origin};
use crate::search::matches::{Match, Matches};
use crate::types::ids::DocId;

/// Some windows in a row, all with the same answer.
pub(crate) struct Step<'s> {
    /// The offsets at which the windows start.
    pub windows: Range<u64>,
    /// Each window's number of occurrences or of documents, if that was [`Wanted`].
    pub depth: u64,
    /// Whether more documents hold each window than the limit allows. `changes` may then leave some of them out.
    pub is_crowded: bool,
    /// If documents are wanted, the targets that start or stop holding the window at this step, in order.
    pub changes: &'s [Change],
}

/// Sweeps one source after another, and keeps what it has learnt of frequent windows in between.
#[derive(Clone)]
pub(crate) struct Sweep<'a> {
    most_documents: u64,
    lanes: Vec<Lane<'a>>,
    /// The next window at which each lane may change, and the lane's number.
    due: BinaryHeap<Reverse<(u64, usize)>>,
    changes: Vec<Change>,
}

/// The sweep in one index.
///
/// Only spans of the index can be tracked. A source from elsewhere is first cut into its matches with the
/// index, and any window that occurs there is a window of one of those.
#[derive(Clone)]
struct Lane<'a> {
    member: Member<'a>,
    tracker: Tracker<'a>,
    /// The source's matches with this index, or `None` if the source lies in this index.
    matches: Option<Matches<'a>>,
    current: Option<Match>,
    coming: Option<Match>,
}

impl<'a> Sweep<'a> {
    /// Prepares a sweep. Depths count only in `targets`, which are sorted, or in all documents if that is `None`.
    pub fn new(group: Group<'a>, wanted: Wanted, targets: Option<&[DocId]>) -> Self {
        let most_documents = wanted.most_documents();
        let lane = |member: Member<'a>| {
            let targets = targets.map(|all| member.own_ids(all));
            // Documents that are not targets still count towards making a window crowded.
            let matters =
                targets.as_ref().is_none_or(|own| !own.is_empty()) || most_documents < u64::MAX;
            let tracker =
                Tracker::new(Question { index: member.index, window_len: 0, wanted, targets });
            matters.then_some(Lane { member, tracker, matches: None, current: None, coming: None })
        };
        let lanes = group.members().filter_map(lane).collect();
        Self { most_documents, lanes, due: BinaryHeap::new(), changes: Vec::new() }
    }

    /// Whether the bytes of a source at `origin` are needed.
    pub fn reads_text(&self, origin: Origin<'_>) -> bool {
        self.lanes.iter().any(|lane| !origin.is_in(lane.member))
    }

    /// Shows `visit` all the windows of a source, which must have at least one. The final step has no windows, and
    /// reports that every remaining document stops holding the window.
    pub fn run(
        &mut self,
        origin: Option<Origin<'a>>,
        text: &[u8],
        window_len: u64,
        mut visit: impl FnMut(Step<'_>),
    ) {
        let end = origin.map_or(text.len() as u64, |origin| origin.span.len) - window_len + 1;
        for (number, lane) in self.lanes.iter_mut().enumerate() {
            lane.start(origin, text, window_len);
            self.due.push(Reverse((0, number)));
        }
        let (mut at, mut depth, mut crowded_lanes) = (0, 0, 0);
        loop {
            self.changes.clear();
            while let Some(&Reverse((due, number))) = self.due.peek()
                && due <= at
            {
                self.due.pop();
                let lane = &mut self.lanes[number];
                depth -= lane.tracker.holders.depth();
                crowded_lanes -= u64::from(lane.tracker.holders.is_crowded());
                let next = lane.advance(at, text, window_len);
                depth += lane.tracker.holders.depth();
                crowded_lanes += u64::from(lane.tracker.holders.is_crowded());
                self.due.extend(next.map(|next| Reverse((next, number))));
                let changes = lane.tracker.holders.changes.drain(..);
                self.changes.extend(
                    changes.map(|it| Change { document: lane.member.id(it.document), ..it }),
                );
            }
            let next = self.due.peek().map_or(end, |&Reverse((due, _))| due);
            let is_crowded = crowded_lanes > 0 || depth > self.most_documents;
            visit(Step { windows: at..next, depth, is_crowded, changes: &self.changes });
            if at == next {
                return;
            }
            at = next;
        }
    }
}

impl<'a> Lane<'a> {
    fn start(&mut self, origin: Option<Origin<'a>>, text: &[u8], window_len: u64) {
        let own = origin.filter(|origin| origin.is_in(self.member));
        self.matches =
            own.is_none().then(|| Matches::new(self.member.index, text.len() as u64, window_len));
        self.coming = own
            .map(|origin| Match { start: 0, copy: origin.span })
            .or_else(|| self.next_match(text));
        self.current = None;
        self.tracker.set_window(window_len);
    }

    /// Moves to the window `at`, and returns the next at which anything may change.
    fn advance(&mut self, at: u64, text: &[u8], window_len: u64) -> Option<u64> {
        let has_window = |found: &Match| at + window_len <= found.end();
        let is_new = self.current.filter(has_window).is_none();
        while is_new && self.coming.is_some_and(|coming| coming.start <= at) {
            (self.current, self.coming) = (self.coming, self.next_match(text));
        }
        let Some(Match { start, copy }) = self.current.filter(has_window) else {
            self.tracker.clear();
            return self.coming.map(|coming| coming.start);
        };
        Some(at + self.tracker.track(copy.part(at - start..copy.len), is_new))
    }

    fn next_match(&mut self, text: &[u8]) -> Option<Match> {
        self.matches.as_mut()?.next(text)
    }
}
