//! The NEON kernels. This module is compiled only for targets that have NEON.

use core::arch::aarch64::*;

pub const PREFETCHES: bool = true;

#[inline(always)]
pub fn prefetch(address: *const u8) {
    // SAFETY: a prefetch neither reads nor faults, whatever the address.
    unsafe {
        core::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
}

#[inline(always)]
pub fn leading_below(bytes: &[u8; 16], limit: u8) -> usize {
    // SAFETY: NEON is enabled, and the load reads exactly the 16 borrowed bytes.
    unsafe { leading_set(vcltq_u8(vld1q_u8(bytes.as_ptr()), vdupq_n_u8(limit))) }
}

#[inline(always)]
pub fn leading_at_most(keys: &[u8; 32], limit: u16) -> usize {
    // SAFETY: NEON is enabled, and the two loads of bytes read exactly the 32 borrowed ones.
    unsafe {
        let [low, high] = [keys.as_ptr(), keys[16..].as_ptr()].map(|half| {
            vmovn_u16(vcleq_u16(vreinterpretq_u16_u8(vld1q_u8(half)), vdupq_n_u16(limit)))
        });
        leading_set(vcombine_u8(low, high))
    }
}

#[inline(always)]
pub fn all_equal(rows: [&[u8; 64]; 4], wanted: [u8; 4]) -> u64 {
    // SAFETY: NEON is enabled, and each load reads 16 of the 64 borrowed bytes of a row.
    unsafe {
        // Each lane keeps its own bit of a byte, and three pairwise sums join eight lanes into that byte.
        let own_bits = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
        let [a, b, c, d] = [0, 16, 32, 48].map(|at| {
            rows.into_iter().zip(wanted).fold(own_bits, |all, (row, byte)| {
                vandq_u8(all, vceqq_u8(vld1q_u8(row[at..].as_ptr()), vdupq_n_u8(byte)))
            })
        });
        let sums = vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d));
        vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)))
    }
}

#[derive(Clone, Copy)]
pub struct RunCounter;

impl RunCounter {
    pub fn detect() -> Option<Self> {
        Some(Self)
    }

    #[inline(always)]
    pub fn count(self, runs: &[u8], offset: u16) -> (u8, u64) {
        // SAFETY: NEON is enabled.
        unsafe { count_runs(runs, offset) }
    }
}

/// Counts the leading true lanes of a comparison's result. NEON cannot make a mask with one bit per lane, but a
/// narrowing shift makes one with four.
#[target_feature(enable = "neon")]
#[inline]
fn leading_set(lanes: uint8x16_t) -> usize {
    let nibbles = vshrn_n_u16::<4>(vreinterpretq_u16_u8(lanes));
    vget_lane_u64::<0>(vreinterpret_u64_u8(nibbles)).trailing_ones() as usize / 4
}

#[target_feature(enable = "neon")]
#[inline]
fn count_runs(runs: &[u8], offset: u16) -> (u8, u64) {
    let (zero, mut left, mut sums) = (vdupq_n_u16(0), vdupq_n_u16(offset), 0);
    for chunk in runs.as_chunks::<16>().0 {
        // SAFETY: the load reads exactly the 16 borrowed bytes.
        let bytes = unsafe { vld1q_u8(chunk.as_ptr()) };
        let lens = vaddq_u8(vshrq_n_u8::<2>(bytes), vdupq_n_u8(1));

        // Where each pair of runs ends.
        let pairs = vpaddlq_u8(lens);
        let mut ends = vaddq_u16(pairs, vextq_u16::<7>(zero, pairs));
        ends = vaddq_u16(ends, vextq_u16::<6>(zero, ends));
        ends = vaddq_u16(ends, vextq_u16::<4>(zero, ends));

        // How much of each run lies before the offset.
        let of_pair = vminq_u16(vqsubq_u16(left, vsubq_u16(ends, pairs)), pairs);
        let of_first = vminq_u16(of_pair, vandq_u16(vreinterpretq_u16_u8(lens), vdupq_n_u16(0xff)));
        let before = vreinterpretq_u8_u16(vsliq_n_u16::<8>(of_first, vsubq_u16(of_pair, of_first)));

        let digits = vandq_u8(bytes, vdupq_n_u8(3));
        for digit in 0..3 {
            let sum = vaddlvq_u8(vandq_u8(before, vceqq_u8(digits, vdupq_n_u8(digit))));
            sums += u64::from(sum) << (16 * digit);
        }
        if let Some(run) = chunk.get(leading_set(vceqq_u8(before, lens))) {
            return (run & 3, sums);
        }
        left = vsubq_u16(left, vdupq_laneq_u16::<7>(ends));
    }
    (0, 0)
}
