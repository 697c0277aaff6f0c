//! Builds a BWT with one Huffman tree for all its rows.
//!
//! Every size is known beforehand from symbol counts, so each part writes straight to its place in
//! the final buffers, and the parts' suffixes may come interleaved.

use bytes::Bytes;

use super::huffman;
use super::survey::placeholder_alphabet;
use super::tree::{BATCH, TreeWriter};
use crate::file::Scratch;
use crate::parts::bits::{Digit, Packed, PackedWriter, QuadCursor};
use crate::parts::csa::bwt::{Bwt, Part};
use crate::parts::csa::shape::{Shape, starts};
use crate::types::error::Result;
use crate::types::ids::SymbolId;

pub(crate) struct BwtWriter {
    shape: Shape,
    tree: TreeWriter,
    shifts: Option<Packed>,
    nodes: usize,
    /// For each part and node, where its next digit goes.
    cursors: Vec<QuadCursor>,
    /// For each part, the symbols not yet written. A batch is written when its `Vec` reaches its capacity.
    batches: Vec<Vec<SymbolId>>,
}

impl BwtWriter {
    /// `counts_in` gives how often each symbol occurs in each of `parts` parts.
    pub fn new<'a>(
        alphabet: Bytes,
        parts: u32,
        counts_in: impl Fn(Part) -> &'a [u64],
    ) -> Result<Self> {
        let each = (0..parts).map(|part| counts_in(Part(part)));
        let totals = totals(alphabet.len() + 1, each.clone());
        let shape = Shape::new(alphabet, totals.clone(), huffman::branches(&totals));
        let sizes = shape.node_sizes(&totals);
        let (mut cursors, mut node_cursors, mut batches) = (Vec::new(), starts(&sizes), Vec::new());
        for counts in each.clone() {
            // The batches take about an eighth of a byte per symbol of the text, or less.
            let batch = (counts.iter().sum::<u64>() / 16).clamp(8, BATCH as u64);
            batches.push(Vec::with_capacity(batch as usize));
            cursors.extend(node_cursors.iter().map(|&index| QuadCursor::at(index)));
            add(&mut node_cursors, &shape.node_sizes(counts));
        }
        let (tree, shifts) = (TreeWriter::new(sizes.iter().sum())?, shifts(&totals, each)?);
        Ok(Self { shape, tree, shifts, nodes: sizes.len(), cursors, batches })
    }

    /// Appends a row with each symbol to its part.
    #[inline(always)]
    pub fn extend(&mut self, rows: impl Iterator<Item = (Part, SymbolId)>) {
        for (part, symbol) in rows {
            let batch = &mut self.batches[part.0 as usize];
            batch.push(symbol);
            if batch.len() == batch.capacity().min(BATCH) {
                self.write_batch(part.0 as usize);
            }
        }
    }

    /// Appends one row for each item of `rows` to a BWT that has one part. `symbol` gives the item's symbol.
    pub fn extend_only_part<T>(&mut self, rows: &[T], symbol: impl Fn(&T) -> SymbolId) {
        for rows in rows.chunks(BATCH) {
            self.batches[0].extend(rows.iter().map(&symbol));
            self.write_batch(0);
        }
    }

    pub fn finish(mut self, compress: bool, scratch: &Scratch) -> Result<Bwt> {
        (0..self.batches.len()).for_each(|part| self.write_batch(part));
        let Self { shape, tree: TreeWriter { mut digits, .. }, shifts, cursors, .. } = self;
        cursors.into_iter().for_each(|cursor| digits.flush(cursor));
        Ok(Bwt {
            len: shape.len(),
            shape,
            blocks: None,
            digits: digits.finish(compress, scratch)?,
            shifts,
        })
    }

    #[inline(never)]
    fn write_batch(&mut self, part: usize) {
        self.tree.write(&self.shape, &mut self.cursors[part * self.nodes..], &self.batches[part]);
        self.batches[part].clear();
    }
}

/// How often each symbol occurs in all the parts together, given its counts in `each` part.
pub(super) fn totals<'a>(alphabet_size: usize, each: impl Iterator<Item = &'a [u64]>) -> Vec<u64> {
    let mut totals = vec![0; alphabet_size];
    each.for_each(|counts| add(&mut totals, counts));
    totals
}

/// The [shifts](Bwt::shifts) of a transform, given the counts of the symbols in `each` part.
pub(super) fn shifts<'a>(
    totals: &[u64],
    each: impl ExactSizeIterator<Item = &'a [u64]>,
) -> Result<Option<Packed>> {
    if each.len() <= 1 {
        return Ok(None);
    }
    let len: u64 = totals.iter().sum();
    let mut shifts = PackedWriter::new((each.len() * totals.len()) as u64, 2 * len)?;
    // Where the part's LF steps over each symbol would land if all parts were one text.
    let (mut landings, mut row, mut entry) = (starts(totals), 0, 0);
    for counts in each {
        for (count, landing) in counts.iter().zip(&landings) {
            shifts.set(entry, len + row - landing);
            (row, entry) = (row + count, entry + 1);
        }
        add(&mut landings, counts);
    }
    Ok(Some(shifts.finish()))
}

/// The digits that a transform with these symbol counts has, and how many of them are escapes.
pub(crate) fn digits_for(counts: &[u64]) -> (u64, u64) {
    let shape =
        Shape::new(placeholder_alphabet(counts), counts.to_vec(), huffman::branches(counts));
    let is_escape = |symbol: &u16| shape.path(SymbolId(*symbol)).digit(0) == Digit::ESCAPE;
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
