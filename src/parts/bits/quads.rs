//! A sequence of four common digits and a rare fifth, with rank.
//!
//! The fifth, the escape, is stored as a 3 and listed apart. So the N and the separators of a
//! genome cost a few bits each, and leave A, C, G and T at one level of two bits.

use super::quad_blocks::QuadBlocks;
use super::quad_lines::QuadLines;
use super::quad_runs::QuadRuns;
use super::{Sparse, cpu};
use crate::file::{Parsed, Reader, Stored};
#[cfg(feature = "build")]
use crate::types::error::Result;

/// The choice of a branch in the wavelet tree: 0 to 3, or [`Digit::ESCAPE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Digit(pub u8);

impl Digit {
    pub const ESCAPE: Self = Self(4);
    /// What an escape is stored as.
    const HOST: Self = Self(3);
}

enum Body {
    Lines(QuadLines),
    Blocks(QuadBlocks),
    Runs(QuadRuns),
}

pub(crate) struct Quads {
    body: Body,
    escapes: Option<Sparse>,
}

impl Quads {
    /// A bound on the length that follows from the bytes stored.
    pub fn capacity(&self) -> u64 {
        match &self.body {
            Body::Lines(lines) => lines.capacity(),
            Body::Blocks(blocks) => blocks.capacity(),
            Body::Runs(runs) => runs.capacity(),
        }
    }

    /// Whether a rank has to scan runs, and not only count bits.
    pub fn is_run_coded(&self) -> bool {
        !matches!(self.body, Body::Lines(_))
    }

    /// The digit at `index`, and how often it occurs before.
    #[inline(always)]
    pub fn get_and_rank(&self, index: u64) -> (Digit, u64) {
        self.read(index, None)
    }

    /// How often `digit` occurs before `index`.
    #[inline(always)]
    pub fn rank(&self, digit: Digit, index: u64) -> u64 {
        if digit == Digit::ESCAPE {
            return self.escapes.as_ref().map_or(0, |escapes| escapes.rank(index));
        }
        self.read(index, Some(digit.0)).1
    }

    #[inline(always)]
    pub fn prefetch(&self, index: u64) {
        match &self.body {
            _ if !cpu::PREFETCHES => {}
            Body::Lines(lines) => lines.prefetch(index),
            Body::Blocks(blocks) => blocks.prefetch(index),
            Body::Runs(runs) => runs.prefetch(index),
        }
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn read(&self, index: u64, wanted: Option<u8>) -> (Digit, u64) {
        let (digit, rank, near_escapes) = match &self.body {
            Body::Lines(lines) => lines.rank(index, wanted),
            Body::Blocks(blocks) => blocks.rank(index, wanted),
            Body::Runs(runs) => {
                let (digit, rank) = runs.rank(index, wanted);
                (digit, rank, self.escapes.is_some() && digit == Digit::HOST.0)
            }
        };
        if near_escapes { self.without_escapes(index, rank, wanted) } else { (Digit(digit), rank) }
    }

    /// Corrects a rank of the digit 3, in which nearby escapes were counted as 3s. Without `wanted`, an escape at
    /// `index` is returned with its own rank.
    #[cold]
    fn without_escapes(&self, index: u64, rank: u64, wanted: Option<u8>) -> (Digit, u64) {
        let Some(escapes) = &self.escapes else { return (Digit::HOST, rank) };
        if let (None, Some(rank)) = (wanted, escapes.rank_of_member(index)) {
            return (Digit::ESCAPE, rank);
        }
        let left_out = match self.body {
            Body::Lines(_) => escapes.rank(QuadLines::counted_at(index)),
            Body::Blocks(_) => escapes.rank(QuadBlocks::counted_at(index)),
            Body::Runs(_) => 0,
        };
        (Digit::HOST, rank.wrapping_add(left_out).wrapping_sub(escapes.rank(index)))
    }
}

impl Stored for Quads {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let code: u64 = reader.read()?;
        reader.require(code <= 2)?;
        let body = match code {
            0 => Body::Lines(reader.read()?),
            1 => Body::Runs(reader.read()?),
            _ => Body::Blocks(reader.read()?),
        };
        Ok(Self { body, escapes: reader.read()? })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        match &self.body {
            Body::Lines(lines) => writer.write(&0u64).write(lines),
            Body::Runs(runs) => writer.write(&1u64).write(runs),
            Body::Blocks(blocks) => writer.write(&2u64).write(blocks),
        }
        .write(&self.escapes);
    }
}

