//! Tells sequences from the words beside them.

use crate::input::cells::Row;
use crate::input::error::{Fault, ensure};
use crate::input::feed::name_from;
use crate::{Kind, Typing};

pub const LONGER_THAN_A_NAME: usize = 8;
/// The longest blocks that a sequence is printed in, which are those of GenBank.
const BLOCK: usize = 10;

const AMBIGUOUS: &str =
    "spaces do not show which words are the name and which the sequence; put a tab between those";

/// A pattern's name, which may be empty, and its sequence as it was typed.
pub type Named = (String, Vec<u8>);

#[derive(Clone, Copy)]
pub struct Letters {
    typing: Typing,
    /// Whether the file writes its sequences in capitals.
    has_capitals: bool,
}

impl Letters {
    pub fn new(typing: Typing, head: &[u8]) -> Self {
        let mut runs = head.split(|byte| !byte.is_ascii_uppercase());
        Self { typing, has_capitals: runs.any(|run| run.len() >= LONGER_THAN_A_NAME) }
    }

    pub fn are_nucleotides(self) -> bool {
        self.typing.letters() == Kind::Nucleotides
    }

    /// The length of `cell`, if it is a sequence. Any word is a protein by its letters, but is not written as one.
    pub fn count(self, cell: &[u8]) -> Option<usize> {
        let count = |is: fn(&u8) -> bool| cell.iter().filter(|it| is(it)).count();
        let (small, capitals) = (count(u8::is_ascii_lowercase), count(u8::is_ascii_uppercase));
        let is_odd = self.has_capitals || capitals > 0 || cell.contains(&b' ');
        let is_prose = !self.are_nucleotides() && small > capitals && is_odd;
        (small + capitals > 0 && !is_prose && self.typing.is_sequence(cell))
            .then_some(small + capitals)
    }

    /// As [`count`](Self::count), and also for a long sequence with a modification or a mistake in it.
    pub fn meant(self, cell: &[u8]) -> Option<usize> {
        let has_brackets = cell.iter().any(|it| b"([".contains(it));
        let capitals = cell.iter().filter(|it| has_brackets && it.is_ascii_uppercase()).count();
        let len = if self.are_nucleotides() { bases(cell) } else { capitals };
        self.count(cell).or((len >= LONGER_THAN_A_NAME).then_some(len))
    }

    /// Whether `row` has a sequence that cannot be a title. Some such as Status are nucleotides by their letters.
    pub fn are_in(self, row: &Row) -> bool {
        let has_small_letters = row.fields().flatten().any(u8::is_ascii_lowercase);
        row.fields().any(|it| match self.are_nucleotides() {
            true => bases(it) >= it.len().clamp(4, LONGER_THAN_A_NAME),
            false => {
                has_small_letters
                    && it.len() >= LONGER_THAN_A_NAME
                    && it.iter().all(u8::is_ascii_uppercase)
            }
        })
    }

    /// The name and the sequence in a line with only spaces, in either order. The sequence may be in blocks.
    /// `has_names` says that other lines have names, so that a first block may be one.
    pub fn split(self, line: &[u8], has_names: bool) -> Result<Named, Fault> {
        if !line.iter().any(u8::is_ascii_whitespace) {
            return Ok((String::new(), line.into()));
        }
        let has_letters = |word: &&[u8]| word.iter().any(u8::is_ascii_alphabetic);
        // A mark such as 5' may stand apart.
        let is_word =
            |it: &&[u8]| has_letters(it) || it.iter().all(|it| it.is_ascii() && *it != b'\'');
        let words = line.split(u8::is_ascii_whitespace).filter(|it| !it.is_empty());
        let words = Vec::from_iter(words.filter(is_word));
        let counts = Vec::from_iter(words.iter().map(|word| self.count(word).unwrap_or(0)));
        let last = (0..words.len()).max_by_key(|&at| (counts[at] > BLOCK, counts[at] > 0));
        let last = last.ok_or(Fault::malformed("the line has no sequence"))?;
        // Only the last block may be shorter than the others.
        let is_block = |&at: &usize| {
            let is_even =
                counts[at] == counts[at + 1] || at + 1 == last && counts[at] > counts[last];
            is_even && (1..=BLOCK).contains(&counts[at])
        };
        let first = (0..last).rev().take_while(is_block).last().unwrap_or(last);
        let (before, blocks, after) = (&words[..first], &words[first..=last], &words[last + 1..]);
        // A word beside the blocks may be a part of the sequence, perhaps a mistyped one.
        let is_like_block = |word: &[u8]| blocks.len() > 1 && word.len() == blocks[0].len();
        let is_part = |word: &&[u8]| word.len() > 1 && bases(word) == word.len();
        let is_ambiguous = match (before, after) {
            _ if counts[..first].iter().any(|&count| count > BLOCK) => true,
            ([], []) => {
                blocks.len() > 1 && (has_names || !self.are_nucleotides() && blocks.len() == 2)
            }
            ([], _) => blocks.len() > 1,
            _ if after.iter().any(has_letters) => true,
            ([_], _) => false,
            ([.., word], _) => is_like_block(word) || before.iter().any(is_part),
        };
        ensure!(!is_ambiguous, "{AMBIGUOUS}");
        let name = if before.is_empty() { after } else { before };
        Ok((name_from(&name.join(&b' '))?.into(), blocks.join(&b' ')))
    }
}

/// The most plain bases that `cell` has in a row.
pub fn bases(cell: &[u8]) -> usize {
    let runs = cell.split(|it| !matches!(it | 0x20, b'a' | b'c' | b'g' | b't' | b'u'));
    runs.map(<[u8]>::len).max().unwrap_or(0)
}
