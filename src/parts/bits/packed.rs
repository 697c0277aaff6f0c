//! Arrays of bit-packed integers that all have the same width.

use bytes::Bytes;

use super::{cpu, low_bits};
use crate::file::{Parsed, Reader, Stored, u64_at};
#[cfg(feature = "build")]
use crate::file::{Scratch, mapping};
#[cfg(feature = "build")]
use crate::types::error::Result;

/// Up to this width, a value at any bit offset lies within one unaligned 8-byte load.
pub(super) const MAX_WIDTH: u64 = 56;
/// Zeros after the last value, so that its load is in bounds too.
pub(crate) const PADDING: usize = 8;

#[cfg_attr(not(target_os = "none"), inline(always))]
pub(crate) fn read_bits(bytes: &[u8], bit: u64, width: u64) -> u64 {
    (u64_at(bytes, (bit / 8) as usize) >> (bit % 8)) & low_bits(width)
}

/// ORs `value` into `bytes` at the bit offset `bit`. The bits there must still be zero.
#[cfg(feature = "build")]
#[inline(always)]
pub(super) fn write_bits(bytes: &mut [u8], bit: u64, value: u64) {
    let at = (bit / 8) as usize;
    let word = u64_at(bytes, at) | value << (bit % 8);
    bytes[at..at + 8].copy_from_slice(&word.to_le_bytes());
}

/// The bits that `value` needs.
#[cfg(feature = "build")]
pub(crate) fn width_of(value: u64) -> u64 {
    u64::from(u64::BITS - value.leading_zeros())
}

#[derive(Clone, PartialEq)]
pub(crate) struct Packed {
    len: u64,
    width: u64,
    bytes: Bytes,
}

impl Packed {
    #[inline(always)]
    pub fn len(&self) -> u64 {
        self.len
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn get(&self, index: u64) -> u64 {
        read_bits(&self.bytes, index * self.width, self.width)
    }

    #[inline(always)]
    pub fn prefetch(&self, index: u64) {
        cpu::prefetch(&self.bytes, (index.wrapping_mul(self.width) / 8) as usize);
    }

    /// A cursor over the values from `index` on. It does not know the array's length, so the caller must stop in time.
    #[inline(always)]
    pub fn starting_at(&self, index: u64) -> Values<'_> {
        Values { bytes: &self.bytes, bit: index * self.width, width: self.width }
    }

    pub fn iter(&self) -> impl Iterator<Item = u64> + Clone {
        (0..self.len).map(|index| self.get(index))
    }

    /// Packs `values` to the width of the largest.
    #[cfg(feature = "build")]
    pub fn new(values: impl IntoIterator<Item = u64, IntoIter: Clone>) -> Self {
        let values = values.into_iter();
        let (len, max) = values.clone().fold((0, 0), |(len, max), value| (len + 1, value.max(max)));
        let packed = Self::streamed(len, max, &Scratch::default(), |push| {
            values.for_each(push);
            Ok(())
        });
        packed.expect("only a temporary file can fail")
    }

    /// Packs the `len` values, of at most `max`, that `write` pushes.
    #[cfg(feature = "build")]
    pub fn streamed(
        len: u64,
        max: u64,
        scratch: &Scratch,
        write: impl FnOnce(&mut dyn FnMut(u64)) -> Result<()>,
    ) -> Result<Self> {
        let mut stream = PackedStream::new(max, scratch);
        write(&mut |value| stream.push(value))?;
        debug_assert_eq!(stream.len(), len);
        stream.finish()
    }
}

pub(crate) struct Values<'a> {
    bytes: &'a [u8],
    bit: u64,
    width: u64,
}

impl Values<'_> {
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn next_value(&mut self) -> u64 {
        self.bit += self.width;
        read_bits(self.bytes, self.bit - self.width, self.width)
    }

    /// Reads the next three values with one load. The width must be at most 18 bits.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn next_three(&mut self) -> [u64; 3] {
        let word = u64_at(self.bytes, (self.bit / 8) as usize) >> (self.bit % 8);
        self.bit += 3 * self.width;
        [word, word >> self.width, word >> self.width >> self.width]
            .map(|bits| bits & low_bits(self.width))
    }
}

/// Builds a packed array from values that are pushed in order.
#[cfg(feature = "build")]
pub(crate) struct PackedStream {
    len: u64,
    width: u64,
    bits: super::BitsWriter,
}

#[cfg(feature = "build")]
impl PackedStream {
    /// A writer of values of at most `max`.
    pub fn new(max: u64, scratch: &Scratch) -> Self {
        Self { len: 0, width: stored_width(max), bits: super::BitsWriter::new(scratch) }
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    #[inline(always)]
    pub fn push(&mut self, value: u64) {
        self.bits.push(value, self.width);
        self.len += 1;
    }

    pub fn finish(self) -> Result<Packed> {
        Ok(Packed { len: self.len, width: self.width, bytes: self.bits.into_bytes(PADDING)? })
    }
}

/// The width for values up to `max`. It is never zero, so that
/// the size of a file bounds the length of every array in it.
#[cfg(feature = "build")]
fn stored_width(max: u64) -> u64 {
    assert!(width_of(max) <= MAX_WIDTH, "the limits on a collection keep its numbers narrow");
    width_of(max).max(1)
}

impl Stored for Packed {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let packed = Self { len: reader.read()?, width: reader.read()?, bytes: reader.read()? };
        let bits = packed.bytes.len().saturating_sub(PADDING) as u64 * 8;
        reader.require(
            (1..=MAX_WIDTH).contains(&packed.width) && packed.len <= bits / packed.width,
        )?;
        Ok(packed)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.len).write(&self.width).write(&self.bytes);
    }
}

/// Builds a packed array whose values are set in any order, each at most once.
#[cfg(feature = "build")]
pub(crate) struct PackedWriter {
    len: u64,
    width: u64,
    bytes: memmap2::MmapMut,
    held: super::Scatter,
}

#[cfg(feature = "build")]
impl PackedWriter {
    /// Room for `len` values of at most `max`.
    pub fn new(len: u64, max: u64) -> Result<Self> {
        let width = stored_width(max);
        let bytes = mapping::allocate((len * width).div_ceil(8) + PADDING as u64)?;
        Ok(Self { len, width, bytes, held: Default::default() })
    }

    #[inline(always)]
    pub fn set(&mut self, index: u64, value: u64) {
        debug_assert!(index < self.len && value <= low_bits(self.width));
        write_bits(&mut self.bytes, index * self.width, value);
    }

    /// Sets a value like [`PackedWriter::set`], but batches the writes so that random indexes overlap their misses.
    #[inline(always)]
    pub fn scatter(&mut self, index: u64, value: u64) {
        self.held
            .push(index * self.width, value, |bit, value| write_bits(&mut self.bytes, bit, value));
    }

    pub fn finish(mut self) -> Packed {
        self.held.flush(|bit, value| write_bits(&mut self.bytes, bit, value));
        Packed { len: self.len, width: self.width, bytes: Bytes::from_owner(self.bytes) }
    }
}
