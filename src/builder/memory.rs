//! How much memory a build takes at its peak, when the sort and the index are both held.

use super::ladder;
use crate::bits::width_of;
use crate::options::{Profile, Request};
use crate::{fast, sort};

/// The process, its buffers and its threads.
const FIXED_BYTES: f64 = 32e6;
/// A name of some 40 bytes in two hash sets, and a few numbers.
const BYTES_A_RECORD: f64 = 200.0;
/// A number for each symbol and each node of the wavelet tree, on a wide alphabet.
const BYTES_AN_ARRAY: f64 = 1500.0;

pub(super) fn estimate(
    request: &Request,
    both_strands: bool,
    sample: &[u8],
    bytes: u64,
    records: u64,
) -> u64 {
    let len = bytes.saturating_add(records).saturating_mul(1 + u64::from(both_strands));
    let position = width_of(len) as f64 / 8.0;
    let (digits, all_bytes) = survey(sample);
    // Two transforms, at 2.29 bits a digit. The small profile too holds them so before coding runs.
    let transforms = 2.0 * digits * 2.29 / 8.0;
    let index = |(profile, sample_rate): (Profile, Option<u64>)| match profile {
        Profile::Fast if request.max_size.is_some_and(|max| max < fast::least_size(len)) => 0.0,
        // Four arrays of positions, and a fifth while one is packed tighter.
        Profile::Fast => 5.0 * position + 0.5,
        // Three kinds of sample; then the LCP, the listing, and the flags of two kinds of sample.
        _ => transforms + (3.0 * position + 2.0) / sample_rate.unwrap_or(24).max(1) as f64 + 0.6,
    };
    let index = ladder::rungs(request).into_iter().map(index).fold(0.0, f64::max);
    // The text, the suffix array, and the samples of the LCP.
    let sort = (if all_bytes { 2.0 } else { 1.0 })
        + if sort::entry_bytes(len) == 4 { 4.25 } else { 8.125 };
    let arrays = records.min(len / request.scan_below.unwrap_or(ladder::SCAN_TEXT_BELOW).max(1));
    let tables = BYTES_A_RECORD * records as f64 + BYTES_AN_ARRAY * arrays as f64;
    (FIXED_BYTES + tables + (sort + index) * len as f64) as u64
}

/// The digits a symbol, which in practice are within a fifth of the entropy, and whether all 256
/// bytes may occur.
fn survey(sample: &[u8]) -> (f64, bool) {
    const OF_TEXT: f64 = 3.0;
    let mut counts = [0.0; 256];
    // An odd stride, so as not to fall in step with fields of fixed width.
    sample
        .iter()
        .step_by(sample.len() >> 14 | 1)
        .for_each(|&byte| counts[usize::from(byte)] += 1.0);
    let total: f64 = counts.iter().sum();
    let shares = counts.iter().filter(|&&count| count > 0.0).map(|count| count / total);
    let entropy: f64 = shares.map(|share| -share * share.log(4.0)).sum();
    // Text has no NUL, and data that has one usually has every byte.
    (if sample.is_empty() { OF_TEXT } else { (entropy + 0.2).max(1.0) }, counts[0] > 0.0)
}
