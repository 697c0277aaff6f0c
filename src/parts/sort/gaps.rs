//! How a block's rows fall among those of its *tail*, the text after it.
//!
//! Backward search of the tail in the block's transform gives each tail suffix its rank among the
//! block's (as in Kärkkäinen, Kempa and Puglisi's pSAscan). It pays nothing for an LCP, so equal
//! documents and runs cost no more than other text. The tail is cut into lanes, which each find
//! their first rank by binary search and then run in lockstep.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Mutex;

use memmap2::MmapMut;

use super::PackedText;
use super::block::Block;
use crate::file::{Scratch, Stash, mapping};
use crate::parts::bits::{BitsWriter, cpu};
use crate::parts::catalog::Alphabet;
use crate::parts::csa::build::BwtWriter;
use crate::parts::csa::{Bwt, Extension};
use crate::system::threads;
use crate::types::error::Result;
use crate::types::ids::{Interval, Pos, Row, SymbolId};

/// The lanes that run in lockstep.
const LANES_A_GROUP: usize = 32;
/// How many wavelet tree levels a thread advances a group of lanes before it puts the group back in the queue.
const LEVELS_A_TURN: usize = if cfg!(test) { 5 } else { 1 << 14 };

/// The BWT of a block's suffixes and its pivot, in which the tail is searched for.
pub(super) struct Searchable {
    /// The symbol before the block's first suffix lies outside the block, so a separator stands in for it here.
    bwt: Bwt,
    /// The row of the block's first suffix in `bwt`.
    first_row: Row,
}

impl Searchable {
    pub fn new(block: &Block, text: &PackedText, alphabet: &Alphabet) -> Result<Self> {
        /// The rows that are read at a time.
        const CHUNK: u64 = 1 << 14;
        let mut counts = text.counts([block.range.clone()], alphabet);
        counts[SymbolId::SEPARATOR.index()] += 1;
        let mut bwt = BwtWriter::new(alphabet.bytes.clone(), 1, |_| &counts)?;
        let (mut reader, mut entries, mut symbols) = (block.reader(), Vec::new(), Vec::new());
        for first in (0..=block.len()).step_by(CHUNK as usize) {
            reader.read(CHUNK.min(block.len() - first), &mut entries)?;
            symbols.clear();
            symbols.extend(entries.iter().map(|entry| entry.before()));
            let place = |row: Row| Some(row.0.wrapping_sub(first)).filter(|&at| at < CHUNK);
            if let Some(at) = place(block.first_row) {
                symbols[at as usize] = SymbolId::SEPARATOR;
            }
            if let Some(at) = place(block.pivot_row) {
                symbols.insert(at as usize, text.get(block.range.end - 1));
            }
            bwt.extend_only_part(&symbols, |&symbol| symbol);
        }
        let first_row = block.first_row + u64::from(block.pivot_row <= block.first_row);
        Ok(Self { bwt: bwt.finish(false, &Scratch::default())?, first_row })
    }

    /// A bit for each row of the block and its tail together, set for those of the block.
    ///
    /// `after` has a bit for each suffix of the tail, set if it sorts after the pivot. Each is
    /// replaced by whether it sorts after the block's first suffix, the next block's pivot.
    pub fn interleave(
        &self,
        block: &Block,
        text: &PackedText,
        after: &mut [u64],
        threads: usize,
        scratch: &Scratch,
    ) -> Result<Stash> {
        let tail = block.range.end..Pos(text.len());
        // One more group than threads makes the groups rotate among the threads, so a slow thread holds none back.
        let groups = threads + usize::from(threads > 1);
        let words = after.len().div_ceil(groups * LANES_A_GROUP);
        let lane_at = |lane: usize| tail.end.min(tail.start + (64 * words * lane) as u64);
        let lanes: Vec<usize> = (0..after.len().div_ceil(words)).collect();
        let ranks =
            threads::map(threads, lanes, |lane| rank(block, text, after, lane_at(lane + 1)));

        let mut lanes = Vec::new();
        for ((lane, after), rank) in after.chunks_mut(words).enumerate().zip(ranks) {
            lanes.push(Lane::new(self, text, lane_at(lane)..lane_at(lane + 1), after, rank?));
        }
        let queue = Mutex::new(lanes.chunks_mut(LANES_A_GROUP).collect::<VecDeque<_>>());
        let work = || {
            let mut gaps = Gaps::new(block)?;
            let next = || threads::lock(&queue).pop_front();
            while let Some(group) = next() {
                let active = self.count_gaps(text, group, &mut gaps);
                if active > 0 {
                    threads::lock(&queue).push_back(&mut group[..active]);
                }
            }
            Ok(gaps)
        };
        let (led, helped) = threads::crew(threads, work, work);
        write_bits(helped.into_iter().chain([led]).collect::<Result<_>>()?, scratch)
    }

