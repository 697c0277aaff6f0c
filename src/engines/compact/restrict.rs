//! From a pattern's rows in the whole collection to its occurrences in one document.

use core::cmp::Ordering;
use core::ops::Range;

use super::{Compact, LONG};
use crate::engines::engine::{Engine, FEW, Few, Found, Needle, Pair, take_few};
use crate::engines::tally::Tally;
use crate::parts::catalog::Bounds;
use crate::system::platform::sized;
use crate::types::ids::{Interval, OwnRow, Piece, Row, Substring};
use crate::types::pattern::Strand;

/// The most rows that are tried at once for each edge of a range.
const PROBES: u64 = sized(8, 1) as u64;
/// Up to this length, reading a stored suffix costs less than the ISA lookup that would place it.
const LONGEST_COMPARED: u64 = if cfg!(test) { 100 } else { sized(2048, 0) as u64 };

impl Compact {
    /// Goes through `target` by LF steps. A position is an occurrence exactly when its row is among `rows`.
    pub(super) fn walk(&self, target: &Bounds, rows: Range<Row>, tally: &mut dyn Tally) {
        for piece in target.pieces.clone().map(|piece| self.catalog.pieces.whole(Piece(piece))) {
            self.for_each_symbol(piece, |passed| {
                if rows.contains(&passed.row) {
                    tally.add(piece.start + passed.offset);
                }
            });
        }
    }

    /// Tells `tally` the target's count in the summary of `rows`, and returns the rows that are left to look up. Returns
    /// `None` if no summary has what `tally` needs, or if reading it would cost more than `budget`.
    #[inline(never)]
    pub(super) fn fringe(
        &self,
        target: &Bounds,
        rows: &Range<Row>,
        budget: u64,
        tally: &mut dyn Tally,
    ) -> Option<[Range<Row>; 2]> {
        let summary = self.summaries.as_ref()?.within(rows).filter(|it| it.cost() <= budget)?;
        let (fringe, count) = (summary.fringe(rows), summary.count_of(target.id)?);
        if count > 0 {
            *tally.as_count()? = count;
        }
        Some(fringe)
    }

    /// Tells `tally` which of `rows` lie in `target`, unless they are more than a few and look like costing more than
    /// `budget`. Returns whether it went through them all.
    pub(super) fn visit_rows(
        &self,
        target: &Bounds,
        rows: [Range<Row>; 2],
        budget: u64,
        tally: &mut dyn Tally,
    ) -> bool {
        let (all, budget) = (rows[0].size() + rows[1].size(), budget / self.step_time.overlapped);
        // With links, a row costs anything from one LF step to a whole lookup. So the cost of the remaining rows is
        // estimated from the rows done so far.
        let (mut done, mut spent) = (0, 0u64);
        for mut rows in rows {
            let mut above = None;
            while !rows.is_empty() {
                let (left, steps_a_row) =
                    (all - done, spent.checked_div(done).unwrap_or(self.least_lf_steps_a_row()));
                if left > FEW as u64
                    && (spent > budget || left.saturating_mul(steps_a_row) > budget)
                {
                    return false;
                }
                let (positions, cost) = self.positions_and_cost(&take_few(&mut rows), above);
                positions.iter().for_each(|&pos| tally.add_if_in(target, pos));
                (done, spent, above) =
                    (done + positions.len() as u64, spent + cost, positions.last().copied());
            }
        }
        true
    }

    /// Tells `tally` the occurrences in the target's own array of the pattern that has the generalized `rows`.
    pub(super) fn bisect_strands(
        &self,
        &(needle, ref target): &Pair<'_>,
        rows: Range<Row>,
        tally: &mut dyn Tally,
    ) {
        tally.add_rows(Strand::Forward, self.bisect(needle, target, rows.clone()));
        if !self.methods.omits_reverse {
            return;
        }
        // Any occurrence is a span, and so is its reverse complement.
        let span_at = |pos| self.catalog.pieces.suffix(pos).prefix(needle.len());
        let span = needle
            .span_of_at_least(0)
            .unwrap_or_else(|| span_at(self.positions(&[rows.start], None)[0]));
        let twin = Needle::Substring(self.catalog.pieces.mirror(span));
        match self.find(twin) {
            Found::Rows(rows) => tally.add_rows(Strand::Reverse, self.bisect(twin, target, rows)),
            Found::At(all) => {
                let is_forward =
                    |span: &Substring| self.catalog.forward_twin(span.piece).1 == Strand::Forward;
                for span in all.iter().map(|&pos| span_at(pos)).filter(is_forward) {
                    tally.add_if_in(target, self.catalog.pieces.mirror(span).start);
                }
            }
        }
    }

