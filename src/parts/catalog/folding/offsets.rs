//! Maps offsets in a folded source back to offsets in the original, which are the ones that the user knows.

use alloc::vec::Vec;
use core::ops::Range;

use super::rules::{FoldRules, is_white_space};
use super::{CAN_FOLD, Folding, Spaces};
use crate::parts::catalog::{Bounds, Catalog};
use crate::system::platform::Arc;
use crate::types::ids::{Folded, Original, Substring, partition_point};

/// Maps the offsets of a source, counted in folded symbols from its start, to original offsets in its document,
/// or in its text if it comes from outside the index.
#[derive(Clone)]
pub(crate) struct OffsetMap<'a> {
    /// The source in original offsets. It may start or end inside a run, and no result leaves it.
    range: Range<u64>,
    /// The folded offset of the source's start, in the coordinates that `runs` uses.
    first: u64,
    runs: Runs<'a>,
}

#[derive(Clone)]
enum Runs<'a> {
    /// White space is not folded, so the offsets are the same.
    None,
    /// The runs that the index stores, and where the source's document starts in the original text.
    Stored(&'a Spaces, Original),
    Listed(Arc<Vec<ListedRun>>),
}

/// A run of white space, other than a single space, in a text from outside.
struct ListedRun {
    folded: u64,
    original_end: u64,
    /// The set of bytes in the run, with the bit `1 << byte` for each.
    bytes: u64,
}

impl Catalog {
    /// The map for `substring`, which is the folded form of the offsets `range` of its document.
    pub fn offset_map(&self, substring: Substring, range: Range<u64>) -> OffsetMap<'_> {
        let Some(folding) = self.folding() else { return OffsetMap::unchanged(range) };
        let document = folding.original.bounds_of(self.owner(substring.piece));
        OffsetMap::stored(folding, &document, Folded(self.bytes_up_to(substring)), range)
    }
}

impl<'a> OffsetMap<'a> {
    fn unchanged(range: Range<u64>) -> Self {
        Self { first: range.start, range, runs: Runs::None }
    }

    /// The map for the offsets `range` of the original `document`, whose folded form starts at `first`.
    pub(super) fn stored(
        folding: &'a Folding,
        document: &Bounds,
        first: Folded,
        range: Range<u64>,
    ) -> Self {
        let Some(spaces) = folding.spaces() else { return Self::unchanged(range) };
        let runs = Runs::Stored(spaces, Original(folding.original.bytes_before(document)));
        Self { range, first: first.0, runs }
    }

    /// The map for a `text` from outside the index, once `rules` have folded it.
    pub fn of_text(rules: FoldRules<'_>, text: &[u8]) -> Self {
        let map = Self::unchanged(0..text.len() as u64);
        if !rules.folds_space() {
            return map;
        }
        let (mut runs, mut folded, mut original_end) = (Vec::new(), 0, 0);
        for symbol in text.chunk_by(|&a, &b| is_white_space(a) && is_white_space(b)) {
            original_end += symbol.len() as u64;
            if is_white_space(symbol[0]) && symbol != b" " {
                let bytes = symbol.iter().fold(0, |all, byte| all | 1 << byte);
                runs.push(ListedRun { folded, original_end, bytes });
            }
            folded += 1;
        }
        Self { runs: Runs::Listed(Arc::new(runs)), ..map }
    }

    /// The map for the part of the source from the folded `offset` on.
    pub fn skip(&self, offset: u64) -> Self {
        Self { first: self.first + offset, ..self.clone() }
    }

    /// The original offset at which the folded symbol `offset` starts. An `offset` equal to the source's folded
    /// length gives the source's end.
    #[inline]
    pub fn original(&self, offset: u64) -> u64 {
        let offset = self.first + offset;
        let original = match &self.runs {
            _ if !CAN_FOLD => return offset,
            Runs::None => return offset,
            Runs::Stored(spaces, origin) => {
                spaces.original(Folded(offset), self.near(*origin)) - *origin
            }
            Runs::Listed(runs) => {
                let last = runs[..runs.partition_point(|run| run.folded < offset)].last();
                last.map_or(offset, |run| run.original_end + offset - (run.folded + 1))
            }
        };
        original.max(self.range.start).min(self.range.end)
    }

    #[inline]
    pub fn originals(&self, range: Range<u64>) -> Range<u64> {
        self.original(range.start)..self.original(range.end)
    }

    /// The folded offsets of the symbols that start within the original offsets `range`. `len` is the source's
    /// folded length.
    pub fn starting_in(&self, range: Range<u64>, len: u64) -> Range<u64> {
        let first_from = |bound| partition_point(0..len, |offset| self.original(offset) < bound);
        first_from(range.start)..first_from(range.end)
    }

    /// Whether the folded space at `offset` stands for a run that contains `byte`. That must be white space other
    /// than a space, such as a line feed.
    pub fn run_has(&self, offset: u64, byte: u8) -> bool {
        match &self.runs {
            Runs::None => false,
            Runs::Stored(spaces, origin) => spaces
                .has(*origin + self.original(offset)..*origin + self.original(offset + 1), byte),
            Runs::Listed(runs) => {
                let run = runs.binary_search_by_key(&(self.first + offset), |run| run.folded);
                run.is_ok_and(|at| runs[at].bytes >> byte & 1 != 0)
            }
        }
    }

    fn near(&self, origin: Original) -> Range<Original> {
        origin + self.range.start..origin + self.range.end
    }
}
