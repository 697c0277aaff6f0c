//! The x86-64 kernels. This module is compiled only for targets that have SSE2, and uses AVX2 if it detects it.

use core::arch::x86_64::*;

pub const PREFETCHES: bool = true;

#[inline(always)]
pub fn prefetch(address: *const u8) {
    // SAFETY: SSE is enabled, and a prefetch neither reads nor faults, whatever the address.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
}

#[inline(always)]
pub fn leading_below(bytes: &[u8; 16], limit: u8) -> usize {
    // SAFETY: SSE2 is enabled, and the unaligned load reads exactly the 16 borrowed bytes.
    let not_below = unsafe {
        let bytes = _mm_loadu_si128(bytes.as_ptr().cast());
        let raised = _mm_max_epu8(bytes, _mm_set1_epi8(limit as i8));
        _mm_movemask_epi8(_mm_cmpeq_epi8(raised, bytes))
    };
    (not_below | 1 << 16).trailing_zeros() as usize
}

#[inline(always)]
pub fn leading_at_most(keys: &[u8; 32], limit: u16) -> usize {
    // SAFETY: SSE2 is enabled, and the two unaligned loads read exactly the 32 borrowed bytes.
    let at_most = unsafe {
        let [low, high] = [keys.as_ptr(), keys[16..].as_ptr()].map(|half| {
            let excess = _mm_subs_epu16(_mm_loadu_si128(half.cast()), _mm_set1_epi16(limit as i16));
            _mm_cmpeq_epi16(excess, _mm_setzero_si128())
        });
        _mm_movemask_epi8(_mm_packs_epi16(low, high))
    };
    at_most.trailing_ones() as usize
}

#[inline(always)]
pub fn all_equal(rows: [&[u8; 64]; 4], wanted: [u8; 4]) -> u64 {
    let mut equal = 0;
    for quarter in 0..4 {
        // SAFETY: SSE2 is enabled, and each unaligned load reads 16 of the 64 borrowed bytes of a row.
        let bits = unsafe {
            let mut all = _mm_set1_epi8(-1);
            for (row, byte) in rows.into_iter().zip(wanted) {
                let bytes = _mm_loadu_si128(row[16 * quarter..].as_ptr().cast());
                all = _mm_and_si128(all, _mm_cmpeq_epi8(bytes, _mm_set1_epi8(byte as i8)));
            }
            _mm_movemask_epi8(all)
        };
        equal |= (bits as u64) << (16 * quarter);
    }
    equal
}

/// Proof that the processor has AVX2.
#[derive(Clone, Copy)]
pub struct RunCounter(());

impl RunCounter {
    pub fn detect() -> Option<Self> {
        #[cfg(feature = "std")]
        let has_avx2 = std::arch::is_x86_feature_detected!("avx2");
        #[cfg(not(feature = "std"))]
        let has_avx2 = cfg!(target_feature = "avx2");
        has_avx2.then_some(Self(()))
    }

    #[inline(always)]
    pub fn count(self, runs: &[u8], offset: u16) -> (u8, u64) {
        // SAFETY: `self` is made only after the processor is seen to have AVX2.
        unsafe { count_runs_avx2(runs, offset) }
    }
}

#[target_feature(enable = "avx2")]
#[inline]
fn count_runs_avx2(runs: &[u8], offset: u16) -> (u8, u64) {
    let (zero, one) = (_mm256_setzero_si256(), _mm256_set1_epi8(1));
    // Copies the last `u16` of each 128-bit half across that half.
    let last_of_half = |sums| _mm256_shuffle_epi8(sums, _mm256_set1_epi16(0x0f0e));
    let (mut left, mut sums) = (_mm256_set1_epi16(offset as i16), zero);
    for chunk in runs.as_chunks::<32>().0 {
        // SAFETY: the unaligned load reads exactly the 32 borrowed bytes.
        let bytes = unsafe { _mm256_loadu_si256(chunk.as_ptr().cast()) };
        let lens = _mm256_add_epi8(
            _mm256_and_si256(_mm256_srli_epi16::<2>(bytes), _mm256_set1_epi8(63)),
            one,
        );

        // Where each pair of runs ends.
        let pairs = _mm256_maddubs_epi16(lens, one);
        let mut ends = _mm256_add_epi16(pairs, _mm256_slli_si256::<2>(pairs));
        ends = _mm256_add_epi16(ends, _mm256_slli_si256::<4>(ends));
        ends = _mm256_add_epi16(ends, _mm256_slli_si256::<8>(ends));
        let halves = last_of_half(ends);
        ends = _mm256_add_epi16(ends, _mm256_permute2x128_si256::<0x08>(halves, halves));

        // How much of each run lies before the offset.
        let of_pair =
            _mm256_min_epu16(_mm256_subs_epu16(left, _mm256_sub_epi16(ends, pairs)), pairs);
        let of_first = _mm256_min_epu16(of_pair, _mm256_and_si256(lens, _mm256_set1_epi16(0xff)));
        let before =
            _mm256_or_si256(of_first, _mm256_slli_epi16::<8>(_mm256_sub_epi16(of_pair, of_first)));

        let digits = _mm256_and_si256(bytes, _mm256_set1_epi8(3));
        let sum_of = |digit| {
            let is_digit = _mm256_cmpeq_epi8(digits, _mm256_set1_epi8(digit));
            _mm256_sad_epu8(_mm256_and_si256(before, is_digit), zero)
        };
        let high =
            _mm256_or_si256(_mm256_slli_epi64::<16>(sum_of(1)), _mm256_slli_epi64::<32>(sum_of(2)));
        sums = _mm256_add_epi64(sums, _mm256_or_si256(sum_of(0), high));

        let whole = _mm256_movemask_epi8(_mm256_cmpeq_epi8(before, lens)).trailing_ones();
        if let Some(run) = chunk.get(whole as usize) {
            let sums =
                _mm_add_epi64(_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums));
            return (
                run & 3,
                _mm_cvtsi128_si64(_mm_add_epi64(sums, _mm_unpackhi_epi64(sums, sums))) as u64,
            );
        }
        let both = _mm256_add_epi16(halves, _mm256_permute2x128_si256::<0x01>(halves, halves));
        left = _mm256_sub_epi16(left, both);
    }
    (0, 0)
}
