//! The compact and small profiles: Theorems 6 and 7 of the paper.
//!
//! A compressed generalized suffix array, with its LCP, finds a span's occurrences in the whole
//! collection (`interval`). When they are few, their positions answer every query. When they are
//! many, or the pattern is short, the target's own suffix array counts them (`target`). A short
//! document has its text, or in the small profile nothing, in place of an array (`homes`).

#[cfg(feature = "build")]
mod build;
mod homes;
mod interval;
mod lcp;
mod scan;
mod target;

use core::ops::Range;

use arrayvec::ArrayVec;
#[cfg(feature = "build")]
pub(crate) use build::{Tuning, build};
use homes::{Home, Homes};
use interval::{Probe, ROUND};
use lcp::{LONG, LongLcp};

use crate::bits::{self, Flags, Minima};
use crate::catalog::{Catalog, Extent};
use crate::csa::{Anchors, Csa, Lookup, Part, Reading, Search};
use crate::engine::{
    BATCH, Engine, FEW, Few, Found, Needle, Occurrences, Query, for_each_position,
};
use crate::error::{Error, Result};
use crate::ids::{Pos, Row, Stretch};
use crate::store::Container;

mod section {
    pub const BWT: &str = "bwt";
    pub const SAMPLES: &str = "sa-samples";
    pub const ANCHORS: &str = "isa-samples";
    pub const LCP: &str = "lcp";
    pub const LCP_MINIMA: &str = "lcp-minima";
    pub const LCP_FLAGS: &str = "lcp-flags";
    pub const OWN_BWT: &str = "doc-bwt";
    pub const OWN_SAMPLES: &str = "doc-sa-samples";
    pub const HOMES: &str = "doc-homes";
}

/// The start of a pattern, as much as is ever searched for symbol by symbol.
type Head = [u8; LONG as usize];
type HeadSearch<'a> = Search<'a, { LONG as usize }>;

pub(crate) struct Compact {
    catalog: Catalog,
    generalized: Csa,
    anchors: Anchors,
    lcp: LongLcp,
    lcp_minima: Minima,
    /// Whether each row's LCP is long, which says beforehand how many neighbours to look up.
    lcp_flags: Option<Flags>,
    /// The documents' own arrays.
    own: Csa,
    homes: Homes,
}

impl Compact {
    pub fn open(container: &Container, catalog: Catalog) -> Result<Self> {
        let csa = |bwt, samples| -> Result<Csa> {
            Ok(Csa { bwt: container.read(bwt)?, samples: container.read(samples)? })
        };
        let compact = Self {
            catalog,
            generalized: csa(section::BWT, section::SAMPLES)?,
            anchors: container.read(section::ANCHORS)?,
            lcp: container.read(section::LCP)?,
            lcp_minima: container.read(section::LCP_MINIMA)?,
            lcp_flags: container.read(section::LCP_FLAGS)?,
            own: csa(section::OWN_BWT, section::OWN_SAMPLES)?,
            homes: container.read(section::HOMES)?,
        };
        let len = compact.catalog.pieces.text_len();
        if compact.generalized.bwt.len() != len || compact.lcp_minima.len() != len {
            return Err(Error::Malformed { section: section::BWT });
        }
        Ok(compact)
    }

    #[inline(always)]
    fn reading<B: AsMut<[u8]>>(&self, stretch: Stretch, out: B) -> Reading<B> {
        Reading::new(&self.generalized.bwt, &self.anchors, stretch, out)
    }

    /// The bytes of `needle`, if they are at hand.
    #[inline(always)]
    fn spelled<'a>(&'a self, needle: Needle<'a>) -> Option<&'a [u8]> {
        match needle {
            Needle::Bytes(bytes) => Some(bytes),
            Needle::Stretch(stretch) => {
                let source = self.catalog.extent_of(self.catalog.owner(stretch.piece));
                let Home::Text(text) = self.homes.of(&source) else { return None };
                Some(&text[(stretch.start - source.text.start) as usize..][..stretch.len as usize])
            }
        }
    }

