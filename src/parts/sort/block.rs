//! The suffixes that start in one block of the text, in their order in the whole text.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use bytes::Bytes;
use libsais::SuffixArrayConstruction;
use memmap2::MmapMut;

use super::pivot::Pivot;
use super::{AHEAD, PackedText};
use crate::file::{Scratch, Stash, Window, mapping};
use crate::parts::bits::{cpu, low_bits, width_of};
use crate::types::error::{Error, Result};
use crate::types::ids::{Interval, Pos, Row, SymbolId};

/// The longest block that the 32-bit sorter can take along with its pivot, rounded down to a multiple of 64.
pub(crate) const MAX_BLOCK: u64 = (1 << 31) - 64;

/// The bytes that a row of a block takes, for symbols of `width` bits.
pub(crate) fn row_bytes(block_len: u64, width: u64) -> u64 {
    if width_of(block_len) + width <= 32 { 4 } else { 5 }
}

/// Whether the sorter needs two bytes a symbol. Beside the distinct bytes, its alphabet has the separator and two more
/// values, which mark whether a suffix sorts before or after the pivot.
pub(crate) fn needs_wide_sorter(distinct_bytes: usize) -> bool {
    distinct_bytes + 3 > 256
}

pub(super) struct Block {
    pub range: Range<Pos>,
    offset_bits: u64,
    /// A `u32` for each row: the suffix's offset in the block in the low bits, and the preceding symbol in the high.
    rows: Stash,
    /// A byte for each row with the high bits of that symbol, if they do not all fit.
    overflow: Option<Stash>,
    /// The row of the block's first suffix.
    pub first_row: Row,
    /// The number of rows that sort before the pivot, the suffix that follows the block.
    pub pivot_row: Row,
}

/// A suffix's position, and the symbol before it.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry(u64);

impl Entry {
    const SYMBOL_BITS: u64 = 9;

    #[inline(always)]
    pub fn pos(self) -> Pos {
        Pos(self.0 >> Self::SYMBOL_BITS)
    }

    #[inline(always)]
    pub fn before(self) -> SymbolId {
        SymbolId((self.0 & low_bits(Self::SYMBOL_BITS)) as u16)
    }
}

impl Block {
    /// Sorts `range`. Sets the bit in `after_first` of each suffix that sorts after the block's first.
    pub fn sort(
        text: &PackedText,
        distinct_bytes: usize,
        range: Range<Pos>,
        after_first: &mut [u64],
        scratch: &Scratch,
    ) -> Result<Self> {
        let (len, offset_bits) = (range.size(), width_of(range.size()));
        let is_wide = needs_wide_sorter(distinct_bytes);
        let (mut rows, spare) = sorted_with_pivot(text, &range, is_wide)?;
        // Fresh pages are slow to get, so reuse the sorter's input buffer, unless it is the double-size wide one.
        let spare = Some(spare).filter(|_| !is_wide);
        let overflow = (row_bytes(len, text.width()) > 4)
            .then(move || spare.map_or_else(|| mapping::allocate(len), Ok));
        let mut overflow = overflow.transpose()?;
        let (mut first_row, mut pivot_row) = (None, None);
        cpu::tuned(
            #[inline(always)]
            || {
                let rows: &mut [u32] = cast_slice_mut(&mut rows);
                let overflow = overflow.as_deref_mut().unwrap_or_default();
                let mut row = 0;
                for read in 0..rows.len() {
                    let ahead = u64::from(rows[(read + AHEAD).min(rows.len() - 1)]);
                    text.prefetch(Pos((range.start.0 + ahead).wrapping_sub(1)));
                    cpu::prefetch(after_first, ahead as usize / 64);
                    let offset = u64::from(rows[read]);
                    if offset == len {
                        pivot_row = Some(Row(row as u64));
                        continue;
                    }
                    if let Some(word) = after_first.get_mut(offset as usize / 64) {
                        *word |= u64::from(first_row.is_some()) << (offset % 64);
                    }
                    if offset == 0 {
                        first_row = Some(Row(row as u64));
                    }
                    let pos = range.start + offset;
                    let before = if pos.0 > 0 { text.get(pos - 1) } else { SymbolId::SEPARATOR };
                    let entry = u64::from(before.0) << offset_bits | offset;
                    rows[row] = entry as u32;
                    if let Some(high) = overflow.get_mut(row) {
                        *high = (entry >> 32) as u8;
                    }
                    row += 1;
                }
            },
        );
        let (first_row, pivot_row) = first_row.zip(pivot_row).expect("every suffix has a row");
        let stash = |bytes| Stash::new(Bytes::from_owner(bytes), scratch);
        Ok(Self {
            range,
            offset_bits,
            rows: stash(rows)?,
            overflow: overflow.map(stash).transpose()?,
            first_row,
            pivot_row,
        })
    }

