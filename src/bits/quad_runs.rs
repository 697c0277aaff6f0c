//! Two-bit digits in blocks, each run-length coded where that is smaller.
//!
//! The transform of repetitive text is long runs in some places and noise in others, so each block
//! of 512 digits chooses for itself: a byte a run, or two plain bit planes. Headers add an eighth
//! of a bit a digit. A rank is two dependent misses and a scan of the block.

use bytes::Bytes;

use super::{cpu, low_bits};
use crate::error::Result;
use crate::store::{Reader, Stored, array_at, u64_at};

/// Half this would scan faster, but on text its headers cost a further third of a bit a symbol.
const BLOCK: u64 = 512;
const PLAIN_BYTES: usize = BLOCK as usize / 4;
/// Blocks in a group: the most whose counts, taken from the group's start, fit 16 bits.
const GROUP: usize = 128;
/// Set on the offset of a block of bit planes.
const PLAIN: u64 = 1 << 15;

pub(super) struct QuadRuns {
    /// Before each group, as `u64`: the counts of digits 0, 1 and 2, and the bytes of the blocks.
    groups: Bytes,
    /// The same before each block, counted from its group's start, as `u16`.
    headers: Bytes,
    blocks: Bytes,
}

impl QuadRuns {
    /// No index past this can be asked about.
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

    /// Waits for the header, which is seldom far, and fetches the block.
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

    /// Encodes `len` digits, unless they would take more than `max_bytes`.
    #[cfg(feature = "build")]
    pub fn new(len: u64, digit_at: impl Fn(u64) -> u8, max_bytes: usize) -> Option<Self> {
        let (mut groups, mut headers, mut blocks) = (Vec::new(), Vec::new(), Vec::new());
        let (mut seen, mut group) = ([0u64; 4], [0u64; 4]);
        let mut digits = Vec::new();
        for (block, start) in (0..=len).step_by(BLOCK as usize).enumerate() {
            let before = [seen[0], seen[1], seen[2], blocks.len() as u64];
            if block.is_multiple_of(GROUP) {
                group = before;
                groups.extend(group.map(u64::to_le_bytes).as_flattened());
            }
            digits.clear();
            digits.extend((start..len.min(start + BLOCK)).map(&digit_at));
            let mut header: [u16; 4] = core::array::from_fn(|at| (before[at] - group[at]) as u16);
            if encode(&digits, &mut seen, &mut blocks) {
                header[3] |= PLAIN as u16;
            }
            headers.extend(header.map(u16::to_le_bytes).as_flattened());
            if headers.len() + blocks.len() > max_bytes {
                return None;
            }
        }
        Some(Self { groups: groups.into(), headers: headers.into(), blocks: blocks.into() })
    }
}

/// Appends a block to `out`, counts its digits into `seen`, and says whether it is plain.
#[cfg(feature = "build")]
fn encode(digits: &[u8], seen: &mut [u64; 4], out: &mut Vec<u8>) -> bool {
    const LONGEST_RUN: usize = 63;
    let start = out.len();
    let mut runs = digits.chunk_by(|a, b| a == b);
    let last = runs.next_back().unwrap_or(&[0]);
    for run in runs.flat_map(|run| run.chunks(LONGEST_RUN)) {
        out.push((run.len() as u8) << 2 | run[0]);
        seen[usize::from(run[0])] += run.len() as u64;
    }
    out.push(last[0]);
    seen[usize::from(last[0])] += last.len() as u64;
    if out.len() - start < PLAIN_BYTES {
        return false;
    }
    out.truncate(start);
    for word in digits.chunks(64) {
        for plane in [0, 1] {
            let bits =
                word.iter().rfold(0, |bits, digit| bits << 1 | u64::from(digit >> plane & 1));
            out.extend(bits.to_le_bytes());
        }
    }
    out.resize(start + PLAIN_BYTES, 0);
    true
}

/// Each byte is a length above a digit. Length 0 runs to the end of the block.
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
    fn read(reader: &mut Reader) -> Result<Self> {
        Ok(Self { groups: reader.read()?, headers: reader.read()?, blocks: reader.read()? })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::store::Writer) {
        writer.write(&self.groups).write(&self.headers).write(&self.blocks);
    }
}
