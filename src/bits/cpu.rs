//! Everything that depends on the processor.
//!
//! A plain `cargo install` targets a baseline without `popcnt` or BMI2. So the kernels are portable
//! code marked `#[inline(always)]`, and [`tuned`] compiles each hot loop a second time with those
//! instructions and picks one at run time.

#![allow(unsafe_code)]

#[cfg(all(test, feature = "std"))]
std::thread_local! {
    /// Lets a test take the path of a processor with no extensions.
    pub(crate) static PORTABLE: core::cell::Cell<bool> = const { core::cell::Cell::new(false) };
}

#[cfg(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_feature = "neon")
))]
#[inline(always)]
fn portable() -> bool {
    #[cfg(all(test, feature = "std"))]
    if PORTABLE.get() {
        return true;
    }
    false
}

/// Runs `kernel`, which must be `#[inline(always)]`, with the best instructions at hand.
#[inline(always)]
pub(crate) fn tuned<R>(kernel: impl FnOnce() -> R) -> R {
    #[cfg(all(target_arch = "x86_64", feature = "std"))]
    {
        use std::arch::is_x86_feature_detected as has;

        #[target_feature(enable = "popcnt,lzcnt,bmi1,bmi2,avx2")]
        fn extended<R>(kernel: impl FnOnce() -> R) -> R {
            kernel()
        }

        let offered = has!("popcnt") && has!("lzcnt") && has!("bmi1") && has!("bmi2");
        if offered && has!("avx2") && !portable() {
            // SAFETY: the processor has every feature that `extended` enables.
            return unsafe { extended(kernel) };
        }
    }
    kernel()
}

/// Whether [`prefetch`] does anything. If not, there is no point in reading memory to aim it.
pub(super) const PREFETCHES: bool =
    cfg!(any(all(target_arch = "x86_64", target_feature = "sse2"), target_arch = "aarch64"));

/// Starts to fetch the cache line of `items[at]`. Any `at` is harmless.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], at: usize) {
    let address = items.as_ptr().wrapping_add(at);
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    // SAFETY: SSE is enabled, and a prefetch neither reads nor faults, whatever the address.
    unsafe {
        core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    let _ = address;
}

/// How many bytes at the start of `bytes` are less than `limit`.
#[inline(always)]
pub(super) fn leading_below(bytes: &[u8; 16], limit: u8) -> usize {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    if !portable() {
        use core::arch::x86_64::{
            _mm_cmpeq_epi8, _mm_loadu_si128, _mm_max_epu8, _mm_movemask_epi8, _mm_set1_epi8,
        };
        // SAFETY: SSE2 is enabled, and the unaligned load reads exactly the 16 borrowed bytes.
        let not_below = unsafe {
            let bytes = _mm_loadu_si128(bytes.as_ptr().cast());
            let raised = _mm_max_epu8(bytes, _mm_set1_epi8(limit as i8));
            _mm_movemask_epi8(_mm_cmpeq_epi8(raised, bytes))
        };
        return (not_below | 1 << 16).trailing_zeros() as usize;
    }
    bytes.iter().take_while(|&&byte| byte < limit).count()
}

/// How many of the `u16` at the start of `keys` are at most `limit`.
#[inline(always)]
pub(super) fn leading_at_most(keys: &[u8; 32], limit: u16) -> usize {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    if !portable() {
        use core::arch::x86_64::{
            _mm_cmpeq_epi16, _mm_loadu_si128, _mm_movemask_epi8, _mm_packs_epi16, _mm_set1_epi16,
            _mm_setzero_si128, _mm_subs_epu16,
        };
        // SAFETY: SSE2 is enabled, and the two unaligned loads read exactly the 32 borrowed bytes.
        let at_most = unsafe {
            let [low, high] = [keys.as_ptr(), keys[16..].as_ptr()].map(|half| {
                let excess =
                    _mm_subs_epu16(_mm_loadu_si128(half.cast()), _mm_set1_epi16(limit as i16));
                _mm_cmpeq_epi16(excess, _mm_setzero_si128())
            });
            _mm_movemask_epi8(_mm_packs_epi16(low, high))
        };
        return at_most.trailing_ones() as usize;
    }
    keys.as_chunks().0.iter().take_while(|&&key| u16::from_le_bytes(key) <= limit).count()
}

/// Counts digits in runs of one byte each, 32 runs at a time, on processors that can.
#[derive(Clone, Copy)]
pub(super) struct RunScanner {
    /// Set only if the processor has AVX2.
    #[cfg(all(target_arch = "x86_64", feature = "std"))]
    has_avx2: bool,
}

impl RunScanner {
    pub fn new() -> Self {
        Self {
            #[cfg(all(target_arch = "x86_64", feature = "std"))]
            has_avx2: std::arch::is_x86_feature_detected!("avx2") && !portable(),
        }
    }

    /// The digit at `offset`, and the counts of digits 0, 1 and 2 before it in 16 bits each; or
    /// nothing if the portable scan must do it. A run is its length less one, above its digit.
    #[inline(always)]
    pub fn count(self, runs: &[u8], offset: u16) -> Option<(u8, u64)> {
        #[cfg(all(target_arch = "x86_64", feature = "std"))]
        if self.has_avx2 {
            // SAFETY: `has_avx2` is set only after the processor is seen to have the feature.
            return Some(unsafe { count_runs_avx2(runs, offset) });
        }
        let _ = (self, runs, offset);
        None
    }
}

#[cfg(all(target_arch = "x86_64", feature = "std"))]
#[target_feature(enable = "avx2")]
#[inline]
fn count_runs_avx2(runs: &[u8], offset: u16) -> (u8, u64) {
    use core::arch::x86_64::*;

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
