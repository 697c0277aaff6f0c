//! The maximal matches of a text from outside with the whole of an index.
//!
//! Backward search of a window either finds the start of a match, or fails early and skips most of
//! the window. A match is extended to the right by binary search of its rows. Once found it is a
//! span of the index, its *copy*, so whatever more is asked of it costs the same at any length.

use core::ops::Range;

use crate::engines::engine::{Found, Needle};
use crate::parts::bits::common_prefix;
use crate::search::index::Index;
use crate::system::platform::sized;
use crate::types::ids::{Pos, Row, Substring, gallop};

/// The most bytes that are searched for to find the start of a match. A longer window would cost its whole length
/// wherever the text nearly matches.
const LONGEST_WINDOW: u64 = 64;
/// An overlap of two matches up to this long is measured by backward search. A longer one is measured on the copy.
const LONGEST_SEARCH: u64 = if cfg!(test) { 70 } else { 256 };
/// The most bytes of a copy that are read at a time.
const COMPARED: usize = sized(2048, 64);

/// A substring of the text that occurs in the index, and lies inside no longer one.
#[derive(Clone, Copy)]
pub(crate) struct Match {
    pub start: u64,
    pub copy: Substring,
}

impl Match {
    pub fn end(self) -> u64 {
        self.start + self.copy.len
    }
}

/// Finds the matches of one text in order. It does not hold the text, so each call is given that.
#[derive(Clone)]
pub(crate) struct Matches<'a> {
    index: &'a Index,
    min_len: u64,
    /// Where the matches still to come may start.
    pub starts: Range<u64>,
    last: Option<Match>,
    /// The distance between the starts of the last two matches, if they are adjacent and have the same copy.
    period: Option<u64>,
}

impl<'a> Matches<'a> {
    pub fn new(index: &'a Index, text_len: u64, min_len: u64) -> Self {
        Self { index, min_len, starts: 0..text_len, last: None, period: None }
    }

    /// The next match of at least `min_len` bytes.
    pub fn next(&mut self, text: &[u8]) -> Option<Match> {
        loop {
            let just_before = self.last.filter(|last| last.start + 1 == self.starts.start);
            let found = just_before
                .and_then(|last| self.repeated(last, text))
                .or_else(|| self.search(text))?;
            let same = just_before.filter(|last| {
                (last.copy.start, last.copy.len) == (found.copy.start, found.copy.len)
            });
            self.period = same.map(|last| found.start - last.start);
            (self.last, self.starts.start) = (Some(found), found.start + 1);
            if found.copy.len >= self.min_len {
                return Some(found);
            }
        }
    }

    /// In periodic text, the match after `last` is `last` moved on by one period. Returns that match if the text does
    /// go on repeating, so that the many matches in a run need no search.
    fn repeated(&self, last: Match, text: &[u8]) -> Option<Match> {
        let (period, end) = (self.period?, last.end() as usize);
        let next = Match { start: last.start + period, ..last };
        let ahead = text.get(end..=next.end() as usize)?;
        (self.starts.contains(&next.start) && *ahead == text[end - period as usize..=end])
            .then_some(next)
    }

    fn search(&mut self, text: &[u8]) -> Option<Match> {
        let (window, reached) = (self.min_len.min(LONGEST_WINDOW), self.last.map_or(0, Match::end));
        while !self.starts.is_empty() {
            let start = self.starts.start;
            let end = (start + window).max(reached + 1);
            let from = start.max(end.saturating_sub(LONGEST_SEARCH));
            let (len, rows) =
                self.index.engine.longest_suffix(text.get(from as usize..end as usize)?);
            if let Some(last) = self.last.filter(|_| end - len == from && from > start) {
                return self.overlapping(last, from, text);
            }
            self.starts.start = end - len;
            if len >= window && !self.starts.is_empty() {
                let copy =
                    self.longest(Found::Rows(rows), len, &text[self.starts.start as usize..])?;
                return Some(Match { start: self.starts.start, copy });
            }
        }
        None
    }

    /// Finds the match after `last` when the two overlap by a lot. It is known to start at `latest` or before.
    fn overlapping(&mut self, last: Match, latest: u64, text: &[u8]) -> Option<Match> {
        let longest_from = |start: u64, end: usize| {
            let overlap = last.copy.part(start - last.start..last.copy.len);
            self.longest(
                self.index.engine.find(Needle::Substring(overlap)),
                overlap.len,
                &text[start as usize..end],
            )
        };
        let stops = |start| {
            longest_from(start, last.end() as usize + 1)
                .is_none_or(|copy| start + copy.len <= last.end())
        };
        let first = self.starts.start;
        let start = first + gallop(latest - first, 1, |skipped| stops(first + skipped - 1));
        let found = self.starts.contains(&start).then(|| longest_from(start, text.len()));
        self.starts.start = start;
        Some(Match { start, copy: found?? })
    }

    /// The longest prefix of `text` that occurs, given the occurrences of its first `known` bytes.
    fn longest(&self, found: Found, known: u64, text: &[u8]) -> Option<Substring> {
        let mut rows = match found {
            Found::At(all) => {
                return all
                    .iter()
                    .map(|&pos| self.compare(pos, known, text).0)
                    .max_by_key(|copy| copy.len);
            }
            Found::Rows(rows) => rows,
        };
        // What the text shares with the suffixes on either side of the rows still in question.
        let (mut shared, mut best) = ([known; 2], None::<Substring>);
        while !rows.is_empty() && best.is_none_or(|best| best.len < text.len() as u64) {
            let middle = Row(rows.start.0.midpoint(rows.end.0));
            let pos = self.index.engine.positions(&[middle], None)[0];
            let (copy, is_less) = self.compare(pos, shared[0].min(shared[1]), text);
            best = best.filter(|best| best.len >= copy.len).or(Some(copy));
            shared[usize::from(is_less)] = copy.len;
            rows = if is_less { middle + 1..rows.end } else { rows.start..middle };
        }
        best
    }

    /// Compares the suffix at `pos` with `text`, whose first `known` bytes match. Returns their common prefix, and
    /// whether the suffix sorts first.
    fn compare(&self, pos: Pos, known: u64, text: &[u8]) -> (Substring, bool) {
        let suffix = self.index.catalog.pieces.suffix(pos).prefix(text.len() as u64);
        // Most comparisons end soon, so the parts start short.
        let (mut buffer, mut shared, mut step) = ([0; COMPARED], known.min(suffix.len), 64);
        while shared < suffix.len {
            let part = &mut buffer[..(suffix.len - shared).min(step) as usize];
            self.index.engine.extract(suffix.part(shared..shared + part.len() as u64), part);
            let same = common_prefix(part, &text[shared as usize..]);
            shared += same as u64;
            if let Some(&byte) = part.get(same) {
                return (suffix.prefix(shared), byte < text[shared as usize]);
            }
            step = (COMPARED as u64).min(4 * step);
        }
        (suffix, true)
    }
}
