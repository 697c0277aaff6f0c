//! A separate wavelet tree for each block of rows: Kärkkäinen and Puglisi's fixed-block compression boosting.
//!
//! The rows of a block start with much the same context, so few symbols precede them, and a Huffman tree
//! for that block alone is shallow. The digits of all the roots come first in the digit sequence, in the
//! order of the rows, so a row is its own index there. The other nodes follow, block by block.

use bytes::Bytes;

use super::shape::{Node, ROOT};
use crate::file::{Parsed, Reader, Stored};
use crate::parts::bits::{Digit, Packed, low_bits, read_bits};
use crate::types::ids::SymbolId;

/// The number of low bits of an edge that hold its target: a `SymbolId`, or [`FIRST_CHILD`] plus the number of nodes
/// between parent and child. A child thus always follows its parent, so a walk ends even in a damaged file.
pub(super) const TARGET_BITS: u64 = 9;
pub(super) const FIRST_CHILD: u64 = 257;

pub(super) struct BlockCodes {
    pub block_bits: u64,
    /// The offsets of the edges wrap around at this many bits, so that none is negative.
    pub offset_bits: u64,
    /// The root node of each block. There is always a block for the row one past the end.
    pub roots: Packed,
    /// Four edges for each node, each `offset << TARGET_BITS | target`. Adding the offset to the digit's rank gives the
    /// index in the child node, or at a leaf the next row.
    pub edges: Packed,
    /// A table with a line for each block and a column for each symbol. Each cell is a [`Start`]: the low bit gives the
    /// variant, and the other bits its value. A rare symbol has a narrow column.
    pub starts: Bytes,
    /// The bit at which each symbol's column starts in a line, and then the length of a line.
    pub columns: Packed,
}

/// How a step of a backward search starts in one block.
pub(super) enum Start {
    /// The symbol's digits from the root down, two bits each and the first in the lowest.
    Path(u64),
    /// The block lacks the symbol, so it has this rank at every row there.
    Absent(u64),
}

/// Where a digit leads.
pub(super) enum Target {
    Child(Node),
    Leaf(SymbolId),
}

impl BlockCodes {
    /// How a step over `symbol` starts from each of two rows.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn starts(&self, rows: [u64; 2], symbol: SymbolId) -> [Start; 2] {
        let [column, next, line] =
            [symbol.0.into(), u64::from(symbol.0) + 1, self.columns.len() - 1]
                .map(|at| self.columns.get(at));
        rows.map(|row| {
            let cell =
                read_bits(&self.starts, (row >> self.block_bits) * line + column, next - column);
            if cell & 1 == 0 { Start::Path(cell >> 1) } else { Start::Absent(cell >> 1) }
        })
    }

    /// The number of the node that holds `index`. [`ROOT`] stands for the root of that row's block.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn resolve(&self, node: Node, index: u64) -> Node {
        if node == ROOT { self.roots.get(index >> self.block_bits) as Node } else { node }
    }

    /// Where `digit` leads from the resolved `node`, and the index there of the digit with this `rank`.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn follow(&self, node: Node, digit: Digit, rank: u64) -> (Target, u64) {
        let edge = self.edges.get(4 * u64::from(node) + u64::from(digit.0));
        let (target, index) =
            (edge & low_bits(TARGET_BITS), rank.wrapping_add(edge >> TARGET_BITS));
        let target = match target.checked_sub(FIRST_CHILD) {
            Some(between) => Target::Child(node + 1 + between as Node),
            None => Target::Leaf(SymbolId(target as u16)),
        };
        (target, index & low_bits(self.offset_bits))
    }

    /// Starts to fetch the edges of the resolved `node`.
    #[inline(always)]
    pub fn prefetch(&self, node: Node) {
        self.edges.prefetch(4 * u64::from(node));
        self.edges.prefetch(4 * u64::from(node) + 4);
    }
}

impl Stored for BlockCodes {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let codes = Self {
            block_bits: reader.read()?,
            offset_bits: reader.read()?,
            roots: reader.read()?,
            edges: reader.read()?,
            starts: reader.read()?,
            columns: reader.read()?,
        };
        reader.require(
            codes.block_bits < 32 && codes.offset_bits < 56 && codes.edges.len() < 1 << 33,
        )?;
        Ok(codes)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.block_bits).write(&self.offset_bits);
        writer.write(&self.roots).write(&self.edges).write(&self.starts).write(&self.columns);
    }
}
