//! The routes by which a pattern is counted in one document, what each costs, and which is taken.
//!
//! Costs are rough nanoseconds on an index that is far larger than the caches. Three routes are *gambles*: links,
//! lookups and a summary cost something for each of some occurrences, and that total is not known well beforehand. So
//! they are priced at their best case, and give up once they have cost as much as the next cheapest route would.
//!
//! `Compact::take_route` leads from each route to its code.

use super::{Compact, LONG};
use crate::engines::engine::{Engine, Needle, Pair};
use crate::engines::listing::summaries;
use crate::parts::csa::StepTime;
use crate::system::platform::{IS_LEAN, sized};
use crate::types::ids::Interval;

/// The cost of following one link.
pub(super) const LINK: u64 = 40;
/// The cost of finding a document's text in the store, before a scan can start.
const SCAN_START: u64 = 400;
/// A scan takes this many times as long where the pattern is all over the text.
const PERIODIC_SCAN: u64 = 12;
/// The cost of a route that the index or the pattern does not allow.
const CLOSED: u64 = u64::MAX;
/// The longest pattern that is scanned for, since a scan holds three times that in memory.
const LONGEST_SCANNED: u64 = sized(1 << 20, 1 << 9) as u64;
/// Finding a pattern's rows is wasted work if they prove too many to look up. So it is chosen over a scan only if it is
/// this many times cheaper.
const FIND_MARGIN: u64 = 3;

/// A literal of this length or more is sure to be compared with the text early in its search, and so may become a span.
const LONG_LITERAL: u64 = 512;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Route {
    /// Follow links from the span to each of its other occurrences.
    Links,
    /// Look up each of the pattern's generalized rows.
    LookUp,
    /// Take the target's count from a summary, and look up only its fringe. Positions are found so only if the summary
    /// has no occurrence in the target.
    Summary,
    /// Search backward in the target's own suffix array.
    OwnSearch,
    /// Scan the target's stored text.
    Scan,
    /// Find the pattern's generalized rows, and then choose again with those in hand.
    Find,
    /// Bisect the target's own suffix array for the suffixes that have the pattern's generalized rows. This is the
    /// paper's search, and what keeps the cost from growing with the length of a span.
    Bisect,
    /// Step through the target by LF, and see which of its suffixes have the pattern's generalized rows.
    Walk,
}

const ROUTES: [Route; 8] = [
    Route::Links,
    Route::LookUp,
    Route::Summary,
    Route::OwnSearch,
    Route::Scan,
    Route::Find,
    Route::Bisect,
    Route::Walk,
];

/// What a query has learnt so far.
#[derive(Clone, Copy)]
pub(super) enum Known {
    Nothing,
    /// The links cannot find all the occurrences.
    NotLinked,
    /// The pattern has this many generalized rows.
    Rows(u64),
    /// The pattern has this many, and no summary can stand for them.
    Unsummarized(u64),
    /// The pattern's rows are known, and are too many to look up.
    ManyRows,
}

