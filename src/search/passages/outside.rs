//! The passages of a source from outside the index.
//!
//! Whatever the source shares with one document lies inside one of its matches with the whole index.
//! So the passages that start between one match and the next are found by searching the first match's copy, which is
//! its occurrence in the index.

use core::ops::Range;

use super::inside::Inside;
use super::target::{Scope, Target};
use crate::search::index::Index;
use crate::search::matches::{Match, Matches};
use crate::types::ids::Substring;

#[derive(Clone)]
pub(super) struct Outside<'a> {
    matches: Matches<'a>,
    min_len: u64,
    /// For a target of one document, the search of the current match's copy.
    on_copy: Inside,
    /// Where the current match starts.
    origin: u64,
    next: Option<Match>,
    /// The end of the last passage.
    reached: u64,
}

impl<'a> Outside<'a> {
    pub fn new(index: &'a Index, text_len: u64, min_len: u64) -> Self {
        let on_copy = Inside::new(Substring::default(), min_len, 0..0, 0);
        Self {
            matches: Matches::new(index, text_len, min_len),
            min_len,
            on_copy,
            origin: 0,
            next: None,
            reached: 0,
        }
    }

    pub fn starts(&mut self) -> &mut Range<u64> {
        &mut self.matches.starts
    }

    pub fn next(&mut self, text: &[u8], target: &Target<'_>) -> Option<Match> {
        if target.scope == Scope::All {
            return self.matches.next(text);
        }
        loop {
            if let Some(found) = self.on_copy.next(target) {
                self.reached = self.origin + found.end();
                return Some(Match { start: self.origin + found.start, ..found });
            }
            let this = self.next.take().or_else(|| self.matches.next(text))?;
            self.next = self.matches.next(text);
            let end = self.next.map_or(self.matches.starts.end, |next| next.start);
            let [end, reached] =
                [end, self.reached].map(|offset| offset.saturating_sub(this.start));
            (self.origin, self.on_copy) =
                (this.start, Inside::new(this.copy, self.min_len, 0..end, reached));
        }
    }
}
