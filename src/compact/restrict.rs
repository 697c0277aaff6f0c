//! From a pattern's rows in the whole collection to its occurrences in one document.

use alloc::vec;
use core::ops::Range;

use super::{Compact, LONG, Method, scan};
use crate::catalog::Bounds;
use crate::csa::{Part, Search};
use crate::engine::{Engine, FEW, Few, Found, Needle, Query, Tally, take_few};
use crate::ids::{Interval, OwnRow, Piece, Row};
use crate::platform::sized;

/// Rows tried at once for each edge of a range. Eight leave a seventh of the candidates.
const PROBES: u64 = sized(8, 1) as u64;
/// The longest span that is copied to the heap to scan a text for it.
const LONGEST_COPIED: u64 = sized(1 << 20, 1 << 10) as u64;

impl Compact {
    /// Tells `tally` which of the occurrences `found` lie in the target.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn restrict(&self, query: &Query<'_>, found: Found, tally: &mut impl Tally) {
        match found {
            Found::At(positions) => {
                positions.iter().for_each(|&pos| tally.add_if_in(&query.1, pos))
            }
            Found::Rows(rows) => self.restrict_rows(query, rows, tally),
        }
    }

    /// Looks up each of `rows` if that is cheaper than turning to the target.
    fn restrict_rows(&self, query: &Query<'_>, rows: Range<Row>, mut tally: &mut dyn Tally) {
        let &(needle, ref target) = query;
        let method = match self.methods.of(target) {
            Method::Text(_) if needle.len() > LONGEST_COPIED => Method::Generalized,
            method => method,
        };
        let steps_otherwise = match method {
            Method::OwnArray(..) => 0,
            Method::Text(_) => needle.len(),
            Method::Generalized => target.text.size(),
        };
        if self.visit_within(rows.clone(), steps_otherwise, target, tally) {
            return;
        }
        tally.clear();
        match method {
            Method::OwnArray(part, own) => {
                tally.add_rows(self.own_rows_among(needle, part, own, rows))
            }
            Method::Text(text) => match needle {
                Needle::Bytes(pattern) => self.scan(target, text, pattern, &mut tally),
                Needle::Substring(substring) => {
                    let mut pattern = vec![0; substring.len as usize];
                    self.extract(substring, &mut pattern);
                    self.scan(target, text, &pattern, &mut tally);
                }
            },
            // A position is an occurrence exactly when its row is one of the pattern's.
            Method::Generalized => {
                for piece in
                    target.pieces.clone().map(|piece| self.catalog.pieces.whole(Piece(piece)))
                {
                    self.for_each_symbol(piece, |passed| {
                        if rows.contains(&passed.row) {
                            tally.add(piece.start + passed.offset);
                        }
                    });
                }
            }
        }
    }

    /// Tells `tally` which of `rows` lie in `target`, unless they are more than a few and look like
    /// taking more than `budget` LF steps. Returns whether it went through them all.
    fn visit_within(
        &self,
        mut rows: Range<Row>,
        budget: u64,
        target: &Bounds,
        tally: &mut dyn Tally,
    ) -> bool {
        // Links make a row cost anything from one LF step to a whole lookup, so the rows done so far
        // stand for the rest.
        let (mut done, mut spent, mut above) = (0, 0u64, None);
        while !rows.is_empty() {
            let steps_a_row = spent.checked_div(done).unwrap_or(self.least_lf_steps_a_row());
            if rows.size() > FEW as u64
                && (spent > budget || rows.size().saturating_mul(steps_a_row) > budget)
            {
                return false;
            }
            let (positions, cost) = self.positions_and_cost(&take_few(&mut rows), above);
            positions.iter().for_each(|&pos| tally.add_if_in(target, pos));
            (done, spent, above) =
                (done + positions.len() as u64, spent + cost, positions.last().copied());
        }
        true
    }

    /// The rows among `own`, the array `part`, whose suffixes have the generalized rows `rows`.
    ///
    /// Narrows to those that start as the needle does, then runs the paper's search on these alone,
    /// several rows at a time. Knowing `rows` replaces its LCP test with a comparison.
    fn own_rows_among(
        &self,
        needle: Needle<'_>,
        part: Part,
        own: Range<OwnRow>,
        rows: Range<Row>,
    ) -> Range<OwnRow> {
        let long = needle.span_of_at_least(self.longest_searched() + 1);
        let head = long.map_or(needle, |span| Needle::Substring(span.prefix(LONG)));
        let mut searches = [self.own_search(part, own, head)];
        Search::run(&mut searches);
        if long.is_none() {
            return searches[0].own_rows();
        }
        // Each edge lies in its range, or at that range's end.
        let mut edges = [searches[0].own_rows(), searches[0].own_rows()];
        loop {
            let mut probes: Few<OwnRow> = spread(&edges[0]).collect();
            if edges[1] != edges[0] {
                probes.extend(spread(&edges[1]));
            }
            if probes.is_empty() {
                return edges[0].start..edges[1].start;
            }
            let positions = self.look_up_own(part, &probes);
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

    /// The longest span that is cheaper to search for whole than by a round of the paper's search.
    pub(super) fn longest_searched(&self) -> u64 {
        LONG + self.own.samples.rate() + self.isa_samples.rate()
    }

    /// Finds `pattern` in each piece of `text`, the whole of `target`.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn scan(
        &self,
        target: &Bounds,
        text: &[u8],
        pattern: &[u8],
        tally: &mut impl Tally,
    ) {
        for piece in target.pieces.clone() {
            let piece = self.catalog.pieces.whole(Piece(piece));
            let text = &text[(piece.start - target.text.start) as usize..][..piece.len as usize];
            scan::occurrences(text, pattern, |at| tally.add(piece.start + at as u64));
        }
    }
}

/// Up to [`PROBES`] evenly spaced rows: the first and the last among them, or else the middle one.
fn spread(rows: &Range<OwnRow>) -> impl Iterator<Item = OwnRow> + use<> {
    let (first, size) = (rows.start, rows.size());
    let probes = size.min(PROBES);
    (0..probes)
        .map(move |probe| first + (probe * (size - 1)).checked_div(probes - 1).unwrap_or(size / 2))
}
