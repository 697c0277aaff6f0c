//! Backward search, which steps a range of rows through a pattern from its end.

use core::ops::Range;

use super::IsaSamples;
use super::blocks::{BlockCodes, Start};
use super::bwt::{Bwt, Cursor, Part};
use super::shape::{Path, ROOT};
use super::walk::{Extraction, lockstep};
use crate::parts::bits::{Digit, cpu};
use crate::types::ids::{OwnRow, Row, Substring, SymbolId};

/// How many symbols an extraction may run ahead of the search that it feeds.
const LEAD: usize = 16;

/// The length in bytes of the longest pattern that a search can hold a copy of.
pub(crate) const COPIED: usize = 32;

/// Where a search gets its pattern.
enum PatternSource<'a> {
    Known(&'a [u8]),
    Copied([u8; COPIED]),
    /// Extraction also runs right to left, so the search keeps pace with it and both stop together.
    /// The bytes wait in a ring.
    Extracted(&'a Bwt, Extraction<[u8; LEAD]>),
}

/// Finds the rows that start with a pattern, by backward search.
pub(crate) struct Search<'a> {
    bwt: &'a Bwt,
    /// The two ends of the range. Between two symbols of the pattern both are at a root, where an index is a row.
    ends: [Cursor; 2],
    /// The digits of the current symbol that remain to be followed. `path` is used if the BWT has one tree, and
    /// `block_paths`, one for each end, if it has a tree for each block.
    path: Path,
    block_paths: [u64; 2],
    /// The number of pattern bytes not yet searched for.
    left: u64,
    /// The search stops once it has no more rows than this.
    enough: u64,
    pattern_source: PatternSource<'a>,
}

impl<'a> Search<'a> {
    /// A search of the whole generalized array, so far for the empty pattern.
    pub fn new(generalized: &'a Bwt) -> Self {
        Self {
            bwt: generalized,
            ends: [0, generalized.len].map(|row| Cursor::at(Row(row))),
            path: Path::default(),
            block_paths: [0; 2],
            left: 0,
            enough: 0,
            pattern_source: PatternSource::Known(&[]),
        }
    }

    /// Like [`Search::new`], but searches one document's own array: `part`, whose rows are `rows`.
    pub fn in_part(own: &'a Bwt, part: Part, rows: Range<OwnRow>) -> Self {
        Self {
            ends: [rows.start, rows.end].map(|row| Cursor::in_part(part, row)),
            ..Self::new(own)
        }
    }

    /// A search that goes on from the match in the generalized `rows`.
    #[inline(always)]
    pub fn from_rows(generalized: &'a Bwt, rows: Range<Row>) -> Self {
        generalized.digits.prefetch(rows.start.0);
        generalized.digits.prefetch(rows.end.0);
        Self { ends: [Cursor::at(rows.start), Cursor::at(rows.end)], ..Self::new(generalized) }
    }

    /// Has the next run extend the pattern leftward by `bytes`.
    #[inline(always)]
    pub fn set_bytes(&mut self, bytes: &'a [u8]) {
        (self.left, self.pattern_source) = (bytes.len() as u64, PatternSource::Known(bytes));
    }

    /// Like [`Search::set_bytes`], but returns a buffer of `len` bytes, at most [`COPIED`], for the caller to fill.
    #[inline(always)]
    pub fn set_copy(&mut self, len: usize) -> &mut [u8] {
        (self.left, self.pattern_source) = (len as u64, PatternSource::Copied([0; COPIED]));
        let PatternSource::Copied(bytes) = &mut self.pattern_source else { unreachable!() };
        &mut bytes[..len]
    }

