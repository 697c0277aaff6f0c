//! Routes a query on one document, alone or in a batch, to the cheapest way that can answer it.
//!
//! A span long enough for the links tries them first. That costs a cache miss for each occurrence in the
//! collection, and most long spans have few; any other way costs at least a lookup, which is tens of
//! misses. The walk has a budget, so a frequent span loses no more than the next way costs.
//!
//! What is left takes the first of these that applies:
//!
//! | The target has | The pattern | The way | Why |
//! |---|---|---|---|
//! | its text | has its bytes at hand | Scan the target. | Only a short target keeps its text. |
//! | its text | is a short span | Extract the span, and scan the target. | A few LF steps give its bytes. |
//! | an array | is short, or frequent and not very long | Backward search in that array. | An LF step a symbol is less than one round of the paper's search. |
//! | anything | is a long span | Find its generalized rows from that of its position, and restrict them. | This alone does not pay for the length. |
//! | neither | is short | Backward search in the generalized array, and restrict the rows. | No LCP this short is stored. |
//!
//! A batch first sorts its queries by way. Each way is one kind of walk, and walks of one kind run in
//! lockstep, so that their cache misses overlap.

use arrayvec::ArrayVec;

use super::probe::{Probe, ROUND};
use super::{Compact, LONG, Method};
use crate::bits::cpu;
use crate::catalog::Bounds;
use crate::csa::{Extraction, Search};
use crate::engine::{BATCH, Found, Needle, Query, Tally};
use crate::ids::Substring;

/// The bytes of plain text that are scanned in the time that following a link takes.
const SCANNED_A_LINK: u64 = 256;

/// The bytes of a short text fetched at once; from there the processor follows the scan itself.
const SCAN_AHEAD: usize = 1024;

/// Walks of one kind, and the query that each is for.
struct Walks<W, const N: usize> {
    walks: ArrayVec<W, N>,
    queries: ArrayVec<usize, N>,
}

impl<W, const N: usize> Walks<W, N> {
    #[inline(always)]
    fn new() -> Self {
        Self { walks: ArrayVec::new(), queries: ArrayVec::new() }
    }

    #[inline(always)]
    fn push(&mut self, query: usize, walk: W) {
        self.queries.push(query);
        self.walks.push(walk);
    }

    /// Hands all the walks to `run`, and then each with its query to `finish`.
    #[inline(always)]
    fn run(&mut self, run: impl FnOnce(&mut [W]), mut finish: impl FnMut(usize, W)) {
        if !self.walks.is_empty() {
            run(&mut self.walks);
            self.queries.iter().zip(self.walks.drain(..)).for_each(|(&at, walk)| finish(at, walk));
        }
    }
}

impl Compact {
    /// Answers one query.
    #[inline(always)]
    pub(super) fn search_target(&self, query: &Query<'_>, tally: &mut (impl Tally + ?Sized)) {
        let &(needle, ref target) = query;
        if needle.len() > target.len {
            return;
        }
        if let Some((links, span)) = self.linked(needle) {
            tally.add_if_in(target, span.start);
            if links.walk(span, self.budget(span, target), |pos| tally.add_if_in(target, pos)) {
                return;
            }
            tally.clear();
        }
        self.search_without_links::<1, ROUND>(core::slice::from_ref(query), &[0], &mut [tally]);
    }

