//! Turns a request into configurations, and builds the first that fits.

use crate::compact::{self, COMPACT_RATE, SMALL_RATE};
use crate::csa::MAX_SAMPLE_RATE;
use crate::error::{Error, Result};
use crate::fast;
use crate::index::{CATALOG, OPTIONS};
use crate::options::{Configuration, Options, Profile, Request, Rung};
use crate::sort::Sorted;
use crate::store::Draft;

/// What a budget tries, fastest first. With no sample rate, the profile chooses one.
const LADDER: [(Profile, Option<u64>); 10] = [
    (Profile::Fast, Some(1)),
    (Profile::Compact, Some(8)),
    (Profile::Compact, Some(COMPACT_RATE)),
    (Profile::Compact, Some(64)),
    (Profile::Small, Some(SMALL_RATE)),
    (Profile::Small, Some(128)),
    (Profile::Small, Some(256)),
    (Profile::Small, Some(1024)),
    (Profile::Tiny, None),
    (Profile::Tiny, Some(MAX_SAMPLE_RATE)),
];

/// About where scanning text gets slower than searching an array of the same size.
pub(super) const SCAN_TEXT_BELOW: u64 = 1 << 16;
/// Four letters scan slowly and have a small array, so only the array's fixed cost is avoided.
const SCAN_NUCLEOTIDES_BELOW: u64 = 1 << 10;

/// The profiles and sample rates to try, in order.
pub(super) fn rungs(request: &Request) -> Vec<(Profile, Option<u64>)> {
    let mut rungs = match request.max_size {
        Some(_) => LADDER.to_vec(),
        None => vec![(request.profile.unwrap_or_default(), None)],
    };
    let is_sampled = request.sample_rate.is_some_and(|rate| rate > 1);
    rungs.retain(|&(profile, _)| {
        request.profile.map_or(profile != Profile::Fast || !is_sampled, |wanted| wanted == profile)
    });
    for (profile, rate) in &mut rungs {
        *rate = if *profile == Profile::Fast { Some(1) } else { request.sample_rate.or(*rate) };
    }
    rungs.dedup();
    rungs
}

/// Tells `progress` what share of each configuration is done.
pub(super) fn climb(
    sorted: &Sorted,
    request: &Request,
    progress: &mut dyn FnMut(f64),
) -> Result<Draft> {
    let budget = request.max_size.unwrap_or(u64::MAX);
    let floor =
        |profile| if profile == Profile::Fast { fast::least_size(sorted.text.len()) } else { 0 };
    // A rung that cannot fit is built only if it could be the smallest.
    let (hopeful, hopeless): (Vec<_>, Vec<_>) =
        rungs(request).into_iter().partition(|&(profile, _)| floor(profile) <= budget);
    let mut smallest = u64::MAX;
    for (profile, sample_rate) in hopeful.into_iter().chain(hopeless) {
        if floor(profile) < smallest {
            let scan_below = scan_below(sorted, request, profile);
            let draft = build(sorted, request, Rung { profile, sample_rate, scan_below }, progress);
            if draft.len() <= budget {
                return Ok(draft);
            }
            smallest = smallest.min(draft.len());
        }
    }
    Err(Error::OverBudget { budget, smallest })
}

fn scan_below(sorted: &Sorted, request: &Request, profile: Profile) -> u64 {
    let four_letters = || {
        let mut counts = sorted.text.totals[1..].to_vec();
        counts.sort_unstable();
        counts.iter().rev().skip(4).sum::<u64>() <= sorted.text.len() / 4
    };
    match (profile, request.scan_below) {
        (Profile::Fast, _) => 0,
        (Profile::Tiny, _) => u64::MAX,
        (_, Some(len)) => len,
        (Profile::Compact, None) if four_letters() => SCAN_NUCLEOTIDES_BELOW,
        _ => SCAN_TEXT_BELOW,
    }
}

fn build(sorted: &Sorted, request: &Request, rung: Rung, progress: &mut dyn FnMut(f64)) -> Draft {
    let mut draft = Draft::default();
    draft.add(CATALOG, &sorted.catalog);
    let progress = &mut |done| progress(done as f64 / (2 * sorted.text.len()) as f64);
    let sample_rate = if rung.profile == Profile::Fast {
        fast::build(sorted, &mut draft, progress);
        1
    } else {
        compact::build(sorted, rung, &mut draft, progress)
    };
    let built = Configuration { profile: rung.profile, sample_rate, scan_below: rung.scan_below };
    draft.add(OPTIONS, &Options { built, request: request.clone() });
    draft
}
