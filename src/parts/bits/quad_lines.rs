//! Two-bit digits with their counts beside them, so that a rank is one cache miss.
//!
//! A line of 64 bytes holds 224 digits, at 2.29 bits each. Its counts are those at its middle, so a
//! rank adds or takes away the matches in one half: two `popcnt` on either side.
//!
//! ```text
//! | low bits 0..112 | high bits 0..112 | low bits 112..224 | high bits 112..224 | 4 counts |
//! 0                 14                 28                  42                   56         64
//! ```

use bytes::Bytes;

use super::cpu;
use crate::file::{Parsed, Reader, Stored, array_at, u64_at};
use crate::system::platform::IS_LEAN;
#[cfg(feature = "build")]
use crate::types::error::Result;

const LINE_BYTES: usize = 64;
const LINE: u64 = 224;
const HALF: usize = 112;
const PLANE_BYTES: usize = HALF / 8;
const COUNTS_AT: usize = 4 * PLANE_BYTES;
/// The number of lines in a group: as many as lets a count from the group's start fit 15 bits.
const GROUP: usize = 128;
/// Set on the count of digit 3 in a line where some 3 stands for an escape.
const HAS_ESCAPES: u16 = 1 << 15;

/// The bits of a half that lie between `offset` of its line and the line's middle.
const fn toward_middle(offset: usize) -> u128 {
    if offset < HALF { (1 << HALF) - (1 << offset) } else { (1 << (offset - HALF)) - 1 }
}

/// [`toward_middle`] for each offset. A load is quicker than a 128-bit shift, but lean builds skip this 3.5 kB table.
static TOWARD_MIDDLE: [u128; LINE as usize] = {
    let mut masks = [0; LINE as usize];
    let mut offset = 0;
    while offset < masks.len() {
        masks[offset] = toward_middle(offset);
        offset += 1;
    }
    masks
};

/// The line of `index` and its offset there.
#[inline(always)]
fn place(index: u64) -> (usize, usize) {
    ((index / LINE) as usize, (index % LINE) as usize)
}

/// The byte with the low bit of the digit at `offset`. Its high bit is one plane on.
#[inline(always)]
fn byte_of(offset: usize) -> usize {
    offset / 8 + if offset < HALF { 0 } else { PLANE_BYTES }
}

#[inline(always)]
fn digit_at(line: &[u8; LINE_BYTES], offset: usize) -> u8 {
    let bit = |plane: usize| (line[byte_of(offset) + plane] >> (offset % 8)) & 1;
    bit(0) | bit(PLANE_BYTES) << 1
}

/// How often `digit` occurs among the `mask` bits of one half.
#[inline(always)]
fn matches(line: &[u8; LINE_BYTES], second_half: bool, digit: u8, mask: u128) -> u64 {
    let start = usize::from(second_half) * 2 * PLANE_BYTES;
    // All ones where the digit's bit is 0, so that a match is a 1 in both planes.
    let plane = |at: usize, bit: u8| {
        u128::from_le_bytes(*array_at(line, at)) ^ (i128::from(bit & 1) - 1) as u128
    };
    (plane(start, digit) & plane(start + PLANE_BYTES, digit >> 1) & mask).count_ones().into()
}

pub(super) struct QuadLines {
    /// The four counts before each group, as `u64`.
    groups: Bytes,
    lines: Bytes,
}

impl QuadLines {
    /// An upper bound on the indexes that `rank` accepts.
    pub fn capacity(&self) -> u64 {
        (self.lines.len() / LINE_BYTES) as u64 * LINE
    }

    /// Returns a digit (`wanted`, or else the one at `index`), how often it occurs before `index`, and whether that
    /// count may need correcting for escapes.
    #[inline(always)]
    pub fn rank(&self, index: u64, wanted: Option<u8>) -> (u8, u64, bool) {
        let (number, offset) = place(index);
        let line = &self.lines.as_chunks::<LINE_BYTES>().0[number];
        let digit = wanted.unwrap_or_else(|| digit_at(line, offset)) & 3;
        let count = u16::from_le_bytes(*array_at(line, COUNTS_AT + 2 * usize::from(digit)));
        let group = u64_at(&self.groups, (number / GROUP * 4 + usize::from(digit)) * 8);
        let middle = group + u64::from(count & !HAS_ESCAPES);
        let mask = if IS_LEAN { toward_middle(offset) } else { TOWARD_MIDDLE[offset] };
        let between = matches(line, offset >= HALF, digit, mask);
        let signed =
            core::hint::select_unpredictable(offset < HALF, between.wrapping_neg(), between);
        (digit, middle.wrapping_add(signed), count & HAS_ESCAPES != 0)
    }

