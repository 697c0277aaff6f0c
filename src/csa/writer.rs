//! Builds transforms and samples from suffixes in sorted order.
//!
//! Every size is known beforehand from symbol counts, so each part writes straight to its place in
//! the final buffers, and the parts' suffixes may come interleaved.

use bytes::Bytes;

use super::bwt::{Bwt, Part};
use super::huffman;
use super::samples::{Anchors, Grid, Samples};
use super::shape::{ROOT, Shape, starts};
use crate::bits::{Digit, FlagsWriter, Packed, PackedWriter, QuadCursor, QuadsWriter, Sparse};
use crate::error::Result;
use crate::ids::{Piece, Pos, Row, Symbol};
use crate::store::Scratch;

pub(crate) struct BwtWriter {
    shape: Shape,
    digits: QuadsWriter,
    shifts: Option<Packed>,
    nodes: usize,
    /// For each part and node, where its next digit goes.
    cursors: Vec<QuadCursor>,
    /// The rows that are on their way down the tree.
    descending: Vec<Descending>,
}

#[derive(Clone, Copy, Default)]
struct Descending {
    part: Part,
    symbol: Symbol,
    node: u16,
}

impl BwtWriter {
    /// `counts_in` gives how often each symbol occurs in each of `parts` parts.
    pub fn new<'a>(
        alphabet: Bytes,
        parts: u32,
        counts_in: impl Fn(Part) -> &'a [u64],
    ) -> Result<Self> {
        let symbols = alphabet.len() + 1;
        let mut totals = vec![0; symbols];
        (0..parts).for_each(|part| add(&mut totals, counts_in(Part(part))));
        let shape = Shape::new(alphabet, totals.clone(), huffman::branches(&totals));
        let (len, sizes) = (shape.len(), shape.node_sizes(&totals));

        let mut shifts = PackedWriter::new(u64::from(parts) * symbols as u64, 2 * len)?;
        let (mut cursors, mut node_cursors) = (Vec::new(), starts(&sizes));
        // Where the part's steps over each symbol would land if all parts were one text.
        let mut landings = starts(&totals);
        let (mut row, mut entry) = (0, 0);
        for part in 0..parts {
            let counts = counts_in(Part(part));
            for (count, landing) in counts.iter().zip(&landings) {
                shifts.set(entry, len + row - landing);
                (row, entry) = (row + count, entry + 1);
            }
            add(&mut landings, counts);
            cursors.extend(node_cursors.iter().map(|&index| QuadCursor::at(index)));
            add(&mut node_cursors, &shape.node_sizes(counts));
        }
        let (digits, shifts) =
            (QuadsWriter::new(sizes.iter().sum())?, (parts > 1).then(|| shifts.finish()));
        Ok(Self { shape, digits, shifts, nodes: sizes.len(), cursors, descending: Vec::new() })
    }

    /// Appends a row with each symbol to its part.
    ///
    /// All the rows go down one level before any goes on, so no branch depends on a symbol's depth.
    #[inline(always)]
    pub fn extend(&mut self, rows: impl Iterator<Item = (Part, Symbol)>) {
        let Self { shape, digits, nodes, cursors, descending, .. } = self;
        descending.extend(rows.map(|(part, symbol)| Descending { part, symbol, node: ROOT }));
        let (mut level, mut digit_of) = (0, [Digit(0); 512]);
        while !descending.is_empty() {
            for (symbol, digit) in (0..shape.symbols() as u16).zip(&mut digit_of) {
                *digit = shape.path(Symbol(symbol)).digit(level);
            }
            let (rows, mut kept) = (&mut descending[..], 0);
            for at in 0..rows.len() {
                let Descending { part, symbol, node } = rows[at];
                let digit = digit_of[symbol.index() % 512];
                digits.push(&mut cursors[part.0 as usize * *nodes + usize::from(node)], digit);
                let node = shape.edge(node, digit).node;
                rows[kept] = Descending { part, symbol, node };
                kept += usize::from(node != ROOT);
            }
            descending.truncate(kept);
            level += 1;
        }
    }

    pub fn finish(self, compress: bool, scratch: &Scratch) -> Result<Bwt> {
        let Self { shape, mut digits, shifts, mut cursors, .. } = self;
        cursors.iter_mut().for_each(|cursor| digits.flush(cursor));
        Ok(Bwt { len: shape.len(), shape, digits: digits.finish(compress, scratch)?, shifts })
    }
}

