//! Two-bit digits with rank, run-length coded in blocks: the fewer the runs, the smaller the size.
//!
//! The transform of repetitive text is long runs in some places and noise in others. So each group
//! of 65,536 digits chooses the length of its blocks, to have a few dozen runs in each, and each
//! block takes the smallest of three codes: a byte a run, two bytes a run, or two plain bit planes.
//!
//! A block carries its own counts. That leaves a directory small enough to stay in cache, so a rank
//! is one miss and a scan of the block.

#[cfg(feature = "build")]
mod writer;

use bytes::Bytes;

use super::{cpu, low_bits};
use crate::file::{Parsed, Reader, Stored, array_at, u64_at};

/// The number of digits in a group: as many as lets a count from the group's start fit 16 bits.
const GROUP: u64 = 1 << 16;
/// The size of a group's header, which is six `u64`. Four count each digit before the group, leaving escapes out. The
/// fifth is the byte offset of the group's blocks. The sixth has the group's first directory entry in its high bits,
/// and [`HAS_ESCAPES`] and log2 of the block length in its low byte.
const GROUP_BYTES: usize = 48;
const HAS_ESCAPES: u64 = 1 << 7;
/// The number of digits in the shortest blocks. Only blocks of this length can be coded as bit planes.
const PLANES_BLOCK: u64 = 512;
/// Each half of a block of planes: four pairs of words, the low and the high bits of 64 digits.
const HALF_BYTES: usize = 64;
/// Three `u16`: the counts of digits 0, 1 and 2 from the group's start.
const COUNTS_BYTES: usize = 6;

/// How a block is coded: the two low bits of its directory entry. The other bits hold half the
/// block's byte offset in its group.
mod code {
    /// The digit counts at the block's start, then one byte for each run: `(length - 1) << 2 | digit`.
    pub const SHORT_RUNS: u16 = 0;
    /// The same layout as [`SHORT_RUNS`], but with a `u16` for each run.
    #[cfg(feature = "build")]
    pub const LONG_RUNS: u16 = 1;
    /// The bit planes of the first half, the digit counts at the block's middle, and the planes of the second half.
    pub const PLANES: u16 = 2;
}

pub(super) struct QuadBlocks {
    groups: Bytes,
    directory: Bytes,
    blocks: Bytes,
    scanner: cpu::RunScanner,
}

/// The block that holds a given digit.
struct Block<'a> {
    group: &'a [u8; GROUP_BYTES],
    code: u16,
    /// Where its bytes start.
    start: usize,
    /// The digit's offset in the block.
    offset: u64,
}

impl QuadBlocks {
    /// An upper bound on the indexes that `rank` accepts.
    pub fn capacity(&self) -> u64 {
        (self.groups.len() / GROUP_BYTES) as u64 * GROUP
    }

    /// Returns a digit (`wanted`, or else the one at `index`), how often it occurs before `index`, and whether that
    /// count may need correcting for escapes.
    #[inline(always)]
    pub fn rank(&self, index: u64, wanted: Option<u8>) -> (u8, u64, bool) {
        let Block { group, code, start, offset } = self.block(index);
        let bytes = &self.blocks[start..];
        let (digit, in_group) = if code == code::PLANES {
            let (digit, from_middle) = rank_in_planes(array_at(bytes, 0), offset, wanted);
            let middle = index % GROUP - offset + PLANES_BLOCK / 2;
            (digit, count_of(u64_at(bytes, HALF_BYTES), middle, digit).wrapping_add(from_middle))
        } else {
            let runs = &bytes[COUNTS_BYTES..];
            let (found, within) = if code == code::SHORT_RUNS {
                let portable = || count_runs(runs.iter().map(|&run| run.into()), offset);
                self.scanner.count(runs, offset as u16).unwrap_or_else(portable)
            } else {
                count_runs(runs.as_chunks().0.iter().map(|&run| u16::from_le_bytes(run)), offset)
            };
            let digit = wanted.unwrap_or(found) & 3;
            (digit, count_of(u64_at(bytes, 0).wrapping_add(within), index % GROUP, digit))
        };
        let near_escapes = (digit == 3) & (u64_at(group, 40) & HAS_ESCAPES != 0);
        (digit, u64_at(group, 8 * usize::from(digit & 3)).wrapping_add(in_group), near_escapes)
    }

