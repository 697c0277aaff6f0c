//! The three walks over a transform, and the loop that runs many at once.
//!
//! Each level of a walk is a cache miss that depends on the one before. So a walk is a small state
//! machine that takes one level and prefetches the next, and [`lockstep`] turns to the other walks
//! while the line arrives.

use core::ops::Range;

use arrayvec::ArrayVec;

use super::bwt::{Bwt, Cursor, Part};
use super::shape::{Path, ROOT};
use super::{Csa, IsaSamples};
use crate::bits::cpu;
use crate::ids::{OwnRow, Piece, Pos, Row, Substring};
use crate::platform::IS_LEAN;

/// Walks in flight. Past this, the processor has no more buffers for lines on their way.
const LANES: usize = 32;

/// Calls `advance` on the walks in turn, until it has returned `false` for each.
#[inline(always)]
fn lockstep<W>(walks: &mut [W], mut advance: impl FnMut(&mut W) -> bool) {
    if IS_LEAN {
        return walks.iter_mut().for_each(|walk| while advance(walk) {});
    }
    cpu::tuned(
        #[inline(always)]
        || {
            let mut waiting = walks.iter_mut();
            let mut lanes: ArrayVec<&mut W, LANES> = waiting.by_ref().take(LANES).collect();
            while !lanes.is_empty() {
                let mut lane = 0;
                while let Some(walk) = lanes.get_mut(lane) {
                    if advance(walk) {
                        lane += 1;
                    } else if let Some(next) = waiting.next() {
                        *walk = next;
                    } else {
                        lanes.swap_remove(lane);
                    }
                }
            }
        },
    );
}

/// Finds the position of a row, an SA lookup, by LF steps back to a sampled row.
pub(crate) struct Lookup {
    /// At the end, its index is the number of the sample.
    cursor: Cursor,
    steps: u64,
}

impl Lookup {
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn new(generalized: &Csa, row: Row) -> Self {
        generalized.bwt.digits.prefetch(row.0);
        Self { cursor: Cursor::at(row), steps: 0 }
    }

    #[inline(always)]
    pub fn in_part(own: &Csa, part: Part, row: OwnRow) -> Self {
        own.bwt.digits.prefetch(row.0);
        Self { cursor: Cursor::in_part(part, row), steps: 0 }
    }

    pub fn run(csa: &Csa, lookups: &mut [Self]) {
        lockstep(
            lookups,
            #[inline(always)]
            |lookup| lookup.advance(csa),
        );
    }

    /// Runs `lookups`, of which there are some, only until one ends, and says which.
    pub fn run_until_one_ends(csa: &Csa, lookups: &mut [Self]) -> usize {
        cpu::tuned(
            #[inline(always)]
            || loop {
                for (lane, lookup) in lookups.iter_mut().enumerate() {
                    if !lookup.advance(csa) {
                        return lane;
                    }
                }
            },
        )
    }

    /// The LF steps taken so far.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The answer, once the lookup has ended.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn position(&self, csa: &Csa, piece_start: impl FnOnce(Piece) -> Pos) -> Pos {
        csa.samples.position(self.cursor.index, piece_start) + self.steps
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn advance(&mut self, Csa { bwt, samples }: &Csa) -> bool {
        if self.cursor.node == ROOT {
            if let Some(sample) = samples.rows.rank_of_member(self.cursor.index) {
                samples.numbers.prefetch(sample);
                self.cursor.index = sample;
                return false;
            }
            self.steps += 1;
        }
        if bwt.descend(&mut self.cursor).is_some() {
            samples.rows.prefetch(self.cursor.index);
        }
        // Only a damaged index has no sample within the rate.
        self.steps < samples.grid.rate
    }
}

/// Extracts a substring of the text, last byte first, and ends on the row of its start.
pub(crate) struct Extraction<T> {
    cursor: Cursor,
    /// How far the cursor still is from the start.
    left: u64,
    /// The caller's own, such as the buffer for the bytes.
    pub out: T,
}

/// A symbol that an [`Extraction`] has passed. The first few may lie beyond the end of its substring.
pub(crate) struct Passed {
    /// The symbol's offset in the substring.
    pub offset: u64,
    pub byte: u8,
    /// The row of the suffix that starts with this symbol.
    pub row: Row,
}

impl<T> Extraction<T> {
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn new(bwt: &Bwt, isa_samples: &IsaSamples, substring: Substring, out: T) -> Self {
        let (pos, row) = isa_samples.after(substring);
        bwt.digits.prefetch(row.0);
        let left = pos.0.saturating_sub(substring.start.0);
        Self { cursor: Cursor::at(row), left, out }
    }

