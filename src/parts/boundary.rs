//! Where words, lines and records start and end.

use core::ops::Range;

use arrayvec::ArrayVec;

use crate::types::ids::Direction;

/// The most bytes on one side of an offset that it takes to tell whether a boundary is there.
pub(crate) const LONGEST_CONTEXT: usize = 4;

/// What an occurrence must start or end. Each is also one of those before it. See [`Query`](crate::Query) for an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Boundary {
    /// Beside it is the edge of a record, or a character of UTF-8 that is no letter, digit, mark or underscore.
    Word,
    /// Beside it is the edge of a record, or an LF or CRLF.
    Line,
    /// Beside it is the edge of a record.
    Record,
}

/// A boundary on one side of an occurrence.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub boundary: Boundary,
    pub side: Direction,
    /// The reverse strand has each CRLF backwards.
    pub has_both_strands: bool,
}

impl Edge {
    pub fn of_word(side: Direction) -> Self {
        Self { boundary: Boundary::Word, side, has_both_strands: false }
    }

    /// Whether the boundary is there, given the nearest bytes in the order of the text. `None` if that takes more.
    pub fn judge(self, context: &[u8]) -> Option<bool> {
        let is_left = self.side == Direction::Leftward;
        match (self.boundary, context) {
            (Boundary::Line, b"\r") if !is_left || self.has_both_strands => None,
            (Boundary::Line, _) => Some(matches!(context, b"\n" | b"\r\n" | b"\n\r")),
            (Boundary::Record, _) => Some(false),
            (Boundary::Word, [0x80..0xc0, ..]) if is_left && context.len() < LONGEST_CONTEXT => {
                None
            }
            (Boundary::Word, _) if !is_left && is_unfinished(context) => None,
            (Boundary::Word, _) => Some(str::from_utf8(context).is_ok_and(|it| !starts_word(it))),
        }
    }

    /// Whether the boundary is there, given [`LONGEST_CONTEXT`] bytes on its side, or all that the record has.
    pub fn holds(self, context: &[u8]) -> bool {
        let nearest = |len| match self.side {
            Direction::Leftward => &context[context.len() - len..],
            Direction::Rightward => &context[..len],
        };
        (1..=context.len()).find_map(|len| self.judge(nearest(len))).unwrap_or(context.is_empty())
    }

    /// Whether the boundary is at the offset `at` of a `record`. `read` fills a buffer with the bytes from an offset on.
    pub fn holds_at(self, at: u64, record: &Range<u64>, read: impl FnOnce(u64, &mut [u8])) -> bool {
        let mut context = ArrayVec::from([0; LONGEST_CONTEXT]);
        let is_left = self.side == Direction::Leftward;
        let room = if is_left { at - record.start } else { record.end - at };
        context.truncate(room.min(LONGEST_CONTEXT as u64) as usize);
        read(if is_left { at - context.len() as u64 } else { at }, &mut context);
        self.holds(&context)
    }
}

/// Whether the first character of `text` can be part of a word.
pub(crate) fn starts_word(text: &str) -> bool {
    text.starts_with(regex_syntax::is_word_character)
}

/// As much of the start of `bytes` as is UTF-8.
pub(crate) fn valid_start(bytes: &[u8]) -> &str {
    bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid())
}

/// Whether `bytes` are the start of a character of UTF-8, and not yet all of it.
pub(crate) fn is_unfinished(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_err_and(|error| error.error_len().is_none())
}
