//! How a build keeps to its memory: what each stage takes, and how the sort is cut up to fit.

use super::ladder;
use crate::engines::compact::{self, ArraySizes};
use crate::engines::listing::summaries::summary_memory;
use crate::parts::bits::width_of;
use crate::parts::catalog::Alphabet;
use crate::parts::csa::build::{digits_for, transform_memory};
use crate::parts::sort::{self, Layout, MAX_BLOCK};
use crate::types::options::{Profile, Request, StoreText};

/// The memory that any build takes, whatever its text: the process, its buffers and its threads.
const FIXED_BYTES: u64 = 32_000_000;
/// The fixed part of the smallest budget: `FIXED_BYTES`, and some room to work on the text.
const LEAST_FIXED_BYTES: u64 = 64_000_000;
/// The bytes that a record takes in the tables of the reader and of the builder, not counting its name.
const BYTES_A_RECORD: u64 = 100;
/// If a packed symbol takes at most this many bits, the smallest budget is one byte a symbol instead of two. That
/// covers the IUPAC codes.
const NUCLEOTIDE_BITS: u64 = 4;
/// The most bytes a symbol that spooled sections take. The worst case is the document counts of one long run.
const SPOOLED_BYTES_A_SYMBOL: f64 = 2.4;
/// Up to this size an allocator may grow a spool by copying it, and for that moment it is in memory twice.
const LARGEST_COPIED_SPOOL: u64 = 32 << 20;
/// The most blocks that are sorted at once. With more, working out how they interleave takes longer than sorting them.
const MAX_SORTERS: u64 = 8;
/// A shorter block is not worth a thread.
const LEAST_PARALLEL_BLOCK: u64 = 1 << 19;

/// What a build would take. [`Builder::plan`](crate::Builder::plan) has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// The bytes of memory that it may take: what was set, or else what is free.
    pub budget: u64,
    /// The smallest budget that would do. Under it the build is refused.
    pub least_memory: u64,
    /// The bytes of memory that it would take at its peak, on the high side.
    pub memory: u64,
    /// The bytes of its temporary files at their peak; 0 if it runs in memory.
    pub disk: u64,
}

/// How a build is to run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    pub layout: Layout,
    /// The bytes that spools and sorted rows may keep in memory. With none, the index goes to a file.
    pub allowance: u64,
    /// The bytes that the writers of one pass may take together.
    pub room: u64,
}

/// Estimates the memory of each stage of a build, from its options and the size of its text.
pub(super) struct MemoryModel<'a> {
    request: &'a Request,
    /// The length of the text, with both strands and the separators.
    len: u64,
    records: u64,
    pieces: u64,
    /// The bytes for the names and the records.
    tables: u64,
    /// The number of distinct bytes, and one for the separator.
    alphabet_size: u64,
    /// The bits that one symbol takes in the packed text.
    width: u64,
    /// The mean depth of a symbol in the wavelet tree of the BWT.
    digits: f64,
    /// The bytes that the writer of that tree takes for each symbol.
    transform: f64,
    /// The length from which a document gets a suffix array of its own.
    scan_below: u64,
    /// Whether temporary files take memory, so that a build gains nothing by them.
    temp_is_memory: bool,
}

/// The memory that writing the BWTs, the samples and the summaries takes. A tight budget writes them in several
/// passes, so it needs room only for the largest.
struct ArrayBytes {
    largest: u64,
    together: u64,
}

/// The size of a collection.
#[derive(Clone, Copy, Default)]
pub(crate) struct Size {
    pub bytes: u64,
    pub records: u64,
    pub name_bytes: u64,
    /// Which byte values occur in the documents that the builder has not been given, which its sample may lack.
    pub other_bytes: Option<[bool; 256]>,
}

impl<'a> MemoryModel<'a> {
    /// `sample` is the alphabet of some part of the collection. If it is empty, the text is assumed to be prose.
    pub fn new(request: &'a Request, size: Size, sample: &Alphabet, temp_is_memory: bool) -> Self {
        /// Sizes are capped at this so that no product overflows. No real collection comes near it.
        const LARGEST: u64 = 1 << 48;
        let strands = 1 + u64::from(sample.complements.is_some());
        let [bytes, records, names] =
            [size.bytes, size.records, size.name_bytes].map(|n| n.min(LARGEST));
        let (sampled, digits) =
            (sample.totals.iter().sum::<u64>() as f64, digits_for(&sample.totals));
        let prose = Self {
            request,
            temp_is_memory,
            len: (bytes + records) * strands,
            records,
            pieces: records * strands,
            tables: names + BYTES_A_RECORD * records,
            alphabet_size: 128,
            width: 8,
            digits: 3.0,
            transform: 0.86,
            scan_below: ladder::scan_below(request, request.profile_or_default()),
        };
        if sample.bytes.is_empty() {
            return prose;
        }
        let (alphabet_size, width) = (sample.totals.len() as u64, sample.width());
        Self {
            alphabet_size,
            width,
            digits: digits.0 as f64 / sampled,
            transform: transform_memory(digits) as f64 / sampled,
            ..prose
        }
    }