    /// Answers at most [`BATCH`] queries, each by the route that it would take alone: first all that can
    /// follow links, together, and then the rest along with those that the links gave up on.
    pub(super) fn search_targets(&self, queries: &[Query<'_>], tallies: &mut [impl Tally]) {
        let mut linked = Walks::<(Substring, u64), BATCH>::new();
        let mut rest = ArrayVec::<usize, BATCH>::new();
        for (at, &(needle, ref target)) in queries.iter().enumerate() {
            match self.linked(needle) {
                _ if needle.len() > target.len => {}
                Some((_, span)) => {
                    tallies[at].add_if_in(target, span.start);
                    linked.push(at, (span, self.budget(span, target)));
                }
                None => rest.push(at),
            }
        }
        if let Some(links) = &self.links {
            let ended = links.walk_many::<BATCH, { 2 * BATCH }>(&linked.walks, |walk, pos| {
                let at = linked.queries[walk];
                tallies[at].add_if_in(&queries[at].1, pos);
            });
            for (&at, _) in linked.queries.iter().zip(ended).filter(|(_, ended)| !ended) {
                tallies[at].clear();
                rest.push(at);
            }
        }
        if !rest.is_empty() {
            self.search_without_links::<BATCH, { BATCH * ROUND }>(queries, &rest, tallies);
        }
    }

    /// The links that are worth following for `span` before turning to `target`.
    #[inline(always)]
    fn budget(&self, span: Substring, target: &Bounds) -> u64 {
        if self.methods.has_text(target) && self.plain_bytes(Needle::Substring(span)).is_some() {
            return self.walk_budget.min(1 + target.len / SCANNED_A_LINK);
        }
        self.walk_budget
    }

    /// Answers the at most `N` queries that are `chosen`, which the links have given up on or cannot
    /// take. Those that need the same kind of walk take it together. `LOOKUPS` is `N` times [`ROUND`].
    #[inline(never)]
    fn search_without_links<const N: usize, const LOOKUPS: usize>(
        &self,
        queries: &[Query<'_>],
        chosen: &[usize],
        tallies: &mut [impl Tally],
    ) {
        let mut scans = Walks::<(&[u8], &[u8]), N>::new();
        let mut extractions = Walks::<Extraction<[u8; LONG as usize]>, N>::new();
        let mut searches = Walks::<Search<'_>, N>::new();
        let mut probes = Walks::<Probe, N>::new();
        for &at in chosen {
            let (needle, ref target) = queries[at];
            let (method, linked, probed) =
                (self.methods.of(target), self.linked(needle), self.probed(needle));
            if let Method::Text(text) = method
                && let Some(pattern) = self.plain_bytes(needle)
            {
                cpu::prefetch(pattern, 0);
                (0..text.len().min(SCAN_AHEAD)).step_by(64).for_each(|at| cpu::prefetch(text, at));
                scans.push(at, (text, pattern));
                continue;
            }
            let is_searched = match linked {
                Some(_) => needle.len() <= self.longest_searched(),
                None => probed.is_none(),
            };
            match (method, needle, linked, probed) {
                (Method::Text(_), Needle::Substring(span), ..) if span.len < LONG => {
                    extractions.push(at, self.extraction(span, Default::default()));
                }
                (Method::OwnArray(part, rows), ..) if is_searched => {
                    searches.push(at, self.own_search(part, rows, needle));
                }
                (.., Some((links, span)), _) => {
                    self.restrict(
                        &queries[at],
                        Found::Rows(self.interval(links, span)),
                        &mut tallies[at],
                    );
                }
                (.., Some((_, span))) => probes.push(at, Probe::new(span)),
                _ => searches.push(at, self.generalized_search(needle)),
            }
        }

        scans.run(
            |_| {},
            |at, (text, pattern)| self.scan(&queries[at].1, text, pattern, &mut tallies[at]),
        );
        extractions.run(
            |extractions| Extraction::fill(&self.generalized.bwt, extractions),
            |at, extraction| {
                let (needle, target) = &queries[at];
                if let Method::Text(text) = self.methods.of(target) {
                    self.scan(
                        target,
                        text,
                        &extraction.out[..needle.len() as usize],
                        &mut tallies[at],
                    );
                }
            },
        );
        searches.run(Search::run, |at, search| match self.methods.of(&queries[at].1) {
            Method::OwnArray(..) => tallies[at].add_rows(search.own_rows()),
            _ => self.restrict(
                &queries[at],
                Found::in_rows(queries[at].0, search.rows()),
                &mut tallies[at],
            ),
        });
        if let Some(lcp) = &self.lcp {
            probes.run(
                |probes| self.grow::<N, LOOKUPS>(lcp, probes),
                |at, probe| self.restrict(&queries[at], probe.found(), &mut tallies[at]),
            );
        }
    }
}
