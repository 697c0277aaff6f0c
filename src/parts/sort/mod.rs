//! Sorts the suffixes of a collection once, for every profile and within any memory.
//!
//! The text is cut into blocks. Each is sorted alone (`block`, `pivot`), several at once if there is
//! room, and then placed among the text after it (`gaps`). The blocks are never joined: each pass
//! over the rows merges them on the way (`merge`, `scan`), from memory or from temporary files. The
//! longest common prefix (LCP) of each row with the one above is worked out then too (`lcp`).

mod block;
mod document;
mod gaps;
mod lcp;
mod merge;
mod owners;
mod pivot;
mod positions;
mod scan;
mod text;

use block::Block;
pub(crate) use block::{MAX_BLOCK, needs_wide_sorter, row_bytes};
pub(crate) use document::sort_document;
use gaps::Searchable;
pub(crate) use lcp::Prefixes;
use merge::Level;
use owners::Owners;
#[cfg(test)]
pub(crate) use positions::FORCE_64_BITS;
pub(crate) use positions::{Positions, position_bytes};
pub(crate) use scan::{Pass, Stage, Suffix};
pub(crate) use text::PackedText;

use crate::file::{Scratch, mapping};
use crate::parts::catalog::{Alphabet, Catalog};
use crate::system::threads;
use crate::types::error::Result;
use crate::types::ids::{Pos, SymbolId};
use crate::types::progress::Meter;

/// How many rows ahead of the current one a loop prefetches.
pub(crate) const AHEAD: usize = 32;

/// How a sort is divided into blocks and among threads. The sorted order does not depend on it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    /// A multiple of 64, and at most [`MAX_BLOCK`].
    pub block_len: u64,
    /// The number of blocks that are sorted at once.
    pub sorters: usize,
    /// The threads that place a block in its tail. Each takes a byte for each row of the block.
    pub placers: usize,
    /// The threads of a pass over the rows.
    pub scanners: usize,
    /// The LCP is sampled at one position in 2 to this power.
    pub lcp_gap_bits: u32,
}

pub(crate) struct Sorted {
    pub catalog: Catalog,
    pub alphabet: Alphabet,
    owners: Owners,
    /// The sorted blocks, in the order of the text.
    levels: Vec<Level>,
    threads: usize,
    lcp_gap_bits: u32,
}

impl Sorted {
    pub fn new(
        catalog: Catalog,
        alphabet: Alphabet,
        text: &PackedText,
        layout: Layout,
        scratch: &Scratch,
        meter: &mut Meter<'_>,
    ) -> Result<Self> {
        let levels = sort_blocks(text, &alphabet, layout, scratch, meter)?;
        let owners = Owners::new(&catalog)?;
        Ok(Self {
            catalog,
            alphabet,
            owners,
            levels,
            threads: layout.scanners,
            lcp_gap_bits: layout.lcp_gap_bits,
        })
    }

    pub fn len(&self) -> u64 {
        self.catalog.pieces.text_len()
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Samples the LCP of `text` in one pass over the rows, so that later passes can compute every row's LCP.
    pub fn prefixes(&self, text: PackedText, meter: &mut Meter<'_>) -> Result<Prefixes> {
        let mut prefixes = Prefixes::new(text, self.lcp_gap_bits)?;
        let (mut last, mut runs) = (SymbolId::SEPARATOR, 0);
        let mut count_runs = |_, suffixes: &[Suffix]| {
            let changes =
                suffixes.windows(2).filter(|pair| pair[0].before != pair[1].before).count();
            runs += changes as u64 + u64::from(suffixes[0].before != last);
            last = suffixes[suffixes.len() - 1].before;
        };
        self.scan(
            Pass::default(),
            vec![&mut |_, suffixes| prefixes.note(suffixes), &mut count_runs],
            meter,
        )?;
        prefixes.finish(runs);
        Ok(prefixes)
    }
}

/// Sorts and places the blocks from last to first, because placing a block yields the bits that the previous one needs.
fn sort_blocks(
    text: &PackedText,
    alphabet: &Alphabet,
    layout: Layout,
    scratch: &Scratch,
    meter: &mut Meter<'_>,
) -> Result<Vec<Level>> {
    let Layout { block_len, sorters, placers, .. } = layout;
    // Whether each suffix of the tail sorts after the tail's first. The first block is in no tail.
    let mut after = mapping::allocate(text.len().saturating_sub(block_len).div_ceil(64) * 8)?;
    let after: &mut [u64] =
        if after.is_empty() { &mut [] } else { bytemuck::cast_slice_mut(&mut after) };
    let words_before = |pos: Pos| (pos.0.saturating_sub(block_len) / 64) as usize;

    let starts: Vec<u64> = (0..text.len()).step_by(block_len as usize).collect();
    let mut levels = Vec::new();
    let mut report = |sorted: usize, placed: usize| {
        meter.report((3 * sorted + placed) as f64 / (4 * starts.len()) as f64)
    };
    for round in starts.rchunks(sorters) {
        let mut bits = after[words_before(Pos(round[0]))..].chunks_mut(block_len as usize / 64);
        let jobs = round.iter().map(|&start| {
            let bits = if start > 0 { bits.next().unwrap_or_default() } else { &mut [] };
            (Pos(start)..Pos(text.len().min(start + block_len)), bits)
        });
        let blocks = threads::map(sorters, jobs.collect(), |(range, bits)| {
            let has_tail = range.end.0 < text.len();
            let block = Block::sort(text, alphabet.bytes.len(), range, bits, scratch)?;
            let searchable = has_tail.then(|| Searchable::new(&block, text, alphabet));
            Ok((block, searchable.transpose()?))
        });
        let sorted = levels.len() + round.len();
        for (block, searchable) in blocks.into_iter().collect::<Result<Vec<_>>>()?.into_iter().rev()
        {
            report(sorted, levels.len())?;
            let tail = |searchable: Searchable| {
                searchable.interleave(
                    &block,
                    text,
                    &mut after[words_before(block.range.end)..],
                    placers,
                    scratch,
                )
            };
            levels.push(Level { interleaving: searchable.map(tail).transpose()?, block });
        }
    }
    levels.reverse();
    Ok(levels)
}
