//! Run-coded digits in the layout of format 1, kept only to read old files. New files use `quad_blocks`.
//!
//! Each block of 512 digits is a byte a run, or two plain bit planes. A rank is two dependent misses,
//! the header and then the block, and a scan of the block.

use bytes::Bytes;

use super::{cpu, low_bits};
use crate::file::{Parsed, Reader, Stored, array_at, u64_at};

const BLOCK: u64 = 512;
const PLAIN_BYTES: usize = BLOCK as usize / 4;
/// The number of blocks in a group: as many as lets a count from the group's start fit 16 bits.
const GROUP: usize = 128;
/// Set on the offset of a block of bit planes.
const PLAIN: u64 = 1 << 15;

pub(super) struct QuadRuns {
    /// Before each group, as `u64`: the counts of digits 0, 1 and 2, and the bytes of the blocks.
    groups: Bytes,
    /// Four `u16` for each block: the counts of digits 0, 1 and 2 and the bytes before it, within its group.
    headers: Bytes,
    blocks: Bytes,
}

impl QuadRuns {
    /// An upper bound on the indexes that `rank` accepts.
    pub fn capacity(&self) -> u64 {
        self.headers.len() as u64 / 8 * BLOCK
    }

    /// The digit at `index`, or `wanted` if given, and its rank.
    #[inline(always)]
    pub fn rank(&self, index: u64, wanted: Option<u8>) -> (u8, u64) {
        let (before, start, plain) = self.header(index);
        let offset = index % BLOCK;
        let (digit, within) = if plain {
            rank_in_planes(array_at(&self.blocks, start), offset, wanted)
        } else {
            rank_in_runs(&self.blocks[start..], offset, wanted)
        };
        (digit, before[usize::from(digit & 3)] + within)
    }

    /// Reads the block's header, which is usually in cache, and prefetches the block.
    #[inline(always)]
    pub fn prefetch(&self, index: u64) {
        let start = self.header(index).1;
        cpu::prefetch(&self.blocks, start);
        cpu::prefetch(&self.blocks, start + 64);
    }

    /// The counts before the block of `index`, where its bytes start, and whether they are plain.
    #[inline(always)]
    fn header(&self, index: u64) -> ([u64; 4], usize, bool) {
        let block = (index / BLOCK) as usize;
        let group: &[u8; 32] = array_at(&self.groups, block / GROUP * 32);
        let header = u64_at(&self.headers, block * 8);
        let [a, b, c] =
            [0, 1, 2].map(|field| u64_at(group, 8 * field) + ((header >> (16 * field)) & 0xffff));
        let start = u64_at(group, 24) + ((header >> 48) & !PLAIN);
        ([a, b, c, index / BLOCK * BLOCK - a - b - c], start as usize, (header >> 48) & PLAIN != 0)
    }
}

/// Ranks in a block of runs. Each byte is `length << 2 | digit`, and length 0 runs to the end of the block.
#[inline(always)]
fn rank_in_runs(runs: &[u8], offset: u64, wanted: Option<u8>) -> (u8, u64) {
    // Four counters of 16 bits, since the digit is known only at the end.
    let (mut counts, mut left) = (0u64, offset);
    for &run in runs {
        let (len, shift) = (u64::from(run >> 2), 16 * (run & 3));
        if len.wrapping_sub(1) >= left {
            let digit = wanted.unwrap_or(run & 3);
            return (digit, ((counts + (left << shift)) >> (16 * digit)) & 0xffff);
        }
        counts += len << shift;
        left -= len;
    }
    (0, 0)
}

/// Each 64 digits are a word of low bits and a word of high bits.
#[inline(always)]
fn rank_in_planes(block: &[u8; PLAIN_BYTES], offset: u64, wanted: Option<u8>) -> (u8, u64) {
    let word = |number: usize, plane: usize| u64_at(block, 16 * number + 8 * plane);
    let (last, bit) = ((offset / 64) as usize % 8, offset % 64);
    let digit =
        wanted.unwrap_or((word(last, 0) >> bit & 1 | (word(last, 1) >> bit & 1) << 1) as u8);
    let flips = [digit & 1, digit >> 1].map(|bit| u64::from(bit).wrapping_sub(1));
    let same = |number| (word(number, 0) ^ flips[0]) & (word(number, 1) ^ flips[1]);
    let whole: u32 = (0..last).map(|number| same(number).count_ones()).sum();
    (digit, u64::from(whole + (same(last) & low_bits(bit)).count_ones()))
}

impl Stored for QuadRuns {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        Ok(Self { groups: reader.read()?, headers: reader.read()?, blocks: reader.read()? })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.groups).write(&self.headers).write(&self.blocks);
    }
}
