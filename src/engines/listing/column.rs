//! A temporary array of numbers for the build, which takes almost no memory if they rise at a steady pace.
//!
//! A run of one byte, or any periodic text, opens a suffix tree node at every period, and the rows
//! and depths of those nodes are such numbers.

use crate::parts::bits::Frames;

pub(super) struct Column {
    first: u64,
    /// The least rise from each number to the next.
    slope: u64,
    /// How far each number lies above the line `first + index * slope`.
    excess: Frames,
}

impl Column {
    pub fn new(values: impl Iterator<Item = u64> + Clone) -> Self {
        let rises = values
            .clone()
            .zip(values.clone().skip(1))
            .map(|(this, next)| next.saturating_sub(this));
        let (first, slope) = (values.clone().min().unwrap_or(0), rises.min().unwrap_or(0));
        Self {
            first,
            slope,
            excess: (0..).zip(values).map(|(at, value)| value - first - at * slope).collect(),
        }
    }

    pub fn len(&self) -> u64 {
        self.excess.len()
    }

    pub fn get(&self, at: u64) -> u64 {
        self.first + at * self.slope + self.excess.get(at)
    }
}
