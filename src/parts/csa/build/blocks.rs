//! Builds a BWT with a separate Huffman tree for each block, from its rows in order.

use bytes::Bytes;

use super::huffman;
use super::tree::TreeWriter;
use crate::file::{Scratch, Spool};
use crate::parts::bits::{BitsWriter, Packed, QuadCursor, low_bits, width_of};
use crate::parts::csa::blocks::{BlockCodes, FIRST_CHILD, TARGET_BITS};
use crate::parts::csa::bwt::Bwt;
use crate::parts::csa::shape::{BRANCHES, Branch, Shape, starts, weight};
use crate::types::error::Result;
use crate::types::ids::{SymbolId, boundaries};

pub(crate) struct BlockBwtWriter {
    alphabet: Bytes,
    totals: Vec<u64>,
    block_bits: u64,
    /// The rows of the block that is being filled.
    block: Vec<SymbolId>,
    tree: TreeWriter,
    /// Where the next root goes, and where the next of the other nodes does.
    root_area: Area,
    inner_area: Area,
    /// For each symbol, the first row that starts with it, and how often it has occurred so far.
    first_rows: Vec<u64>,
    ranks: Vec<u64>,
    roots: Vec<u64>,
    /// The edges and the starts as `u64`, until their widths are known.
    edges: Spool,
    starts: Spool,
    /// For each symbol, the bit width of its column in the table of starts.
    widths: Vec<u64>,
}

/// One of the two regions of the digit sequence: that of the root nodes, or that of all the inner nodes.
struct Area {
    end: u64,
    /// How often each digit occurs in it so far.
    counts: [u64; 4],
}

impl BlockBwtWriter {
    /// `totals` has how often each symbol occurs, and a block has 2^`block_bits` rows.
    pub fn new(
        alphabet: Bytes,
        totals: &[u64],
        block_bits: u64,
        scratch: &Scratch,
    ) -> Result<Self> {
        // No block's own tree takes more digits than a tree for all the rows would.
        let whole = Shape::new(alphabet.clone(), totals.to_vec(), huffman::block_branches(totals));
        Ok(Self {
            tree: TreeWriter::new(whole.node_sizes(totals).iter().sum())?,
            root_area: Area { end: 0, counts: [0; 4] },
            inner_area: Area { end: whole.len(), counts: [0; 4] },
            first_rows: starts(totals),
            ranks: vec![0; totals.len()],
            alphabet,
            totals: totals.to_vec(),
            block_bits,
            block: Vec::new(),
            roots: Vec::new(),
            edges: Spool::new(scratch),
            starts: Spool::new(scratch),
            widths: vec![0; totals.len()],
        })
    }

    /// Appends one BWT row for each item of `rows`. `symbol` gives the item's symbol.
    pub fn extend<T>(&mut self, mut rows: &[T], symbol: impl Fn(&T) -> SymbolId) {
        while !rows.is_empty() {
            let taken;
            (taken, rows) =
                rows.split_at(rows.len().min((1 << self.block_bits) - self.block.len()));
            self.block.extend(taken.iter().map(&symbol));
            if self.block.len() == 1 << self.block_bits {
                self.write_block();
            }
        }
    }

