//! The compressed profiles: Theorems 6 and 7 of the paper, behind links between neighbouring suffixes.
//!
//! `crate::paper` has those theorems with no shortcut, and is the place to start.
//!
//! Most long spans are answered by the links alone. Any other pattern is first found as a range of
//! rows of the generalized suffix array: a short one by backward search, a long one from its position's row
//! and the LCP (`interval` with links, `probe` without). `restrict` then keeps the rows that lie in
//! the target. `target` chooses among these ways, by how the target is searched (`methods`).

#[cfg(feature = "build")]
mod build;
mod interval;
mod lcp;
mod methods;
mod positions;
mod probe;
mod restrict;
mod scan;
mod target;
mod text;

use alloc::boxed::Box;
use core::ops::Range;

#[cfg(feature = "build")]
pub(crate) use build::{
    ArraySizes, COMPACT_RATE, PREFIX_BYTES_A_SYMBOL, SECTIONS, SMALL_RATE, array_memory, build,
};
use lcp::{LONG, LongLcp};
use methods::{Method, Methods};
use probe::{Probe, ROUND};

use crate::bits::{Flags, Minima};
use crate::catalog::{Bounds, Catalog};
use crate::csa::{Csa, IsaSamples, Part, Search};
use crate::engine::{self, Engine, Few, Found, Needle, Occurrences, Query, Tally};
use crate::error::Error;
use crate::ids::{Interval, OwnRow, Pos, Row, Substring};
use crate::links::Links;
use crate::platform::IS_LEAN;
use crate::store::{Container, Parsed};

mod section {
    pub const BWT: &str = "bwt";
    pub const SA_SAMPLES: &str = "sa-samples";
    pub const ISA_SAMPLES: &str = "isa-samples";
    pub const LINKS: &str = "links";
    pub const LCP: &str = "lcp";
    pub const LCP_MINIMA: &str = "lcp-minima";
    pub const LCP_FLAGS: &str = "lcp-flags";
    pub const OWN_BWT: &str = "doc-bwt";
    pub const OWN_SA_SAMPLES: &str = "doc-sa-samples";
    pub const METHODS: &str = "doc-homes";
}

/// Links followed for each unit of the sample rate before a walk gives up. At that point it has
/// cost about as much as the few lookups of the search that takes over.
const LINKS_A_SAMPLE: u64 = 16;

#[cfg(all(test, feature = "build"))]
std::thread_local! {
    /// Lets a test choose how many links a walk follows, in the indexes that it then opens.
    pub(crate) static FORCED_BUDGET: core::cell::Cell<Option<u64>> = const { core::cell::Cell::new(None) };
}

pub(crate) struct Compact {
    catalog: Catalog,
    generalized: Box<Csa>,
    isa_samples: IsaSamples,
    links: Option<Links>,
    /// The most links that one walk follows.
    walk_budget: u64,
    /// The LCPs of [`LONG`] or more, kept only if the links leave some of those out.
    lcp: Option<Box<LongLcp>>,
    /// The least LCP that `lcp` or else `links` has. `lcp_minima` has smaller values as 0.
    least_lcp: u64,
    lcp_minima: Minima,
    /// Whether each row's LCP is long, which says beforehand how many neighbours to look up.
    lcp_flags: Option<Flags>,
    /// The documents' own arrays.
    own: Box<Csa>,
    methods: Box<Methods>,
}

impl Compact {
    #[inline(never)]
    pub fn open(container: &Container, catalog: &Catalog) -> Parsed<Box<Self>> {
        let (links, lcp): (Option<Links>, _) = match container.version() {
            1 => (None, Some(container.read(section::LCP)?)),
            _ => (container.read(section::LINKS)?, container.read(section::LCP)?),
        };
        let least_lcp = lcp.as_ref().map(|_| LONG).or(links.as_ref().map(Links::threshold));
        let generalized = Csa::open(container, section::BWT, section::SA_SAMPLES)?;
        let walk_budget = LINKS_A_SAMPLE * generalized.samples.rate();
        #[cfg(all(test, feature = "build"))]
        let walk_budget = FORCED_BUDGET.get().unwrap_or(walk_budget);
        let compact = Box::new(Self {
            catalog: catalog.clone(),
            generalized,
            isa_samples: container.read(section::ISA_SAMPLES)?,
            links,
            walk_budget,
            lcp,
            least_lcp: least_lcp.ok_or(Error::Malformed { section: section::LCP })?,
            lcp_minima: container.read(section::LCP_MINIMA)?,
            lcp_flags: container.read(section::LCP_FLAGS)?,
            own: Csa::open(container, section::OWN_BWT, section::OWN_SA_SAMPLES)?,
            methods: container.read(section::METHODS)?,
        });
        let len = compact.catalog.pieces.text_len();
        if compact.generalized.bwt.len() != len || compact.lcp_minima.len() != len {
            return Err(Error::Malformed { section: section::BWT }.into());
        }
        Ok(compact)
    }

