//! Turns a request into configurations, and builds the first that fits.

use crate::compact::{self, Tuning};
use crate::error::{Error, Result};
use crate::fast;
use crate::index::{CATALOG, OPTIONS};
use crate::options::{Configuration, Options, Profile, Request};
use crate::sort::Sorted;
use crate::store::Draft;

/// What a budget tries, fastest first.
const LADDER: [(Profile, u64); 8] = [
    (Profile::Fast, 1),
    (Profile::Compact, 8),
    (Profile::Compact, COMPACT_RATE),
    (Profile::Compact, 64),
    (Profile::Small, SMALL_RATE),
    (Profile::Small, 128),
    (Profile::Small, 256),
    (Profile::Small, 1024),
];

const COMPACT_RATE: u64 = 24;
const SMALL_RATE: u64 = 64;
/// About where scanning text gets slower than searching an array of the same size.
pub(super) const SCAN_TEXT_BELOW: u64 = 1 << 16;
/// Four letters scan slowly and have a small array, so only the array's fixed cost is avoided.
const SCAN_NUCLEOTIDES_BELOW: u64 = 1 << 10;

/// The profiles and sample rates to try, in order.
pub(super) fn rungs(request: &Request) -> Vec<(Profile, u64)> {
    let mut rungs = match (request.max_size, request.profile.unwrap_or_default()) {
        (Some(_), _) => LADDER.to_vec(),
        (None, Profile::Small) => vec![(Profile::Small, SMALL_RATE)],
        (None, profile) => vec![(profile, COMPACT_RATE)],
    };
    let is_sampled = request.sample_rate.is_some_and(|rate| rate > 1);
    rungs.retain(|&(profile, _)| {
        request.profile.map_or(profile != Profile::Fast || !is_sampled, |wanted| wanted == profile)
    });
    for (profile, rate) in &mut rungs {
        *rate = if *profile == Profile::Fast { 1 } else { request.sample_rate.unwrap_or(*rate) };
    }
    rungs.dedup();
    rungs
}

pub(super) fn tuning(built: Configuration) -> Tuning {
    let Configuration { sample_rate, scan_below, .. } = built;
    let squeeze = built.profile == Profile::Small;
    // A query takes one anchor but several samples, and a document's own only to list many hits.
    let sparser = |times: u64| (sample_rate * times).min(crate::csa::MAX_SAMPLE_RATE);
    let (anchor_rate, own_rate, block) =
        if squeeze { (sparser(2), sparser(4), 64) } else { (sample_rate, sample_rate, 16) };
    let uncounted = if squeeze { 4 * block } else { 2 * block };
    let own_rate_with_links = own_rate.max(sparser(2));
    Tuning {
        sample_rate,
        anchor_rate,
        own_rate,
        own_rate_with_links,
        scan_below,
        block,
        uncounted,
        squeeze,
    }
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
            let draft = build(
                sorted,
                request,
                Configuration { profile, sample_rate, scan_below },
                progress,
            );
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
        (_, Some(len)) => len,
        (Profile::Compact, None) if four_letters() => SCAN_NUCLEOTIDES_BELOW,
        _ => SCAN_TEXT_BELOW,
    }
}

fn build(
    sorted: &Sorted,
    request: &Request,
    built: Configuration,
    progress: &mut dyn FnMut(f64),
) -> Draft {
    let mut draft = Draft::default();
    draft.add(OPTIONS, &Options { built, request: request.clone() });
    draft.add(CATALOG, &sorted.catalog);
    let progress = &mut |done| progress(done as f64 / (2 * sorted.text.len()) as f64);
    match built.profile {
        Profile::Fast => fast::build(sorted, &mut draft, progress),
        Profile::Compact | Profile::Small => {
            compact::build(sorted, tuning(built), &mut draft, progress)
        }
    }
    draft
}