impl Compact {
    /// As [`Compact::cheapest`], except that a walk along links is left to work out its own budget.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn route(&self, query: &Pair<'_>, known: Known) -> (Route, u64) {
        match known {
            // At their best links cost nothing, and most walks end sooner than the other routes could be priced.
            Known::Nothing if self.linked(query.0).is_some() => (Route::Links, 0),
            _ => self.cheapest(query, known),
        }
    }

    /// The cheapest route for `query`, and the cost of the next cheapest, at which a gamble gives up.
    #[inline(never)]
    pub(super) fn cheapest(&self, query: &Pair<'_>, known: Known) -> (Route, u64) {
        let (mut best, mut least, mut next) = (Route::Find, CLOSED, CLOSED);
        for (route, cost) in ROUTES.into_iter().zip(self.costs(query, known)) {
            next = next.min(cost.max(least));
            if cost < least {
                (best, least) = (route, cost);
            }
        }
        (best, next)
    }

    /// The cost of each of the [`ROUTES`].
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn costs(&self, &(needle, ref target): &Pair<'_>, known: Known) -> [u64; 8] {
        let open = |is_open: bool, cost: u64| if is_open { cost } else { CLOSED };
        let StepTime { alone: step, overlapped } = self.step_time;
        let (len, is_linked) = (needle.len(), self.linked(needle).is_some());
        let is_long_literal = !IS_LEAN && matches!(needle, Needle::Bytes(_)) && len >= LONG_LITERAL;
        let has_array = self.methods.has_array(target);
        let has_rows = !matches!(known, Known::Nothing | Known::NotLinked);
        let lookup = self.lf_steps_a_lookup * step;
        let isa_lookup = self.lf_steps_an_inverse * step;
        // A span that is not stored has to be extracted before anything can search for its bytes.
        let is_at_hand = matches!(needle, Needle::Bytes(_)) || self.stores_all();
        let extraction = if is_at_hand { 0 } else { isa_lookup };

        let search = extraction + len * step;
        let own_lookup = self.own.samples.rate() / 2 * step;
        // A backward search mostly narrows to one row within a few symbols, and a lookup settles the rest.
        // A span's cost does not assume that, so a long span takes a route whose cost is bounded at any length.
        let own_search = match needle {
            Needle::Bytes(_) if self.stores(target) => search.min(LONG * step + own_lookup),
            _ => search,
        };
        let find = match (is_linked, self.probed(needle)) {
            (true, _) => isa_lookup + 2 * lookup + 2 * self.lcp_minima.block_len() * LINK,
            (false, Some(_)) => isa_lookup + 2 * lookup,
            (false, None) => search.min(extraction + LONG * step + lookup),
        };
        // Bisection starts with a search for the first symbols, and mostly takes two rounds.
        let bisect = extraction + LONG * step + 4 * (own_lookup + isa_lookup);
        // The rows of the reverse complement must be found and bisected too. Backward searches overlap instead.
        let bisect = if self.methods.omits_reverse { 2 * bisect + find } else { bisect };
        let scan = self.store.as_ref().filter(|store| store.holds(target)).map(|store| {
            let pattern = if is_at_hand { 0 } else { extraction + len * overlapped };
            // An array promises a bound, so a scan must beat it even in a run.
            let worst = if has_array { PERIODIC_SCAN } else { 1 };
            SCAN_START + pattern + worst * store.scan_time(target.text.size() + len)
        });
        // If the target has its own array, finding the generalized rows first helps in only two cases. One is a span
        // that can be found from its position. The other is a long literal, which becomes such a span by a generalized
        // lookup, and that is cheaper than a lookup in the target's own array.
        let find = match (has_array, is_linked) {
            (true, true) => find + bisect,
            (true, false) if is_long_literal && self.stores_all() => find * 3 / 2,
            (true, false) => open(self.probed(needle).is_some(), find),
            (false, _) => find * FIND_MARGIN,
        };
        let most_fringe = self.summaries.as_ref().map_or(u64::MAX, |it| it.most_fringe);
        let (look_up, summary) = match known {
            Known::Rows(rows) if rows > most_fringe => (CLOSED, summaries::FIND_COST),
            Known::Rows(rows) | Known::Unsummarized(rows) => {
                (lookup + rows * self.least_lf_steps_a_row() * overlapped, CLOSED)
            }
            _ => (CLOSED, CLOSED),
        };
        [
            open(is_linked && matches!(known, Known::Nothing), 0),
            look_up,
            summary,
            open(has_array, own_search),
            scan.filter(|_| len <= LONGEST_SCANNED).unwrap_or(CLOSED),
            open(!has_rows, find),
            open(has_rows && has_array, bisect),
            open(has_rows, isa_lookup + self.walk_cost(target)),
        ]
    }
}

#[cfg(all(test, feature = "build"))]
mod tests;
