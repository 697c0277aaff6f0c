//! Finds the generalized rows of a span that is too short for the links, by growing a range outward from its own row.
//!
//! Each round looks up some neighbours on both sides, all at once, and keeps them while their LCP
//! is at least the span's length. Most spans end after one round, with the positions of all their
//! occurrences in hand. A side that goes on jumps over whole blocks by the LCP minima, so a span
//! costs O(log n) and two blocks of lookups at most, however often it occurs.

use core::ops::Range;

use arrayvec::ArrayVec;

use super::Compact;
use super::lcp::LongLcp;
use crate::engines::engine::{FEW, Few, Found};
use crate::parts::csa::Lookup;
use crate::types::ids::{Pos, Row, Substring};

/// The most rows that one side looks up in a round.
const STRIDE: u64 = FEW as u64 / 2;
/// The most lookups that one span makes in a round.
pub(super) const ROUND: usize = 2 * STRIDE as usize;

pub(super) struct Probe {
    substring: Substring,
    /// The rows known to start with the span.
    rows: Range<Row>,
    /// The positions of `rows`, until there are too many to hold.
    positions: Option<Few<Pos>>,
    /// How many rows to try next above and below. Each is 0 once that edge is found.
    above: u64,
    below: u64,
}

impl Probe {
    #[inline(always)]
    pub fn new(substring: Substring) -> Self {
        let positions = Some([substring.start].into_iter().collect());
        Self { substring, rows: Range::default(), positions, above: 1, below: 1 }
    }

    #[inline(always)]
    pub fn found(self) -> Found {
        self.positions.map_or(Found::Rows(self.rows), Found::At)
    }

    /// Takes this round's positions and LCPs: those above, nearest first, then those below.
    #[inline(always)]
    fn absorb(&mut self, looked_up: &[(Pos, u64)]) {
        let (above, below) = looked_up.split_at(self.above as usize);
        // A row's LCP is with the row above it. So going up, it says whether the next row matches too.
        for &(pos, lcp) in above {
            self.rows.start = self.rows.start - 1;
            self.keep(pos);
            if lcp < self.substring.len {
                self.above = 0;
                break;
            }
        }
        for &(pos, lcp) in below {
            if lcp < self.substring.len {
                self.below = 0;
                break;
            }
            self.rows.end += 1;
            self.keep(pos);
        }
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn keep(&mut self, pos: Pos) {
        if self.positions.as_mut().is_some_and(|positions| positions.try_push(pos).is_err()) {
            self.positions = None;
        }
    }
}

impl Compact {
    /// Finds the edges of at most `N` probes. `LOOKUPS` is `N` times [`ROUND`].
    pub(super) fn grow<const N: usize, const LOOKUPS: usize>(
        &self,
        lcp: &LongLcp,
        probes: &mut [Probe],
    ) {
        probes.iter().for_each(|probe| lcp.prefetch(probe.substring.start));
        let rows = self.rows_of::<N>(probes.iter().map(|probe| probe.substring));
        for (probe, row) in probes.iter_mut().zip(rows) {
            self.lcp_flags.iter().for_each(|flags| flags.prefetch(row.0));
            probe.rows = row..row + 1;
            probe.above = u64::from(lcp.at(probe.substring.start) >= probe.substring.len);
        }

        let csa = &self.generalized;
        loop {
            let mut lookups = ArrayVec::<Lookup, LOOKUPS>::new();
            for probe in probes.iter_mut() {
                self.plan(probe);
                let above = (1..=probe.above).map(|step| probe.rows.start - step);
                let below = (0..probe.below).map(|step| probe.rows.end + step);
                lookups.extend(above.chain(below).map(|row| Lookup::new(csa, row)));
            }
            if lookups.is_empty() {
                return;
            }
            Lookup::run(csa, &mut lookups);

            // Two loops with no branch on what they load, so that their misses overlap.
            let mut looked_up: ArrayVec<(Pos, u64), LOOKUPS> =
                lookups.iter().map(|lookup| (self.position(lookup), 0)).collect();
            looked_up.iter().for_each(|&(pos, _)| lcp.prefetch(pos));
            looked_up.iter_mut().for_each(|(pos, shared)| *shared = lcp.at(*pos));
            let mut rest = &looked_up[..];
            for probe in probes.iter_mut() {
                let own;
                (own, rest) = rest.split_at((probe.above + probe.below) as usize);
                probe.absorb(own);
            }
        }
    }

    /// Chooses how many rows to try on each side that is still open: as many as the LCP flags mark as long, or without
    /// flags twice as many as last time. If that is over `STRIDE`, the side first jumps by the LCP minima.
    #[inline(always)]
    fn plan(&self, probe: &mut Probe) {
        let Probe { rows, above, below, substring, .. } = probe;
        let (before, flags) = (rows.clone(), self.lcp_flags.as_ref());
        if *above > 0 {
            let stride = |row: Row| flags.map_or(2 * *above, |flags| flags.set_until(row.0));
            if stride(rows.start) > STRIDE {
                rows.start = Row(self.lcp_minima.skip_back(rows.start.0, substring.len));
            }
            *above = stride(rows.start).min(STRIDE).min(rows.start.0);
        }
        if *below > 0 {
            let stride = |row: Row| flags.map_or(2 * *below, |flags| flags.set_from(row.0));
            if stride(rows.end) > STRIDE {
                rows.end = Row(self.lcp_minima.skip_forward(rows.end.0, substring.len));
            }
            let left = self.lcp_minima.len().saturating_sub(rows.end.0);
            *below = stride(rows.end).min(STRIDE).min(left);
        }
        if *rows != before {
            probe.positions = None;
        }
    }
}
