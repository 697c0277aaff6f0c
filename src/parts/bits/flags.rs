//! A plain bit vector, with one flag for each position.

use bytes::Bytes;

use super::cpu;
use crate::file::{Parsed, Reader, Stored, u64_at};
#[cfg(feature = "build")]
use crate::types::error::Result;

/// Zero bytes at each end, so that one load sees either side of any position.
const MARGIN: u64 = 8;

pub(crate) struct Flags(Bytes);

impl Flags {
    /// How many flags in a row are set from `at` on. Exact up to 56.
    #[inline(always)]
    pub fn set_from(&self, at: u64) -> u64 {
        (u64_at(&self.0, (at / 8 + MARGIN) as usize) >> (at % 8)).trailing_ones().into()
    }

    /// How many flags in a row are set from `at` back. Exact up to 56.
    #[inline(always)]
    pub fn set_until(&self, at: u64) -> u64 {
        (u64_at(&self.0, (at / 8 + MARGIN - 7) as usize) << (7 - at % 8)).leading_ones().into()
    }

    #[inline(always)]
    pub fn prefetch(&self, at: u64) {
        cpu::prefetch(&self.0, (at / 8 + MARGIN) as usize);
    }
}

impl Stored for Flags {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        reader.read().map(Self)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.0);
    }
}

#[cfg(feature = "build")]
pub(crate) struct FlagsWriter(memmap2::MmapMut);

#[cfg(feature = "build")]
impl FlagsWriter {
    pub fn new(len: u64) -> Result<Self> {
        crate::file::mapping::allocate(len.div_ceil(64) * 8 + 2 * MARGIN).map(Self)
    }

    #[inline(always)]
    pub fn set(&mut self, at: u64, flag: bool) {
        self.0[(at / 8 + MARGIN) as usize] |= u8::from(flag) << (at % 8);
    }

    /// The positions that are set, in order.
    pub fn ones(&self) -> impl Iterator<Item = u64> {
        let words = self.0[MARGIN as usize..].as_chunks().0.iter();
        (0u64..).step_by(64).zip(words).flat_map(|(first, word)| {
            let mut rest = u64::from_le_bytes(*word);
            core::iter::from_fn(move || {
                let bit = (rest != 0).then(|| u64::from(rest.trailing_zeros()))?;
                rest &= rest - 1;
                Some(first + bit)
            })
        })
    }
}

#[cfg(feature = "build")]
impl Flags {
    /// Turns `bits` into flags. It must come from [`Flags::start`], with one bit pushed since for each position.
    pub fn finish(bits: super::BitsWriter) -> Result<Self> {
        bits.into_bytes(2 * MARGIN as usize).map(Self)
    }

    pub fn start(scratch: &crate::file::Scratch) -> super::BitsWriter {
        let mut bits = super::BitsWriter::new(scratch);
        (0..MARGIN).for_each(|_| bits.push(0, 8));
        bits
    }
}
