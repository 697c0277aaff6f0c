//! Reads the rows of all the blocks as one sorted list.

use super::block::{Block, BlockReader, Entry};
use crate::file::{Stash, Window};
use crate::parts::bits::{cpu, read_bits};
use crate::types::error::Result;

/// A short gap is copied as this fixed number of rows, and the excess overwritten, so that most gaps need no branch.
const COPIED: usize = 8;
/// The bits that are read at a time.
const WORD_BITS: u64 = 56;

/// A sorted block, and how it merges with its tail, the text after it. `interleaving` has a bit for each merged row,
/// set if the row is the block's. The last block has no tail, and so no bits.
pub(super) struct Level {
    pub block: Block,
    pub interleaving: Option<Stash>,
}

struct LevelReader<'a> {
    block: BlockReader<'a>,
    interleaving: Option<Window<'a>>,
    next_bit: u64,
    /// How many tail rows come before each of the block's rows now being merged, and how many after the last.
    gaps: Vec<u32>,
}

pub(super) struct Merge<'a> {
    /// A reader for each block, in the order of the text.
    levels: Vec<LevelReader<'a>>,
    own: Vec<Entry>,
    tail: Vec<Entry>,
}

impl<'a> Merge<'a> {
    pub fn new(levels: &'a [Level]) -> Self {
        let levels = levels.iter().map(|Level { block, interleaving }| LevelReader {
            block: block.reader(),
            interleaving: interleaving.as_ref().map(Stash::window),
            next_bit: 0,
            gaps: Vec::new(),
        });
        Self { levels: levels.collect(), own: Vec::new(), tail: Vec::new() }
    }

    /// Replaces `out` with the next `count` rows.
    pub fn read(&mut self, mut count: u64, out: &mut Vec<Entry>) -> Result<()> {
        let (last, others) = self.levels.split_last_mut().expect("a text has a block");
        for level in others.iter_mut() {
            count -= level.read_gaps(count)?;
        }
        last.block.read(count, out)?;
        for level in others.iter_mut().rev() {
            level.block.read(level.gaps.len() as u64 - 1, &mut self.own)?;
            std::mem::swap(out, &mut self.tail);
            cpu::tuned(
                #[inline(always)]
                || interleave(&self.own, &mut self.tail, &level.gaps, out),
            );
        }
        Ok(())
    }
}

impl LevelReader<'_> {
    /// Decodes the next `count` bits, and returns how many rows are the block's own.
    fn read_gaps(&mut self, count: u64) -> Result<u64> {
        let window = self.interleaving.as_mut().expect("only the last block has no tail");
        let (first, skipped) = (self.next_bit / 8, self.next_bit % 8);
        self.next_bit += count;
        let bytes = window.get(first..self.next_bit / 8 + 8)?;
        self.gaps.clear();
        let mut gap_start = 0;
        for at in (0..count).step_by(WORD_BITS as usize) {
            let mut word = read_bits(bytes, skipped + at, WORD_BITS.min(count - at));
            self.gaps.extend((0..word.count_ones()).map(|_| {
                let own = at as u32 + word.trailing_zeros();
                word &= word - 1;
                own - std::mem::replace(&mut gap_start, own + 1)
            }));
        }
        self.gaps.push(count as u32 - gap_start);
        Ok(self.gaps.len() as u64 - 1)
    }
}

#[inline(always)]
fn interleave(own: &[Entry], tail: &mut Vec<Entry>, gaps: &[u32], out: &mut Vec<Entry>) {
    let len = own.len() + tail.len();
    tail.extend([Entry::default(); 2 * COPIED]);
    out.resize(len + 2 * COPIED, Entry::default());
    let (mut read, mut written) = (0, 0);
    // A long tail has long gaps, and copies more at a time.
    let is_sparse = own.len() * COPIED / 2 < len;
    for (&gap, &row) in gaps.iter().zip(own.iter().chain([&Entry::default()])) {
        let (gap, from, to) = (gap as usize, &tail[read..], &mut out[written..]);
        match is_sparse {
            false if gap <= COPIED => to[..COPIED].copy_from_slice(&from[..COPIED]),
            true if gap <= 2 * COPIED => to[..2 * COPIED].copy_from_slice(&from[..2 * COPIED]),
            _ => to[..gap].copy_from_slice(&from[..gap]),
        }
        to[gap] = row;
        (read, written) = (read + gap, written + gap + 1);
    }
    out.truncate(len);
}
