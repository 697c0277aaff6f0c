//! The first occurrence among some rows of one document, without a lookup for each row every time.
//!
//! This is a range minimum query over a tree of blocks of rows, whose nodes are filled in as they are needed. Each row
//! is looked up about once in all, however many passages have it.

use alloc::collections::BTreeMap;
use core::ops::Range;

use crate::engines::engine::{FEW, Few};
use crate::types::ids::Pos;
use crate::types::pattern::Hit;

/// At this many blocks, the smaller half are forgotten.
const MOST_BLOCKS: usize = if cfg!(test) { 64 } else { 1 << 16 };

/// The first position on each strand. Which of the two has the first hit depends on the pattern's length.
pub(super) type First = [Option<Pos>; 2];

/// The [`First`] of each block, by the sum of its start and its end. A block's size is a power of two that divides its
/// start, and so is the lowest bit of that sum.
#[derive(Clone, Default)]
pub(super) struct Firsts(BTreeMap<u64, First>);

impl Firsts {
    /// The first of `rows`. `look_up` gives the positions of a few rows, and `hit` the occurrence at a position.
    pub fn among(
        &mut self,
        rows: Range<u64>,
        look_up: &dyn Fn(Range<u64>) -> Few<Pos>,
        hit: &dyn Fn(Pos) -> Hit,
    ) -> First {
        let (size, key) = (rows.end - rows.start, rows.start + rows.end);
        let is_block =
            size >= FEW as u64 && size.is_power_of_two() && rows.start.is_multiple_of(size);
        if let Some(&first) = self.0.get(&key).filter(|_| is_block) {
            return first;
        }
        let positions = if size <= FEW as u64 {
            look_up(rows)
        } else {
            let middle = (rows.end - 1) & (u64::MAX << (rows.start ^ (rows.end - 1)).ilog2());
            let halves = [rows.start..middle, middle..rows.end];
            halves.into_iter().flat_map(|half| self.among(half, look_up, hit)).flatten().collect()
        };
        let mut first = [None::<(Hit, Pos)>; 2];
        for found in positions.into_iter().map(|pos| (hit(pos), pos)) {
            let least = &mut first[found.0.strand as usize];
            *least = Some(least.map_or(found, |least| least.min(found)));
        }
        let first = first.map(|it| it.map(|(_, pos)| pos));
        if is_block {
            self.insert(key, first);
        }
        first
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn insert(&mut self, key: u64, first: First) {
        if self.0.len() == MOST_BLOCKS {
            for level in FEW.ilog2()..u64::BITS {
                self.0.retain(|key, _| key.trailing_zeros() > level);
                if self.0.len() <= MOST_BLOCKS / 2 {
                    break;
                }
            }
        }
        self.0.insert(key, first);
    }
}
