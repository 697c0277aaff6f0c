//! Compares each suffix of a block with the one that follows the block, in linear time.
//!
//! A block's suffixes run on past its end, which a sorter of the block alone cannot see. Call the suffix that starts
//! just after the block the *pivot*. If two suffixes agree until one reaches the block's end, what is left of that one
//! is the pivot, so their order is the order of the other's remainder against the pivot. The sorter therefore needs
//! only one bit a position: whether that suffix sorts after the pivot (Ferragina, Gagie and Manzini). The Z algorithm
//! finds those bits in linear time, however repetitive the text.

use std::ops::Range;

use super::PackedText;
use crate::types::ids::Pos;

pub(super) struct Pivot<'a> {
    text: &'a PackedText,
    pos: Pos,
    first_word: u64,
    /// The Z array: `shared[d]` is the LCP of the pivot and the suffix `d` positions after it, for `0 < d < known`.
    shared: &'a mut [u32],
    known: u64,
    /// The matches with a prefix of the pivot that reach furthest right: one starting after the pivot, one before it.
    after: Range<Pos>,
    before: Range<Pos>,
}

impl<'a> Pivot<'a> {
    /// `room` has an entry for each suffix that will be compared.
    pub fn new(text: &'a PackedText, pos: Pos, room: &'a mut [u32]) -> Self {
        let (after, before) = (Range::default(), Range::default());
        Self { text, pos, first_word: text.word(pos), shared: room, known: 1, after, before }
    }

    /// Whether the pivot sorts before the suffix at `pos`. Positions must be asked about in order.
    #[inline(always)]
    pub fn is_before(&mut self, pos: Pos) -> bool {
        let word = self.text.word(pos);
        if word != self.first_word {
            return self.text.is_after(word, self.first_word);
        }
        self.is_before_by_long_match(pos)
    }

    /// The slow path of `is_before`. It is not inlined, so that the fast path's unpredictable answer needs no branch.
    #[inline(never)]
    fn is_before_by_long_match(&mut self, pos: Pos) -> bool {
        let shared = self.shared_with(pos);
        self.pos.0 + shared == self.text.len()
            || self.text.get(pos + shared).0 > self.text.get(self.pos + shared).0
    }

    fn shared_with(&mut self, pos: Pos) -> u64 {
        while pos < self.before.end && self.known <= pos - self.before.start {
            let shared;
            (shared, self.after) = self.extend(self.pos + self.known, self.after.clone());
            self.shared[self.known as usize] = u32::try_from(shared).unwrap_or(u32::MAX);
            self.known += 1;
        }
        let shared;
        (shared, self.before) = self.extend(pos, self.before.clone());
        shared
    }

    /// One step of the Z algorithm. Returns the LCP of the pivot and the suffix at `pos`, and the new `furthest` match.
    #[inline(always)]
    fn extend(&self, pos: Pos, furthest: Range<Pos>) -> (u64, Range<Pos>) {
        let mut known = 0;
        if pos < furthest.end {
            known = furthest.end - pos;
            // A length too long for its entry is over twice any block. The pivot then has a period
            // that both matches share (Fine and Wilf), so the shorter cannot end inside the longer.
            let earlier = self.shared[(pos - furthest.start) as usize];
            if u64::from(earlier) < known && earlier < u32::MAX {
                return (earlier.into(), furthest);
            }
        }
        let shared = known + self.text.common_prefix(pos + known, self.pos + known, u64::MAX);
        (shared, pos..pos + shared)
    }
}
