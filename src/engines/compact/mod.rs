//! The compressed profiles: Theorems 6 and 7 of the paper, behind links between neighbouring suffixes.
//!
//! `crate::engines::paper` has those theorems with no shortcut, and is the place to start.
//!
//! Most long spans are answered by the links alone. The enum `Route` in `route` lists every way to answer a query. That
//! module chooses among them by cost, and `target` carries the choice out.

mod backward;
#[cfg(feature = "build")]
mod build;
mod interval;
mod lcp;
mod methods;
mod positions;
mod probe;
mod restrict;
mod route;
mod target;
mod text;

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::{ControlFlow, Range};

use arrayvec::ArrayVec;
use backward::Searched;
#[cfg(feature = "build")]
pub(crate) use build::{
    ArraySizes, COMPACT_RATE, PREFIX_BYTES_A_SYMBOL, SMALL_RATE, array_memory, build,
};
use lcp::{LONG, LongLcp};
use methods::Methods;
#[cfg(feature = "build")]
pub(crate) use methods::is_short;
use probe::{Probe, ROUND};
#[cfg(feature = "build")]
pub(crate) use section::ALL as SECTIONS;

use crate::engines::engine::{self, Engine, Few, Found, Needle, Pair, Step};
use crate::engines::listing::summaries::Summaries;
use crate::engines::tally::{Occurrences, Tally};
use crate::file::{Container, Parsed};
use crate::parts::bits::{Flags, Minima};
use crate::parts::catalog::{Bounds, Catalog, strands};
use crate::parts::csa::{Csa, IsaSamples, Search, StepTime};
use crate::parts::links::Links;
use crate::parts::text_store::{StoredText, TextStore};
use crate::system::platform::IS_LEAN;
use crate::types::error::Error;
use crate::types::ids::{Direction, Interval, OwnRow, Pos, Row, Substring};

sections! {
    BWT = "bwt",
    SA_SAMPLES = "sa-samples",
    ISA_SAMPLES = "isa-samples",
    LINKS = "links",
    LCP = "lcp",
    LCP_MINIMA = "lcp-minima",
    LCP_FLAGS = "lcp-flags",
    OWN_BWT = "doc-bwt",
    OWN_SA_SAMPLES = "doc-sa-samples",
    METHODS = "doc-homes",
}

/// A walk gives up after this many links × the sample rate. By then it has cost about as much as the few lookups of the
/// search that takes over.
const LINKS_A_SAMPLE: u64 = 16;

/// The symbols of two suffixes that are compared in the stored text before their LCP is looked up.
const READ_FIRST: u64 = if cfg!(test) { 8 } else { 4096 };

/// The steps that are set out together, so that their cache misses overlap.
const STEPS_IN_LOCKSTEP: usize = 64;

#[cfg(all(test, feature = "build"))]
std::thread_local! {
    /// Lets a test choose how many links a walk follows, in the indexes that it then opens.
    pub(crate) static FORCED_BUDGET: core::cell::Cell<Option<u64>> = const { core::cell::Cell::new(None) };
}

