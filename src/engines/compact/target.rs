//! Answers a query on one document, alone or in a batch, by the route that `route` chooses.
//!
//! Some routes start with a walk. A batch runs the walks of one kind in lockstep, so that their cache misses overlap.
//! Each query then chooses its next route by what its walk has found.

use core::ops::{ControlFlow, Range};

use arrayvec::ArrayVec;

use super::Compact;
use super::backward::{Backward, Searched};
use super::probe::{Probe, ROUND};
use super::route::{Known, LINK, Route};
use crate::engines::engine::{BATCH, Engine, Found, Needle, Pair};
use crate::engines::tally::Tally;
use crate::parts::links::Links;
use crate::system::platform::IS_LEAN;
use crate::types::ids::{Interval, Row, Substring};

/// A walk may always follow this many links, whatever the target. They cost about as much as the shortest scan.
const LEAST_LINKS: u64 = if cfg!(test) { 0 } else { 8 };

/// The walk that a route starts with.
#[derive(Clone, Copy)]
enum Start<'a> {
    Links(&'a Links, Substring),
    Search(Search),
}

#[derive(Clone, Copy)]
enum Search {
    /// Backward, in the target's own array.
    Own,
    /// Backward, in the generalized array.
    Generalized,
    /// Outward from the span's own row.
    Probe(Substring),
}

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
    /// Takes the cheapest routes for `query` until it is answered, or until one starts with a walk, which is returned.
    /// No route does once the pattern's `rows` are known.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn take_route(
        &self,
        query: &Pair<'_>,
        (mut known, mut rows): (Known, Range<Row>),
        mut tally: &mut dyn Tally,
    ) -> Option<Start<'_>> {
        let &(needle, ref target) = query;
        while needle.len() <= target.len && !matches!(known, Known::Rows(0)) {
            let (route, budget) = self.route(query, known);
            match route {
                Route::Links => {
                    return self.linked(needle).map(|(links, span)| Start::Links(links, span));
                }
                Route::LookUp | Route::Summary => {
                    let unknown = match route {
                        Route::Summary => self.fringe(target, &rows, budget, tally),
                        _ => Some([rows.clone(), Range::default()]),
                    };
                    known = match unknown.map(|rows| self.visit_rows(target, rows, budget, tally)) {
                        Some(true) => break,
                        Some(false) => Known::ManyRows,
                        None => Known::Unsummarized(rows.size()),
                    };
                    tally.clear();
                    continue;
                }
                Route::OwnSearch if rows.is_empty() => return Some(Start::Search(Search::Own)),
                Route::OwnSearch => self.methods.strands().iter().for_each(|&strand| {
                    tally.add_rows(strand, self.own_rows_of(needle, target, strand));
                }),
                Route::Scan => self.scan(query, &mut tally),
                Route::Find => {
                    let Some((links, span)) = self.linked(needle) else {
                        let probe = self.probed(needle).map(|(_, span)| Search::Probe(span));
                        return Some(Start::Search(probe.unwrap_or(Search::Generalized)));
                    };
                    rows = self.interval(links, span);
                    known = Known::Rows(rows.size());
                    continue;
                }
                Route::Bisect => self.bisect_strands(query, rows, tally),
                Route::Walk => self.walk(target, rows, tally),
            }
            break;
        }
        None
    }

    /// Answers one query.
    #[inline(always)]
    pub(super) fn search_target(&self, query: &Pair<'_>, mut tally: &mut (impl Tally + ?Sized)) {
        let search = match self.take_route(query, (Known::Nothing, Range::default()), &mut tally) {
            Some(Start::Links(links, span)) => {
                tally.add_if_in(&query.1, span.start);
                let budget = || self.link_budget(query);
                if links.walk(span, LEAST_LINKS, budget, |pos| tally.add_if_in(&query.1, pos)) {
                    return;
                }
                self.leave_links(query, &mut tally)
            }
            Some(Start::Search(search)) => Some(search),
            None => None,
        };
        if let Some(search) = search {
            self.run_searches::<1, 2, ROUND>(
                core::slice::from_ref(query),
                &[(0, search)],
                &mut [tally],
            );
        }
    }

    /// Answers at most [`BATCH`] queries, each by the routes that it would take alone: first all that can
    /// follow links, together, and then the rest along with those that the links gave up on.
    pub(super) fn search_targets(&self, queries: &[Pair<'_>], tallies: &mut [impl Tally]) {
        let mut linked = Walks::<Substring, BATCH>::new();
        let mut rest = ArrayVec::<_, BATCH>::new();
        for (at, (query, tally)) in queries.iter().zip(&mut *tallies).enumerate() {
            match self.take_route(query, (Known::Nothing, Range::default()), tally) {
                Some(Start::Links(_, span)) => {
                    tally.add_if_in(&query.1, span.start);
                    linked.push(at, span);
                }
                Some(Start::Search(search)) => rest.push((at, search)),
                None => {}
            }
        }
        if let Some(links) = &self.links {
            let budget = |walk: usize| self.link_budget(&queries[linked.queries[walk]]);
            let visit = |walk: usize, pos| {
                let at = linked.queries[walk];
                tallies[at].add_if_in(&queries[at].1, pos);
            };
            let ended =
                links.walk_many::<BATCH, { 2 * BATCH }>(&linked.walks, LEAST_LINKS, budget, visit);
            for (&at, _) in linked.queries.iter().zip(ended).filter(|(_, ended)| !ended) {
                rest.extend(self.leave_links(&queries[at], &mut tallies[at]).map(|it| (at, it)));
            }
        }
        if !rest.is_empty() {
            self.run_searches::<BATCH, { 2 * BATCH }, { BATCH * ROUND }>(queries, &rest, tallies);
        }
    }

    /// How many links are worth following for `query`, whose pattern is a span that has links.
    fn link_budget(&self, query: &Pair<'_>) -> u64 {
        self.walk_budget.min(self.cheapest(query, Known::Nothing).1 / LINK)
    }

    /// Starts again once the links have given up. Returns the search that the next route starts with, if any.
    #[inline(never)]
    fn leave_links(&self, query: &Pair<'_>, tally: &mut dyn Tally) -> Option<Search> {
        tally.clear();
        let start = self.take_route(query, (Known::NotLinked, Range::default()), tally);
        if let Some(Start::Search(search)) = start { Some(search) } else { None }
    }

    /// Tells `tally` which of the occurrences `found` lie in the target.
    fn restrict(&self, query: &Pair<'_>, found: Found, tally: &mut impl Tally) {
        match found {
            Found::At(all) => all.iter().for_each(|&pos| tally.add_if_in(&query.1, pos)),
            Found::Rows(rows) => {
                _ = self.take_route(query, (Known::Rows(rows.size()), rows), tally)
            }
        }
    }

    /// Runs the searches that at most `N` of the `queries` start with, and finishes those queries. `SEARCHES` is twice
    /// `N`, for the strands, and `LOOKUPS` is `N` times [`ROUND`].
    #[inline(never)]
    fn run_searches<const N: usize, const SEARCHES: usize, const LOOKUPS: usize>(
        &self,
        queries: &[Pair<'_>],
        starts: &[(usize, Search)],
        tallies: &mut [impl Tally],
    ) {
        let mut searches = Walks::<Backward<'_>, SEARCHES>::new();
        let mut probes = Walks::<Probe, N>::new();
        for &(at, start) in starts {
            let (needle, ref target) = queries[at];
            match start {
                Search::Own => self.methods.strands().iter().for_each(|&strand| {
                    searches.push(at, self.backward(needle, Some((target, strand))));
                }),
                Search::Generalized => {
                    searches.push(at, self.backward(needle, None).only_in(target))
                }
                Search::Probe(span) => probes.push(at, Probe::new(span)),
            }
        }
        if !searches.walks.is_empty() {
            self.search_backward::<SEARCHES>(&mut searches.walks, &mut |search, outcome| {
                let at = searches.queries[search];
                match outcome {
                    Searched::Span(_) if IS_LEAN => {}
                    Searched::Span(span) => self.search(
                        &(Needle::Substring(span), queries[at].1.clone()),
                        &mut tallies[at],
                    ),
                    Searched::Own(strand, rows) => tallies[at].add_rows(strand, rows),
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
    fn scan(&self, &(needle, ref target): &Pair<'_>, tally: &mut impl Tally) {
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
