//! Range minimum queries (RMQ) over blocks of values that are not kept.
//!
//! A full succinct RMQ takes over 2 bits a value and gives only a position, whose value
//! then costs a lookup. This one stores the minimum of each block, the minimum of every 32 of those, and so on up a
//! tree whose levels are [`Frames`]. It takes a fraction of a bit a value, and finds the nearest block with a value
//! under a limit in one climb and one descent. The caller looks inside that block.

use alloc::vec::Vec;
use core::ops::Range;

use super::Frames;
use super::frames::FRAME;
#[cfg(feature = "build")]
use crate::file::Scratch;
use crate::file::{Parsed, Reader, Stored};
use crate::types::error::Result;

const MAX_BLOCK_BITS: u64 = 10;

pub(crate) struct Minima {
    len: u64,
    block_bits: u64,
    /// The tree, from the bottom: the minimum of each block, then the minimum of each frame of the level below. The top
    /// level has one frame.
    levels: Vec<Frames>,
}

impl Minima {
    /// The number of values.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// The number of values in a block.
    pub fn block_len(&self) -> u64 {
        1 << self.block_bits
    }

    /// The first position after the block of `at`.
    #[inline(always)]
    pub fn block_end(&self, at: u64) -> u64 {
        ((at >> self.block_bits) + 1) << self.block_bits
    }

    /// Moves `from` forward past the blocks with no value under `limit`, up to `len` at most.
    pub fn skip_forward(&self, from: u64, limit: u64) -> u64 {
        let found = self.climb(from >> self.block_bits, |level, at| {
            if at >= level.len() {
                return Err(None);
            }
            let frame_end = level.len().min((at / FRAME + 1) * FRAME);
            first_below(level, at, at..frame_end, limit).ok_or(Some(at / FRAME + 1))
        });
        let block = found.and_then(|found| {
            self.descend(found, |level, frame| first_below(level, frame.start, frame, limit))
        });
        block.map_or(self.len, |block| block << self.block_bits).max(from)
    }

    /// Moves `end` back past the blocks before it with no value under `limit`.
    pub fn skip_back(&self, end: u64, limit: u64) -> u64 {
        let Some(last) = end.checked_sub(1) else { return 0 };
        let found = self.climb(last >> self.block_bits, |level, at| {
            let nearest_first = (at / FRAME * FRAME..at + 1).rev();
            first_below(level, at, nearest_first, limit).ok_or((at / FRAME).checked_sub(1))
        });
        let block = found.and_then(|found| {
            self.descend(found, |level, frame| first_below(level, frame.start, frame.rev(), limit))
        });
        block.map_or(0, |block| (block + 1) << self.block_bits).min(end)
    }

    /// Returns the minimum over the whole blocks within `range`, or `u64::MAX` if there are none, and the leftover
    /// ranges at its two ends, which the caller must check itself.
    pub fn min(&self, range: Range<u64>) -> (u64, [Range<u64>; 2]) {
        let mut start = range.start.div_ceil(1 << self.block_bits);
        let mut end = range.end >> self.block_bits;
        if start >= end {
            return (u64::MAX, [range, 0..0]);
        }
        let ends = [range.start..start << self.block_bits, end << self.block_bits..range.end];
        let mut min = u64::MAX;
        for (height, level) in self.levels.iter().enumerate() {
            let (above_start, above_end) = (start.div_ceil(FRAME), end / FRAME);
            if above_start >= above_end || height + 1 == self.levels.len() {
                return ((start..end).fold(min, |min, at| min.min(level.get(at))), ends);
            }
            let outside = (start..above_start * FRAME).chain(above_end * FRAME..end);
            min = outside.fold(min, |min, at| min.min(level.get(at)));
            (start, end) = (above_start, above_end);
        }
        (min, ends)
    }

    /// Searches each level from the bottom up, and returns the height and the entry found. `search` returns
    /// `Ok(entry)`, `Err(Some(at))` to go on from `at` on the next level, or `Err(None)` to give up.
    #[inline(always)]
    fn climb(
        &self,
        mut at: u64,
        search: impl Fn(&Frames, u64) -> Result<u64, Option<u64>>,
    ) -> Option<(usize, u64)> {
        for (height, level) in self.levels.iter().enumerate() {
            match search(level, at) {
                Ok(found) => return Some((height, found)),
                Err(above) => at = above?,
            }
        }
        None
    }

