//! Exponential Golomb codes, in which small numbers take few bits.
//!
//! To code `n` at order `k`, let `m = n + 2^k` have `k + z` bits below its top bit. The code is `z` zeros, a one,
//! and those `k + z` bits. So the numbers under `2^k` take `k + 1` bits, and each doubling takes two more.

#[cfg(feature = "build")]
use crate::parts::bits::BitsWriter;
use crate::parts::bits::{low_bits, read_bits};

/// A bound on the bits of a coded number. Each is a gap or a length within one block, so it is small.
const MAX_BITS: u64 = 16;

/// Reads the number whose code starts at `bit`, and advances `bit` past that code.
#[inline]
pub(super) fn read(bytes: &[u8], bit: &mut u64, order: u64) -> u64 {
    let word = read_bits(bytes, *bit, 3 * MAX_BITS);
    let zeros = u64::from((word | 1 << MAX_BITS).trailing_zeros());
    let width = zeros + order;
    *bit += zeros + 1 + width;
    (1 << width | (word >> (zeros + 1)) & low_bits(width)) - (1 << order)
}

/// Writes `number`, and returns the bits that it took.
#[cfg(feature = "build")]
pub(super) fn write(bits: &mut BitsWriter, number: u64, order: u64) -> u64 {
    let zeros = u64::from(((number >> order) + 1).ilog2());
    bits.push(1 << zeros, zeros + 1);
    bits.push((number + (1 << order)) & low_bits(zeros + order), zeros + order);
    2 * zeros + order + 1
}