    /// A backward search of one part for a literal, or for a stretch no longer than a [`Head`].
    #[inline(always)]
    fn search<'a>(
        &'a self,
        csa: &'a Csa,
        part: Part,
        rows: Range<Row>,
        needle: Needle<'a>,
    ) -> HeadSearch<'a> {
        let spelled = self.spelled(needle);
        let search = Search::for_bytes(&csa.bwt, part, rows, spelled.unwrap_or_default());
        match (spelled, needle) {
            (None, Needle::Stretch(stretch)) => {
                let reading = self.reading(stretch, Head::default());
                search.reading(&self.generalized.bwt, reading, stretch.len as usize)
            }
            _ => search,
        }
    }

    fn generalized_search<'a>(&'a self, needle: Needle<'a>) -> HeadSearch<'a> {
        let rows = Row(0)..Row(self.generalized.bwt.len());
        let search = self.search(&self.generalized, Part::default(), rows, needle);
        if matches!(needle, Needle::Stretch(_)) { search.until_unique() } else { search }
    }

    fn look_up(&self, csa: &Csa, part: Part, rows: &[Row]) -> Few<Pos> {
        let mut lookups: Few<Lookup> =
            rows.iter().map(|&row| Lookup::new(csa, part, row)).collect();
        Lookup::run(csa, &mut lookups);
        lookups.iter().map(|lookup| self.position(csa, lookup)).collect()
    }

    #[inline(always)]
    fn position(&self, csa: &Csa, lookup: &Lookup) -> Pos {
        lookup.position(csa, |piece| self.catalog.pieces.start(piece))
    }

    /// The generalized rows of the suffixes that start with each of at most `N` stretches.
    #[inline(always)]
    fn rows_of<const N: usize>(
        &self,
        stretches: impl Iterator<Item = Stretch>,
    ) -> ArrayVec<Row, N> {
        let mut readings: ArrayVec<_, N> =
            stretches.map(|stretch| self.reading(stretch.prefix(0), [])).collect();
        Reading::run(&self.generalized.bwt, &mut readings);
        readings.iter().map(Reading::row).collect()
    }

    /// The least LCP between two different rows, if it is long; otherwise something short.
    fn long_prefix(&self, a: Row, b: Row) -> u64 {
        let (mut min, ends) = self.lcp_minima.min(a.min(b).0 + 1..a.max(b).0 + 1);
        for rows in ends {
            if min >= LONG {
                let rows = Row(rows.start)..Row(rows.end);
                for_each_position(self, rows, |pos| min = min.min(self.lcp.at(pos)));
            }
        }
        min
    }
}

impl Engine for Compact {
    fn find(&self, needle: Needle<'_>) -> Found {
        if let Some(stretch) = long(needle) {
            let mut probes = [Probe::new(stretch)];
            self.grow::<1, ROUND>(&mut probes);
            let [probe] = probes;
            return probe.found();
        }
        let mut searches = [self.generalized_search(needle)];
        Search::run(&mut searches);
        Found::in_rows(needle, searches[0].rows())
    }

    fn count(&self, query: &Query<'_>) -> u64 {
        let mut count = 0;
        self.search_targets::<1, ROUND>(core::slice::from_ref(query), |_, hits| {
            count += hits.count()
        });
        count
    }

    fn count_batch(&self, queries: &[Query<'_>], counts: &mut [u64]) {
        self.search_targets::<BATCH, { BATCH * ROUND }>(queries, |at, hits| {
            counts[at] += hits.count()
        });
    }

    fn locate(&self, query: &Query<'_>) -> Occurrences {
        let mut found = Occurrences::default();
        self.search_targets::<1, ROUND>(core::slice::from_ref(query), |_, hits| found.add(hits));
        found
    }

    fn extract(&self, stretch: Stretch, out: &mut [u8]) {
        if let Some(bytes) = self.spelled(Needle::Stretch(stretch)) {
            return out.copy_from_slice(bytes);
        }
        // Each anchor starts a walk of its own.
        let rate = self.anchors.rate();
        let (first, rest) =
            out.split_at_mut(stretch.len.min(rate - stretch.start.0 % rate) as usize);
        let mut done = 0;
        let mut readings =
            core::iter::once(first).chain(rest.chunks_mut(rate as usize)).map(|out| {
                let start = done;
                done += out.len() as u64;
                self.reading(stretch.part(start..done), out)
            });
        loop {
            let mut batch: ArrayVec<_, { 4 * FEW }> = readings.by_ref().take(4 * FEW).collect();
            if batch.is_empty() {
                return;
            }
            Reading::run(&self.generalized.bwt, &mut batch);
        }
    }

    fn common_prefix(&self, a: Stretch, b: Stretch) -> u64 {
        let limit = a.len.min(b.len);
        if a.start == b.start {
            return limit;
        }
        if limit >= LONG {
            let rows = self.rows_of::<2>([a, b].into_iter());
            let shared = self.long_prefix(rows[0], rows[1]);
            if shared >= LONG {
                return shared.min(limit);
            }
        }
        let len = limit.min(LONG);
        let mut heads = [a, b].map(|stretch| self.reading(stretch.prefix(len), Head::default()));
        Reading::run(&self.generalized.bwt, &mut heads);
        len.min(bits::common_prefix(&heads[0].out, &heads[1].out) as u64)
    }

    fn row(&self, stretch: Stretch) -> Row {
        self.rows_of::<1>([stretch].into_iter())[0]
    }

    fn positions(&self, rows: &[Row]) -> Few<Pos> {
        self.look_up(&self.generalized, Part::default(), rows)
    }

    fn own_rows(&self, document: &Extent) -> Option<Range<Row>> {
        self.homes.array(document).map(|(_, rows)| rows)
    }

    fn own_positions(&self, document: &Extent, rows: &[Row]) -> Few<Pos> {
        let part = self.homes.array(document).map(|(part, _)| part);
        self.look_up(&self.own, part.unwrap_or_default(), rows)
    }
}

/// The stretch of a needle that is found by its row and the LCP, not symbol by symbol.
#[inline(always)]
fn long(needle: Needle<'_>) -> Option<Stretch> {
    match needle {
        Needle::Stretch(stretch) if stretch.len >= LONG => Some(stretch),
        _ => None,
    }
}