    /// The links and the span, if `needle` is a span long enough to follow them.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn linked(&self, needle: Needle<'_>) -> Option<(&Links, Substring)> {
        let links = self.links.as_ref()?;
        Some((links, needle.span_of_at_least(links.threshold())?))
    }

    /// The LCP and the span, if `needle` is a span long enough to be found by it.
    #[inline(always)]
    fn probed(&self, needle: Needle<'_>) -> Option<(&LongLcp, Substring)> {
        self.lcp.as_deref().zip(needle.span_of_at_least(LONG))
    }

    /// Gives `search` its pattern: the bytes of `needle` if they are at hand, or else their extraction.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn aim<'a>(&'a self, search: Search<'a>, needle: Needle<'a>) -> Search<'a> {
        match (self.plain_bytes(needle), needle) {
            (None, Needle::Substring(span)) => {
                let copy = self.copy_nearest_isa_sample(span, span.len);
                search.for_substring(&self.generalized.bwt, &self.isa_samples, copy)
            }
            (bytes, _) => search.for_bytes(bytes.unwrap_or_default()),
        }
    }

    /// A backward search for `needle` in a document's own array: `part`, whose rows are `rows`.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn own_search<'a>(&'a self, part: Part, rows: Range<OwnRow>, needle: Needle<'a>) -> Search<'a> {
        self.aim(Search::in_part(&self.own.bwt, part, rows), needle)
    }

    fn generalized_search<'a>(&'a self, needle: Needle<'a>) -> Search<'a> {
        let search = self.aim(Search::new(&self.generalized.bwt), needle);
        if matches!(needle, Needle::Substring(_)) { search.until_unique() } else { search }
    }
}

impl Engine for Compact {
    fn links(&self) -> Option<&Links> {
        self.links.as_ref()
    }

    fn follow_links(&self, needle: Needle<'_>, visit: &mut dyn FnMut(Pos)) -> bool {
        self.linked(needle).is_some_and(|(links, span)| {
            visit(span.start);
            links.walk(span, self.walk_budget, visit)
        })
    }

    fn find(&self, needle: Needle<'_>) -> Found {
        if let Some((links, span)) = self.linked(needle) {
            return Found::in_rows(needle, self.interval(links, span));
        }
        if let Some((lcp, span)) = self.probed(needle) {
            let mut probes = [Probe::new(span)];
            self.grow::<1, ROUND>(lcp, &mut probes);
            let [probe] = probes;
            return probe.found();
        }
        let mut searches = [self.generalized_search(needle)];
        Search::run(&mut searches);
        Found::in_rows(needle, searches[0].rows())
    }

    fn longest_suffix(&self, bytes: &[u8]) -> (u64, Range<Row>) {
        self.generalized_search(Needle::Bytes(bytes)).longest()
    }

    #[inline(never)]
    fn search(&self, query: &Query<'_>, tally: &mut dyn Tally) {
        self.search_target(query, tally);
    }

    fn count(&self, query: &Query<'_>) -> u64 {
        engine::tally(
            self,
            query,
            #[inline(always)]
            |tally| self.search_target(query, tally),
        )
    }

    fn count_batch(&self, queries: &[Query<'_>], counts: &mut [u64]) {
        if IS_LEAN {
            return engine::count_each(self, queries, counts);
        }
        self.search_targets(queries, counts);
    }

    fn locate(&self, query: &Query<'_>) -> Occurrences {
        engine::tally(
            self,
            query,
            #[inline(always)]
            |tally| self.search_target(query, tally),
        )
    }

    fn extract(&self, substring: Substring, out: &mut [u8]) {
        match self.plain_bytes(Needle::Substring(substring)) {
            Some(bytes) => out.copy_from_slice(bytes),
            None => {
                self.for_each_symbol(substring, |passed| out[passed.offset as usize] = passed.byte)
            }
        }
    }

    fn common_prefix(&self, a: Substring, b: Substring) -> u64 {
        let limit = a.len.min(b.len);
        if a.start == b.start {
            return limit;
        }
        if limit >= self.least_lcp {
            let rows = self.rows_of::<2>([a, b].into_iter());
            let shared = self.least_lcp_between(rows[0], rows[1]);
            if shared >= self.least_lcp {
                return shared.min(limit);
            }
        }
        self.compare(a, b, limit.min(self.least_lcp))
    }

    fn row(&self, substring: Substring) -> Row {
        self.rows_of::<1>([substring].into_iter())[0]
    }

    fn for_each_row(&self, substring: Substring, visit: &mut dyn FnMut(Pos, Row)) {
        self.for_each_symbol(substring, |passed| {
            visit(substring.start + passed.offset, passed.row)
        });
    }

    fn positions(&self, rows: &[Row], above: Option<Pos>) -> Few<Pos> {
        self.positions_and_cost(rows, above).0
    }

    fn own_rows(&self, document: &Bounds) -> Option<Range<OwnRow>> {
        self.methods.array(document).map(|(_, rows)| rows)
    }

    fn own_positions(&self, document: &Bounds, rows: &[OwnRow]) -> Few<Pos> {
        let part = self.methods.array(document).map(|(part, _)| part);
        self.look_up_own(part.unwrap_or_default(), rows)
    }

    fn scan_cost(&self, document: &Bounds) -> u64 {
        /// The bytes of plain text that are scanned in the time of a lookup.
        const SCANNED_A_LOOKUP: u64 = 4096;
        match self.methods.of(document) {
            Method::OwnArray(..) => 0,
            Method::Text(text) => text.len() as u64 / SCANNED_A_LOOKUP,
            Method::Generalized => document.text.size() / self.lf_steps_a_lookup(),
        }
    }
}