    pub fn len(&self) -> u64 {
        self.range.size()
    }

    /// The position of the suffix in `row`.
    pub fn position(&self, row: Row) -> Result<Pos> {
        let mut entry = [0; 4];
        self.rows.read_at(4 * row.0, &mut entry)?;
        Ok(self.range.start + (u64::from(u32::from_ne_bytes(entry)) & low_bits(self.offset_bits)))
    }

    pub fn reader(&self) -> BlockReader<'_> {
        let overflow = self.overflow.as_ref().map(Stash::window);
        BlockReader { block: self, rows: self.rows.window(), overflow, next: 0 }
    }
}

/// Reads a block's rows in order.
pub(super) struct BlockReader<'a> {
    block: &'a Block,
    rows: Window<'a>,
    overflow: Option<Window<'a>>,
    next: u64,
}

impl BlockReader<'_> {
    /// Replaces `out` with the next `count` rows.
    pub fn read(&mut self, count: u64, out: &mut Vec<Entry>) -> Result<()> {
        let (range, Block { offset_bits, .. }) = (self.next..self.next + count, self.block);
        self.next += count;
        let start = self.block.range.start.0;
        let entry = |stored: u64| {
            Entry(
                (start + (stored & low_bits(*offset_bits))) << Entry::SYMBOL_BITS
                    | stored >> offset_bits,
            )
        };
        let lows = self.rows.get(4 * range.start..4 * range.end)?.as_chunks().0.iter();
        let lows = lows.map(|&low| u64::from(u32::from_ne_bytes(low)));
        out.clear();
        match &mut self.overflow {
            None => out.extend(lows.map(entry)),
            Some(highs) => out.extend(
                lows.zip(highs.get(range)?).map(|(low, &high)| entry(u64::from(high) << 32 | low)),
            ),
        }
        Ok(())
    }
}

/// Sorts the suffixes in `range` together with the pivot. Returns their offsets in sorted order, as `u32`, and the
/// sorter's input buffer for reuse.
fn sorted_with_pivot(
    text: &PackedText,
    range: &Range<Pos>,
    is_wide: bool,
) -> Result<(MmapMut, MmapMut)> {
    let len = range.size() + 1;
    let (mut rows, mut symbols) =
        (mapping::allocate(4 * len)?, mapping::allocate(len << u32::from(is_wide))?);
    let room = cast_slice_mut(&mut rows);
    let sorted = if is_wide {
        mark_sides(text, range, room, cast_slice_mut(&mut symbols), |symbol| symbol);
        let sorter = SuffixArrayConstruction::<u16, _, _, _>::for_text(cast_slice(&symbols));
        sorter.in_borrowed_buffer(cast_slice_mut::<_, i32>(room)).single_threaded().run().map(drop)
    } else {
        mark_sides(text, range, room, &mut symbols, |symbol| symbol as u8);
        let sorter = SuffixArrayConstruction::for_text(&symbols[..]);
        sorter.in_borrowed_buffer(cast_slice_mut::<_, i32>(room)).single_threaded().run().map(drop)
    };
    // The arguments are sound, so only the sorter's own allocations can fail.
    sorted.map_err(|_| Error::OutOfMemory { bytes: 2 * len })?;
    Ok((rows, symbols))
}

/// Writes the symbols of `range`, raised by 2 where the suffix sorts after the pivot. Then writes the
/// pivot's first symbol raised by 1, which stands for the whole pivot.
fn mark_sides<T>(
    text: &PackedText,
    range: &Range<Pos>,
    room: &mut [u32],
    out: &mut [T],
    narrow: impl Fn(u16) -> T,
) {
    let (last, out) = out.split_last_mut().expect("there is a place for the pivot");
    *last = narrow(text.get(range.end).0 + 1);
    cpu::tuned(
        #[inline(always)]
        || {
            let mut pivot = Pivot::new(text, range.end, room);
            for (slot, pos) in out.iter_mut().zip(range.each()) {
                *slot = narrow(text.get(pos).0 + 2 * u16::from(pivot.is_before(pos)));
            }
        },
    );
}