pub(crate) struct Compact {
    catalog: Catalog,
    generalized: Box<Csa>,
    step_time: StepTime,
    /// On average, from a row to its position and from a position to its row.
    lf_steps_a_lookup: u64,
    lf_steps_an_inverse: u64,
    isa_samples: IsaSamples,
    links: Option<Links>,
    /// The most links that one walk follows.
    walk_budget: u64,
    /// The LCPs of [`LONG`] or more, kept only if the links leave some of those out.
    lcp: Option<Box<LongLcp>>,
    /// The smallest LCP that is stored: in `lcp` if there is one, or else in `links`. Smaller ones are
    /// 0 in `lcp_minima`.
    least_lcp: u64,
    lcp_minima: Minima,
    /// Whether each row's LCP is long, which says beforehand how many neighbours to look up.
    lcp_flags: Option<Flags>,
    /// The documents' own arrays.
    own: Box<Csa>,
    methods: Box<Methods>,
    /// The complement of each byte, if those arrays omit the reverse strand.
    complements: Vec<u8>,
    store: Option<Box<TextStore>>,
    summaries: Option<Box<Summaries>>,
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
        let isa_samples: IsaSamples = container.read(section::ISA_SAMPLES)?;
        // Each piece has samples of its own, so among short ones a lookup ends early.
        let mean_len = catalog.pieces.text_len() / catalog.pieces.count().max(1);
        let piece_len = if IS_LEAN { u64::MAX } else { mean_len.max(1) };
        let gap = generalized.samples.rate().min(piece_len);
        let walk_budget = LINKS_A_SAMPLE * gap;
        #[cfg(all(test, feature = "build"))]
        let walk_budget = FORCED_BUDGET.get().unwrap_or(walk_budget);
        let mut compact = Box::new(Self {
            catalog: catalog.clone(),
            step_time: generalized.bwt.step_time(),
            lf_steps_a_lookup: gap.div_ceil(2),
            lf_steps_an_inverse: isa_samples.rate().min(piece_len) / 2,
            generalized,
            isa_samples,
            links,
            walk_budget,
            lcp,
            least_lcp: least_lcp.ok_or(Error::Malformed { section: section::LCP })?,
            lcp_minima: container.read(section::LCP_MINIMA)?,
            lcp_flags: container.read(section::LCP_FLAGS)?,
            own: Csa::open(container, section::OWN_BWT, section::OWN_SA_SAMPLES)?,
            methods: container.read(section::METHODS)?,
            complements: Vec::new(),
            store: None,
            summaries: Summaries::open(container, catalog.documents())?,
        });
        compact.open_text(container)?;
        let len = compact.catalog.pieces.text_len();
        if compact.generalized.bwt.len() != len || compact.lcp_minima.len() != len {
            return Err(Error::Malformed { section: section::BWT }.into());
        }
        Ok(compact)
    }

    #[inline(never)]
    fn open_text(&mut self, container: &Container) -> Parsed<()> {
        let Methods { scan_below, ref places, ref texts, .. } = *self.methods;
        let stored = match container.version() {
            1 | 2 => texts
                .clone()
                .map(|it| StoredText::of_short_documents(it, places.clone(), scan_below)),
            _ => container
                .has(StoredText::SECTION)
                .then(|| container.read(StoredText::SECTION))
                .transpose()?,
        };
        if self.methods.omits_reverse {
            // A byte that no strand can have, such as U, must not turn into one that occurs.
            let table = strands::complements(false);
            let pair = |byte: u8| {
                table[usize::from(byte)].filter(|&it| table[usize::from(it)] == Some(byte))
            };
            self.complements = (0..=u8::MAX).map(|byte| pair(byte).unwrap_or(byte)).collect();
        }
        let is_rna = b"Uu".iter().any(|&byte| self.generalized.bwt.has_byte(byte));
        self.store = stored.map(|stored| Box::new(TextStore::new(stored, &self.catalog, is_rna)));
        Ok(())
    }

    /// The links and the span, if `needle` is a span long enough to follow them.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn linked(&self, needle: Needle<'_>) -> Option<(&Links, Substring)> {
        let links = self.links.as_ref()?;
        Some((links, needle.span_of_at_least(links.threshold())?))
    }

    /// The stored LCPs and the span, if there are such LCPs and `needle` is a span long enough to be found by them.
    #[inline(always)]
    fn probed(&self, needle: Needle<'_>) -> Option<(&LongLcp, Substring)> {
        self.lcp.as_deref().zip(needle.span_of_at_least(LONG))
    }
}

impl Engine for Compact {
    fn links(&self) -> Option<&Links> {
        self.links.as_ref()
    }