    /// Takes one turn at `lanes`. Moves those that have not ended to the front, and says how many they are.
    fn count_gaps(&self, text: &PackedText, lanes: &mut [Lane<'_>], gaps: &mut Gaps) -> usize {
        let (slots, overflows) = (&mut gaps.counts[..], &mut gaps.overflows);
        let mut count = |slots: &mut [u8], gap: u64| {
            let slot = &mut slots[gap as usize];
            *slot = slot.wrapping_add(1);
            if *slot == 0 {
                overflows.push(gap as u32);
            }
        };
        cpu::tuned(
            #[inline(always)]
            || {
                let mut active = lanes.len();
                for _ in 0..LEVELS_A_TURN {
                    // A branch on whether a lane finished its LF step would be unpredictable, so list those that did.
                    let (mut ended, mut count_ended) = ([0; LANES_A_GROUP + 1], 0);
                    for (number, lane) in lanes[..active].iter_mut().enumerate() {
                        ended[count_ended] = number;
                        count_ended += usize::from(lane.step.advance(&self.bwt));
                    }
                    for &number in ended[..count_ended].iter().rev() {
                        let lane = &mut lanes[number];
                        let gap = lane.end_step(self, text);
                        // Each gap is counted one step late, by when its prefetched counter has arrived.
                        cpu::prefetch(slots, gap as usize);
                        lane.uncounted.replace(gap).into_iter().for_each(|gap| count(slots, gap));
                        if lane.left == 0 {
                            count(slots, gap);
                            active -= 1;
                            lanes.swap(number, active);
                        }
                    }
                }
                active
            },
        )
    }
}

/// How many of the block's suffixes and its pivot sort before the tail's suffix at `pos`.
fn rank(block: &Block, text: &PackedText, after: &[u64], pos: Pos) -> Result<Row> {
    let pivot = block.range.end;
    let is_after_pivot = |pos: Pos| {
        pos.0 < text.len() && after[(pos - pivot) as usize / 64] >> (pos.0 % 64) & 1 == 1
    };
    // The rows still in question, and the suffix's LCP with the row on either side of that range.
    let (mut rows, mut shared) = (0..block.len(), [0; 2]);
    while !rows.is_empty() {
        let middle = rows.start.midpoint(rows.end);
        let own = block.position(Row(middle))?;
        let known = shared[0].min(shared[1]).min(pivot - own);
        let len = known + text.common_prefix(own + known, pos + known, pivot - own - known);
        let is_after = match own + len == pivot {
            true => is_after_pivot(pos + len),
            false => pos.0 + len < text.len() && text.get(pos + len).0 > text.get(own + len).0,
        };
        shared[usize::from(is_after)] = len;
        rows = if is_after { middle + 1..rows.end } else { rows.start..middle };
    }
    Ok(Row(rows.start + u64::from(is_after_pivot(pos))))
}

/// A substring of the tail, searched from its end.
struct Lane<'a> {
    start: Pos,
    /// The number of suffixes whose ranks are still to be found. The LF step to the last of them is under way.
    left: u64,
    after: &'a mut [u64],
    step: Extension,
    /// Whether the LF step will count the separator that stands in for the block's first suffix.
    counts_stand_in: bool,
    uncounted: Option<u64>,
}

impl<'a> Lane<'a> {
    /// `rank` is that of the suffix at the end of `range`.
    fn new(
        block: &Searchable,
        text: &PackedText,
        range: Range<Pos>,
        after: &'a mut [u64],
        rank: Row,
    ) -> Self {
        let (step, counts_stand_in) = Self::step(block, text, range.end, rank);
        Self {
            start: range.start,
            left: range.size(),
            after,
            step,
            counts_stand_in,
            uncounted: None,
        }
    }

    #[inline(always)]
    fn step(block: &Searchable, text: &PackedText, from: Pos, rank: Row) -> (Extension, bool) {
        let symbol = text.get(from - 1);
        (
            Extension::new(&block.bwt, symbol, rank),
            (symbol != SymbolId::SEPARATOR) | (rank > block.first_row),
        )
    }

    /// Finishes an LF step and starts the next. Returns how many of the block's rows sort before the suffix reached.
    #[inline(always)]
    fn end_step(&mut self, block: &Searchable, text: &PackedText) -> u64 {
        let gap = self.step.rank() - u64::from(self.counts_stand_in);
        self.left -= 1;
        let (word, bit) = (&mut self.after[self.left as usize / 64], self.left % 64);
        let rank = Row(gap + (*word >> bit & 1));
        *word = *word & !(1 << bit) | u64::from(rank > block.first_row) << bit;
        (self.step, self.counts_stand_in) = Self::step(block, text, self.start + self.left, rank);
        gap
    }
}

/// For each gap between the block's rows, and at both ends, how many tail suffixes one thread has found there.
struct Gaps {
    /// The count for each gap, modulo 256.
    counts: MmapMut,
    /// A gap's number is pushed here each time its count wraps around.
    overflows: Vec<u32>,
}

impl Gaps {
    fn new(block: &Block) -> Result<Self> {
        Ok(Self { counts: mapping::allocate(block.len() + 1)?, overflows: Vec::new() })
    }
}

/// Adds up the threads' counts, and writes each gap in unary: a 0 for each tail suffix, then a 1 for the block's row.
fn write_bits(mut gaps: Vec<Gaps>, scratch: &Scratch) -> Result<Stash> {
    /// The rows whose counts are added up at a time.
    const CHUNK: usize = 1 << 12;
    let mut overflows: Vec<u32> =
        gaps.iter_mut().flat_map(|gaps| std::mem::take(&mut gaps.overflows)).collect();
    overflows.sort_unstable();
    let (mut overflows, mut bits) = (overflows.into_iter().peekable(), BitsWriter::new(scratch));
    let len = gaps[0].counts.len();
    for first in (0..len).step_by(CHUNK) {
        let sums = &mut [0u64; CHUNK][..CHUNK.min(len - first)];
        for gaps in &gaps {
            sums.iter_mut()
                .zip(&gaps.counts[first..])
                .for_each(|(sum, &count)| *sum += u64::from(count));
        }
        while let Some(row) = overflows.next_if(|&row| (row as usize) < first + CHUNK) {
            sums[row as usize - first] += 256;
        }
        // The bit set after the last gap lies past the end, and is never read.
        for &mut mut gap in sums {
            while gap > 62 {
                bits.push(0, 62);
                gap -= 62;
            }
            bits.push(1 << gap, gap + 1);
        }
    }
    bits.finish(8)
}
