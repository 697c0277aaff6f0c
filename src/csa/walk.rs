//! The three walks over a transform, and the loop that runs many at once.
//!
//! Each level of a walk is a cache miss that depends on the one before. So a walk is a small state
//! machine that takes one level and prefetches the next, and [`lockstep`] turns to the other walks
//! while the line arrives.

use core::ops::Range;

use arrayvec::ArrayVec;

use super::bwt::{Bwt, Cursor, Part};
use super::shape::{Path, ROOT};
use super::{Anchors, Csa};
use crate::bits::cpu;
use crate::ids::{Piece, Pos, Row, Stretch};

/// Walks in flight. Past this, the processor has no more buffers for lines on their way.
const LANES: usize = 32;

/// Calls `advance` on the walks in turn, until it has returned `false` for each.
#[inline(always)]
fn lockstep<W>(walks: &mut [W], mut advance: impl FnMut(&mut W) -> bool) {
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

/// Finds the position of a row, by stepping back to a sampled one.
pub(crate) struct Lookup {
    /// At the end, its index is the number of the sample.
    cursor: Cursor,
    steps: u64,
}

impl Lookup {
    #[inline(always)]
    pub fn new(csa: &Csa, part: Part, row: Row) -> Self {
        csa.bwt.digits.prefetch(row.0);
        Self { cursor: Cursor::at(row, part), steps: 0 }
    }

    pub fn run(csa: &Csa, lookups: &mut [Self]) {
        lockstep(
            lookups,
            #[inline(always)]
            |lookup| lookup.advance(csa),
        );
    }

    /// The answer, after [`Lookup::run`].
    #[inline(always)]
    pub fn position(&self, csa: &Csa, piece_start: impl FnOnce(Piece) -> Pos) -> Pos {
        csa.samples.position(self.cursor.index, piece_start) + self.steps
    }

    #[inline(always)]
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

/// Reads a stretch of text into `out`, last byte first, and ends on the row of its start.
pub(crate) struct Reading<B> {
    cursor: Cursor,
    /// How far the cursor still is from the start.
    left: u64,
    pub out: B,
}

impl<B: AsMut<[u8]>> Reading<B> {
    /// `out` gets the bytes from the start of `stretch` on, at least as far as its end.
    #[inline(always)]
    pub fn new(bwt: &Bwt, anchors: &Anchors, stretch: Stretch, out: B) -> Self {
        let (pos, row) = anchors.after(stretch);
        bwt.digits.prefetch(row.0);
        let left = pos.0.saturating_sub(stretch.start.0);
        Self { cursor: Cursor::at(row, Part::default()), left, out }
    }

    pub fn run(bwt: &Bwt, readings: &mut [Self]) {
        lockstep(
            readings,
            #[inline(always)]
            |reading| reading.advance(bwt),
        );
    }

    /// The row of the stretch's start, after [`Reading::run`].
    pub fn row(&self) -> Row {
        Row(self.cursor.index)
    }

    #[inline(always)]
    fn advance(&mut self, bwt: &Bwt) -> bool {
        if self.left > 0
            && let Some(byte) = bwt.descend(&mut self.cursor)
        {
            self.left -= 1;
            if let Some(slot) = self.out.as_mut().get_mut(self.left as usize) {
                *slot = byte;
            }
        }
        self.left > 0
    }
}

/// Where a search gets its pattern.
enum Spelling<'a, const N: usize> {
    Known(&'a [u8]),
    /// Reading also runs right to left, so the search keeps pace with it and both stop together.
    Read(&'a Bwt, Reading<[u8; N]>),
}

/// Finds the rows that start with a pattern, by backward search.
pub(crate) struct Search<'a, const N: usize> {
    bwt: &'a Bwt,
    part: Part,
    ends: [u64; 2],
    node: u16,
    path: Path,
    /// The bytes of the pattern not yet searched for.
    left: usize,
    /// It stops once there are no more rows than this.
    enough: u64,
    spelling: Spelling<'a, N>,
}

impl<'a, const N: usize> Search<'a, N> {
    /// Searches `part`, whose rows are `rows`, for `pattern`.
    pub fn for_bytes(bwt: &'a Bwt, part: Part, rows: Range<Row>, pattern: &'a [u8]) -> Self {
        let (ends, left, spelling) =
            ([rows.start.0, rows.end.0], pattern.len(), Spelling::Known(pattern));
        Self { bwt, part, ends, node: ROOT, path: Path::default(), left, enough: 0, spelling }
    }

    /// Searches instead for the first `len` bytes, at most `N`, that `reading` gets from `source`.
    pub fn reading(self, source: &'a Bwt, reading: Reading<[u8; N]>, len: usize) -> Self {
        Self { left: len, spelling: Spelling::Read(source, reading), ..self }
    }

    /// Stops as soon as some tail of the pattern has one row: if the pattern occurs, it does so once.
    pub fn until_unique(self) -> Self {
        Self { enough: 1, ..self }
    }

    pub fn run(searches: &mut [Self]) {
        lockstep(
            searches,
            #[inline(always)]
            |search| search.advance(),
        );
    }

    /// The answer, after [`Search::run`].
    pub fn rows(&self) -> Range<Row> {
        let end = self.ends[1].min(self.bwt.len);
        Row(self.ends[0].min(end))..Row(end)
    }

    #[inline(always)]
    fn advance(&mut self) -> bool {
        if let Spelling::Read(source, reading) = &mut self.spelling {
            reading.advance(source);
        }
        if self.node == ROOT {
            let Some(next) = self.left.checked_sub(1) else { return false };
            let byte = match &self.spelling {
                Spelling::Known(pattern) => pattern[next],
                Spelling::Read(_, reading) if reading.left <= next as u64 => reading.out[next],
                Spelling::Read(..) => return true,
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