    /// With `compress`, codes runs if that is smaller. `shifts` are those of a transform of several parts.
    pub fn finish(
        mut self,
        shifts: Option<Packed>,
        compress: bool,
        scratch: &Scratch,
    ) -> Result<Bwt> {
        self.write_block();
        let offset_bits = width_of(self.inner_area.end).max(1);
        let (edges, starts) = (self.edges.finish()?, self.starts.finish()?);
        let widest = low_bits(offset_bits + TARGET_BITS);
        let edges = Packed::streamed(edges.len() / 8, widest, scratch, |push| {
            let (mut number, mut roots) = (0, self.roots.iter().peekable());
            let mut is_root = false;
            edges.for_each_number(|edge| {
                if number % 4 == 0 {
                    is_root = roots.next_if(|&&root| root == number / 4).is_some();
                }
                // A rank in the inner area also counts the digits of all the roots, whose totals are known only now.
                let before = if is_root { 0 } else { self.root_area.counts[number as usize % 4] };
                push(edge.wrapping_sub(before << TARGET_BITS) & widest);
                number += 1;
            })
        })?;
        let (mut table, mut widths) = (BitsWriter::new(scratch), self.widths.iter().cycle());
        starts.for_each_number(|start| table.push(start, *widths.next().unwrap_or(&0)))?;
        let (starts, columns) =
            (table.into_bytes(8)?, Packed::new(boundaries(self.widths.iter().copied())));
        let roots = Packed::new(self.roots.iter().copied());
        let blocks = Some(
            BlockCodes { block_bits: self.block_bits, offset_bits, roots, edges, starts, columns }
                .into(),
        );
        let shape = Shape::new(self.alphabet, self.totals, vec![[Branch::None; BRANCHES]]);
        self.tree.digits.truncate(self.inner_area.end);
        Ok(Bwt {
            len: shape.len(),
            shape,
            blocks,
            digits: self.tree.digits.finish(compress, scratch)?,
            shifts,
        })
    }

    fn write_block(&mut self) {
        let counts = histogram(&self.block, self.totals.len());
        let branches = huffman::block_branches(&counts);
        let shape = Shape::new(self.alphabet.clone(), counts.clone(), branches.clone());
        let sizes = shape.node_sizes(&counts);
        let mut node_starts = Vec::new();
        for (node, size) in sizes.iter().enumerate() {
            let area = if node == 0 { &mut self.root_area } else { &mut self.inner_area };
            node_starts.push(area.end);
            area.end += size;
        }

        self.roots.push(self.edges.len() / 32);
        let mut paths = vec![None; counts.len()];
        // The digits that lead to each node, and how many bits they take.
        let mut prefixes = vec![(0, 0); sizes.len()];
        for (node, branches) in branches.iter().enumerate() {
            let area = if node == 0 { &mut self.root_area } else { &mut self.inner_area };
            let (prefix, bits) = prefixes[node];
            for ((digit, &branch), before) in (0u64..).zip(branches).zip(&mut area.counts) {
                let (target, start) = match branch {
                    Branch::None => (0, *before),
                    Branch::Leaf(symbol) => {
                        paths[usize::from(symbol)] = Some(prefix | digit << bits);
                        (
                            symbol.into(),
                            self.first_rows[usize::from(symbol)] + self.ranks[usize::from(symbol)],
                        )
                    }
                    Branch::Node(child) => {
                        let child = usize::from(child);
                        prefixes[child] = (prefix | digit << bits, bits + 2);
                        (FIRST_CHILD + (child - node - 1) as u64, node_starts[child])
                    }
                };
                self.edges
                    .extend(&(start.wrapping_sub(*before) << TARGET_BITS | target).to_le_bytes());
                *before += weight(branch, &counts, &sizes);
            }
        }
        for (symbol, path) in paths.into_iter().enumerate() {
            let start = path.map_or(self.ranks[symbol] << 1 | 1, |path| path << 1);
            self.starts.extend(&start.to_le_bytes());
            self.widths[symbol] = self.widths[symbol].max(width_of(start));
            self.ranks[symbol] += counts[symbol];
        }

        let mut cursors: Vec<_> = node_starts.into_iter().map(QuadCursor::at).collect();
        self.tree.adopt(&shape);
        self.tree.write(&shape, &mut cursors, &self.block);
        cursors.into_iter().for_each(|cursor| self.tree.digits.flush(cursor));
        self.block.clear();
    }
}

/// How often each symbol of the alphabet occurs in `rows`.
fn histogram(rows: &[SymbolId], alphabet_size: usize) -> Vec<u64> {
    // Four sets of counters take turns, so that a run of one symbol does not stall on a single counter.
    let mut tallies = [[0u32; 4]; 512];
    let (fours, rest) = rows.as_chunks::<4>();
    for four in fours {
        four.iter().enumerate().for_each(|(way, symbol)| tallies[symbol.index() % 512][way] += 1);
    }
    rest.iter().for_each(|symbol| tallies[symbol.index()][0] += 1);
    tallies[..alphabet_size].iter().map(|ways| ways.iter().sum::<u32>().into()).collect()
}