    /// Follows an entry down to a block. `choose` picks one of the entries of a frame.
    #[inline(always)]
    fn descend(
        &self,
        (height, at): (usize, u64),
        choose: impl Fn(&Frames, Range<u64>) -> Option<u64>,
    ) -> Option<u64> {
        let mut below = self.levels[..height].iter().rev();
        below.try_fold(at, |at, level| choose(level, at * FRAME..level.len().min((at + 1) * FRAME)))
    }
}

/// The first of `entries`, all in the frame of `at`, whose value is under `limit`.
#[cfg_attr(not(target_os = "none"), inline(always))]
fn first_below(
    level: &Frames,
    at: u64,
    mut entries: impl Iterator<Item = u64>,
    limit: u64,
) -> Option<u64> {
    let frame = level.frame_of(at);
    if frame.min >= limit {
        return None;
    }
    entries.find(|&entry| frame.get(entry) < limit)
}

impl Stored for Minima {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let (len, block_bits): (u64, u64) = (reader.read()?, reader.read()?);
        reader.require(block_bits <= MAX_BLOCK_BITS)?;
        let mut levels = Vec::new();
        let mut entries = len.div_ceil(1 << block_bits);
        loop {
            let level: Frames = reader.read()?;
            reader.require(level.len() == entries)?;
            levels.push(level);
            if entries <= FRAME {
                return Ok(Self { len, block_bits, levels });
            }
            entries = entries.div_ceil(FRAME);
        }
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.len).write(&self.block_bits);
        for level in &self.levels {
            writer.write(level);
        }
    }
}

#[cfg(feature = "build")]
pub(crate) struct MinimaWriter {
    len: u64,
    block_bits: u64,
    min: u64,
    blocks: super::FramesWriter,
    scratch: Scratch,
}

#[cfg(feature = "build")]
impl MinimaWriter {
    /// `block` is a power of two.
    pub fn new(block: u64, scratch: &Scratch) -> Self {
        let block_bits = block.ilog2().into();
        Self {
            len: 0,
            block_bits,
            min: u64::MAX,
            blocks: super::FramesWriter::new(scratch),
            scratch: scratch.clone(),
        }
    }

    #[inline(always)]
    pub fn push(&mut self, value: u64) {
        self.min = self.min.min(value);
        self.len += 1;
        if self.len & super::low_bits(self.block_bits) == 0 {
            self.blocks.push(core::mem::replace(&mut self.min, u64::MAX));
        }
    }

    pub fn finish(mut self) -> Result<Minima> {
        if self.len & super::low_bits(self.block_bits) != 0 {
            self.blocks.push(self.min);
        }
        Minima::over(self.len, self.block_bits, self.blocks.finish()?, &self.scratch)
    }
}

#[cfg(feature = "build")]
impl Minima {
    /// Makes a coarser, much smaller copy. Its blocks have `block` values, a power of two no less than the current
    /// block length, and any minimum under `floor` is stored as 0.
    pub fn thinned(&self, block: u64, floor: u64, scratch: &Scratch) -> Result<Self> {
        let (old, merged) = (&self.levels[0], block >> self.block_bits);
        let blocks = (0..old.len()).step_by(merged as usize).map(|first| {
            let min = (first..old.len().min(first + merged)).map(|at| old.get(at)).min();
            min.filter(|&min| min >= floor).unwrap_or(0)
        });
        Self::over(self.len, block.ilog2().into(), Frames::streamed(blocks, scratch)?, scratch)
    }

    fn over(len: u64, block_bits: u64, blocks: Frames, scratch: &Scratch) -> Result<Self> {
        let mut levels = vec![blocks];
        while let Some(level) = levels.last().filter(|level| level.len() > FRAME) {
            let frames = (0..level.len()).step_by(FRAME as usize);
            levels.push(Frames::streamed(frames.map(|at| level.frame_of(at).min), scratch)?);
        }
        Ok(Self { len, block_bits, levels })
    }
}
