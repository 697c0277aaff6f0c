//! Codes digits as blocks, a group at a time.

use super::{GROUP, HAS_ESCAPES, PLANES_BLOCK, QuadBlocks, code};
use crate::file::{Scratch, Spool};
use crate::parts::bits::cpu;
use crate::types::error::Result;

/// The low and the high bits of 64 digits.
type Word = [u64; 2];

/// The limit on the mean number of runs in a group's blocks. More would save room on counts, but slow the scan.
const RUNS_A_BLOCK: u32 = 56;
/// Blocks have at most 2 to this power digits, so that a run as long as a block still fits a `u16`.
const MAX_BLOCK_BITS: u32 = 14;
const LONGEST_SHORT_RUN: u64 = 64;
/// Zeros after the last block, so that a whole vector can be loaded at any run.
const PADDING: usize = 32;

impl QuadBlocks {
    /// Codes `len` digits, unless they would take more than `max_bytes`.
    ///
    /// `word_at` gives the 64 digits from an index on. The 3s at the ascending indexes `escapes` are
    /// left out of the groups' counts.
    pub fn new(
        len: u64,
        word_at: impl Fn(u64) -> Word,
        mut escapes: &[u64],
        max_bytes: u64,
        scratch: &Scratch,
    ) -> Result<Option<Self>> {
        let (mut groups, mut directory, mut blocks) = (Vec::new(), Vec::new(), Spool::new(scratch));
        let (mut before, mut words, mut coded) = ([0u64; 4], Vec::new(), Vec::new());
        for first in (0..=len).step_by(GROUP as usize) {
            let end = (first + GROUP).min((len + 1).next_multiple_of(PLANES_BLOCK));
            words.clear();
            words.extend((first..end).step_by(64).map(&word_at));
            let escaped = escapes.partition_point(|&index| index < end);
            escapes = &escapes[escaped..];

            let block_bits = block_bits(&words);
            let layout = (directory.len() as u64 / 2) << 8
                | u64::from(block_bits)
                | if escaped > 0 { HAS_ESCAPES } else { 0 };
            groups.extend(before.map(u64::to_le_bytes).as_flattened());
            groups.extend([blocks.len(), layout].map(u64::to_le_bytes).as_flattened());

            let mut seen = [0; 4];
            coded.clear();
            for block in words.chunks((1 << block_bits) / 64) {
                let offset = coded.len() as u16 / 2;
                let code = cpu::tuned(
                    #[inline(always)]
                    || encode(block, block_bits, &mut seen, &mut coded),
                );
                directory.extend((offset << 2 | code).to_le_bytes());
            }
            blocks.extend(&coded);
            seen[3] -= escaped as u64;
            before.iter_mut().zip(seen).for_each(|(before, seen)| *before += seen);
            if (groups.len() + directory.len()) as u64 + blocks.len() > max_bytes {
                return Ok(None);
            }
        }
        blocks.extend(&[0; PADDING]);
        let (blocks, scanner) = (blocks.into_bytes()?, cpu::RunScanner::new());
        Ok(Some(Self { groups: groups.into(), directory: directory.into(), blocks, scanner }))
    }
}

/// For each word, a mask of the digits that differ from the digit before. The very first digit is never marked.
#[inline(always)]
fn changes(words: &[Word]) -> impl Iterator<Item = u64> {
    let first = words.first().map_or([0; 2], |word| word.map(|plane| plane & 1));
    words.iter().scan(first, |last, word| {
        let [low, high] = [0, 1].map(|plane| word[plane] ^ (word[plane] << 1 | last[plane]));
        *last = word.map(|plane| plane >> 63);
        Some(low | high)
    })
}

/// Chooses a group's block length, as log2: the longest at which neither the mean nor the worst
/// block has too many runs to scan quickly.
fn block_bits(words: &[Word]) -> u32 {
    let runs: Vec<u32> = changes(words).map(u64::count_ones).collect();
    let is_quick = |bits: &u32| {
        let blocks = runs.chunks((1 << bits) / 64).map(|block| block.iter().sum::<u32>());
        blocks.clone().sum::<u32>() <= RUNS_A_BLOCK * blocks.len() as u32
            && blocks.max() <= Some(3 * RUNS_A_BLOCK)
    };
    (PLANES_BLOCK.ilog2() + 1..=MAX_BLOCK_BITS)
        .take_while(is_quick)
        .last()
        .unwrap_or(PLANES_BLOCK.ilog2())
}

/// Appends a block to `out` in its smallest code, and counts its digits into `seen`.
#[inline(always)]
fn encode(block: &[Word], block_bits: u32, seen: &mut [u64; 4], out: &mut Vec<u8>) -> u16 {
    let counts = |seen: &[u64; 4]| [0, 1, 2].map(|digit| (seen[digit] as u16).to_le_bytes());
    let room = if 1 << block_bits == PLANES_BLOCK { PLANES_BLOCK / 4 } else { u64::MAX };
    let runs = 1 + changes(block).map(|changes| u64::from(changes.count_ones())).sum::<u64>();
    let mut short_runs = room;
    if runs < room {
        short_runs = 0;
        for_each_run(block, |_, len| short_runs += len.div_ceil(LONGEST_SHORT_RUN));
    }
    if short_runs.min(2 * runs) >= room {
        let (first, second) = block.split_at(block.len() / 2);
        out.extend(first.as_flattened().iter().flat_map(|plane| plane.to_le_bytes()));
        count(first, seen);
        out.extend(counts(seen).as_flattened());
        out.extend(second.as_flattened().iter().flat_map(|plane| plane.to_le_bytes()));
        count(second, seen);
        return code::PLANES;
    }

    out.extend(counts(seen).as_flattened());
    count(block, seen);
    if 2 * runs < short_runs {
        for_each_run(block, |digit, len| {
            out.extend((((len - 1) << 2 | digit) as u16).to_le_bytes())
        });
        return code::LONG_RUNS;
    }
    for_each_run(block, |digit, len| {
        for done in (0..len).step_by(LONGEST_SHORT_RUN as usize) {
            out.push((((len - done).min(LONGEST_SHORT_RUN) - 1) << 2 | digit) as u8);
        }
    });
    out.resize(out.len().next_multiple_of(2), 0);
    code::SHORT_RUNS
}

/// Shows `visit` the digit and the length of each run.
#[inline(always)]
fn for_each_run(block: &[Word], mut visit: impl FnMut(u64, u64)) {
    let mut start = 0;
    let mut close_at = |end: u64| {
        let [low, high] = block[start as usize / 64].map(|plane| plane >> (start % 64) & 1);
        visit(high << 1 | low, end - start);
        start = end;
    };
    for (first, mut changes) in (0..).step_by(64).zip(changes(block)) {
        while changes != 0 {
            close_at(first + u64::from(changes.trailing_zeros()));
            changes &= changes - 1;
        }
    }
    close_at(64 * block.len() as u64);
}

#[inline(always)]
fn count(words: &[Word], seen: &mut [u64; 4]) {
    for &[low, high] in words {
        let matches = [!low & !high, low & !high, !low & high, low & high];
        seen.iter_mut()
            .zip(matches)
            .for_each(|(seen, matches)| *seen += u64::from(matches.count_ones()));
    }
}
