//! Searches for windows one at a time, where their copies cannot be followed by links or are too many. It skips the
//! windows that are sure to have the same answer, and those that an earlier source has had.

use alloc::vec::Vec;

use super::question::{Answer, Question, SEARCH_COST};
use super::trail::Trail;
use crate::engines::engine::{FEW, Found, Needle};
use crate::search::index::Index;
use crate::system::platform::{Arc, sized};
use crate::types::ids::{Interval, Pos, Substring};
use crate::types::options::StoreText;

/// A longer pattern is found from its position, at a cost that does not grow with its length.
const LONGEST_SEARCH: u64 = if cfg!(test) { 50 } else { 256 };
/// The most bytes of text that are extracted ahead.
const MOST_AHEAD: usize = sized(1 << 12, 1 << 9);
/// A window with more occurrences than this is worth remembering.
const FREQUENT: u64 = if cfg!(test) { 4 } else { FEW as u64 };

/// The answer to the window just before the current one.
#[derive(Clone)]
struct Last {
    answer: Arc<Answer>,
    /// That window's occurrences, if they were counted.
    occurrences: Option<u64>,
    /// Every window from this position on has had the same answer.
    since: Pos,
}

/// Says that the next few `windows` of the source are also those from `pos` on, where the trail may have answers.
#[derive(Clone, Copy, Default)]
struct Echo {
    pos: Pos,
    windows: u64,
}

#[derive(Clone, Default)]
pub(super) struct Asker {
    /// What is left to spend before links are tried again, in rough nanoseconds.
    pub credit: u64,
    last: Option<Last>,
    trail: Trail,
    echo: Echo,
    /// How many more windows to search for, after an echo has saved less than it cost.
    deaf: u64,
    /// How many more windows to take one by one, after an attempt to settle several at once has failed.
    pause: u64,
    /// Some text from `text_start` on. Where none is stored, this saves a lookup for each search.
    text: Vec<u8>,
    text_start: Pos,
}

impl Asker {
    /// The occurrences of `span`, which lies in text that goes on to `end`.
    pub fn find(&mut self, question: &Question<'_>, span: Substring, end: Pos) -> Found {
        let (engine, needle) = (&question.index.engine, Needle::Substring(span));
        self.spend(SEARCH_COST);
        if span.len > LONGEST_SEARCH || question.index.store_text() == StoreText::All {
            return engine.find(needle);
        }
        if span.start < self.text_start || span.end() > self.text_start + self.text.len() as u64 {
            let goes_on =
                (self.text_start..self.text_start + self.text.len() as u64).contains(&span.start);
            let ahead = if goes_on { MOST_AHEAD.min(2 * self.text.len()) } else { 0 };
            let len = (3 * span.len).max(ahead as u64).min(end - span.start);
            self.text.resize(len as usize, 0);
            self.text_start = span.start;
            engine.extract(Substring { len, ..span }, &mut self.text);
        }
        let bytes = &self.text[(span.start - self.text_start) as usize..][..span.len as usize];
        Found::in_rows(needle, engine.longest_suffix(bytes).1)
    }

    /// Says that the next window is not the one after the last.
    pub fn jump(&mut self) {
        (self.last, self.echo) = (None, Echo::default());
    }

    /// The answer for the first window of `rest` and how many consecutive windows have it, if it takes no search.
    pub fn recall(&mut self, len: u64, rest: Substring) -> Option<(Arc<Answer>, u64)> {
        let Echo { pos, windows: left @ 1.. } = self.echo else { return None };
        let (answer, windows) = self.trail.read(len, pos)?;
        Some(self.give(answer, rest.start, windows.min(left), None))
    }