    /// Like [`Search::set_bytes`], but the bytes are those of `substring`, extracted from `source` during the search.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn set_substring(
        &mut self,
        source: &'a Bwt,
        isa_samples: &IsaSamples,
        substring: Substring,
    ) {
        let extraction = Extraction::new(source, isa_samples, substring, [0; LEAD]);
        (self.left, self.pattern_source) =
            (substring.len, PatternSource::Extracted(source, extraction));
    }

    /// Sets whether a run stops as soon as only one row is left, even if pattern bytes remain.
    #[inline(always)]
    pub fn stop_at_one_row(&mut self, stops: bool) {
        self.enough = stops.into();
    }

    /// The number of pattern bytes that the last run did not reach.
    #[inline(always)]
    pub fn left(&self) -> u64 {
        self.left
    }

    /// Runs the search that `search_of` finds in each of `holders`.
    #[inline(always)]
    pub fn run<T>(holders: &mut [T], search_of: impl Fn(&mut T) -> &mut Self) {
        lockstep(
            holders,
            #[inline(always)]
            |holder| search_of(holder).advance(),
        );
    }

    /// Runs this search alone, and returns the length and the rows of the longest suffix of `pattern` that occurs.
    pub fn longest(mut self, pattern: &'a [u8]) -> (u64, Range<Row>) {
        self.set_bytes(pattern);
        let (len, mut best) = (self.left, (0, self.rows()));
        cpu::tuned(
            #[inline(always)]
            || {
                while self.advance() {
                    if self.is_between_symbols() {
                        best = (len - self.left, self.rows());
                    }
                }
            },
        );
        best
    }

    /// The answer of a search [in a part](Search::in_part), after [`Search::run`].
    pub fn own_rows(&self) -> Range<OwnRow> {
        let Range { start, end } = self.rows();
        OwnRow(start.0)..OwnRow(end.0)
    }

    /// The answer of a search of the generalized array, after [`Search::run`].
    pub fn rows(&self) -> Range<Row> {
        let end = self.ends[1].index.min(self.bwt.len);
        Row(self.ends[0].index.min(end))..Row(end)
    }

    #[inline(always)]
    fn is_between_symbols(&self) -> bool {
        self.ends[0].node | self.ends[1].node == ROOT
    }

    /// Takes both ends one level down, and returns whether the search goes on.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn advance(&mut self) -> bool {
        crate::system::platform::count_steps(1);
        let mut new_symbol = None;
        if let PatternSource::Extracted(source, extraction) = &mut self.pattern_source
            && extraction.left + LEAD as u64 > self.left
            && let Some(passed) = extraction.advance(source)
        {
            extraction.out[passed.offset as usize % LEAD] = passed.byte;
        }
        if self.is_between_symbols() {
            let Some(next) = self.left.checked_sub(1) else { return false };
            let byte = match &self.pattern_source {
                PatternSource::Known(pattern) => pattern[next as usize],
                PatternSource::Copied(pattern) => pattern[next as usize % COPIED],
                PatternSource::Extracted(_, extraction) if extraction.left <= next => {
                    extraction.out[next as usize % LEAD]
                }
                PatternSource::Extracted(..) => return true,
            };
            new_symbol = self.bwt.shape.symbol(byte);
            if new_symbol.is_none() {
                self.ends.iter_mut().for_each(|end| end.index = 0);
                return false;
            }
            self.left = next;
        }
        match &self.bwt.blocks {
            Some(blocks) => self.descend_in_blocks(blocks, new_symbol),
            None => self.descend(new_symbol),
        }
        !self.is_between_symbols()
            || self.ends[0].index.saturating_add(self.enough) < self.ends[1].index
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn descend(&mut self, new_symbol: Option<SymbolId>) {
        if let Some(symbol) = new_symbol {
            self.path = self.bwt.shape.path(symbol);
        }
        let digit = self.path.pop();
        let edge = self.bwt.edge(self.ends[0].node, digit, self.ends[0].part);
        for end in &mut self.ends {
            (end.index, end.node) =
                (self.bwt.digits.rank(digit, end.index).wrapping_add(edge.offset), edge.node);
            self.bwt.digits.prefetch(end.index);
        }
    }

    /// Takes both ends one level down the trees of their blocks. In different blocks a symbol's paths may differ in
    /// length, and then the end that reaches its leaf first waits for the other.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn descend_in_blocks(&mut self, blocks: &BlockCodes, new_symbol: Option<SymbolId>) {
        let bwt = self.bwt;
        let starts = match new_symbol {
            Some(symbol) => blocks
                .starts(self.ends.map(|end| end.index), symbol)
                .map(|start| Some((symbol, start))),
            None => [None, None],
        };
        for ((end, path), start) in self.ends.iter_mut().zip(&mut self.block_paths).zip(starts) {
            match start {
                Some((_, Start::Path(digits))) => *path = digits,
                Some((symbol, Start::Absent(rank))) => {
                    bwt.land(blocks, end, symbol, bwt.shape.first_row(symbol) + rank);
                    continue;
                }
                None if end.node == ROOT => continue,
                None => {}
            }
            let digit = Digit(*path as u8 & 3);
            *path >>= 2;
            bwt.follow_in_block(blocks, end, digit, bwt.digits.rank(digit, end.index));
        }
    }
}

/// One LF step of a backward search for one end of a range, by any symbol, the separator too.
/// The transform must have one code for all its rows.
#[cfg(feature = "build")]
pub(crate) struct Extension {
    cursor: Cursor,
    path: Path,
}

#[cfg(feature = "build")]
impl Extension {
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn new(bwt: &Bwt, symbol: SymbolId, row: Row) -> Self {
        bwt.digits.prefetch(row.0);
        Self { cursor: Cursor::at(row), path: bwt.shape.path(symbol) }
    }

    /// Takes one level, and returns whether that was the last.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn advance(&mut self, bwt: &Bwt) -> bool {
        let digit = self.path.pop();
        let edge = bwt.shape.edge(self.cursor.node, digit);
        self.cursor.index = bwt.digits.rank(digit, self.cursor.index).wrapping_add(edge.offset);
        bwt.digits.prefetch(self.cursor.index);
        self.cursor.node = edge.node;
        edge.node == ROOT
    }

    /// The result of the finished step: the number of smaller symbols in the whole BWT, plus the occurrences of this
    /// symbol before the starting row.
    #[inline(always)]
    pub fn rank(&self) -> u64 {
        self.cursor.index
    }
}
