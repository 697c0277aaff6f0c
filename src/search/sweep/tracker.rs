//! Tracks the sliding window in one index, by links or by searches, whichever is cheaper at each place.

use super::asker::Asker;
use super::copies::{Copies, Move, Outcome};
use super::holders::Holders;
use super::question::{Answer, Question, most_copies};
use crate::engines::engine::Found;
use crate::parts::bits::cpu;
use crate::parts::links::Links;
use crate::system::platform::Arc;
use crate::types::ids::Substring;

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
        let (window, left) =
            (rest.prefix(self.question.window_len), rest.len - self.question.window_len + 1);
        if self.question.wanted.most_documents() == 0 {
            return self.skip(left);
        }
        let found =
            (self.way == Way::Asked).then(|| self.asker.find(&self.question, window, rest.end()));
        let is_frequent = found.as_ref().is_some_and(|found| self.is_still_frequent(found));
        if let Some(links) = self.links.filter(|_| !is_frequent) {
            match self.follow(links, rest, is_new) {
                Outcome::Steady(until) => return until - rest.start,
                Outcome::Crowded(until) => return self.skip(until - rest.start),
                Outcome::Frequent => {}
            }
        }
        let found = found.unwrap_or_else(|| self.asker.find(&self.question, window, rest.end()));
        let (answer, windows) =
            self.asker.ask(&self.question, rest, found, self.way == Way::Asked && !is_new);
        self.settle(Way::Asked, Some(answer));
        windows.clamp(1, left)
    }

    /// Says that no document holds the window.
    pub fn clear(&mut self) {
        // After a frequent window the next is likely to be frequent too, and a search shows that faster than links do.
        self.settle(if self.way == Way::Asked { Way::Asked } else { Way::Skipped }, None);
    }

    /// Whether to keep searching. Links take over again only at half their limit, so that the two do not alternate.
    fn is_still_frequent(&self, found: &Found) -> bool {
        // Where the index has no count, the window's documents are guessed from those of the last.
        let documents = self.question.known_document_count(found).or(self.holders.listed());
        found.size() > most_copies(documents.unwrap_or(self.question.index.document_count())) / 2
    }

    fn follow(&mut self, links: &Links, rest: Substring, is_new: bool) -> Outcome {
        let slides = core::mem::replace(&mut self.way, Way::Followed) == Way::Followed && !is_new;
        self.holders.replace(None);
        let to = &mut Move { question: &self.question, links, holders: &mut self.holders, rest };
        cpu::tuned(
            #[inline(always)]
            || if slides { self.copies.slide(to) } else { self.copies.start(to) },
        )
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
