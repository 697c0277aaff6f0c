//! Everything that depends on the processor.
//!
//! On x86-64, a plain `cargo install` targets a baseline without `popcnt` or BMI2. So most kernels are
//! portable code marked `#[inline(always)]`, and [`tuned`] compiles each hot loop a second time with
//! those instructions and picks one at run time. The few that need vectors are here, in SSE2 or AVX2,
//! in NEON, and in portable code.

#![allow(unsafe_code)]

mod portable;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
#[path = "neon.rs"]
mod vector;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[path = "x86.rs"]
mod vector;

#[cfg(not(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")
)))]
use portable::vector;

#[cfg(all(test, feature = "std"))]
std::thread_local! {
    /// Lets a test take the path of a processor with no extensions.
    pub(crate) static PORTABLE: core::cell::Cell<bool> = const { core::cell::Cell::new(false) };
}

#[inline(always)]
fn is_forced_portable() -> bool {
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
        if offered && has!("avx2") && !is_forced_portable() {
            // SAFETY: the processor has every feature that `extended` enables.
            return unsafe { extended(kernel) };
        }
    }
    kernel()
}

/// Whether [`prefetch`] does anything on this target. If not, callers can skip working out the address.
pub(crate) const PREFETCHES: bool = vector::PREFETCHES;

/// Starts to fetch the cache line of `items[at]`. Any `at` is harmless.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], at: usize) {
    vector::prefetch(items.as_ptr().wrapping_add(at).cast());
}

/// How many bytes at the start of `bytes` are less than `limit`.
#[inline(always)]
pub(super) fn leading_below(bytes: &[u8; 16], limit: u8) -> usize {
    if is_forced_portable() {
        portable::leading_below(bytes, limit)
    } else {
        vector::leading_below(bytes, limit)
    }
}

/// How many of the little-endian `u16` at the start of `keys` are at most `limit`.
#[inline(always)]
pub(super) fn leading_at_most(keys: &[u8; 32], limit: u16) -> usize {
    if is_forced_portable() {
        portable::leading_at_most(keys, limit)
    } else {
        vector::leading_at_most(keys, limit)
    }
}

/// The number of positions that [`all_equal`] tests at once.
pub(crate) const LANES: usize = 64;

/// Returns a mask whose bit `i` is set if `rows[r][i] == wanted[r]` for all four rows.
#[inline(always)]
pub(crate) fn all_equal(rows: [&[u8; LANES]; 4], wanted: [u8; 4]) -> u64 {
    if is_forced_portable() {
        portable::all_equal(rows, wanted)
    } else {
        vector::all_equal(rows, wanted)
    }
}

/// Counts digits in runs of one byte each, a vector of runs at a time, on processors that can.
#[derive(Clone, Copy)]
pub(super) struct RunScanner(Option<vector::RunCounter>);

impl RunScanner {
    pub fn new() -> Self {
        Self(vector::RunCounter::detect().filter(|_| !is_forced_portable()))
    }

    /// Returns the digit at `offset`, and the counts of digits 0, 1 and 2 before it in 16 bits each. Returns `None` if
    /// the caller must use the portable scan. Each byte of `runs` is `(length - 1) << 2 | digit`.
    #[inline(always)]
    pub fn count(self, runs: &[u8], offset: u16) -> Option<(u8, u64)> {
        Some(self.0?.count(runs, offset))
    }
}