    /// The peak of a build in memory on the worst text with this alphabet, which is one long run.
    pub fn highest_peak(&self, threads: usize) -> u64 {
        let layout = self.layout_in_memory(threads);
        let spooled = self.for_each_symbol(SPOOLED_BYTES_A_SYMBOL);
        let indexing = self.indexing_bytes(layout)
            + self.array_sizes().staged()
            + spooled
            + spooled.min(LARGEST_COPIED_SPOOL);
        let sorting = self.sorting_bytes(layout) + self.stored_text_bytes();
        FIXED_BYTES + self.tables + self.row_bytes(layout) + sorting.max(indexing)
    }

    /// The smallest budget that would do.
    pub fn least_budget(&self, threads: usize) -> u64 {
        let in_memory = self.usual_peak(self.layout_in_memory(threads));
        if self.fast_bytes() > 0 || self.temp_is_memory {
            return in_memory;
        }
        let promised = self.len * if self.width <= NUCLEOTIDE_BITS { 1 } else { 2 };
        // Only dense samples, or an array for each of many short documents, need more.
        let needed = self.array_bytes().largest;
        in_memory.min(LEAST_FIXED_BYTES + self.tables + promised.max(needed))
    }

    /// Builds in memory if the usual peak fits `budget`, and otherwise sorts in blocks and spools to temporary files.
    pub fn plan(&self, budget: u64, threads: usize) -> (Plan, Schedule) {
        let (least_memory, layout) = (self.least_budget(threads), self.layout_in_memory(threads));
        let working = budget.max(least_memory) - FIXED_BYTES - self.tables;
        let memory = self.highest_peak(threads).min(budget.max(least_memory));
        if self.usual_peak(layout) <= budget.max(least_memory) {
            // Spools may keep in memory whatever the stages leave over. If an unusual text needs more, that goes to disk.
            let allowance = working - self.sorting_bytes(layout).max(self.indexing_bytes(layout));
            // The documents' own rows must be held until their block codes are known. If there is no room to hold them
            // beside the other arrays, they are written in a pass of their own.
            let staged = self.array_sizes().staged();
            let (allowance, room) = match self.usual_peak(layout) + staged <= budget {
                true => (allowance - staged, u64::MAX),
                false => (allowance, self.array_bytes().together),
            };
            return (
                Plan { budget, least_memory, memory, disk: 0 },
                Schedule { layout, allowance, room },
            );
        }
        let layout = self.layout_within(working, threads);
        let text = if self.request.max_size.is_some() { self.text_bytes() } else { 0 };
        let (nodes, document_array) = self.summary_bytes();
        let disk = self.row_bytes(layout)
            + if nodes + document_array > working { document_array } else { 0 }
            + text
            + self.stored_text_bytes()
            + self.for_each_symbol(self.transform.max(1.0));
        (
            Plan { budget, least_memory, memory, disk },
            Schedule { layout, allowance: 0, room: working },
        )
    }

    /// The peak of a build in memory on ordinary text. Very periodic text can take more.
    fn usual_peak(&self, layout: Layout) -> u64 {
        /// The bytes a symbol in spools: the listing, the counts, the links, the stored text and the coded runs.
        const SPOOLED: f64 = 1.3;
        let indexing = self.indexing_bytes(layout) + self.for_each_symbol(SPOOLED);
        FIXED_BYTES
            + self.tables
            + self.row_bytes(layout)
            + self.sorting_bytes(layout).max(indexing)
    }

    fn for_each_symbol(&self, bytes_a_symbol: f64) -> u64 {
        (self.len as f64 * bytes_a_symbol) as u64
    }

    fn text_bytes(&self) -> u64 {
        self.len * self.width / 8
    }

    /// An upper bound on the bytes of the stored text. It is made first, and is kept until the index is written.
    fn stored_text_bytes(&self) -> u64 {
        let is_stored = |rung: &ladder::Rung| {
            rung.profile != Profile::Fast && rung.store_text != StoreText::None
        };
        u64::from(ladder::rungs(self.request, self.len).iter().any(is_stored)) * self.text_bytes()
    }

    /// The bytes that hold the sorted blocks and the record of how they interleave.
    fn row_bytes(&self, layout: Layout) -> u64 {
        let blocks = self.len.div_ceil(layout.block_len) as f64;
        self.len * sort::row_bytes(layout.block_len, self.width)
            + self.for_each_symbol((blocks + 1.0) / 16.0)
    }

    /// The bytes that each symbol of a block takes during its sort: its row, the symbol, and the sorter's buckets.
    fn sorter_bytes(&self) -> f64 {
        if sort::needs_wide_sorter(self.alphabet_size as usize - 1) { 6.3 } else { 5.3 }
    }

    /// The bytes that a sort needs beside its blocks: the packed text, a bit for each suffix after the block, and
    /// the gap counts that do not fit in a byte.
    fn bytes_beside_blocks(&self) -> u64 {
        self.text_bytes() + self.len / 8 + self.len / 32
    }