    /// Shows `visit` each symbol, with the `out` of its extraction.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn run(bwt: &Bwt, extractions: &mut [Self], mut visit: impl FnMut(&mut T, Passed)) {
        lockstep(
            extractions,
            #[inline(always)]
            |extraction| {
                if let Some(passed) = extraction.advance(bwt) {
                    visit(&mut extraction.out, passed);
                }
                extraction.left > 0
            },
        );
    }

    /// Runs the extractions, and fills the buffer of each from the start of its substring.
    pub fn fill(bwt: &Bwt, extractions: &mut [Self])
    where
        T: AsMut<[u8]>,
    {
        Self::run(
            bwt,
            extractions,
            #[inline(always)]
            |out, passed| {
                if let Some(slot) = out.as_mut().get_mut(passed.offset as usize) {
                    *slot = passed.byte;
                }
            },
        );
    }

    /// The row of the substring's start, once the extraction has run.
    pub fn row(&self) -> Row {
        Row(self.cursor.index)
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn advance(&mut self, bwt: &Bwt) -> Option<Passed> {
        let offset = self.left.checked_sub(1)?;
        let byte = bwt.descend(&mut self.cursor)?;
        self.left = offset;
        Some(Passed { offset, byte, row: self.row() })
    }
}

/// The symbols that an extraction may be ahead of the search that it feeds.
const LEAD: usize = 16;

/// The most bytes of a pattern that a search can keep a copy of.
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
    part: Part,
    ends: [u64; 2],
    node: u16,
    path: Path,
    /// The bytes of the pattern not yet searched for.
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
            part: Part::default(),
            ends: [0, generalized.len],
            node: ROOT,
            path: Path::default(),
            left: 0,
            enough: 0,
            pattern_source: PatternSource::Known(&[]),
        }
    }

    /// As [`Search::new`], in the array of one document: `part`, whose rows are `rows`.
    pub fn in_part(own: &'a Bwt, part: Part, rows: Range<OwnRow>) -> Self {
        Self { part, ends: [rows.start.0, rows.end.0], ..Self::new(own) }
    }

    /// Has the next run extend the pattern leftward by `bytes`.
    #[inline(always)]
    pub fn set_bytes(&mut self, bytes: &'a [u8]) {
        (self.left, self.pattern_source) = (bytes.len() as u64, PatternSource::Known(bytes));
    }

    /// As [`Search::set_bytes`], for `len` bytes, at most [`COPIED`], that the caller is to fill in.
    #[inline(always)]
    pub fn set_copy(&mut self, len: usize) -> &mut [u8] {
        (self.left, self.pattern_source) = (len as u64, PatternSource::Copied([0; COPIED]));
        let PatternSource::Copied(bytes) = &mut self.pattern_source else { unreachable!() };
        &mut bytes[..len]
    }

    /// As [`Search::set_bytes`], for `substring`, which it extracts from `source` on the way.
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

    /// Says whether a run stops as soon as one row is left, whatever bytes remain.
    #[inline(always)]
    pub fn stop_at_one_row(&mut self, stops: bool) {
        self.enough = stops.into();
    }

    /// The bytes that the last run did not get to.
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

    /// Runs alone, and returns the length and the rows of the longest end of `pattern` that occurs.
    pub fn longest(mut self, pattern: &'a [u8]) -> (u64, Range<Row>) {
        self.set_bytes(pattern);
        let (len, mut best) = (self.left, (0, self.rows()));
        cpu::tuned(
            #[inline(always)]
            || {
                while self.advance() {
                    if self.node == ROOT {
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
        let end = self.ends[1].min(self.bwt.len);
        Row(self.ends[0].min(end))..Row(end)
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn advance(&mut self) -> bool {
        if let PatternSource::Extracted(source, extraction) = &mut self.pattern_source
            && extraction.left + LEAD as u64 > self.left
            && let Some(passed) = extraction.advance(source)
        {
            extraction.out[passed.offset as usize % LEAD] = passed.byte;
        }
        if self.node == ROOT {
            let Some(next) = self.left.checked_sub(1) else { return false };
            let byte = match &self.pattern_source {
                PatternSource::Known(pattern) => pattern[next as usize],
                PatternSource::Copied(pattern) => pattern[next as usize % COPIED],
                PatternSource::Extracted(_, extraction) if extraction.left <= next => {
                    extraction.out[next as usize % LEAD]
                }
                PatternSource::Extracted(..) => return true,
            };
            let Some(path) = self.bwt.shape.path_of_byte(byte) else {
                self.ends = [0, 0];
                return false;
            };
            (self.left, self.path) = (next, path);
        }
        let digit = self.path.pop();
        let edge = self.bwt.edge(self.node, digit, self.part);
        self.node = edge.node;
        for end in &mut self.ends {
            *end = self.bwt.digits.rank(digit, *end).wrapping_add(edge.offset);
            self.bwt.digits.prefetch(*end);
        }
        let enough = if self.node == ROOT { self.enough } else { 0 };
        self.ends[0].saturating_add(enough) < self.ends[1]
    }
}

/// One LF step of a backward search for one end of a range, by any symbol, the separator too.
#[cfg(feature = "build")]
pub(crate) struct Extension {
    cursor: Cursor,
    path: Path,
}

#[cfg(feature = "build")]
impl Extension {
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn new(bwt: &Bwt, symbol: crate::ids::Symbol, row: Row) -> Self {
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

    /// At the end: the count of smaller symbols in the transform, plus that of this one before the row.
    #[inline(always)]
    pub fn rank(&self) -> u64 {
        self.cursor.index
    }
}
