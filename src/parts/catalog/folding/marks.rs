//! Which letters were written in one of two ways, such as in capitals, or as U and not T.

use core::ops::Range;

use bytes::Bytes;

use crate::file::{Parsed, Reader, Stored};
use crate::parts::bits::{Packed, golomb};
use crate::types::ids::Folded;

/// The number of folded bytes in a block. Decoding can start at any block.
pub(super) const BLOCK: u64 = 2048;
/// The orders of the exponential Golomb codes for the gap before a run and for its length. In prose a capital comes
/// every few dozen bytes, and most stand alone.
pub(super) const GAP_ORDER: u64 = 4;
pub(super) const LENGTH_ORDER: u64 = 0;
/// A bound on the bits of a gap or a length. Each lies within one block, so it is small.
const RUN_BITS: u64 = 16;

/// Runs of marked letters. A run goes on over whatever cannot be written both ways, so the capitals of `A, B c` are
/// the one run `A, B`. Runs are cut where a block ends.
pub(super) struct Marks {
    /// The bit at which each block's runs start in `runs`, and then their end.
    pub blocks: Packed,
    /// Two codes for each run: the gap since the previous run or the start of the block, and the length less one.
    pub runs: Bytes,
}

impl Marks {
    /// Shows `visit` the runs among the `len` folded bytes from `start` on, in order and counted from `start`.
    #[inline]
    pub fn for_each(&self, start: Folded, len: usize, mut visit: impl FnMut(Range<usize>)) {
        let limit = start.0 + len as u64;
        let place = |offset: u64| (offset.clamp(start.0, limit) - start.0) as usize;
        for block in start.0 / BLOCK..limit.div_ceil(BLOCK) {
            let (mut end, mut bit) = (block * BLOCK, self.blocks.get(block));
            let end_bit = self.blocks.get(block + 1);
            while bit < end_bit && end < limit {
                let first = end + golomb::read::<RUN_BITS>(&self.runs, &mut bit, GAP_ORDER);
                end = first + golomb::read::<RUN_BITS>(&self.runs, &mut bit, LENGTH_ORDER) + 1;
                if end > start.0 {
                    visit(place(first)..place(end));
                }
            }
        }
    }
}

impl Stored for Marks {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        Ok(Self { blocks: reader.read()?, runs: reader.read()? })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.blocks).write(&self.runs);
    }
}
