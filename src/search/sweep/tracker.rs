//! Tracks the sliding window in one index, by links or by searches, whichever is cheaper at each place.
//!
//! Links pay for every copy of a window, again in each source. Searches pay for every window, but not for those that an
//! earlier source has had. Neither cost is known beforehand, so where the copies are many the two take turns. Searches
//! get a part of what finding the copies would cost, and links then go on for as long as they beat a search a window.

use super::asker::Asker;
use super::copies::{Copies, Move, Outcome};
use super::holders::Holders;
use super::question::{Answer, Question, SEARCH_COST, most_copies};
use crate::engines::engine::Found;
use crate::parts::bits::cpu;
use crate::parts::links::Links;
use crate::system::platform::Arc;
use crate::types::ids::Substring;

/// What it costs to find a copy and to let it go, in rough nanoseconds.
const COPY_COST: u64 = 100;
/// Links may always find this many copies before searches get a turn.
const TRIAL_COPIES: u64 = if cfg!(test) { 4 } else { 128 };
/// A turn of searches may cost what finding one in this many of the window's copies would.
const COPIES_A_CREDIT: u64 = if cfg!(test) { 1 } else { 4 };

/// How the last window was dealt with.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    Skipped,
    Followed,
    Asked,
}

#[derive(Clone)]
pub(super) struct Tracker<'a> {
    question: Question<'a>,
    /// The index's links, or `None` if it has none or the windows are too short for them.
    links: Option<&'a Links>,
    way: Way,
    copies: Copies,
    asker: Asker,
    /// The answer to every crowded window.
    crowded: Arc<Answer>,
    pub holders: Holders,
}

impl<'a> Tracker<'a> {
    pub fn new(question: Question<'a>) -> Self {
        Self {
            links: None,
            question,
            way: Way::Skipped,
            copies: Copies::new(),
            asker: Asker::default(),
            crowded: Arc::new(Answer { is_crowded: true, ..Answer::default() }),
            holders: Holders::default(),
        }
    }

    /// Sets the length of the windows of the next source.
    pub fn set_window(&mut self, len: u64) {
        self.question.window_len = len;
        self.links = self.question.index.engine.links().filter(|links| links.threshold() <= len);
    }

    /// Updates `holders` for the first window of `rest`, and returns how many consecutive windows have those holders.
    /// If `is_new` is false, this window is the one that follows those of the last call.
    pub fn track(&mut self, rest: Substring, is_new: bool) -> u64 {
        let left = rest.len - self.question.window_len + 1;
        if self.question.wanted.most_documents() == 0 {
            return self.skip(left);
        }
        if is_new || self.way != Way::Asked {
            self.asker.jump();
        }
        if let Some(recalled) = self.asker.recall(self.question.window_len, rest) {
            return self.asked(recalled, left);
        }
        let mut found = (self.way == Way::Asked).then(|| self.search(rest, is_new));
        if let Some(links) = self.links
            && found.as_ref().is_none_or(|found| !self.is_still_frequent(found))
        {
            match self.follow(links, rest, is_new, found.as_ref().map_or(0, Found::size)) {
                Outcome::Steady(until) => return until - rest.start,
                Outcome::Crowded(until) => return self.skip(until - rest.start),
                Outcome::Frequent => found = None,
            }
        }
        let found = found.unwrap_or_else(|| self.search(rest, true));
        let answered = self.asker.ask(&self.question, rest, found);
        self.asked(answered, left)
    }

    /// Says that no document holds the window.
    pub fn clear(&mut self) {
        // After a frequent window the next is likely to be frequent too, and a search shows that faster than links do.
        self.settle(if self.way == Way::Asked { Way::Asked } else { Way::Skipped }, None);
    }

    /// Finds the first window of `rest`. If links would have to start afresh there, searches get a new turn.
    fn search(&mut self, rest: Substring, is_fresh: bool) -> Found {
        let window = rest.prefix(self.question.window_len);
        let found = self.asker.find(&self.question, window, rest.end());
        if is_fresh {
            self.asker.credit = found.size() * COPY_COST / COPIES_A_CREDIT;
        }
        found
    }

    /// Whether to keep searching. Links take over again only at half their limit, so that the two do not alternate.
    fn is_still_frequent(&self, found: &Found) -> bool {
        // Where the index has no count, the window's documents are guessed from those of the last.
        let listed = self.holders.listed().filter(|_| self.question.targets.is_none());
        let documents = self.question.known_document_count(found).or(listed);
        let most = most_copies(documents.unwrap_or(self.question.index.document_count()));
        found.size() > most / 2 || self.asker.credit > 0 && found.size() > self.trial() / 2
    }

    /// How many copies links may find before searches get a turn. Searches are of no use if each must name them all.
    fn trial(&self) -> u64 {
        let named = match self.question.wanted.most_documents() {
            _ if self.question.names_all() => return u64::MAX,
            u64::MAX => 0,
            most => most.saturating_mul(4),
        };
        named.saturating_add(TRIAL_COPIES + self.question.comparison_cost() / COPY_COST)
    }

    /// `known_copies` is the number of the window's occurrences, if searches have just had their turn at it.
    fn follow(
        &mut self,
        links: &Links,
        rest: Substring,
        is_new: bool,
        known_copies: u64,
    ) -> Outcome {
        let slides = core::mem::replace(&mut self.way, Way::Followed) == Way::Followed && !is_new;
        if !slides {
            self.copies.budget = self.trial().saturating_add(2 * known_copies);
        }
        self.holders.replace(None);
        let to = &mut Move { question: &self.question, links, holders: &mut self.holders, rest };
        let outcome = cpu::tuned(
            #[inline(always)]
            || if slides { self.copies.slide(to) } else { self.copies.start(to) },
        );
        if let Outcome::Steady(until) = outcome {
            let earned = (until - rest.start) * (SEARCH_COST / COPY_COST);
            self.copies.budget = self.copies.budget.saturating_add(earned);
        }
        outcome
    }

    fn asked(&mut self, (answer, windows): (Arc<Answer>, u64), left: u64) -> u64 {
        self.settle(Way::Asked, Some(answer));
        windows.clamp(1, left)
    }

    fn skip(&mut self, crowded_windows: u64) -> u64 {
        self.settle(Way::Skipped, Some(self.crowded.clone()));
        crowded_windows
    }

    fn settle(&mut self, way: Way, answer: Option<Arc<Answer>>) {
        self.copies.clear(&self.question, &mut self.holders);
        self.holders.replace(answer);
        self.way = way;
    }
}