    /// The rows of the target's own array whose suffixes have the generalized rows `rows`.
    ///
    /// A backward search for the needle's first symbols narrows the candidates. The paper's binary search then runs on
    /// those, several rows at a time. Since `rows` is known, a comparison of rows replaces the paper's LCP test.
    fn bisect(&self, needle: Needle<'_>, target: &Bounds, rows: Range<Row>) -> Range<OwnRow> {
        // Searching for this many symbols costs about as much as a round below, and mostly saves several.
        let head = LONG.max((self.own.samples.rate() + self.isa_samples.rate()) / 2);
        let candidates = self.own_rows_of(needle.prefix(head), target, Strand::Forward);
        // The candidates for the first row of the answer, and for its end. Either may also be its range's `end`.
        let mut edges = [candidates.clone(), candidates];
        let mut probes: Few<OwnRow> = spread(&edges[0]).collect();
        loop {
            if probes.is_empty() {
                return edges[0].start..edges[1].start;
            }
            let positions = self.look_up_own(target, probes.iter().copied());
            let suffixes = positions.iter().map(|&pos| self.catalog.pieces.suffix(pos));
            let orders: Few<Ordering> = if self.stores_all() && needle.len() <= LONGEST_COMPARED {
                suffixes.map(|suffix| self.order(suffix, needle)).collect()
            } else {
                let order = |row: Row| {
                    if rows.contains(&row) { Ordering::Equal } else { row.cmp(&rows.start) }
                };
                self.rows_of::<FEW>(suffixes).into_iter().map(order).collect()
            };
            for (probe, order) in probes.into_iter().zip(orders) {
                for (edge, is_before) in edges.iter_mut().zip([order.is_lt(), order.is_le()]) {
                    if is_before {
                        edge.start = edge.start.max(probe + 1);
                    } else {
                        edge.end = edge.end.min(probe);
                    }
                }
            }
            probes = cuts(&edges[0]).collect();
            if edges[1] != edges[0] {
                probes.extend(cuts(&edges[1]));
            }
        }
    }

    /// How `suffix` sorts beside the suffixes that start with `needle`, by reading both.
    fn order(&self, suffix: Substring, needle: Needle<'_>) -> Ordering {
        let mut order = Ordering::Equal;
        self.with_bytes(Needle::Substring(suffix.prefix(needle.len())), &mut |suffix| {
            self.with_bytes(needle, &mut |needle| order = suffix.cmp(needle));
        });
        order
    }
}

/// Rows that cut `rows` into even parts. A wide range takes many rounds whatever the number of cuts, and fewer cuts a
/// round then make for fewer lookups in all.
fn cuts(rows: &Range<OwnRow>) -> impl Iterator<Item = OwnRow> + use<> {
    let (first, size) = (rows.start, rows.size());
    let cuts = size.min(if size > PROBES * PROBES { PROBES.div_ceil(2) } else { PROBES });
    (1..=cuts).map(move |cut| first + (cut * (size + 1) / (cuts + 1) - 1))
}

/// Up to [`PROBES`] evenly spaced rows, including the first and the last, since often all the candidates match. A single
/// probe takes the middle row.
fn spread(rows: &Range<OwnRow>) -> impl Iterator<Item = OwnRow> + use<> {
    let (first, size) = (rows.start, rows.size());
    let probes = size.min(PROBES);
    (0..probes)
        .map(move |probe| first + (probe * (size - 1)).checked_div(probes - 1).unwrap_or(size / 2))
}
