//! The LCP of every 64th position, which bounds the others from below.
//!
//! A suffix shares with the one above it at least what the suffix before it did, less one. So a
//! comparison can start near its end, and all of them together take linear time (Kärkkäinen,
//! Manzini and Puglisi's sparse Φ algorithm).

use super::Text;
use crate::ids::Pos;

/// Symbols are compared eight at a time, so a wide gap costs little and keeps the table in cache.
const GAP: u64 = 64;

pub(super) struct SampledLcp(Vec<u64>);

impl SampledLcp {
    pub fn new(text: &Text, suffixes: impl Iterator<Item = Pos>) -> Self {
        let mut samples = vec![0; text.len().div_ceil(GAP) as usize];
        let mut above = Pos(text.len());
        for pos in suffixes {
            if pos.0.is_multiple_of(GAP) {
                samples[(pos.0 / GAP) as usize] = above.0;
            }
            above = pos;
        }
        let mut shared = 0u64;
        for (pos, sample) in (0..).step_by(GAP as usize).zip(&mut samples) {
            shared =
                text.common_prefix(Pos(pos), Pos(*sample), shared.saturating_sub(GAP)..u64::MAX);
            *sample = shared;
        }
        Self(samples)
    }

    #[inline(always)]
    pub fn at_least(&self, pos: Pos) -> u64 {
        self.0[(pos.0 / GAP) as usize].saturating_sub(pos.0 % GAP)
    }
}
