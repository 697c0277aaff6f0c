//! Chooses the length of a transform's blocks, or one code for all, by trying each on a sample of its rows.
//!
//! Shorter blocks have shallower trees but more tables. Which wins depends on the text, and on whether
//! the digits are then run-coded, since that already gains from skewed stretches.

use bytes::Bytes;

use super::bwt::digits_for;
use super::huffman;
use crate::parts::bits::{Digit, width_of};
use crate::parts::csa::blocks::TARGET_BITS;
use crate::parts::csa::shape::{ROOT, Shape};
use crate::types::ids::SymbolId;

/// The lengths of block that are tried, as powers of two. A sample is as long as the last.
const BLOCK_BITS: [u64; 6] = [13, 14, 15, 16, 17, 19];
/// The samples are spread evenly over the rows, and are at least this many if there is room.
const SAMPLES: u64 = 16;
/// An LF step reads more tables with blocks, so they are used only if they save this fraction of the bits.
const LEAST_GAIN: f64 = 0.03;
/// The bits of a digit in plain lines, and in a block of bit planes.
const LINE_BITS: f64 = 512.0 / 224.0;
const PLANE_BITS: f64 = 2.125;

#[cfg(test)]
std::thread_local! {
    /// Lets a test choose the blocks, so that a small text has many.
    pub(crate) static FORCED_BLOCK_BITS: std::cell::Cell<Option<u64>> = const { std::cell::Cell::new(None) };
}

/// A symbol, and the number of consecutive rows that have it.
type Run = (SymbolId, u32);

pub(crate) struct Survey {
    /// The one code for all the rows.
    whole: Shape,
    totals: Vec<u64>,
    codes_runs: bool,
    /// One stretch of rows in this many is sampled.
    stride: u64,
    row: u64,
    sampled_rows: u64,
    /// The sample that is being taken. A run is cut wherever one of the shortest blocks ends.
    runs: Vec<Run>,
    /// The bits that the samples take with the one code, and with each length of block.
    whole_bits: f64,
    block_bits: [f64; BLOCK_BITS.len()],
    #[cfg(test)]
    forced: Option<u64>,
}

impl Survey {
    /// `totals` has how often each symbol occurs. With `codes_runs`, the digits will be run-coded.
    pub fn new(totals: &[u64], codes_runs: bool) -> Self {
        let whole =
            Shape::new(placeholder_alphabet(totals), totals.to_vec(), huffman::branches(totals));
        Self {
            stride: (whole.len() / (SAMPLES * SAMPLE)).max(1),
            whole,
            totals: totals.to_vec(),
            codes_runs,
            row: 0,
            sampled_rows: 0,
            runs: Vec::new(),
            whole_bits: 0.0,
            block_bits: [0.0; _],
            #[cfg(test)]
            forced: FORCED_BLOCK_BITS.get(),
        }
    }

    /// Takes the next rows of the BWT, one for each item of `rows`. `symbol` gives the item's symbol.
    pub fn extend<T>(&mut self, mut rows: &[T], symbol: impl Fn(&T) -> SymbolId) {
        while !rows.is_empty() {
            let (within, taken) = (self.row % SHORTEST, rows);
            let taken = &taken[..taken.len().min((SHORTEST - within) as usize)];
            if self.row / SAMPLE % self.stride == self.stride / 2 {
                for (at, symbol) in (within..).zip(taken.iter().map(&symbol)) {
                    match self.runs.last_mut() {
                        Some((last, len)) if *last == symbol && at > 0 => *len += 1,
                        _ => self.runs.push((symbol, 1)),
                    }
                }
                self.sampled_rows += taken.len() as u64;
            }
            (self.row, rows) = (self.row + taken.len() as u64, &rows[taken.len()..]);
            if self.row.is_multiple_of(SAMPLE) {
                self.weigh_sample();
            }
        }
    }

