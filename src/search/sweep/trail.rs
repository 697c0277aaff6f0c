//! The answers that frequent windows have had, in memory that has a bound.
//!
//! They are kept by position. So a source that matches the text there can read them off one after another, and search
//! for none of its own windows.

use alloc::collections::BTreeMap;
use core::ops::Range;

use super::question::Answer;
use crate::system::platform::{Arc, sized};
use crate::types::ids::{Pos, Row};

/// The most document ids that the answers may hold in all. Each window that was asked counts as `WINDOW_WEIGHT` more.
const MOST_WEIGHT: usize = sized(1 << 21, 1 << 8);
const WINDOW_WEIGHT: usize = 16;

/// A window's length and its first row, which tell it from any other.
pub(super) type Key = (u64, Row);

#[derive(Clone, Copy)]
pub(super) struct Met {
    /// The position at which the window's answer is kept.
    pub kept_at: Pos,
    /// The position at which it was last asked.
    pub asked_at: Pos,
}

#[derive(Clone, Default)]
pub(super) struct Trail {
    met: BTreeMap<Key, Met>,
    /// For the windows of some length from some position on: where they end, and the answer that they all have.
    stretches: BTreeMap<(u64, Pos), (Pos, Arc<Answer>)>,
    weight: usize,
}

impl Trail {
    /// Notes that a window is asked at `pos`. Returns what was known of it, if it has been met before.
    pub fn meet(&mut self, key: Key, pos: Pos) -> Option<Met> {
        let met = self.met.get_mut(&key)?;
        Some(core::mem::replace(met, Met { asked_at: pos, ..*met }))
    }

    /// The answer for the window of `len` symbols at `pos`, and how many consecutive windows have it.
    pub fn read(&self, len: u64, pos: Pos) -> Option<(Arc<Answer>, u64)> {
        let (&(its_len, _), (end, answer)) = self.stretches.range(..=(len, pos)).next_back()?;
        (its_len == len && pos < *end).then(|| (answer.clone(), *end - pos))
    }

    /// Keeps the `answer` of some `windows`. The first has this `key`, and its copy at `asked_at` was asked.
    pub fn add(&mut self, key: Key, asked_at: Pos, windows: Range<Pos>, answer: &Arc<Answer>) {
        if self.weight > MOST_WEIGHT {
            *self = Self::default();
        }
        self.met.insert(key, Met { kept_at: windows.start, asked_at });
        self.weight += WINDOW_WEIGHT;
        let start = (key.0, windows.start);
        match self.stretches.range_mut(..=start).next_back() {
            Some((&(len, _), (end, last))) if (len, *end) == start && last == answer => {
                *end = windows.end;
            }
            _ => {
                self.weight += answer.documents.len();
                self.stretches.insert(start, (windows.end, answer.clone()));
            }
        }
    }
}
