//! Builds transforms and samples from suffixes in sorted order.
//!
//! Every size is known beforehand from symbol counts, so each part writes straight to its place in
//! the final buffers, and the parts' suffixes may come interleaved.

use bytes::Bytes;

use super::bwt::{Bwt, Part};
use super::huffman;
use super::samples::{Anchors, Grid, Samples};
use super::shape::{ROOT, Shape, starts};
use crate::bits::{FlagsWriter, Packed, PackedWriter, QuadsWriter, Sparse};
use crate::ids::{Piece, Pos, Row, Symbol};

pub(crate) struct BwtWriter {
    shape: Shape,
    digits: QuadsWriter,
    shifts: Option<Packed>,
    nodes: usize,
    /// For each part and node, the index of its next digit.
    next: Vec<u64>,
    /// For each part, the run not yet written. A whole run goes down the tree at the cost of one row.
    runs: Vec<(Symbol, u64)>,
}

impl BwtWriter {
    /// `counts_in` gives how often each symbol occurs in each of `parts` parts.
    pub fn new(alphabet: Bytes, parts: u32, counts_in: impl Fn(Part) -> Vec<u64>) -> Self {
        let symbols = alphabet.len() + 1;
        let mut totals = vec![0; symbols];
        (0..parts).for_each(|part| add(&mut totals, &counts_in(Part(part))));
        let shape = Shape::new(alphabet, totals.clone(), huffman::branches(&totals));
        let (len, sizes) = (shape.len(), shape.node_sizes(&totals));

        let mut shifts = PackedWriter::new(u64::from(parts) * symbols as u64, 2 * len);
        let (mut next, mut node_cursors) = (Vec::new(), starts(&sizes));
        // Where the part's steps over each symbol would land if all parts were one text.
        let mut landings = starts(&totals);
        let (mut row, mut entry) = (0, 0);
        for part in 0..parts {
            let counts = counts_in(Part(part));
            for (count, landing) in counts.iter().zip(&landings) {
                shifts.set(entry, len + row - landing);
                (row, entry) = (row + count, entry + 1);
            }
            add(&mut landings, &counts);
            next.extend(&node_cursors);
            add(&mut node_cursors, &shape.node_sizes(&counts));
        }
        let (digits, shifts) =
            (QuadsWriter::new(sizes.iter().sum()), (parts > 1).then(|| shifts.finish()));
        let runs = vec![(Symbol::SEPARATOR, 0); parts as usize];
        Self { shape, digits, shifts, nodes: sizes.len(), next, runs }
    }

    /// Appends a row to `part`, and returns it.
    #[inline(always)]
    pub fn push(&mut self, part: Part, before: Symbol) -> Row {
        let part = part.0 as usize;
        if self.runs[part].0 != before {
            self.write_run(part);
        }
        let earlier = self.runs[part].1;
        self.runs[part] = (before, earlier + 1);
        Row(self.next[part * self.nodes + usize::from(ROOT)] + earlier)
    }

    pub fn finish(mut self, compress: bool) -> Bwt {
        (0..self.runs.len()).for_each(|part| self.write_run(part));
        let Self { shape, digits, shifts, .. } = self;
        Bwt { len: shape.len(), shape, digits: digits.finish(compress), shifts }
    }

    #[inline(always)]
    fn write_run(&mut self, part: usize) {
        let (symbol, count) = std::mem::take(&mut self.runs[part]);
        let (mut node, mut path) = (ROOT, self.shape.path(symbol));
        loop {
            let (digit, next) = (path.pop(), &mut self.next[part * self.nodes + usize::from(node)]);
            self.digits.fill(*next, digit, count);
            *next += count;
            node = self.shape.edge(node, digit).node;
            if node == ROOT {
                return;
            }
        }
    }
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
    ) -> Self {
        let grid = Grid::new(rate, text_len);
        let (mut next, mut samples, mut len) = (Vec::new(), 0, 0);
        for part in parts {
            next.push(samples);
            for (start, end) in part {
                samples += 1 + end.0.div_ceil(rate) - (start.0 + 1).div_ceil(rate);
                len += end - start;
            }
        }
        let numbers = PackedWriter::new(samples, grid.multiples + pieces);
        Self { grid, len, rows: FlagsWriter::new(len), numbers, next }
    }

    /// `starts` is the piece that starts at `pos`, if any.
    #[inline(always)]
    pub fn push(&mut self, part: Part, row: Row, pos: Pos, starts: Option<Piece>) {
        let number = match starts {
            Some(piece) => self.grid.multiples + piece.0,
            None if pos.0.is_multiple_of(self.grid.rate) => pos.0 / self.grid.rate,
            None => return,
        };
        let next = &mut self.next[part.0 as usize];
        self.rows.set(row.0, true);
        self.numbers.set(*next, number);
        *next += 1;
    }

    pub fn finish(self) -> Samples {
        let rows = Sparse::new(self.len, self.next.last().copied().unwrap_or(0), self.rows.ones());
        Samples { grid: self.grid, rows, numbers: self.numbers.finish() }
    }
}

pub(crate) struct AnchorsWriter {
    grid: Grid,
    rows: PackedWriter,
    pieces: u64,
}

impl AnchorsWriter {
    pub fn new(rate: u64, text_len: u64, pieces: u64) -> Self {
        let grid = Grid::new(rate, text_len);
        Self { grid, rows: PackedWriter::new(grid.multiples + pieces, text_len), pieces }
    }

    #[inline(always)]
    pub fn push(&mut self, row: Row, pos: Pos, piece: Piece) {
        if pos.0.is_multiple_of(self.grid.rate) {
            self.rows.scatter(pos.0 / self.grid.rate, row.0);
        }
        // The separators sort first, one for each piece.
        if row.0 < self.pieces {
            self.rows.set(self.grid.multiples + piece.0, row.0);
        }
    }

    pub fn finish(self) -> Anchors {
        Anchors { grid: self.grid, rows: self.rows.finish() }
    }
}
