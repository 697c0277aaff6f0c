//! What a scan finds.

use core::ops::ControlFlow;

use crate::types::ids::Offset;

/// Up to 64 occurrences, so that a count of a frequent pattern need not go through them one by one.
#[derive(Clone, Copy)]
pub(super) struct Hits {
    /// An occurrence starts at `first + stride * i` for each bit `i` that is set in `mask`.
    pub first: Offset,
    pub stride: u64,
    pub mask: u64,
}

impl Hits {
    #[inline(always)]
    pub fn at(first: Offset) -> Self {
        Self { first, stride: 1, mask: 1 }
    }

    #[inline(always)]
    pub fn starts(self) -> impl Iterator<Item = Offset> {
        ones(self.mask).map(move |bit| self.first + self.stride * bit as u64)
    }
}

/// The bits that are set in `mask`, from the lowest.
#[inline(always)]
pub(super) fn ones(mut mask: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lowest
    })
}

/// Takes the occurrences that a scan finds, and can stop the scan.
pub(super) type Found<'a> = &'a mut dyn FnMut(Hits) -> ControlFlow<()>;