    /// What a sort in memory takes beside its rows.
    fn sorting_bytes(&self, layout: Layout) -> u64 {
        let placing = self.transform + 1.0;
        let sorting = self.sorter_bytes() - sort::row_bytes(layout.block_len, self.width) as f64;
        self.bytes_beside_blocks() + self.for_each_symbol(sorting.max(placing))
    }

    /// What the first pass over the sorted rows takes, which works out the LCPs. The rows and the spools come on top.
    fn lcp_pass_bytes(&self, layout: Layout) -> u64 {
        let samples = (self.len * sort::position_bytes(self.len)) >> layout.lcp_gap_bits;
        self.text_bytes() + samples + self.for_each_symbol(compact::PREFIX_BYTES_A_SYMBOL)
    }

    /// What the costliest of the passes takes, again without the rows and the spools.
    fn indexing_bytes(&self, layout: Layout) -> u64 {
        (self.lcp_pass_bytes(layout) + self.fast_bytes()).max(self.array_bytes().together)
    }

    fn array_sizes(&self) -> ArraySizes {
        let parts = self.pieces.min(self.len / self.scan_below.max(1));
        let Self { len, pieces, alphabet_size, .. } = *self;
        ArraySizes {
            len,
            pieces,
            transform: self.for_each_symbol(self.transform),
            parts,
            alphabet_size,
        }
    }

    /// What the arrays take, in the costliest of the compressed configurations that may be tried.
    fn array_bytes(&self) -> ArrayBytes {
        let (len, sizes) = (self.len, self.array_sizes());
        let rungs = ladder::rungs(self.request, len)
            .into_iter()
            .filter(|rung| rung.profile != Profile::Fast);
        let each = rungs.map(|rung| compact::array_memory(rung.profile, rung.sample_rate, sizes));
        let (largest, together) =
            each.fold((0, 0), |most, next| (most.0.max(next.0), most.1.max(next.1)));
        // Ordinary text keeps a third of the nodes that it could. With more, the document array goes to disk.
        let (nodes, document_array) = self.summary_bytes();
        let summaries = nodes.max(nodes / 3 + document_array);
        ArrayBytes { largest: largest.max(nodes), together: together.max(summaries) }
    }

    fn summary_bytes(&self) -> (u64, u64) {
        summary_memory(self.request.summaries, self.len, self.records)
    }

    /// What the fast profile takes, if it is to be tried: four arrays of positions, and a fifth while
    /// one is packed tighter.
    fn fast_bytes(&self) -> u64 {
        let is_tried = ladder::rungs(self.request, self.len)[0].profile == Profile::Fast;
        u64::from(is_tried) * self.len * width_of(self.len) * 5 / 8
    }

    fn layout_in_memory(&self, threads: usize) -> Layout {
        let sorters = (threads as u64).min(MAX_SORTERS).min(self.len / LEAST_PARALLEL_BLOCK).max(1);
        let scanners = if self.len < LEAST_PARALLEL_BLOCK / 4 { 1 } else { threads };
        // Sample the LCPs so that the samples take about a quarter of a byte a symbol.
        let lcp_gap_bits = (4 * sort::position_bytes(self.len)).ilog2();
        let (block_len, sorters) = (self.block_len(sorters, MAX_BLOCK), sorters as usize);
        Layout { block_len, sorters, placers: sorters, scanners, lcp_gap_bits }
    }

    /// The quickest layout that fits in `working` bytes. Sorting more blocks at once makes each shorter, so there
    /// are more of them to merge.
    fn layout_within(&self, working: u64, threads: usize) -> Layout {
        /// In nanoseconds a symbol: to sort it; for one level of its LF step in a block's transform; and
        /// for one more block to merge in all the passes.
        const COSTS: [f64; 3] = [45.0, 7.0, 1.5];
        let free = working.saturating_sub(self.bytes_beside_blocks()) as f64;
        let with_sorters = |sorters: usize| {
            let longest = (free / self.sorter_bytes()) as u64 / sorters as u64;
            let block_len = self.block_len(sorters as u64, longest.clamp(64, MAX_BLOCK) / 64 * 64);
            // The gaps of each placer take the room that the rows of the blocks have left.
            let placers = threads.min(4 * sorters);
            let blocks = self.len.div_ceil(block_len) as f64;
            let placing = (blocks - 1.0) / 2.0 * self.digits * COSTS[1] / placers as f64;
            let layout = Layout { block_len, sorters, placers, ..self.layout_in_memory(threads) };
            (COSTS[0] / sorters as f64 + placing + blocks * COSTS[2], layout)
        };
        let layouts = (1..=threads.min(MAX_SORTERS as usize)).map(with_sorters);
        let (_, mut layout) =
            layouts.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a thread");
        while self.lcp_pass_bytes(layout) > working && layout.lcp_gap_bits < 7 {
            layout.lcp_gap_bits += 1;
        }
        layout
    }

    /// A block length of at most `longest` that cuts the text evenly into a multiple of `sorters` blocks, so that
    /// no sorter is idle in the last round.
    fn block_len(&self, sorters: u64, longest: u64) -> u64 {
        let blocks = self.len.div_ceil(longest).max(1).next_multiple_of(sorters);
        self.len.div_ceil(blocks).max(1).next_multiple_of(64)
    }
}
