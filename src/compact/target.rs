//! The occurrences of a pattern in one document, for one query or a batch.

use alloc::vec;
use core::ops::Range;

use arrayvec::ArrayVec;

use super::interval::Probe;
use super::{Compact, Head, HeadSearch, Home, LONG, long, scan};
use crate::bits::cpu;
use crate::catalog::Extent;
use crate::csa::{Part, Reading, Search};
use crate::engine::{Engine, FEW, Few, Found, Hits, Needle, Query, for_each_position};
use crate::ids::{Interval, Piece, Pos, Row};

/// Rows tried at once for each edge of a range. Each round leaves a seventh of the candidates.
const PROBES: u64 = 8;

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
    /// Tells `emit` the hits of each of at most `N` queries. Queries that need the same kind of
    /// walk take it together.
    pub(super) fn search_targets<const N: usize, const LOOKUPS: usize>(
        &self,
        queries: &[Query<'_>],
        mut emit: impl FnMut(usize, Hits),
    ) {
        let mut scans = Walks::<(&[u8], &[u8]), N>::new();
        let mut readings = Walks::<Reading<Head>, N>::new();
        let mut searches = Walks::<HeadSearch<'_>, N>::new();
        let mut probes = Walks::<Probe, N>::new();
        for (at, &(needle, ref target)) in queries.iter().enumerate() {
            if needle.len() > target.len {
                continue;
            }
            let home = self.homes.of(target);
            if let Home::Text(text) = home
                && let Some(pattern) = self.spelled(needle)
            {
                cpu::prefetch(pattern, 0);
                (0..text.len().min(SCAN_AHEAD)).step_by(64).for_each(|at| cpu::prefetch(text, at));
                scans.push(at, (text, pattern));
                continue;
            }
            match (home, long(needle), needle) {
                (_, Some(stretch), _) => probes.push(at, Probe::new(stretch)),
                (Home::Text(_), _, Needle::Stretch(stretch)) => {
                    readings.push(at, self.reading(stretch, Head::default()));
                }
                (Home::Array(part, rows), ..) => {
                    searches.push(at, self.search(&self.own, part, rows, needle));
                }
                _ => searches.push(at, self.generalized_search(needle)),
            }
        }

        scans.run(
            |_| {},
            |at, (text, pattern)| self.scan(&queries[at].1, text, pattern, |hits| emit(at, hits)),
        );
        readings.run(
            |readings| Reading::run(&self.generalized.bwt, readings),
            |at, reading| {
                let (needle, target) = &queries[at];
                if let Home::Text(text) = self.homes.of(target) {
                    let pattern = &reading.out[..needle.len() as usize];
                    self.scan(target, text, pattern, |hits| emit(at, hits));
                }
            },
        );
        searches.run(Search::run, |at, search| match self.homes.of(&queries[at].1) {
            Home::Array(..) => emit(at, Hits::Rows(search.rows())),
            _ => self.settle(&queries[at], Found::in_rows(queries[at].0, search.rows()), |hits| {
                emit(at, hits)
            }),
        });
        probes.run(
            |probes| self.grow::<N, LOOKUPS>(probes),
            |at, probe| self.settle(&queries[at], probe.found(), |hits| emit(at, hits)),
        );
    }

    /// Keeps, of a pattern's occurrences in the whole collection, those in the target.
    #[inline(always)]
    fn settle(&self, query: &Query<'_>, found: Found, mut emit: impl FnMut(Hits)) {
        match found {
            Found::At(positions) => {
                let inside = positions.iter().filter(|pos| query.1.text.contains(pos));
                inside.for_each(|&pos| emit(Hits::At(pos)));
            }
            Found::Rows(rows) => self.restrict(query, rows, &mut emit),
        }
    }

    /// Finds which of the generalized `rows` of a pattern lie in the target, the cheapest way.
    fn restrict(&self, query: &Query<'_>, rows: Range<Row>, emit: &mut dyn FnMut(Hits)) {
        let &(needle, ref target) = query;
        let home = self.homes.of(target);
        // A lookup takes half as many steps as the rate, and extraction one a symbol.
        let to_extract = match home {
            Home::Array(..) => 0,
            Home::Text(_) => needle.len(),
            Home::Nothing => needle.len() + target.text.size(),
        };
        if rows.size() <= (FEW as u64).max(2 * to_extract / self.generalized.samples.rate()) {
            return for_each_position(self, rows, |pos| {
                if target.text.contains(&pos) {
                    emit(Hits::At(pos));
                }
            });
        }

        let mut buffer = vec![0; to_extract as usize];
        let (pattern, text) = buffer.split_at_mut(to_extract.min(needle.len()) as usize);
        let text = match home {
            Home::Array(part, own) => {
                return emit(Hits::Rows(self.verify(needle, part, own, rows)));
            }
            Home::Text(text) => text,
            Home::Nothing => {
                for piece in target.pieces.clone() {
                    let piece = self.catalog.pieces.whole(Piece(piece));
                    let start = (piece.start - target.text.start) as usize;
                    self.extract(piece, &mut text[start..][..piece.len as usize]);
                }
                text
            }
        };
        match needle {
            Needle::Stretch(stretch) => self.extract(stretch, pattern),
            Needle::Bytes(bytes) => pattern.copy_from_slice(bytes),
        }
        self.scan(target, text, pattern, emit);
    }

    /// The rows among `own`, the array `part`, whose suffixes have the generalized rows `rows`.
    ///
    /// Narrows to those that start as the needle does, then runs the paper's search on these alone,
    /// several rows at a time. Knowing `rows` replaces its LCP test with a comparison.
    fn verify(
        &self,
        needle: Needle<'_>,
        part: Part,
        own: Range<Row>,
        rows: Range<Row>,
    ) -> Range<Row> {
        let head = long(needle).map_or(needle, |stretch| Needle::Stretch(stretch.prefix(LONG)));
        let mut searches = [self.search(&self.own, part, own, head)];
        Search::run(&mut searches);
        // Each edge lies in its range, or at that range's end.
        let mut edges = [searches[0].rows(), searches[0].rows()];
        loop {
            let mut probes: Few<Row> = spread(&edges[0]).collect();
            if edges[1] != edges[0] {
                probes.extend(spread(&edges[1]));
            }
            if probes.is_empty() {
                return edges[0].start..edges[1].start;
            }
            let positions = self.look_up(&self.own, part, &probes);
            let suffixes = positions.iter().map(|&pos| self.catalog.pieces.suffix(pos));
            for (probe, generalized) in probes.into_iter().zip(self.rows_of::<FEW>(suffixes)) {
                for (edge, bound) in edges.iter_mut().zip([rows.start, rows.end]) {
                    if generalized < bound {
                        edge.start = edge.start.max(probe + 1);
                    } else {
                        edge.end = edge.end.min(probe);
                    }
                }
            }
        }
    }

    /// Finds `pattern` in each piece of `text`, the whole of `target`.
    #[inline(always)]
    fn scan(&self, target: &Extent, text: &[u8], pattern: &[u8], mut emit: impl FnMut(Hits)) {
        let origin: Pos = target.text.start;
        for piece in target.pieces.clone() {
            let piece = self.catalog.pieces.whole(Piece(piece));
            let text = &text[(piece.start - origin) as usize..][..piece.len as usize];
            scan::occurrences(text, pattern, |at| emit(Hits::At(piece.start + at as u64)));
        }
    }
}

/// Up to [`PROBES`] evenly spaced rows, the first and the last among them.
fn spread(rows: &Range<Row>) -> impl Iterator<Item = Row> + use<> {
    let (first, size) = (rows.start, rows.size());
    let probes = size.min(PROBES);
    (0..probes).map(move |probe| first + probe * (size - 1) / (probes - 1).max(1))
}
