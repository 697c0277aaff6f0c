//! Searches for windows one at a time, where their copies cannot be followed by links. It skips the windows that are
//! sure to have the same answer.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::question::{Answer, Question};
use crate::engines::engine::{FEW, Found, Needle};
use crate::system::platform::{Arc, sized};
use crate::types::ids::{Interval, Pos, Row, Substring};
use crate::types::options::StoreText;

/// A longer pattern is found from its position, at a cost that does not grow with its length.
const LONGEST_SEARCH: u64 = if cfg!(test) { 50 } else { 256 };
/// The most bytes of text that are extracted ahead.
const MOST_AHEAD: usize = sized(1 << 12, 1 << 9);
/// The most document ids that the remembered answers may hold in all. Each answer also counts as `ANSWER_WEIGHT` ids.
const MOST_REMEMBERED: usize = sized(1 << 20, 1 << 8);
const ANSWER_WEIGHT: usize = 16;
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

#[derive(Clone, Default)]
pub(super) struct Asker {
    last: Option<Last>,
    /// The answers to frequent windows by first row and length, each with the position that it was last asked at.
    remembered: BTreeMap<(Row, u64), (Arc<Answer>, Pos)>,
    remembered_weight: usize,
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

    /// Returns the answer for the first window of `rest`, whose occurrences are `found`, and how many consecutive
    /// windows have that answer. `follows_last` says whether the last answer was to the window just before.
    pub fn ask(
        &mut self,
        question: &Question<'_>,
        rest: Substring,
        found: Found,
        follows_last: bool,
    ) -> (Arc<Answer>, u64) {
        let (window, occurrences) = (rest.prefix(question.window_len), found.size());
        let last = self.last.take().filter(|_| follows_last);
        let key = match &found {
            Found::Rows(rows) if rows.size() > FREQUENT => Some((rows.start, window.len)),
            _ => None,
        };
        let remembered = key.and_then(|key| self.remembered.get(&key)).cloned();
        let answer = match (&remembered, &last) {
            (Some((answer, _)), _) => answer.clone(),
            (_, Some(last)) if self.has_same_copies(question, rest, last, occurrences) => {
                last.answer.clone()
            }
            _ => Arc::new(question.answer(window, found)),
        };
        let since = last.filter(|last| last.answer == answer).map_or(rest.start, |last| last.since);
        if let Some(key) = key {
            self.remember(key, &answer, rest.start);
        }

        // If this window was met before and the answer has not changed since, the text is periodic here. The answer
        // then holds for as long as the text goes on repeating.
        let (windows, occurrences) =
            match remembered.filter(|(_, met)| (since..rest.start).contains(met)) {
                Some((_, met)) => {
                    let shared =
                        question.index.engine.common_prefix(Substring { start: met, ..rest }, rest);
                    (shared.saturating_sub(window.len) + 1, None)
                }
                None => (self.windows_alike(question, rest, occurrences), Some(occurrences)),
            };
        self.last = Some(Last { answer: answer.clone(), occurrences, since });
        (answer, windows)
    }

    /// Whether the window's occurrences are just those of the last, moved along by one.
    fn has_same_copies(
        &mut self,
        question: &Question<'_>,
        rest: Substring,
        last: &Last,
        occurrences: u64,
    ) -> bool {
        let both = Substring { start: rest.start - 1, len: question.window_len + 1, ..rest };
        occurrences > 1
            && last.occurrences == Some(occurrences)
            && self.find(question, both, rest.end()).size() == occurrences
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

    fn remember(&mut self, key: (Row, u64), answer: &Arc<Answer>, pos: Pos) {
        if let Some((_, met)) = self.remembered.get_mut(&key) {
            return *met = pos;
        }
        if self.remembered_weight > MOST_REMEMBERED {
            (self.remembered, self.remembered_weight) = (BTreeMap::new(), 0);
        }
        self.remembered_weight += answer.documents.len() + ANSWER_WEIGHT;
        self.remembered.insert(key, (answer.clone(), pos));
    }
}