    /// The index of the stored counts that `rank(index)` starts from. Those counts leave escapes out.
    pub fn counted_at(index: u64) -> u64 {
        index / GROUP * GROUP
    }

    /// Reads the directory, which is usually in cache, and prefetches the part of the block that a rank will read.
    #[inline(always)]
    pub fn prefetch(&self, index: u64) {
        let Block { code, start, offset, .. } = self.block(index);
        let second_half = (code == code::PLANES) & (offset >= PLANES_BLOCK / 2);
        let first = start + usize::from(second_half) * HALF_BYTES;
        cpu::prefetch(&self.blocks, first);
        cpu::prefetch(&self.blocks, first + HALF_BYTES);
    }

    #[inline(always)]
    fn block(&self, index: u64) -> Block<'_> {
        let group = array_at(&self.groups, (index / GROUP) as usize * GROUP_BYTES);
        let layout = u64_at(group, 40);
        let block_bits = layout % 16;
        let entry = (layout >> 8) + ((index % GROUP) >> block_bits);
        let entry = u16::from_le_bytes(*array_at(&self.directory, 2 * entry as usize));
        let start = u64_at(group, 32) as usize + 2 * usize::from(entry >> 2);
        Block { group, code: entry & 3, start, offset: index & low_bits(block_bits) }
    }
}

/// The count of `digit`. `counts` has 16-bit counts of 0, 1 and 2, and the count of 3 follows from the total `all`.
#[inline(always)]
fn count_of(counts: u64, all: u64, digit: u8) -> u64 {
    let threes =
        all.wrapping_sub(counts).wrapping_sub(counts >> 16).wrapping_sub(counts >> 32) & 0xffff;
    ((counts & low_bits(48) | threes << 48) >> (16 * (digit & 3))) & 0xffff
}

/// The digit at `offset` of `runs`, and the count of each digit before it, in 16 bits each.
#[inline(always)]
fn count_runs(runs: impl Iterator<Item = u16>, offset: u64) -> (u8, u64) {
    let (mut counts, mut left) = (0u64, offset);
    for run in runs {
        let (len, shift) = (u64::from(run >> 2) + 1, 16 * (run & 3));
        if len > left {
            return (run as u8 & 3, counts + (left << shift));
        }
        counts += len << shift;
        left -= len;
    }
    (0, 0)
}

/// The digit at `offset`, or `wanted` if given, and its rank less that at the block's middle.
#[inline(always)]
fn rank_in_planes(
    block: &[u8; 2 * HALF_BYTES + COUNTS_BYTES],
    offset: u64,
    wanted: Option<u8>,
) -> (u8, u64) {
    let (is_second, offset) = (offset >= PLANES_BLOCK / 2, offset % (PLANES_BLOCK / 2));
    let half: &[u8; HALF_BYTES] =
        array_at(block, usize::from(is_second) * (HALF_BYTES + COUNTS_BYTES));
    let word = |number: u64, plane: usize| u64_at(half, 16 * number as usize + 8 * plane);
    let (last, bit) = (offset / 64, offset % 64);
    let digit =
        wanted.unwrap_or((word(last, 0) >> bit & 1 | (word(last, 1) >> bit & 1) << 1) as u8);
    let flips = [digit & 1, digit >> 1].map(|bit| u64::from(bit).wrapping_sub(1));
    let same = |number| (word(number, 0) ^ flips[0]) & (word(number, 1) ^ flips[1]);
    // 16 bits for the matches in each word, so that no branch depends on the offset.
    let matches =
        (0..4).fold(0, |all, number| all | u64::from(same(number).count_ones()) << (16 * number));
    let sum = |counts: u64| counts.wrapping_mul(0x0001_0001_0001_0001) >> 48;
    let before =
        sum(matches & low_bits(16 * last)) + u64::from((same(last) & low_bits(bit)).count_ones());
    (digit, before.wrapping_sub(core::hint::select_unpredictable(is_second, 0, sum(matches))))
}

impl Stored for QuadBlocks {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let scanner = cpu::RunScanner::new();
        Ok(Self {
            groups: reader.read()?,
            directory: reader.read()?,
            blocks: reader.read()?,
            scanner,
        })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.groups).write(&self.directory).write(&self.blocks);
    }
}
