//! Builds transforms from suffixes in sorted order.
//!
//! Every size is known beforehand from symbol counts, so each part writes straight to its place in
//! the final buffers, and the parts' suffixes may come interleaved.

use bytes::Bytes;

use super::bwt::{Bwt, Part};
use super::huffman;
use super::shape::{BRANCHES, ROOT, Shape, starts};
use crate::bits::{Digit, Packed, PackedWriter, QuadCursor, QuadsWriter};
use crate::error::Result;
use crate::ids::Symbol;
use crate::store::Scratch;

/// Rows of one part go down the tree together, fewer than 2 to this power at a time, so that the
/// counts of all a node's branches fit one register.
const BATCH_BITS: usize = 12;

pub(crate) struct BwtWriter {
    shape: Shape,
    digits: QuadsWriter,
    shifts: Option<Packed>,
    nodes: usize,
    /// For each part and node, where its next digit goes.
    cursors: Vec<QuadCursor>,
    /// For each part, the symbols that wait for their batch to fill its capacity.
    batches: Vec<Vec<Symbol>>,
    /// From the root down, as far as any symbol has gone.
    levels: Vec<Option<Box<Level>>>,
}

struct Level {
    digit_of: [Digit; 512],
    /// The symbols of the node that is being written, by their digit.
    branches: [[Symbol; 1 << BATCH_BITS]; BRANCHES],
}

impl Level {
    /// Out of line, or each call of the writer would probe the stack for room to make one.
    #[inline(never)]
    fn new(shape: &Shape, depth: usize) -> Box<Self> {
        let known = |symbol: usize| Symbol(symbol.min(shape.symbols() - 1) as u16);
        let digit_of = std::array::from_fn(|symbol| shape.path(known(symbol)).digit(depth as u32));
        Box::new(Self { digit_of, branches: [[Symbol(0); _]; _] })
    }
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
        // Where the part's LF steps over each symbol would land if all parts were one text.
        let mut landings = starts(&totals);
        let (mut row, mut entry, mut batches) = (0, 0, Vec::new());
        for part in 0..parts {
            let counts = counts_in(Part(part));
            for (count, landing) in counts.iter().zip(&landings) {
                shifts.set(entry, len + row - landing);
                (row, entry) = (row + count, entry + 1);
            }
            // An eighth of a byte a symbol at most.
            let batch = (counts.iter().sum::<u64>() / 16).clamp(8, (1 << BATCH_BITS) - 1);
            batches.push(Vec::with_capacity(batch as usize));
            add(&mut landings, counts);
            cursors.extend(node_cursors.iter().map(|&index| QuadCursor::at(index)));
            add(&mut node_cursors, &shape.node_sizes(counts));
        }
        let (digits, shifts) =
            (QuadsWriter::new(sizes.iter().sum())?, (parts > 1).then(|| shifts.finish()));
        Ok(Self { shape, digits, shifts, nodes: sizes.len(), cursors, batches, levels: Vec::new() })
    }

    /// Appends a row with each symbol to its part.
    #[inline(always)]
    pub fn extend(&mut self, rows: impl Iterator<Item = (Part, Symbol)>) {
        for (part, symbol) in rows {
            let batch = &mut self.batches[part.0 as usize];
            batch.push(symbol);
            if batch.len() == batch.capacity().min((1 << BATCH_BITS) - 1) {
                self.write_batch(part.0 as usize);
            }
        }
    }

    /// Appends a row with the symbol of each of `rows` to a transform that has one part.
    pub fn extend_only_part<T>(&mut self, rows: &[T], symbol: impl Fn(&T) -> Symbol) {
        for rows in rows.chunks((1 << BATCH_BITS) - 1) {
            self.batches[0].extend(rows.iter().map(&symbol));
            self.write_batch(0);
        }
    }

    pub fn finish(mut self, compress: bool, scratch: &Scratch) -> Result<Bwt> {
        (0..self.batches.len()).for_each(|part| self.write_batch(part));
        let Self { shape, mut digits, shifts, cursors, .. } = self;
        cursors.into_iter().for_each(|cursor| digits.flush(cursor));
        Ok(Bwt { len: shape.len(), shape, digits: digits.finish(compress, scratch)?, shifts })
    }

    #[inline(never)]
    fn write_batch(&mut self, part: usize) {
        let mut batch = std::mem::take(&mut self.batches[part]);
        self.write_node(part, ROOT, 0, &batch);
        batch.clear();
        self.batches[part] = batch;
    }

    /// Writes the digits that `symbols` have at `node`, and passes them on to its children.
    fn write_node(&mut self, part: usize, node: u16, depth: usize, symbols: &[Symbol]) {
        if self.levels.len() == depth {
            self.levels.push(Some(Level::new(&self.shape, depth)));
        }
        let mut level =
            self.levels[depth].take().expect("one node of a level is written at a time");
        let Level { digit_of, branches } = &mut *level;
        let count_of = |counts: u64, digit: usize| {
            (counts >> (BATCH_BITS * digit)) as usize % (1 << BATCH_BITS)
        };
        let mut counts = 0;
        let digits = symbols.iter().map(|&symbol| {
            let digit = digit_of[symbol.index() % 512];
            branches[usize::from(digit.0)][count_of(counts, digit.0.into())] = symbol;
            counts += 1 << (BATCH_BITS * usize::from(digit.0));
            digit
        });
        self.digits.extend(&mut self.cursors[part * self.nodes + usize::from(node)], digits);
        for (digit, symbols) in branches.iter().enumerate() {
            let (child, count) =
                (self.shape.edge(node, Digit(digit as u8)).node, count_of(counts, digit));
            if child != ROOT && count > 0 {
                self.write_node(part, child, depth + 1, &symbols[..count]);
            }
        }
        self.levels[depth] = Some(level);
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
