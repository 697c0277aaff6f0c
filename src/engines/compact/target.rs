//! Answers a query on one document, alone or in a batch, by the route that `route` chooses.
//!
//! A batch first sorts its queries by route. Each route is one kind of walk, and walks of one kind run
//! in lockstep, so that their cache misses overlap.

use core::ops::ControlFlow;

use arrayvec::ArrayVec;

use super::Compact;
use super::backward::{Backward, Searched};
use super::probe::{Probe, ROUND};
use super::route::{Known, LINK, Route};
use crate::engines::engine::{BATCH, Engine, Found, Needle, Query};
use crate::engines::tally::Tally;
use crate::system::platform::IS_LEAN;
use crate::types::ids::Substring;

/// A walk may always follow this many links, whatever the target. They cost about as much as the shortest scan.
const LEAST_LINKS: u64 = if cfg!(test) { 0 } else { 8 };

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
            if links.walk(
                span,
                LEAST_LINKS,
                || self.link_budget(query),
                |pos| tally.add_if_in(target, pos),
            ) {
                return;
            }
            tally.clear();
        }
        self.search_without_links::<1, ROUND>(core::slice::from_ref(query), &[0], &mut [tally]);
    }

    /// Answers at most [`BATCH`] queries, each by the route that it would take alone: first all that can
    /// follow links, together, and then the rest along with those that the links gave up on.
    pub(super) fn search_targets(&self, queries: &[Query<'_>], tallies: &mut [impl Tally]) {
        let mut linked = Walks::<Substring, BATCH>::new();
        let mut rest = ArrayVec::<usize, BATCH>::new();
        for (at, &(needle, ref target)) in queries.iter().enumerate() {
            match self.linked(needle) {
                _ if needle.len() > target.len => {}
                Some((_, span)) => {
                    tallies[at].add_if_in(target, span.start);
                    linked.push(at, span);
                }
                None => rest.push(at),
            }
        }
        if let Some(links) = &self.links {
            let budget = |walk: usize| self.link_budget(&queries[linked.queries[walk]]);
            let ended = links.walk_many::<BATCH, { 2 * BATCH }>(
                &linked.walks,
                LEAST_LINKS,
                budget,
                |walk, pos| {
                    let at = linked.queries[walk];
                    tallies[at].add_if_in(&queries[at].1, pos);
                },
            );
            for (&at, _) in linked.queries.iter().zip(ended).filter(|(_, ended)| !ended) {
                tallies[at].clear();
                rest.push(at);
            }
        }
        if !rest.is_empty() {
            self.search_without_links::<BATCH, { BATCH * ROUND }>(queries, &rest, tallies);
        }
    }

    /// How many links are worth following for `query`, whose pattern is a span that has links.
    #[inline(never)]
    fn link_budget(&self, query: &Query<'_>) -> u64 {
        self.walk_budget.min(self.route(query, Known::Nothing).1 / LINK)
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
        let mut searches = Walks::<Backward<'_>, N>::new();
        let mut probes = Walks::<Probe, N>::new();
        for &at in chosen {
            let (query, tally) = (&queries[at], &mut tallies[at]);
            let &(needle, ref target) = query;
            match (self.route(query, Known::NotLinked).0, self.linked(needle), self.probed(needle))
            {
                (Route::Scan, ..) => self.scan(query, tally),
                (Route::OwnSearch, ..) => searches.push(at, self.backward(needle, Some(target))),
                (_, Some((links, span)), _) => {
                    self.restrict(query, Found::Rows(self.interval(links, span)), tally);
                }
                (.., Some((_, span))) => probes.push(at, Probe::new(span)),
                _ => searches.push(at, self.backward(needle, None).only_in(target)),
            }
        }
        if !searches.walks.is_empty() {
            self.search_backward::<N>(&mut searches.walks, &mut |search, outcome| {
                let at = searches.queries[search];
                match outcome {
                    Searched::Span(_) if IS_LEAN => {}
                    Searched::Span(span) => self.search(
                        &(Needle::Substring(span), queries[at].1.clone()),
                        &mut tallies[at],
                    ),
                    Searched::Own(rows) => tallies[at].add_rows(rows),
                    Searched::Found(found) => self.restrict(&queries[at], found, &mut tallies[at]),
                }
            });
        }
        if let Some(lcp) = self.lcp.as_ref().filter(|_| !probes.walks.is_empty()) {
            self.grow::<N, LOOKUPS>(lcp, &mut probes.walks);
            for (at, probe) in probes.queries.into_iter().zip(probes.walks) {
                self.restrict(&queries[at], probe.found(), &mut tallies[at]);
            }
        }
    }

    /// Tells `tally` the occurrences in the target, whose text is stored.
    pub(super) fn scan(&self, &(needle, ref target): &Query<'_>, tally: &mut impl Tally) {
        let Some(store) = &self.store else { return };
        self.with_bytes(needle, &mut |pattern| match tally.as_count() {
            Some(count) => *count = store.count(target, pattern),
            None => store.scan(target, pattern, None, |pos| {
                tally.add_scanned(pos);
                ControlFlow::Continue(())
            }),
        });
    }
}
