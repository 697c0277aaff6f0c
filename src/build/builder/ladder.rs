//! The configurations that a build tries. That is just one, unless it must fit a size: then it goes down a fixed
//! list, the *ladder*, a *rung* at a time.

use crate::engines::compact::{COMPACT_RATE, SMALL_RATE};
use crate::engines::fast;
use crate::parts::catalog::Catalog;
use crate::parts::csa::MAX_SAMPLE_RATE;
use crate::types::ids::{DocId, Interval};
use crate::types::options::{Profile, Request, StoreText, Threshold};

/// One configuration that a build may try.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Rung {
    pub profile: Profile,
    /// If absent, the profile chooses.
    pub sample_rate: Option<u64>,
    pub store_text: StoreText,
    /// The length under which a document gets no suffix array.
    pub scan_below: u64,
    pub summaries: Threshold,
}

/// The configurations that a size budget tries, fastest first.
const LADDER: [(Profile, Option<u64>, StoreText); 14] = [
    (Profile::Fast, Some(1), StoreText::All),
    (Profile::Compact, Some(8), StoreText::All),
    (Profile::Compact, Some(COMPACT_RATE), StoreText::All),
    (Profile::Compact, Some(64), StoreText::All),
    (Profile::Compact, Some(64), StoreText::Needed),
    (Profile::Small, Some(SMALL_RATE), StoreText::Needed),
    (Profile::Small, Some(128), StoreText::Needed),
    (Profile::Small, Some(256), StoreText::Needed),
    (Profile::Small, Some(1024), StoreText::Needed),
    (Profile::Tiny, None, StoreText::All),
    (Profile::Small, Some(256), StoreText::None),
    (Profile::Small, Some(1024), StoreText::None),
    (Profile::Tiny, None, StoreText::None),
    (Profile::Tiny, Some(MAX_SAMPLE_RATE), StoreText::None),
];

/// The default length under which a document is scanned and gets no suffix array. At about this length, a scan gets
/// slower than a search of the array.
const SCAN_BELOW: u64 = 1 << 16;

/// Replaces [`SCAN_BELOW`] if the documents with lengths between the two are a small share of the text. Their
/// arrays then cost little, and their scans would be slow, since rare scans find nothing in the cache.
const RARELY_SCAN_BELOW: u64 = SCAN_BELOW / 2;

/// The length under which a document gets no suffix array.
pub(super) fn scan_below(request: &Request, profile: Profile) -> u64 {
    match profile {
        Profile::Fast => 0,
        Profile::Tiny => u64::MAX,
        _ => request.scan_below.unwrap_or(SCAN_BELOW),
    }
}

/// The [`rungs`] for the documents of `catalog`, whose lengths may lower the default `scan_below`.
pub(super) fn rungs_for(request: &Request, catalog: &Catalog) -> Vec<Rung> {
    let len = catalog.pieces.text_len();
    let sizes = (0..catalog.documents()).map(|id| catalog.bounds_of(DocId(id)).text.size());
    let between: u64 =
        sizes.filter(|size| (RARELY_SCAN_BELOW + 1..=SCAN_BELOW).contains(size)).sum();
    let is_rare = between > 0 && between < len / 16;
    let scan_below = request.scan_below.or(is_rare.then_some(RARELY_SCAN_BELOW));
    rungs(&Request { scan_below, ..request.clone() }, len)
}

/// The configurations to try for a text of `len` symbols, in order.
pub(super) fn rungs(request: &Request, len: u64) -> Vec<Rung> {
    let asked = request.profile_or_default();
    let only = [(asked, None, StoreText::default_of(asked))];
    // Skip the fast profile if it cannot fit. It is much the largest, so it is never the smallest size that
    // `OverBudget` reports either.
    let allows_fast = request.sample_rate.is_none_or(|rate| rate == 1)
        && request.store_text.is_none_or(|documents| documents == StoreText::All)
        && request.max_size >= Some(fast::least_size(len));
    let mut rungs = Vec::new();
    for &(profile, rate, store_text) in if request.max_size.is_some() { &LADDER[..] } else { &only }
    {
        let (scan_below, summaries) = (scan_below(request, profile), request.summaries);
        let rung = match profile {
            Profile::Fast => {
                Rung { profile, sample_rate: Some(1), store_text, scan_below, summaries }
            }
            _ => Rung {
                profile,
                sample_rate: request.sample_rate.or(rate),
                store_text: request.store_text.unwrap_or(store_text),
                scan_below,
                summaries,
            },
        };
        let is_allowed =
            request.profile.map_or(profile != Profile::Fast || allows_fast, |it| it == profile);
        if is_allowed && !rungs.contains(&rung) {
            rungs.push(rung);
        }
    }
    rungs
}
