//! The passages of a source from outside the index.
//!
//! Whatever the source shares with one document lies inside one of its matches with the whole index.
//! So the passages that start between one match and the next are found on the first one's copy.

use core::ops::Range;

use super::PassageFrom;
use super::inside::Inside;
use super::target::{Scope, Target};
use crate::ids::Substring;
use crate::index::Index;
use crate::matches::{Match, Matches};

#[derive(Clone)]
pub(super) struct Outside<'a> {
    matches: Matches<'a>,
    way: Way<'a>,
}

#[derive(Clone)]
enum Way<'a> {
    /// Every match is a passage.
    Anywhere(Target<'a>),
    InDocument {
        on_copy: Inside<'a>,
        /// Where the match that is being searched starts.
        origin: u64,
        next: Option<Match>,
        /// The end of the last passage.
        reached: u64,
    },
}

impl<'a> Outside<'a> {
    pub fn new(index: &'a Index, text_len: u64, scope: Scope, min_len: u64) -> Self {
        let (is_anywhere, target) = (matches!(scope, Scope::All), Target::new(index, scope));
        let way = match is_anywhere {
            true => Way::Anywhere(target),
            false => Way::InDocument {
                on_copy: Inside::new(Substring::default(), target, min_len),
                origin: 0,
                next: None,
                reached: 0,
            },
        };
        Self { matches: Matches::new(index, text_len, min_len), way }
    }

    pub fn starts(&mut self) -> &mut Range<u64> {
        &mut self.matches.starts
    }

    pub fn next(&mut self, text: &[u8]) -> Option<PassageFrom> {
        let (on_copy, origin, next, reached) = match &mut self.way {
            Way::Anywhere(target) => {
                return self.matches.next(text).and_then(|it| target.find(it.copy, it.start));
            }
            Way::InDocument { on_copy, origin, next, reached } => (on_copy, origin, next, reached),
        };
        loop {
            if let Some(passage) = on_copy.next() {
                *reached = *origin + passage.source.end;
                return Some(PassageFrom {
                    source: *origin + passage.source.start..*reached,
                    ..passage
                });
            }
            let this = next.take().or_else(|| self.matches.next(text))?;
            *next = self.matches.next(text);
            let end = next.map_or(self.matches.starts.end, |next| next.start);
            *origin = this.start;
            on_copy.restart(
                this.copy,
                0..end.saturating_sub(this.start),
                reached.saturating_sub(this.start),
            );
        }
    }
}