    /// Returns log2 of the best block length, or `None` if one tree for all the rows is about as small.
    pub fn finish(mut self) -> Option<u64> {
        #[cfg(test)]
        if self.forced.is_some() {
            return self.forced;
        }
        self.weigh_sample();
        // Escapes gather in a few places that a sample may miss, so they are counted exactly.
        let (len, escapes) = (self.row as f64, digits_for(&self.totals).1 as f64);
        let escape_bits = escapes * if escapes * 256.0 > len { 9.0 } else { 17.0 };
        let whole = self.whole_bits + escape_bits * self.sampled_rows as f64 / len.max(1.0);
        // The nodes of all the blocks must be numbered in 31 bits.
        let lengths = BLOCK_BITS
            .into_iter()
            .zip(self.block_bits)
            .filter(|&(bits, _)| self.row >> bits < 1 << 24);
        let (bits, least) = lengths.min_by(|a, b| a.1.total_cmp(&b.1))?;
        (least < whole * (1.0 - LEAST_GAIN)).then_some(bits)
    }

    fn weigh_sample(&mut self) {
        let mut runs = std::mem::take(&mut self.runs);
        // Every block is made of the shortest ones, so only those need their symbols counted.
        let parts: Vec<_> = shortest_blocks(&runs).map(|part| (part, self.counts(part))).collect();
        let entry_bits = width_of(self.whole.len());
        let line_bits: u64 = self.totals.iter().map(|&total| width_of(total).max(12) + 1).sum();
        self.whole_bits += self.digit_bits(&self.whole, &parts);
        for (at, bits) in BLOCK_BITS.into_iter().enumerate() {
            for block in parts.chunks(1 << (bits - BLOCK_BITS[0])) {
                let count_of = |symbol| block.iter().map(|(_, counts)| counts[symbol]).sum();
                let counts: Vec<u64> = (0..self.totals.len()).map(count_of).collect();
                let branches = huffman::block_branches(&counts);
                let tables = 4 * branches.len() as u64 * (entry_bits + 1 + TARGET_BITS) + line_bits;
                let shape = Shape::new(placeholder_alphabet(&counts), counts, branches);
                self.block_bits[at] += tables as f64 + self.digit_bits(&shape, block);
            }
        }
        runs.clear();
        self.runs = runs;
    }

    fn counts(&self, runs: &[Run]) -> Vec<u64> {
        let mut counts = vec![0; self.totals.len()];
        runs.iter().for_each(|&(symbol, len)| counts[symbol.index()] += u64::from(len));
        counts
    }

    /// About the bits that the digits of `parts` take in the tree `shape`. A part is its runs and its symbol counts.
    fn digit_bits(&self, shape: &Shape, parts: &[(&[Run], Vec<u64>)]) -> f64 {
        parts.iter().map(|(runs, counts)| self.part_bits(shape, runs, counts)).sum()
    }

    fn part_bits(&self, shape: &Shape, runs: &[Run], counts: &[u64]) -> f64 {
        let sizes = shape.node_sizes(counts);
        if !self.codes_runs {
            return LINE_BITS * sizes.iter().sum::<u64>() as f64;
        }
        // For each node: its last digit, and how often its digit has changed.
        let mut nodes = vec![(Digit(0), 0u64); sizes.len()];
        for &(symbol, _) in runs {
            let (mut path, mut node) = (shape.path(symbol), ROOT);
            loop {
                let (digit, (last, changes)) = (path.pop(), &mut nodes[node as usize]);
                *changes += u64::from(digit != std::mem::replace(last, digit));
                node = shape.edge(node, digit).node;
                if node == ROOT {
                    break;
                }
            }
        }
        let bits = |(&size, &(_, changes)): (&u64, &(Digit, u64))| {
            // A run takes a byte for each 64 digits or else two bytes, and its share of a block's counts.
            let (size, changes) = (size as f64, changes as f64);
            let run_coded =
                (8.0 * (changes + size / 100.0)).min(16.0 * changes) + 1.5 * changes + size / 90.0;
            run_coded.min(PLANE_BITS * size)
        };
        sizes.iter().zip(&nodes).map(bits).sum()
    }
}

const SHORTEST: u64 = 1 << BLOCK_BITS[0];
const SAMPLE: u64 = 1 << BLOCK_BITS[BLOCK_BITS.len() - 1];

/// Cuts `runs` into blocks of [`SHORTEST`] rows.
fn shortest_blocks(runs: &[Run]) -> impl Iterator<Item = &[Run]> {
    let mut seen = 0;
    runs.split_inclusive(move |&(_, len)| {
        seen += u64::from(len);
        seen.is_multiple_of(SHORTEST)
    })
}

/// A dummy alphabet, for a tree that is built only to measure its size.
pub(super) fn placeholder_alphabet(counts: &[u64]) -> Bytes {
    vec![0; counts.len() - 1].into()
}
