//! Frame-of-reference coding, for sequences in which neighbouring integers are close in value.
//!
//! Each frame of 32 values keeps its minimum, and the values less that minimum at the width that
//! the frame needs. Sorted values cost about the logarithm of their gaps, and equal ones nothing.

use bytes::Bytes;

use super::packed::read_bits;
use super::{Packed, cpu};
use crate::file::{Parsed, Reader, Stored};
#[cfg(feature = "build")]
use crate::file::{Scratch, Spool};
#[cfg(feature = "build")]
use crate::types::error::Result;

/// The number of values in a frame. At 32, the two header numbers cost under two bits a value. A longer frame would
/// span a wider range, and need more bits for each value.
pub(super) const FRAME: u64 = 32;

#[derive(Clone)]
pub(crate) struct Frames {
    len: u64,
    /// Two numbers for each frame: the summed bit widths of the earlier frames, and its minimum.
    /// The sum of all the widths comes last.
    headers: Packed,
    bytes: Bytes,
}

/// One frame, with its header decoded.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    bytes: &'a [u8],
    first_bit: u64,
    width: u64,
    pub min: u64,
}

impl Frame<'_> {
    /// The value at `index` of the whole sequence, which must lie in this frame.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn get(self, index: u64) -> u64 {
        self.min + read_bits(self.bytes, self.first_bit + index % FRAME * self.width, self.width)
    }
}

impl Frames {
    #[inline(always)]
    pub fn len(&self) -> u64 {
        self.len
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn get(&self, index: u64) -> u64 {
        self.frame_of(index).get(index)
    }

    #[inline(always)]
    pub fn prefetch(&self, index: u64) {
        if cpu::PREFETCHES {
            let frame = self.frame_of(index);
            cpu::prefetch(
                &self.bytes,
                ((frame.first_bit + index % FRAME * frame.width) / 8) as usize,
            );
        }
    }

    /// Starts to load the value at `index`, and returns a guess at it from the headers alone, which are more
    /// likely to be in the cache. The guess is good if the values rise evenly.
    #[inline(always)]
    pub fn prefetch_and_guess(&self, index: u64) -> u64 {
        self.prefetch(index);
        let header = index / FRAME * 2 + 1;
        let (min, next) =
            (self.headers.get(header), self.headers.get((header + 2).min(self.headers.len() - 2)));
        min + next.saturating_sub(min) * (index % FRAME) / FRAME
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn frame_of(&self, index: u64) -> Frame<'_> {
        let header = index / FRAME * 2;
        let widths_before = self.headers.get(header);
        Frame {
            bytes: &self.bytes,
            first_bit: widths_before * FRAME,
            width: self.headers.get(header + 2) - widths_before,
            min: self.headers.get(header + 1),
        }
    }
}

impl Stored for Frames {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let frames = Self { len: reader.read()?, headers: reader.read()?, bytes: reader.read()? };
        reader.require(frames.headers.len() == frames.len.div_ceil(FRAME) * 2 + 1)?;
        Ok(frames)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.len).write(&self.headers).write(&self.bytes);
    }
}

#[cfg(feature = "build")]
impl FromIterator<u64> for Frames {
    fn from_iter<I: IntoIterator<Item = u64>>(values: I) -> Self {
        Self::streamed(values, &Scratch::default()).expect("only a temporary file can fail")
    }
}

#[cfg(feature = "build")]
impl Frames {
    pub fn streamed(values: impl IntoIterator<Item = u64>, scratch: &Scratch) -> Result<Self> {
        let mut writer = FramesWriter::new(scratch);
        values.into_iter().for_each(|value| writer.push(value));
        writer.finish()
    }
}

#[cfg(feature = "build")]
pub(crate) struct FramesWriter {
    scratch: Scratch,
    len: u64,
    frame: Vec<u64>,
    widths: u64,
    largest_min: u64,
    /// A `u64` for each frame: `minimum << 8 | width`.
    headers: Spool,
    bits: super::BitsWriter,
}

#[cfg(feature = "build")]
impl FramesWriter {
    pub fn new(scratch: &Scratch) -> Self {
        let (headers, bits) = (Spool::new(scratch), super::BitsWriter::new(scratch));
        Self {
            scratch: scratch.clone(),
            len: 0,
            frame: Vec::new(),
            widths: 0,
            largest_min: 0,
            headers,
            bits,
        }
    }

    #[inline]
    pub fn push(&mut self, value: u64) {
        self.frame.push(value);
        self.len += 1;
        if self.len.is_multiple_of(FRAME) {
            self.close_frame();
        }
    }

    pub fn finish(mut self) -> Result<Frames> {
        self.close_frame();
        let (count, max) = (self.len.div_ceil(FRAME) * 2 + 1, self.widths.max(self.largest_min));
        let headers = Packed::streamed(count, max, &self.scratch, |push| {
            let (headers, mut widths) = (self.headers.finish()?, 0);
            push(widths);
            headers.for_each_number(|header| {
                widths += header & 0xff;
                push(header >> 8);
                push(widths);
            })
        })?;
        Ok(Frames { len: self.len, headers, bytes: self.bits.into_bytes(super::packed::PADDING)? })
    }

    fn close_frame(&mut self) {
        let Some(&min) = self.frame.iter().min() else { return };
        let width = super::width_of(self.frame.iter().fold(0, |all, value| all | (value - min)));
        self.headers.extend(&(min << 8 | width).to_le_bytes());
        (self.widths, self.largest_min) = (self.widths + width, self.largest_min.max(min));
        self.frame.resize(FRAME as usize, min);
        self.frame.drain(..).for_each(|value| self.bits.push(value - min, width));
    }
}