/// The digits that a transform with these symbol counts has, and how many of them are escapes.
pub(crate) fn digits_for(counts: &[u64]) -> (u64, u64) {
    let (alphabet, branches) = ((1..counts.len()).map(|_| 0).collect(), huffman::branches(counts));
    let shape = Shape::new(alphabet, counts.to_vec(), branches);
    let is_escape = |symbol: &u16| shape.path(Symbol(*symbol)).digit(0) == Digit::ESCAPE;
    let escapes =
        (0..counts.len() as u16).filter(is_escape).map(|symbol| counts[usize::from(symbol)]);
    (shape.node_sizes(counts).iter().sum(), escapes.sum())
}

/// The bytes that the writer of a transform takes, given its digits and its escapes.
pub(crate) fn transform_memory((digits, escapes): (u64, u64)) -> u64 {
    digits * 64 / 224 + 10 * escapes
}

fn add(totals: &mut [u64], counts: &[u64]) {
    totals.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
}

impl Grid {
    fn new(rate: u64, text_len: u64) -> Self {
        Self { rate, multiples: text_len.div_ceil(rate) }
    }
}

pub(crate) struct SamplesWriter {
    grid: Grid,
    rate: Divisor,
    len: u64,
    rows: FlagsWriter,
    numbers: PackedWriter,
    /// For each part, the index of its next sample.
    next: Vec<u64>,
}

impl SamplesWriter {
    /// `parts` gives the start and the end, separator included, of each piece of each part.
    pub fn new(
        rate: u64,
        text_len: u64,
        pieces: u64,
        parts: impl Iterator<Item = impl Iterator<Item = (Pos, Pos)>>,
    ) -> Result<Self> {
        let grid = Grid::new(rate, text_len);
        let (mut next, mut samples, mut len) = (Vec::new(), 0, 0);
        for part in parts {
            next.push(samples);
            for (start, end) in part {
                samples += 1 + end.0.div_ceil(rate) - (start.0 + 1).div_ceil(rate);
                len += end - start;
            }
        }
        let numbers = PackedWriter::new(samples, grid.multiples + pieces)?;
        Ok(Self {
            grid,
            len,
            rows: FlagsWriter::new(len)?,
            numbers,
            next,
            rate: Divisor::new(rate),
        })
    }

    /// `starts` is the piece that starts at `pos`, if any.
    #[inline(always)]
    pub fn push(&mut self, part: Part, row: Row, pos: Pos, starts: Option<Piece>) {
        let number = match starts {
            Some(piece) => self.grid.multiples + piece.0,
            None if self.rate.divides(pos.0) => pos.0 / self.grid.rate,
            None => return,
        };
        let next = &mut self.next[part.0 as usize];
        self.rows.set(row.0, true);
        self.numbers.set(*next, number);
        *next += 1;
    }

    pub fn finish(self, scratch: &Scratch) -> Result<Samples> {
        let count = self.next.last().copied().unwrap_or(0);
        let rows = Sparse::new(self.len, count, self.rows.ones(), scratch)?;
        Ok(Samples { grid: self.grid, rows, numbers: self.numbers.finish() })
    }
}

pub(crate) struct AnchorsWriter {
    grid: Grid,
    rate: Divisor,
    rows: PackedWriter,
    pieces: u64,
}

impl AnchorsWriter {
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

    pub fn finish(self) -> Anchors {
        Anchors { grid: self.grid, rows: self.rows.finish() }
    }
}

/// Tells the multiples of a sample rate by one multiplication, since every row is tested (Lemire,
/// Kaser and Kurz). Exact for numbers under 2^51.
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
