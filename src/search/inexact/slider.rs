//! Compares a long pattern with one place after another, in linear time even where the text is a run.
//!
//! This is Landau and Vishkin's method. Where a place overlaps an earlier one, it can have a mismatch only where that
//! had one, or where the pattern differs from itself moved by their distance. Only those offsets are looked at.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::ops::Range;

use arrayvec::ArrayVec;

use super::{MAX_MISMATCHES, Matcher};
use crate::parts::bits::common_prefix;
use crate::system::platform::{count_steps, sized};
use crate::types::ids::Pos;

/// This many symbols are compared first, which rules out nearly every place.
const HEAD: usize = if cfg!(test) { 12 } else { 64 };
/// The most shifts and differences that are remembered.
const MOST_KEPT: usize = sized(1 << 16, 1 << 5);

/// A place, and its mismatches among the first `len` symbols.
#[derive(Default)]
struct Compared {
    start: Pos,
    len: usize,
    mismatches: ArrayVec<usize, { MAX_MISMATCHES as usize + 1 }>,
}

/// Those of the first `len` offsets at which the pattern differs from itself moved by some shift.
#[derive(Default)]
struct Differences {
    len: usize,
    offsets: Vec<usize>,
}

pub(super) struct Slider<'a> {
    matcher: &'a Matcher<'a>,
    earlier: Compared,
    /// The symbols of the pattern that have been compared with itself since `earlier` was chosen.
    spent: usize,
    shifts: BTreeMap<usize, Differences>,
    kept: usize,
}

impl<'a> Slider<'a> {
    pub fn new(matcher: &'a Matcher<'a>) -> Self {
        Self { matcher, earlier: Compared::default(), spent: 0, shifts: BTreeMap::new(), kept: 0 }
    }

    /// As [`Matcher::mismatches_in`], for the `text` at `start`. The starts must ascend.
    #[inline]
    pub fn mismatches_at(&mut self, start: Pos, text: &[u8]) -> Option<u32> {
        let in_head = self.matcher.mismatches_in(&text[..text.len().min(HEAD)])?;
        if text.len() <= HEAD { Some(in_head) } else { self.compare(start, text) }
    }

    fn compare(&mut self, start: Pos, text: &[u8]) -> Option<u32> {
        if self.kept > MOST_KEPT {
            (self.shifts, self.kept) = (BTreeMap::new(), 0);
        }
        let (pattern, most) = (self.matcher.pattern, self.matcher.mismatches as usize);
        let shift = (start - self.earlier.start).min(self.earlier.len as u64) as usize;
        let overlap = self.earlier.len - shift;
        let (mut at, mut mismatches) = (0, ArrayVec::new());
        while at < text.len() && mismatches.len() <= most {
            at = if at < overlap {
                let old = self.earlier.mismatches.iter().find(|&&old| old >= at + shift);
                self.first_difference(shift, at..old.map_or(overlap, |old| old - shift))
            } else {
                at + shared(&pattern[at..], &text[at..])
            };
            let Some(&byte) = text.get(at) else { break };
            mismatches.extend((!self.matcher.accepts(pattern[at], byte)).then_some(at));
            at += 1;
        }
        let count = mismatches.len();
        // The place that reaches furthest is given up once its ever new shifts have cost as much as it could save.
        if at >= overlap || self.spent > overlap {
            (self.earlier, self.spent) = (Compared { start, len: at, mismatches }, 0);
        }
        (count <= most).then_some(count as u32)
    }

    /// The first of `offsets` at which the pattern differs from itself moved by `shift`, or else their end.
    fn first_difference(&mut self, shift: usize, offsets: Range<usize>) -> usize {
        let (pattern, known) = (self.matcher.pattern, self.shifts.entry(shift).or_default());
        while known.len < offsets.end && known.offsets.last().is_none_or(|&it| it < offsets.start) {
            let same = shared(&pattern[known.len..offsets.end], &pattern[known.len + shift..]);
            let end = known.len + same;
            known.offsets.extend((end < offsets.end).then_some(end));
            known.len = offsets.end.min(end + 1);
            (self.spent, self.kept) = (self.spent + same + 1, self.kept + 1);
        }
        count_steps(1);
        let next = known.offsets.get(known.offsets.partition_point(|&it| it < offsets.start));
        next.map_or(offsets.end, |&next| next.min(offsets.end))
    }
}

fn shared(a: &[u8], b: &[u8]) -> usize {
    let len = common_prefix(a, b);
    count_steps(1 + len as u64 / 64);
    len
}