    /// Returns the answer for the first window of `rest`, whose occurrences are `found`, and how many consecutive
    /// windows have that answer.
    pub fn ask(
        &mut self,
        question: &Question<'_>,
        rest: Substring,
        found: Found,
    ) -> (Arc<Answer>, u64) {
        let (len, occurrences) = (question.window_len, found.size());
        let key = match &found {
            Found::Rows(rows) if rows.size() > FREQUENT => Some((len, rows.start)),
            _ => None,
        };
        if let Some(met) = key.and_then(|key| self.trail.meet(key, rest.start))
            && let Some((answer, kept)) = self.trail.read(len, met.kept_at)
        {
            // If the answer has not changed since this window was last asked, the text is periodic here. The answer
            // then holds for as long as the text goes on repeating.
            if (self.since(&answer, rest.start)..rest.start).contains(&met.asked_at) {
                let windows = self.windows_like(question, met.asked_at, rest);
                return self.give(answer, rest.start, windows, None);
            }
            if self.deaf == 0 {
                let windows = self.windows_like(question, met.kept_at, rest);
                let searches = question.comparison_cost() / SEARCH_COST;
                self.deaf = if windows <= searches { 4 * searches } else { 0 };
                self.echo = Echo { pos: met.kept_at, windows };
                return self.give(answer, rest.start, windows.min(kept), None);
            }
            let windows = self.windows_alike(question, rest, occurrences);
            return self.give(answer, rest.start, windows, Some(occurrences));
        }
        let answer = self.answer_before(question, rest, occurrences).unwrap_or_else(|| {
            self.spend(question.cost(&found));
            Arc::new(question.answer(rest.prefix(len), found))
        });
        let windows = self.windows_alike(question, rest, occurrences);
        if let Some(key) = key {
            // Going on from where the trail ends keeps it in one piece for later sources.
            let place = match self.echo {
                Echo { pos, windows: left @ 1.. } => pos..pos + windows.min(left),
                _ => rest.start..rest.start + windows,
            };
            self.trail.add(key, rest.start, place, &answer);
        }
        self.give(answer, rest.start, windows, Some(occurrences))
    }

    /// Moves past some `windows` from `start` on, which have this `answer`.
    fn give(
        &mut self,
        answer: Arc<Answer>,
        start: Pos,
        windows: u64,
        occurrences: Option<u64>,
    ) -> (Arc<Answer>, u64) {
        self.spend(answer.documents.len() as u64);
        self.deaf = self.deaf.saturating_sub(windows);
        self.echo = Echo {
            pos: self.echo.pos + windows,
            windows: self.echo.windows.saturating_sub(windows),
        };
        let since = self.since(&answer, start);
        self.last = Some(Last { answer: answer.clone(), occurrences, since });
        (answer, windows)
    }

    /// From where on every window has had the `answer` of the one at `start`.
    fn since(&self, answer: &Arc<Answer>, start: Pos) -> Pos {
        self.last.as_ref().filter(|last| last.answer == *answer).map_or(start, |last| last.since)
    }

    /// How many consecutive windows of `rest` equal those from `pos` on. The first does.
    fn windows_like(&mut self, question: &Question<'_>, pos: Pos, rest: Substring) -> u64 {
        self.spend(question.comparison_cost());
        let Index { engine, catalog, .. } = question.index;
        let shared = engine.common_prefix(catalog.pieces.suffix(pos), rest);
        shared.saturating_sub(question.window_len) + 1
    }

    /// The last answer, if the window's occurrences are just those of the last, moved along by one.
    fn answer_before(
        &mut self,
        question: &Question<'_>,
        rest: Substring,
        occurrences: u64,
    ) -> Option<Arc<Answer>> {
        let is_alike = |last: &&Last| occurrences > 1 && last.occurrences == Some(occurrences);
        let answer = self.last.as_ref().filter(is_alike)?.answer.clone();
        let both = Substring { start: rest.start - 1, len: question.window_len + 1, ..rest };
        (self.find(question, both, rest.end()).size() == occurrences).then_some(answer)
    }

    /// How many consecutive windows, from the first of `rest`, are known to have the same copies. They do if their
    /// overlap occurs no more often than their union. For ABCD and BCDE, that is BCD and ABCDE.
    fn windows_alike(&mut self, question: &Question<'_>, rest: Substring, occurrences: u64) -> u64 {
        let len = question.window_len;
        let more = (len / 3).min(rest.len - len);
        if more == 0 || self.pause > 0 {
            self.pause = self.pause.saturating_sub(1);
            return 1;
        }
        let mut spans = [rest.prefix(len + more), rest.part(more..len)].into_iter();
        if spans.all(|span| self.find(question, span, rest.end()).size() == occurrences) {
            return more + 1;
        }
        self.pause = more / 2;
        1
    }

    fn spend(&mut self, cost: u64) {
        self.credit = self.credit.saturating_sub(cost);
    }
}
