//! Builds the samples of a suffix array and of its inverse, from suffixes in sorted order.

use crate::file::Scratch;
use crate::parts::bits::{FlagsWriter, PackedWriter, Sparse};
use crate::parts::csa::bwt::Part;
use crate::parts::csa::samples::{Grid, IsaSamples, Origin, SaSamples};
use crate::types::error::Result;
use crate::types::ids::{Piece, Pos, Row};

impl Grid {
    fn new(rate: u64, text_len: u64) -> Self {
        Self { rate, multiples: text_len.div_ceil(rate) }
    }
}

pub(crate) struct SaSamplesWriter {
    grid: Grid,
    rate: Divisor,
    len: u64,
    rows: FlagsWriter,
    numbers: PackedWriter,
    /// For each part, its origin and the index of its next sample.
    parts: Vec<(Origin, u64)>,
}

impl SaSamplesWriter {
    /// `parts` gives the pieces of each part, which ascend and may skip some, and
    /// `piece_start` where each piece starts in the text.
    pub fn new(
        rate: u64,
        parts: impl Iterator<Item = impl Iterator<Item = u64>>,
        piece_start: impl Fn(Piece) -> Pos,
    ) -> Result<Self> {
        let (mut origins, mut samples, mut len) = (Vec::new(), 0, 0);
        let (mut longest, mut most_pieces) = (0, 0);
        for mut pieces in parts.map(Iterator::peekable) {
            let first = Piece(pieces.peek().copied().unwrap_or(0));
            let origin = Origin { pos: piece_start(first), piece: first };
            origins.push((origin, samples));
            for piece in pieces {
                let [start, end] = [piece, piece + 1].map(|it| piece_start(Piece(it)) - origin.pos);
                samples += 1 + end.div_ceil(rate) - (start + 1).div_ceil(rate);
                len += end - start;
                (longest, most_pieces) = (end.max(longest), (piece + 1 - first.0).max(most_pieces));
            }
        }
        let grid = Grid::new(rate, longest);
        let numbers = PackedWriter::new(samples, grid.multiples + most_pieces)?;
        Ok(Self {
            grid,
            len,
            rows: FlagsWriter::new(len)?,
            numbers,
            parts: origins,
            rate: Divisor::new(rate),
        })
    }

    /// Records the suffix at `pos` if it is sampled. `row` is numbered across all the parts, and `starts` is the piece
    /// that starts at `pos`, if any.
    #[inline(always)]
    pub fn push(&mut self, part: Part, row: u64, pos: Pos, starts: Option<Piece>) {
        let (origin, next) = &mut self.parts[part.0 as usize];
        let number = match starts {
            Some(piece) => self.grid.multiples + piece.0 - origin.piece.0,
            None if self.rate.divides(pos - origin.pos) => (pos - origin.pos) / self.grid.rate,
            None => return,
        };
        self.rows.set(row, true);
        self.numbers.set(*next, number);
        *next += 1;
    }

    pub fn finish(self, scratch: &Scratch) -> Result<SaSamples> {
        let count = self.parts.last().map_or(0, |&(_, next)| next);
        let rows = Sparse::new(self.len, count, self.rows.ones(), scratch)?;
        Ok(SaSamples { grid: self.grid, rows, numbers: self.numbers.finish(), is_relative: true })
    }
}

pub(crate) struct IsaSamplesWriter {
    grid: Grid,
    rate: Divisor,
    rows: PackedWriter,
    pieces: u64,
}

impl IsaSamplesWriter {
    pub fn new(rate: u64, text_len: u64, pieces: u64) -> Result<Self> {
        let grid = Grid::new(rate, text_len);
        let rows = PackedWriter::new(grid.multiples + pieces, text_len)?;
        Ok(Self { grid, rate: Divisor::new(rate), rows, pieces })
    }

    /// `piece` gives the piece of `pos`.
    #[inline(always)]
    pub fn push(&mut self, row: Row, pos: Pos, piece: impl FnOnce() -> Piece) {
        if self.rate.divides(pos.0) {
            self.rows.scatter(pos.0 / self.grid.rate, row.0);
        }
        // The separators sort first, one for each piece.
        if row.0 < self.pieces {
            self.rows.set(self.grid.multiples + piece().0, row.0);
        }
    }

    pub fn finish(self) -> IsaSamples {
        IsaSamples { grid: self.grid, rows: self.rows.finish() }
    }
}

/// Tests divisibility by a sample rate with one multiplication (Lemire, Kaser and Kurz), because a division for every
/// row would be slow. Exact for numbers under 2^51.
#[derive(Clone, Copy)]
struct Divisor {
    reciprocal: u64,
}

impl Divisor {
    fn new(rate: u64) -> Self {
        Self { reciprocal: (u64::MAX / rate).wrapping_add(1) }
    }

    #[inline(always)]
    fn divides(self, number: u64) -> bool {
        number.wrapping_mul(self.reciprocal) <= self.reciprocal.wrapping_sub(1)
    }
}
