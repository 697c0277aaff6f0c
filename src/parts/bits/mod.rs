//! Sequences of integers in few bits, read in place.

pub(crate) mod cpu;
mod flags;
mod frames;
pub(crate) mod golomb;
pub(crate) mod keys;
mod minima;
mod packed;
mod quad_blocks;
mod quad_lines;
mod quad_runs;
mod quads;
#[cfg(feature = "build")]
mod scatter;
mod sparse;
#[cfg(feature = "build")]
mod stream;

pub(crate) use flags::Flags;
pub(crate) use frames::Frames;
pub(crate) use minima::Minima;
pub(crate) use packed::{Packed, read_bits};
pub(crate) use quads::{Digit, Quads};
pub(crate) use sparse::{Sought, Sparse};
#[cfg(feature = "build")]
pub(crate) use {
    flags::FlagsWriter,
    frames::FramesWriter,
    minima::MinimaWriter,
    packed::{PADDING, PackedStream, PackedWriter, width_of},
    quads::{QuadCursor, QuadsWriter},
    scatter::Scatter,
    stream::BitsWriter,
};

/// A number with its `count` lowest bits set, for `count` below 64.
#[cfg_attr(not(target_os = "none"), inline(always))]
pub(crate) fn low_bits(count: u64) -> u64 {
    (1 << count) - 1
}

/// How many bytes `a` and `b` share at their start, compared eight at a time.
#[cfg_attr(not(target_os = "none"), inline(always))]
pub(crate) fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let mut shared = 0;
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        let differing = u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b);
        if differing != 0 {
            return shared + differing.trailing_zeros() as usize / 8;
        }
        shared += 8;
    }
    shared + a[shared..].iter().zip(&b[shared..]).take_while(|(a, b)| a == b).count()
}