/// A place at which a [`QuadsWriter`] takes digits in order.
#[cfg(feature = "build")]
#[derive(Clone, Copy)]
pub(crate) struct QuadCursor {
    index: u64,
    /// The digits since the last multiple of 32, with their low bits in the low half and their high bits in the high.
    pending: u64,
}

#[cfg(feature = "build")]
impl QuadCursor {
    pub fn at(index: u64) -> Self {
        Self { index, pending: 0 }
    }
}

/// Builds a digit sequence through any number of cursors, each filling its own range. Each digit is set once.
#[cfg(feature = "build")]
pub(crate) struct QuadsWriter {
    len: u64,
    lines: super::quad_lines::QuadLinesWriter,
    escapes: Vec<u64>,
}

#[cfg(feature = "build")]
impl QuadsWriter {
    pub fn new(len: u64) -> Result<Self> {
        Ok(Self { len, lines: super::quad_lines::QuadLinesWriter::new(len)?, escapes: Vec::new() })
    }

    /// Writes `digits` at `cursor` and advances it. The caller must `flush` the cursor after its last write.
    #[inline(always)]
    pub fn extend(&mut self, cursor: &mut QuadCursor, digits: impl Iterator<Item = Digit>) {
        /// For each digit, its stored low bit in bit 0 and its high bit in bit 32. The escape is stored as a 3.
        const PLANES: [u64; 8] = [0, 1, 1 << 32, 1 << 32 | 1, 1 << 32 | 1, 0, 0, 0];
        let QuadCursor { mut index, mut pending } = *cursor;
        for digit in digits {
            if digit == Digit::ESCAPE {
                self.escapes.push(index);
            }
            pending |= PLANES[usize::from(digit.0 % 8)] << (index % 32);
            index += 1;
            if index.is_multiple_of(32) {
                self.flush(QuadCursor { index, pending });
                pending = 0;
            }
        }
        *cursor = QuadCursor { index, pending };
    }

    #[inline(never)]
    pub fn flush(&mut self, QuadCursor { index, pending }: QuadCursor) {
        for half in [0, 16] {
            let planes = [pending >> half, pending >> (32 + half)].map(|bits| bits as u16);
            self.lines.merge(index.saturating_sub(1) / 32 * 32 + half, planes);
        }
    }

    /// Gives up the room after the first `len` digits, which has not been written to.
    pub fn truncate(&mut self, len: u64) {
        self.len = len;
        self.lines.truncate(len);
    }

    /// With `compress`, codes runs if that is smaller.
    pub fn finish(mut self, compress: bool, scratch: &crate::file::Scratch) -> Result<Quads> {
        self.escapes.sort_unstable();
        let (count, members) = (self.escapes.len() as u64, self.escapes.iter().copied());
        let escapes =
            (count > 0).then(|| Sparse::new(self.lines.capacity(), count, members, scratch));
        let (word_at, max_bytes) = (|index| self.lines.word(index), self.lines.bytes() as u64);
        let blocks =
            compress.then(|| QuadBlocks::new(self.len, word_at, &self.escapes, max_bytes, scratch));
        let body = match blocks.transpose()?.flatten() {
            Some(blocks) => Body::Blocks(blocks),
            None => Body::Lines(self.lines.finish(&self.escapes)),
        };
        Ok(Quads { body, escapes: escapes.transpose()? })
    }
}