    /// The index of the stored counts that `rank(index)` starts from. Those counts leave escapes out.
    pub fn counted_at(index: u64) -> u64 {
        index / LINE * LINE + HALF as u64
    }

    #[inline(always)]
    pub fn prefetch(&self, index: u64) {
        cpu::prefetch(&self.lines, place(index).0.wrapping_mul(LINE_BYTES));
    }
}

impl Stored for QuadLines {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        Ok(Self { groups: reader.read()?, lines: reader.read_aligned()? })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.groups).write_aligned(&self.lines);
    }
}

#[cfg(feature = "build")]
pub(super) struct QuadLinesWriter {
    memory: memmap2::MmapMut,
    /// The bytes of `memory` that are lines. The rest is never touched, and so takes no room.
    bytes: usize,
}

#[cfg(feature = "build")]
impl QuadLinesWriter {
    /// Starts with `len` zero digits, and room for a rank at index `len`.
    pub fn new(len: u64) -> Result<Self> {
        let memory = crate::file::mapping::allocate((len / LINE + 1) * LINE_BYTES as u64)?;
        Ok(Self { bytes: memory.len(), memory })
    }

    /// Keeps only the lines for `len` digits.
    pub fn truncate(&mut self, len: u64) {
        self.bytes = (place(len).0 + 1) * LINE_BYTES;
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn capacity(&self) -> u64 {
        (self.bytes / LINE_BYTES) as u64 * LINE
    }

    /// Adds the low and the high bits of the 16 digits from `index` on, a multiple of 16.
    #[inline(always)]
    pub fn merge(&mut self, index: u64, planes: [u16; 2]) {
        let (number, offset) = place(index);
        for (bits, at) in planes.into_iter().zip([0, PLANE_BYTES]) {
            let slot = &mut self.memory.as_chunks_mut().0
                [(number * LINE_BYTES + byte_of(offset) + at) / 2];
            *slot = (u16::from_le_bytes(*slot) | bits).to_le_bytes();
        }
    }

    /// The low and the high bits of the 64 digits from `index` on, a multiple of 16.
    #[inline(always)]
    pub fn word(&self, index: u64) -> [u64; 2] {
        let mut planes = [0; 2];
        for part in (0..64).step_by(16).take_while(|part| index + part < self.capacity()) {
            let (number, offset) = place(index + part);
            for (plane, at) in planes.iter_mut().zip([0, PLANE_BYTES]) {
                let bits = array_at(&self.memory, number * LINE_BYTES + byte_of(offset) + at);
                *plane |= u64::from(u16::from_le_bytes(*bits)) << part;
            }
        }
        planes
    }

    /// Fills in the counts, leaving out the 3s at the ascending indexes `escapes`.
    pub fn finish(mut self, mut escapes: &[u64]) -> QuadLines {
        let mut groups = Vec::new();
        let (mut seen, mut group) = ([0u64; 4], [0u64; 4]);
        for (number, line) in
            self.memory[..self.bytes].as_chunks_mut::<LINE_BYTES>().0.iter_mut().enumerate()
        {
            if number.is_multiple_of(GROUP) {
                group = seen;
                groups.extend(group.map(u64::to_le_bytes).as_flattened());
            }
            let escapes_before = escapes.len();
            let mut count_half = |second_half: bool, seen: &mut [u64; 4]| {
                for (digit, seen) in (0..).zip(seen.iter_mut()) {
                    *seen += matches(line, second_half, digit, TOWARD_MIDDLE[0]);
                }
                let end = number as u64 * LINE + if second_half { LINE } else { HALF as u64 };
                let escaped = escapes.iter().take_while(|&&index| index < end).count();
                seen[3] -= escaped as u64;
                escapes = &escapes[escaped..];
            };
            count_half(false, &mut seen);
            let mut counts: [u16; 4] = core::array::from_fn(|at| (seen[at] - group[at]) as u16);
            count_half(true, &mut seen);
            if escapes.len() < escapes_before {
                counts[3] |= HAS_ESCAPES;
            }
            line[COUNTS_AT..].copy_from_slice(counts.map(u16::to_le_bytes).as_flattened());
        }
        QuadLines {
            groups: groups.into(),
            lines: Bytes::from_owner(self.memory).slice(..self.bytes),
        }
    }
}
