//! Predecessor search in a short ascending list of `u16`.

use super::cpu;
use crate::file::array_at;

/// Keys compared at once.
const LANES: usize = 16;
/// The bytes that must follow the last key, so that a whole vector can be loaded at any key.
#[cfg(feature = "build")]
pub(crate) const PADDING: usize = 2 * LANES;

#[inline(always)]
pub(crate) fn get(keys: &[u8], index: usize) -> u16 {
    u16::from_le_bytes(*array_at(keys, 2 * index))
}

/// How many of the first `count` of `keys` are at most `limit`.
#[cfg_attr(not(target_os = "none"), inline(always))]
pub(crate) fn at_most(keys: &[u8], mut count: usize, limit: u16) -> usize {
    let mut skipped = 0;
    while count > LANES {
        let half = count / 2;
        let passed = get(keys, skipped + half) <= limit;
        skipped = core::hint::select_unpredictable(passed, skipped + half, skipped);
        count -= half;
    }
    skipped + cpu::leading_at_most(array_at(keys, 2 * skipped), limit).min(count)
}
