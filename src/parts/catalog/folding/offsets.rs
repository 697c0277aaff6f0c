//! Maps offsets in a folded source back to offsets in the original, which are the ones that the user knows.

use alloc::vec::Vec;
use core::ops::Range;

use super::rules::{FoldRules, Run};
use super::{CAN_FOLD, Drops, Folding};
use crate::parts::catalog::{Bounds, Catalog};
use crate::system::platform::Arc;
use crate::types::error::{Result, push};
use crate::types::ids::{Folded, Original, Substring, partition_point};
use crate::types::matching::Fold;

/// Maps the offsets of a source, counted in folded symbols from its start, to original offsets in its document,
/// or in its text if it comes from outside the index.
#[derive(Clone)]
pub(crate) struct OffsetMap<'a> {
    /// The source in original offsets. It may start or end inside a run, and no result leaves it.
    range: Range<u64>,
    /// The folded offset of the source's start, in the coordinates that `runs` uses.
    first: u64,
    runs: Runs<'a>,
    /// Whether the dropped bytes are gaps, which belong to no symbol.
    has_gaps: bool,
}

#[derive(Clone)]
enum Runs<'a> {
    /// No bytes were dropped, so the offsets are the same.
    None,
    /// The runs that the index stores, and where the source's document starts in the original text.
    Stored(&'a Drops, Original),
    /// Where each run that drops bytes ends, in a text from outside.
    Listed(Arc<Vec<(Folded, Original)>>),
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
        Self { first: range.start, range, runs: Runs::None, has_gaps: false }
    }

    /// The map for the offsets `range` of the original `document`, whose folded form starts at `first`.
    pub(super) fn stored(
        folding: &'a Folding,
        document: &Bounds,
        first: Folded,
        range: Range<u64>,
    ) -> Self {
        let Some(drops) = folding.drops() else { return Self::unchanged(range) };
        let runs = Runs::Stored(drops, Original(folding.original.bytes_before(document)));
        Self { range, first: first.0, runs, has_gaps: drops.are_gaps }
    }

    /// The map for a `text` from outside the index, once `rules` have folded it. The text's offsets begin at `start`.
    pub fn of_text(rules: FoldRules<'_>, text: &[u8], start: u64) -> Result<Self> {
        let (mut ends, mut read, mut dropped) = (Vec::new(), 0, 0);
        while let Some(Run { range, symbol }) = rules.next_run(text, read) {
            read = range.end;
            if let more @ 1.. = range.len() - usize::from(symbol.is_some()) {
                dropped += more;
                let end = (Folded(start + (read - dropped) as u64), Original(start + read as u64));
                push(&mut ends, end)?;
            }
        }
        let runs = if ends.is_empty() { Runs::None } else { Runs::Listed(Arc::new(ends)) };
        let range = start..start + text.len() as u64;
        Ok(Self { range, first: start, runs, has_gaps: rules.folds.has(Fold::Gaps) })
    }

    /// The map for the part of the source from the folded `offset` on.
    pub fn skip(&self, offset: u64) -> Self {
        Self { first: self.first + offset, ..self.clone() }
    }

    pub fn source_start(&self) -> u64 {
        self.range.start
    }

    /// The original offset at which the folded symbol `offset` starts. An `offset` equal to the source's folded
    /// length gives the source's end.
    #[inline]
    pub fn start(&self, offset: u64) -> u64 {
        let offset = self.first + offset;
        let original = match &self.runs {
            Runs::Stored(drops, origin) if CAN_FOLD => {
                let near = *origin + self.range.start..*origin + self.range.end;
                drops.original(Folded(offset), near) - *origin
            }
            Runs::Listed(ends) => {
                let last = ends[..ends.partition_point(|end| end.0.0 <= offset)].last();
                last.map_or(offset, |(folded, original)| original.0 + offset - folded.0)
            }
            _ => return offset,
        };
        original.max(self.range.start).min(self.range.end)
    }

    /// The original offsets of the folded symbols `range`, with no gap at either end.
    #[inline]
    pub fn originals(&self, range: Range<u64>) -> Range<u64> {
        let last = u64::from(self.has_gaps && !range.is_empty());
        self.start(range.start)..self.start(range.end - last) + last
    }

    /// The folded offsets of the symbols that start within the original offsets `range`. `len` is the source's
    /// folded length.
    pub fn starting_in(&self, range: Range<u64>, len: u64) -> Range<u64> {
        let first_from = |bound| partition_point(0..len, |offset| self.start(offset) < bound);
        first_from(range.start)..first_from(range.end)
    }

    /// Those of the folded `symbols` that lie wholly within the original offsets `range`.
    pub fn within(&self, range: Range<u64>, symbols: Range<u64>) -> Range<u64> {
        if matches!(self.runs, Runs::None) {
            return range.start - self.first..range.end - self.first;
        }
        let start = partition_point(symbols.clone(), |offset| self.start(offset) < range.start);
        let is_within = |offset| self.originals(offset..offset + 1).end <= range.end;
        start..partition_point(start..symbols.end, is_within)
    }
}