    fn follow_links(&self, needle: Needle<'_>, visit: &mut dyn FnMut(Pos)) -> bool {
        self.linked(needle).is_some_and(|(links, span)| {
            visit(span.start);
            links.walk(span, self.walk_budget, || self.walk_budget, visit)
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
        let mut answer = Found::Rows(Range::default());
        self.search_backward::<1>(&mut [self.backward(needle, None)], &mut |_, outcome| {
            match outcome {
                Searched::Found(found) => answer = found,
                Searched::Span(span) if !IS_LEAN => answer = self.find(Needle::Substring(span)),
                _ => {}
            }
        });
        answer
    }

    fn longest_suffix(&self, bytes: &[u8]) -> (u64, Range<Row>) {
        Search::new(&self.generalized.bwt).longest(bytes)
    }

    fn growth(&self) -> Direction {
        Direction::Leftward
    }

    fn extend(&self, steps: &mut [Step<'_>]) {
        let bwt = &self.generalized.bwt;
        if IS_LEAN {
            return;
        }
        for steps in steps.chunks_mut(STEPS_IN_LOCKSTEP) {
            let mut searches = ArrayVec::<_, STEPS_IN_LOCKSTEP>::new();
            for step in steps.iter() {
                let mut search = Search::from_rows(bwt, step.rows.clone());
                search.set_bytes(step.bytes);
                searches.push(search);
            }
            Search::run(&mut searches, |search| search);
            steps.iter_mut().zip(&searches).for_each(|(step, search)| step.rows = search.rows());
        }
    }

    fn for_each_byte(&self, visit: &mut dyn FnMut(u8, u64)) {
        if !IS_LEAN {
            self.generalized.bwt.byte_counts().for_each(|(byte, count)| visit(byte, count));
        }
    }

    #[inline(never)]
    fn search(&self, query: &Pair<'_>, tally: &mut dyn Tally) {
        self.search_target(query, tally);
    }

    fn count(&self, query: &Pair<'_>) -> u64 {
        engine::tally(
            self,
            query,
            #[inline(always)]
            |tally| self.search_target(query, tally),
        )
    }

    fn count_batch(&self, queries: &[Pair<'_>], counts: &mut [u64]) {
        if IS_LEAN {
            return engine::count_each(self, queries, counts);
        }
        self.search_targets(queries, counts);
    }

    fn locate(&self, query: &Pair<'_>) -> Occurrences {
        engine::tally(
            self,
            query,
            #[inline(always)]
            |tally| self.search_target(query, tally),
        )
    }

    fn resume_scan(&self, target: &Bounds, last: Substring, found: &mut Vec<Pos>, most: usize) {
        let Some(store) = &self.store else { return };
        self.with_bytes(Needle::Substring(last), &mut |pattern| {
            store.scan(target, pattern, Some(last.start), |pos| {
                found.push(pos);
                if found.len() < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
        });
    }

    fn extract(&self, substring: Substring, out: &mut [u8]) {
        self.read(substring, out);
    }

    fn common_prefix(&self, a: Substring, b: Substring) -> u64 {
        let limit = a.len.min(b.len);
        if a.start == b.start {
            return limit;
        }
        // Reading stored text costs less than the lookups below, and most prefixes are short.
        let read = limit.min(if self.stores_all() { READ_FIRST } else { 0 });
        let shared = self.compare(Needle::Substring(a), b, read);
        if shared < read || read == limit {
            return shared;
        }
        if limit >= self.least_lcp {
            let rows = self.rows_of::<2>([a, b].into_iter());
            let shared = self.least_lcp_between(rows[0], rows[1]);
            if shared >= self.least_lcp {
                return shared.min(limit);
            }
        }
        self.compare(Needle::Substring(a), b, limit.min(self.least_lcp))
    }

    fn row(&self, substring: Substring) -> Row {
        self.rows_of::<1>([substring].into_iter())[0]
    }

    fn for_each_row(&self, substring: Substring, visit: &mut dyn FnMut(Pos, Row)) {
        if !IS_LEAN {
            self.for_each_symbol(substring, |it| visit(substring.start + it.offset, it.row));
        }
    }

    fn positions(&self, rows: &[Row], above: Option<Pos>) -> Few<Pos> {
        self.positions_and_cost(rows, above).0
    }

    fn own_rows(&self, document: &Bounds) -> Option<Range<OwnRow>> {
        self.methods.array(document).map(|(_, rows)| rows)
    }

    fn own_positions(&self, document: &Bounds, rows: &[OwnRow]) -> Few<Pos> {
        self.look_up_own(document, rows.iter().copied())
    }

    fn lookup_cost(&self) -> u64 {
        self.lf_steps_a_lookup * self.step_time.overlapped
    }

    fn scan_cost(&self, document: &Bounds) -> u64 {
        match self.store.as_ref().filter(|store| store.holds(document)) {
            _ if self.methods.has_array(document) => 0,
            Some(store) => store.scan_time(document.text.size()),
            None => self.walk_cost(document),
        }
    }

    fn walk_cost(&self, document: &Bounds) -> u64 {
        document.text.size() * self.step_time.overlapped
    }
}
