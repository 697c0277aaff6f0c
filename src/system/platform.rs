//! What differs on a microcontroller: the room for buffers, and the atomic operations.
//!
//! A microcontroller also has little flash for code. So larger functions are forced inline only on other targets, with
//! `cfg_attr(not(target_os = "none"), inline(always))`.

#[cfg(target_has_atomic = "ptr")]
pub(crate) use {alloc::sync::Arc, core::sync::atomic::AtomicUsize};
#[cfg(all(not(target_has_atomic = "ptr"), feature = "portable-atomic"))]
pub(crate) use {portable_atomic::AtomicUsize, portable_atomic_util::Arc};

#[cfg(all(not(target_has_atomic = "ptr"), not(feature = "portable-atomic")))]
compile_error!(
    "this target has no compare-and-swap, so crossdoc needs its feature `portable-atomic`"
);

/// Whether queries keep to a few kilobytes of stack and heap. Wide batches and large buffers only hide
/// cache misses, which a microcontroller does not have. The answers are the same.
pub(crate) const IS_LEAN: bool = cfg!(any(target_os = "none", crossdoc_lean));

/// Chooses a size for this target: `lean` if [`IS_LEAN`], and otherwise `usual`.
pub(crate) const fn sized(usual: usize, lean: usize) -> usize {
    if IS_LEAN { lean } else { usual }
}

/// Sorts like `sort_unstable_by_key`, which costs 4 kB of code for each type. If [`IS_LEAN`], lists are short, so
/// insertion sort is used instead.
pub(crate) fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    if !IS_LEAN {
        return items.sort_unstable_by_key(key);
    }
    for end in 1..items.len() {
        let mut at = end;
        // `items.swap` may bring in `memmove`.
        while let [.., before, item] = &mut items[..=at]
            && key(item) < key(before)
        {
            core::mem::swap(before, item);
            at -= 1;
        }
    }
}

/// Moves the bytes `range` to the start of `bytes`, and may leave anything after them. If [`IS_LEAN`] it swaps them
/// one by one, since `memmove` costs 650 bytes of code.
#[inline(always)]
pub(crate) fn move_to_start(bytes: &mut [u8], range: core::ops::Range<usize>) {
    if IS_LEAN {
        range.enumerate().for_each(|(to, from)| bytes.swap(to, from));
    } else {
        bytes.copy_within(range, 0);
    }
}

#[cfg(all(test, feature = "build"))]
std::thread_local! {
    /// The steps that queries on this thread have taken, by which tests tell how their work grows.
    pub(crate) static STEPS: core::cell::Cell<u64> = const { core::cell::Cell::new(0) };
}

/// Counts links followed, levels of a wavelet tree descended, or cache lines of text read. Outside tests it
/// does nothing.
#[inline(always)]
pub(crate) fn count_steps(steps: u64) {
    #[cfg(all(test, feature = "build"))]
    STEPS.set(STEPS.get() + steps);
    let _ = steps;
}
