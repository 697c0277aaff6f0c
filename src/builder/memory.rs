//! How much memory a build takes at its peak, when the sort and the index are both held.

use super::ladder;
use crate::bits::width_of;
use crate::options::{Profile, Request};
use crate::sort;

/// The process, its buffers and its threads.
const FIXED_BYTES: f64 = 32e6;
/// A name of some 40 bytes in two hash sets, and a few numbers.
const BYTES_A_RECORD: f64 = 200.0;

pub(super) fn estimate(request: &Request, both_strands: bool, bytes: u64, records: u64) -> u64 {
    let len = bytes.saturating_add(records).saturating_mul(1 + u64::from(both_strands));
    let position = width_of(len) as f64 / 8.0;
    let index = |(profile, sample_rate): (Profile, u64)| {
        let samples = (3.0 * position + 2.0) / sample_rate as f64;
        match profile {
            Profile::Fast
                if request.max_size.is_some_and(|max| max < crate::fast::least_size(len)) =>
            {
                0.0
            }
            // Four arrays of positions, one of them twice while it is packed, and the text.
            Profile::Fast => 5.0 * position + 1.5,
            // Two transforms at up to 3 digits a symbol, or at 1 for nucleotides, and the minima.
            _ if both_strands => 1.3 + samples,
            _ => 2.4 + samples,
        }
    };
    let index = ladder::rungs(request).into_iter().map(index).fold(0.0, f64::max);
    let sort = 1.0 + sort::entry_bytes(len) as f64 + 0.125;
    (FIXED_BYTES + BYTES_A_RECORD * records as f64 + (sort + index) * len as f64) as u64
}
