//! Turns a request into configurations, and builds the first that fits.

use crate::catalog::Alphabet;
use crate::compact::{self, COMPACT_RATE, SMALL_RATE};
use crate::csa::MAX_SAMPLE_RATE;
use crate::error::{Error, Result};
use crate::fast;
use crate::index::{CATALOG, OPTIONS};
use crate::options::{Candidate, Configuration, Options, Profile, Request};
use crate::progress::Meter;
use crate::sort::{Sorted, Text};
use crate::store::{Destination, Draft, Scratch};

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
const SCAN_TEXT_BELOW: u64 = 1 << 16;
/// Four letters scan slowly and have a small array, so only the array's fixed cost is avoided.
const SCAN_NUCLEOTIDES_BELOW: u64 = 1 << 10;

/// The profiles and sample rates to try, in order.
fn candidates(request: &Request) -> Vec<(Profile, Option<u64>)> {
    let mut candidates = match request.max_size {
        Some(_) => LADDER.to_vec(),
        None => vec![(request.profile.unwrap_or_default(), None)],
    };
    let is_sampled = request.sample_rate.is_some_and(|rate| rate > 1);
    candidates.retain(|&(profile, _)| {
        request.profile.map_or(profile != Profile::Fast || !is_sampled, |wanted| wanted == profile)
    });
    for (profile, rate) in &mut candidates {
        *rate = if *profile == Profile::Fast { Some(1) } else { request.sample_rate.or(*rate) };
    }
    candidates.dedup();
    candidates
}

/// The length under which a document of a text with this `alphabet` gets no suffix array.
pub(super) fn scan_below(alphabet: &Alphabet, request: &Request, profile: Profile) -> u64 {
    match (profile, request.scan_below) {
        (Profile::Fast, _) => 0,
        (Profile::Tiny, _) => u64::MAX,
        (_, Some(len)) => len,
        (Profile::Compact, None) if alphabet.is_mostly_four_letters() => SCAN_NUCLEOTIDES_BELOW,
        _ => SCAN_TEXT_BELOW,
    }
}

/// The [`candidates`] that are worth building for a text of `len` symbols. The fast profile is much
/// the largest, so if it cannot fit it is not the smallest either.
pub(super) fn candidates_for(request: &Request, len: u64) -> Vec<(Profile, Option<u64>)> {
    let mut candidates = candidates(request);
    if candidates.len() > 1 && request.max_size < Some(fast::least_size(len)) {
        candidates.retain(|&(profile, _)| profile != Profile::Fast);
    }
    candidates
}

/// What is to be built, and where.
pub(super) struct Site<'a> {
    pub request: &'a Request,
    pub destination: &'a Destination<'a>,
    pub scratch: &'a Scratch,
    /// The bytes that the writers of one pass may take together.
    pub room: u64,
}

impl<'a> Site<'a> {
    pub fn build_first_that_fits(
        &self,
        sorted: &Sorted,
        text: Text,
        meter: &mut Meter<'_>,
    ) -> Result<Draft<'a>> {
        let candidates = candidates_for(self.request, sorted.len());
        let Some(budget) = self.request.max_size else {
            return self.build(sorted, text, candidates[0], meter);
        };
        let stashed = text.stash(self.scratch)?;
        drop(text);
        let (mut smallest, mut done) = (u64::MAX, 0.0);
        for candidate in candidates {
            // How many will be tried is not known, so each gets half of what is left.
            let share = done..f64::midpoint(done, 1.0);
            done = share.end;
            let draft = self.build(sorted, stashed.load()?, candidate, &mut meter.again(share))?;
            if draft.len() <= budget {
                return Ok(draft);
            }
            smallest = smallest.min(draft.len());
        }
        Err(Error::OverBudget { budget, smallest })
    }

    fn build(
        &self,
        sorted: &Sorted,
        text: Text,
        (profile, sample_rate): (Profile, Option<u64>),
        meter: &mut Meter<'_>,
    ) -> Result<Draft<'a>> {
        let sections =
            2 + if profile == Profile::Fast { fast::SECTIONS } else { compact::SECTIONS };
        let mut draft = Draft::new(self.destination, sections, self.scratch);
        draft.add(CATALOG, &sorted.catalog)?;
        let prefixes = sorted.prefixes(text, &mut meter.part(0.0..0.1))?;
        let (scan_below, meter) =
            (scan_below(&sorted.alphabet, self.request, profile), &mut meter.part(0.1..1.0));
        let linking = self.request.linking;
        let sample_rate = if profile == Profile::Fast {
            fast::build(sorted, &prefixes, linking, &mut draft, meter).map(|()| 1)?
        } else {
            compact::build(
                sorted,
                prefixes,
                Candidate { profile, sample_rate, scan_below, linking },
                self.room,
                &mut draft,
                meter,
            )?
        };
        let built = Configuration { profile, sample_rate, scan_below };
        draft.add(OPTIONS, &Options { built, request: self.request.clone() })?;
        Ok(draft)
    }
}
