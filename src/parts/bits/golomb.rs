//! Exponential Golomb codes, in which small numbers take few bits.
//!
//! To code `n` at order `k`, let `m = n + 2^k` have `k + z` bits below its top bit. The code is `z` zeros, a one,
//! and those `k + z` bits. So the numbers under `2^k` take `k + 1` bits, and each doubling takes two more.

#[cfg(feature = "build")]
use super::BitsWriter;
use super::packed::MAX_WIDTH;
use super::{low_bits, read_bits};

/// Reads a number of at most `BITS` bits whose code starts at `bit`, and advances `bit` past that code.
#[inline]
pub(crate) fn read<const BITS: u64>(bytes: &[u8], bit: &mut u64, order: u64) -> u64 {
    let word = read_bits(bytes, *bit, MAX_WIDTH);
    let zeros = u64::from((word | 1 << BITS).trailing_zeros());
    let width = (zeros + order).min(MAX_WIDTH);
    let is_loaded = 3 * BITS <= MAX_WIDTH || zeros + width < MAX_WIDTH;
    let low =
        if is_loaded { word >> (zeros + 1) } else { read_bits(bytes, *bit + zeros + 1, width) };
    *bit += zeros + 1 + width;
    (1 << width | low & low_bits(width)) - (1 << (width - zeros))
}

/// Writes `number`, and returns the bits that it took.
#[cfg(feature = "build")]
pub(crate) fn write(bits: &mut BitsWriter, number: u64, order: u64) -> u64 {
    let zeros = u64::from(((number >> order) + 1).ilog2());
    bits.push(1 << zeros, zeros + 1);
    bits.push((number + (1 << order)) & low_bits(zeros + order), zeros + order);
    2 * zeros + order + 1
}
