//! The LCP of sampled positions, which bounds that of the others.
//!
//! The place where a suffix parts from the one above it never moves left as the suffix moves right.
//! So it lies between those of the samples on either side, which are often the same, and all the
//! comparisons together take linear time (Kärkkäinen, Manzini and Puglisi's sparse Φ algorithm).

use std::ops::Range;

use super::Text;
use super::entries::Entries;
use crate::bits::Scatter;
use crate::error::Result;
use crate::ids::Pos;

pub(super) struct SampledLcp {
    gap_bits: u32,
    /// Where each sample parts from the suffix above it; then the end of the text.
    partings: Entries,
}

impl SampledLcp {
    pub fn new(text: &Text, sorted: &Entries) -> Result<Self> {
        // A quarter of a byte a symbol, or an eighth where the array has already taken twice as much.
        let gap_bits = if sorted.wide { 6 } else { 4 };
        let samples = text.len().div_ceil(1 << gap_bits);
        let mut partings = Entries::new(text, samples + 1)?;
        let (mut above, mut held) = (Pos(text.len()), Scatter::default());
        for pos in (0..text.len()).map(|row| sorted.get(row)) {
            if pos.0.trailing_zeros() >= gap_bits {
                held.push(pos.0 >> gap_bits, above.0, |sample, above| {
                    partings.set(sample, Pos(above))
                });
            }
            above = pos;
        }
        held.flush(|sample, above| partings.set(sample, Pos(above)));

        let mut parting = Pos(0);
        for sample in 0..samples {
            text.prefetch(partings.get(samples.min(sample + super::AHEAD as u64)));
            let pos = Pos(sample << gap_bits);
            parting = pos
                + text.common_prefix(pos, partings.get(sample), parting.max(pos) - pos..u64::MAX);
            partings.set(sample, parting);
        }
        partings.set(samples, Pos(text.len()));
        Ok(Self { gap_bits, partings })
    }

    /// The least and the most that the LCP at `pos` can be.
    #[inline(always)]
    pub fn bounds(&self, pos: Pos) -> Range<u64> {
        let sample = pos.0 >> self.gap_bits;
        self.partings.get(sample).max(pos) - pos..self.partings.get(sample + 1) - pos
    }

    #[inline(always)]
    pub fn prefetch(&self, pos: Pos) {
        self.partings.prefetch(pos.0 >> self.gap_bits);
    }
}
