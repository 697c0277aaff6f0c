//! The tree that codes each symbol as digits: a wavelet tree of four branches, Huffman-shaped.
//!
//! Each node owns a range of one shared digit sequence, the root first. Only the branches and the
//! symbol counts are stored; every offset follows from them.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use bytes::Bytes;

use crate::file::{Parsed, Reader, Stored};
use crate::parts::bits::{Digit, Packed};
use crate::types::ids::{SymbolId, boundaries};

/// Four digits and the escape, which only the root uses.
pub(super) const BRANCHES: usize = 5;
/// The number of a node of a tree.
pub(super) type Node = u32;
pub(super) const ROOT: Node = 0;
/// In the file a branch is 0 for none, 1 + the `SymbolId` for a leaf, or this constant + the number of a node.
const FIRST_NODE: u64 = 258;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Branch {
    None,
    Leaf(u16),
    /// Always a later node than its parent.
    Node(u16),
}

/// Where a digit leads.
#[derive(Clone, Copy, Default)]
pub(super) struct Edge {
    /// Adding this to the digit's rank gives the index in the next node, or at a leaf the next row.
    pub offset: u64,
    /// The next node; after a leaf, the root again.
    pub node: Node,
    pub symbol: SymbolId,
    pub byte: u8,
}

/// A symbol's digits from the root down, three bits each. In a text of 2^40 symbols no path exceeds 42 digits.
#[derive(Clone, Copy, Default)]
pub(super) struct Path(u128);

impl Path {
    #[cfg(feature = "build")]
    pub fn digit(self, level: u32) -> Digit {
        Self(self.0.unbounded_shr(3 * level)).pop()
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Digit {
        let digit = Digit(self.0 as u8 & 7);
        self.0 >>= 3;
        digit
    }
}

pub(super) struct Shape {
    /// The bytes that occur, ascending: `SymbolId(s)` stands for `alphabet[s - 1]`.
    alphabet: Bytes,
    counts: Vec<u64>,
    /// The first row that starts with each symbol.
    first_rows: Vec<u64>,
    branches: Vec<[Branch; BRANCHES]>,
    edges: Vec<[Edge; BRANCHES]>,
    paths: Vec<Path>,
    /// The `SymbolId` of each byte. Boxed, since opening an index moves this struct through several stack frames.
    symbols: Box<[SymbolId; 256]>,
}

impl Shape {
    pub fn new(alphabet: Bytes, counts: Vec<u64>, branches: Vec<[Branch; BRANCHES]>) -> Self {
        let mut symbols = Box::new([SymbolId::default(); 256]);
        for (symbol, &byte) in (1..).zip(&alphabet) {
            symbols[usize::from(byte)] = SymbolId(symbol);
        }
        let (edges, paths) = (Vec::new(), vec![Path::default(); counts.len()]);
        let mut shape =
            Self { alphabet, first_rows: starts(&counts), counts, branches, edges, paths, symbols };
        shape.link();
        shape
    }

    /// The number of rows.
    pub fn len(&self) -> u64 {
        self.counts.iter().sum()
    }

    /// The number of distinct symbols, counting the separator.
    #[inline(always)]
    pub fn alphabet_size(&self) -> usize {
        self.counts.len()
    }

    #[inline(always)]
    pub fn edge(&self, node: Node, digit: Digit) -> Edge {
        self.edges[node as usize][usize::from(digit.0)]
    }

    #[inline(always)]
    pub fn path(&self, symbol: SymbolId) -> Path {
        self.paths[symbol.index()]
    }

    #[inline(always)]
    pub fn first_row(&self, symbol: SymbolId) -> u64 {
        self.first_rows[symbol.index()]
    }

    /// The `SymbolId` of `byte`, if it occurs in the text.
    #[inline(always)]
    pub fn symbol(&self, byte: u8) -> Option<SymbolId> {
        Some(self.symbols[usize::from(byte)]).filter(|symbol| symbol.0 != 0)
    }

    /// The byte of `symbol`, or 0 for the separator.
    #[inline(always)]
    pub fn byte(&self, symbol: SymbolId) -> u8 {
        self.alphabet.get(symbol.index().wrapping_sub(1)).copied().unwrap_or(0)
    }

