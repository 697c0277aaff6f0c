//! The Burrows-Wheeler transform (BWT), and its LF mapping: from the row of a suffix to that of the
//! suffix that starts one symbol earlier.

use alloc::boxed::Box;

use super::blocks::{BlockCodes, Target};
use super::shape::{Edge, Node, ROOT, Shape};
use crate::file::{Parsed, Reader, Stored};
use crate::parts::bits::{Digit, Packed, Quads, cpu};
use crate::types::ids::{OwnRow, Row, SymbolId};

/// The number of one suffix array among those that share a [`Bwt`]. Documents' own arrays share one, a part each. The
/// generalized array has a BWT to itself, and is part 0 there.
#[derive(Clone, Copy, Default)]
pub(crate) struct Part(pub u32);

pub(crate) struct Bwt {
    /// The alphabet, and the one tree of all the rows. That tree is empty if the blocks have their own.
    pub(super) shape: Shape,
    pub(super) blocks: Option<Box<BlockCodes>>,
    pub(super) digits: Quads,
    /// Present if there are several parts. A rank treats all the parts as one text, so an LF step must then be moved
    /// back into its own part. This has that correction for each part and symbol, plus `len` to keep it positive.
    pub(super) shifts: Option<Packed>,
    pub(super) len: u64,
}

/// The nanoseconds that an LF step takes, in an index that is far larger than the caches.
#[derive(Clone, Copy)]
pub(crate) struct StepTime {
    /// For a step that waits for the one before it.
    pub alone: u64,
    /// For a step among many whose cache misses overlap.
    pub overlapped: u64,
}

/// A place in the tree. At the root, `index` is a row.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub index: u64,
    pub node: Node,
    pub part: Part,
}

impl Cursor {
    #[inline(always)]
    pub fn at(row: Row) -> Self {
        Self { index: row.0, node: ROOT, part: Part::default() }
    }

    #[inline(always)]
    pub fn in_part(part: Part, row: OwnRow) -> Self {
        Self { index: row.0, node: ROOT, part }
    }
}

impl Bwt {
    /// The number of rows in all parts.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// About how long an LF step takes, from the mean depth of the tree and the coding of its digits.
    pub fn step_time(&self) -> StepTime {
        let level = (100 * self.digits.capacity() / self.len.max(1)).clamp(100, 400);
        match self.digits.is_run_coded() {
            true => StepTime { alone: level * 3 / 2, overlapped: level * 2 / 3 },
            false => StepTime { alone: level + 30, overlapped: level * 2 / 5 },
        }
    }

    /// Each byte that occurs in the text, and how often.
    pub fn byte_counts(&self) -> impl Iterator<Item = (u8, u64)> {
        self.shape.byte_counts()
    }

    pub fn has_byte(&self, byte: u8) -> bool {
        self.shape.symbol(byte).is_some()
    }

    /// Takes `cursor` down one level, and starts to fetch what the next will need. At a leaf the
    /// LF step is complete: the cursor is at the next row, and the byte stepped over is returned.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn descend(&self, cursor: &mut Cursor) -> Option<u8> {
        crate::system::platform::count_steps(1);
        let (digit, rank) = self.digits.get_and_rank(cursor.index);
        if let Some(blocks) = &self.blocks {
            return self
                .follow_in_block(blocks, cursor, digit, rank)
                .map(|symbol| self.shape.byte(symbol));
        }
        let edge = self.edge(cursor.node, digit, cursor.part);
        cursor.index = rank.wrapping_add(edge.offset);
        cursor.node = edge.node;
        self.digits.prefetch(cursor.index);
        (edge.node == ROOT).then_some(edge.byte)
    }

    /// Moves `cursor` along `digit`, which has this `rank` at its index, in the tree of its block. Returns
    /// the symbol if that reaches a leaf.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn follow_in_block(
        &self,
        blocks: &BlockCodes,
        cursor: &mut Cursor,
        digit: Digit,
        rank: u64,
    ) -> Option<SymbolId> {
        let (target, index) = blocks.follow(blocks.resolve(cursor.node, cursor.index), digit, rank);
        match target {
            Target::Child(node) => {
                (cursor.index, cursor.node) = (index, node);
                self.digits.prefetch(index);
                blocks.prefetch(node);
                None
            }
            Target::Leaf(symbol) => {
                self.land(blocks, cursor, symbol, index);
                Some(symbol)
            }
        }
    }

    /// Ends an LF step over `symbol` that would land on `row` if all the parts were one text.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn land(
        &self,
        blocks: &BlockCodes,
        cursor: &mut Cursor,
        symbol: SymbolId,
        row: u64,
    ) {
        (cursor.index, cursor.node) = (row.wrapping_add(self.shift(cursor.part, symbol)), ROOT);
        if cpu::PREFETCHES {
            self.digits.prefetch(cursor.index);
            blocks.prefetch(blocks.resolve(ROOT, cursor.index));
        }
    }

    /// Where `digit` leads from `node`, in a BWT that has one tree for all its rows.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn edge(&self, node: Node, digit: Digit, part: Part) -> Edge {
        let mut edge = self.shape.edge(node, digit);
        if self.shifts.is_some() && edge.node == ROOT {
            edge.offset = edge.offset.wrapping_add(self.shift(part, edge.symbol));
        }
        edge
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn shift(&self, part: Part, symbol: SymbolId) -> u64 {
        let Some(shifts) = &self.shifts else { return 0 };
        shifts
            .get(u64::from(part.0) * self.shape.alphabet_size() as u64 + u64::from(symbol.0))
            .wrapping_sub(self.len)
    }
}

impl Stored for Bwt {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let shape: Shape = reader.read()?;
        let bwt = Self {
            len: shape.len(),
            shape,
            digits: reader.read()?,
            shifts: reader.read()?,
            blocks: reader.read_since(3, None)?,
        };
        reader.require(bwt.len <= bwt.digits.capacity())?;
        Ok(bwt)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.shape).write(&self.digits).write(&self.shifts).write(&self.blocks);
    }
}
