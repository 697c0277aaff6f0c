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

#[cfg(target_arch = "x86_64")]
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

/// Starts to fetch the cache line of `bytes[at]`. Any `at` is harmless.
#[inline(always)]
pub(crate) fn prefetch(bytes: &[u8], at: usize) {
    let address = bytes.as_ptr().wrapping_add(at);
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