    /// Each byte that occurs, and how often.
    pub fn byte_counts(&self) -> impl Iterator<Item = (u8, u64)> {
        self.alphabet.iter().copied().zip(self.counts.iter().copied().skip(1))
    }

    /// How many digits each node has in a sequence with these symbol counts.
    pub fn node_sizes(&self, counts: &[u64]) -> Vec<u64> {
        let mut sizes = vec![0; self.branches.len()];
        for (node, branches) in self.branches.iter().enumerate().rev() {
            sizes[node] = branches.iter().map(|&branch| weight(branch, counts, &sizes)).sum();
        }
        sizes
    }

    fn link(&mut self) {
        let sizes = self.node_sizes(&self.counts);
        let node_starts = starts(&sizes);
        let mut prefixes = vec![(0u128, 0u32); self.branches.len()];
        let mut digits_before = [0u64; BRANCHES];
        for (node, branches) in self.branches.iter().enumerate() {
            let mut edges = [Edge::default(); BRANCHES];
            let (prefix, bits) = prefixes[node];
            for (digit, (&branch, edge)) in branches.iter().zip(&mut edges).enumerate() {
                let path = prefix | (digit as u128).wrapping_shl(bits);
                let start = match branch {
                    Branch::None => 0,
                    Branch::Node(child) => {
                        edge.node = child.into();
                        prefixes[usize::from(child)] = (path, bits + 3);
                        node_starts[usize::from(child)]
                    }
                    Branch::Leaf(symbol) => {
                        edge.symbol = SymbolId(symbol);
                        edge.byte = self.byte(edge.symbol);
                        self.paths[usize::from(symbol)] = Path(path);
                        self.first_row(edge.symbol)
                    }
                };
                edge.offset = start.wrapping_sub(digits_before[digit]);
                digits_before[digit] += weight(branch, &self.counts, &sizes);
            }
            self.edges.push(edges);
        }
    }
}

/// How many digits of its parent lead to `branch`.
pub(super) fn weight(branch: Branch, counts: &[u64], node_sizes: &[u64]) -> u64 {
    match branch {
        Branch::None => 0,
        Branch::Leaf(symbol) => counts[usize::from(symbol)],
        Branch::Node(node) => node_sizes[usize::from(node)],
    }
}

/// Where each of `sizes` starts when they are laid end to end.
pub(super) fn starts(sizes: &[u64]) -> Vec<u64> {
    boundaries(sizes.iter().copied()).take(sizes.len()).collect()
}

impl Stored for Shape {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let (alphabet, counts, codes): (Bytes, Packed, Packed) =
            (reader.read()?, reader.read()?, reader.read()?);
        let nodes = codes.len() / BRANCHES as u64;
        reader.require(alphabet.len() <= 256 && counts.len() == alphabet.len() as u64 + 1)?;
        reader
            .require((1..=counts.len()).contains(&nodes) && counts.iter().all(|n| n < 1 << 48))?;

        // Each symbol and node hangs in one place at most, below its parent, so walks end.
        let mut unused = [true; 2 * FIRST_NODE as usize];
        let mut branches = vec![[Branch::None; BRANCHES]; nodes as usize];
        for (at, (branch, code)) in
            branches.as_flattened_mut().iter_mut().zip(codes.iter()).enumerate()
        {
            let later_nodes = FIRST_NODE + (at / BRANCHES) as u64 + 1..FIRST_NODE + nodes;
            reader.require(code <= counts.len() || later_nodes.contains(&code))?;
            reader.require(core::mem::replace(&mut unused[code as usize], code == 0))?;
            *branch = match code {
                0 => Branch::None,
                1..FIRST_NODE => Branch::Leaf(code as u16 - 1),
                _ => Branch::Node((code - FIRST_NODE) as u16),
            };
        }
        Ok(Self::new(alphabet, counts.iter().collect(), branches))
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        let codes = self.branches.as_flattened().iter().map(|&branch| match branch {
            Branch::None => 0,
            Branch::Leaf(symbol) => 1 + u64::from(symbol),
            Branch::Node(node) => FIRST_NODE + u64::from(node),
        });
        writer.write(&self.alphabet).write(&Packed::new(self.counts.iter().copied()));
        writer.write(&Packed::new(codes));
    }
}
