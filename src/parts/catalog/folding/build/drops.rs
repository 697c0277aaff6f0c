//! Drops the bytes of runs, and writes their fragments.

use std::collections::HashMap;

use arrayvec::ArrayVec;

use crate::file::{Scratch, Spool, Stash};
use crate::parts::bits::{FramesWriter, Packed};
use crate::parts::catalog::folding::drops::{BLOCK, Drops, KEEPS_NONE, LANES};
use crate::parts::catalog::folding::rules::{FoldRules, Run};
use crate::types::error::Result;
use crate::types::ids::boundaries;
use crate::types::matching::Fold;

/// The most spellings that are remembered for reuse, which bounds the hash table. A spelling that is first met
/// after that is stored again each time that it occurs.
const MOST_SHARED: usize = if cfg!(test) { 12 } else { 1 << 14 };

pub(super) struct DropsWriter {
    rules: FoldRules<'static>,
    totals: FramesWriter,
    fragments_before: FramesWriter,
    fragments: Spool,
    spelling_numbers: FramesWriter,
    /// `spellings[n]` holds the spellings that drop `n` bytes, end to end.
    spellings: Vec<Vec<u8>>,
    numbers: HashMap<Vec<u8>, u64>,
    /// How many original bytes have been read, and how many of them the folded text keeps.
    taken: u64,
    kept: u64,
    /// For each fragment of the current block, the offset of its last byte and how many bytes it drops.
    lasts: Vec<u8>,
    drops: Vec<u8>,
    /// Whether the last part ended in white space, which the next may go on with.
    ends_in_space: bool,
}

impl DropsWriter {
    pub fn new(rules: FoldRules<'static>, scratch: &Scratch) -> Self {
        let mut writer = Self {
            rules,
            totals: FramesWriter::new(scratch),
            fragments_before: FramesWriter::new(scratch),
            fragments: Spool::new(scratch),
            spelling_numbers: FramesWriter::new(scratch),
            spellings: vec![Vec::new(); BLOCK as usize],
            numbers: HashMap::new(),
            taken: 0,
            kept: 0,
            lasts: Vec::new(),
            drops: Vec::new(),
            ends_in_space: false,
        };
        writer.next_block();
        writer
    }

    /// Takes the next `bytes` of a record, and appends what is kept of them to `out`.
    pub fn fold(&mut self, bytes: &[u8], starts_record: bool, out: &mut Vec<u8>) {
        let (mut read, goes_on) = (0, std::mem::take(&mut self.ends_in_space) && !starts_record);
        while let Some(Run { range, symbol }) = self.rules.next_run(bytes, read) {
            self.ends_in_space = symbol == Some(b' ') && range.end == bytes.len();
            let symbol = symbol.filter(|_| !goes_on || range.start > 0);
            self.keep(&bytes[read..range.start], out);
            match (&bytes[range.clone()], symbol) {
                (b" ", Some(b' ')) => self.keep(b" ", out),
                (run, _) => {
                    out.extend(symbol);
                    self.write_run(run, symbol.is_some());
                }
            }
            read = range.end;
        }
        self.keep(&bytes[read..], out);
    }

    /// `None` if no byte was changed.
    pub fn finish(mut self, scratch: &Scratch) -> Result<Option<Drops>> {
        self.end_block();
        if self.numbers.is_empty() {
            return Ok(None);
        }
        self.fragments.extend(&[0; LANES]);
        Ok(Some(Drops {
            totals: self.totals.finish()?,
            counts_kept: false,
            fragments_before: self.fragments_before.finish()?,
            fragments: self.fragments.into_bytes()?,
            spelling_numbers: self.spelling_numbers.finish()?,
            spelling_starts: Packed::new(boundaries(
                self.spellings.iter().map(|all| all.len() as u64),
            )),
            spellings: Stash::new(self.spellings.concat().into(), scratch)?.into_bytes()?,
            are_gaps: self.rules.folds.has(Fold::Gaps),
        }))
    }

    #[inline]
    fn keep(&mut self, bytes: &[u8], out: &mut Vec<u8>) {
        out.extend_from_slice(bytes);
        let end = self.taken + bytes.len() as u64;
        while self.taken < end {
            let len = (end - self.taken).min(BLOCK - self.taken % BLOCK);
            self.advance(len, len);
        }
    }

    /// Cuts `run` into fragments, none of which leaves its block or drops more than 255 bytes.
    fn write_run(&mut self, mut run: &[u8], mut keeps_first: bool) {
        let mut spelling = ArrayVec::<u8, { BLOCK as usize }>::new();
        while !run.is_empty() {
            spelling.clear();
            spelling.extend((!keeps_first).then_some(KEEPS_NONE));
            let room = spelling.remaining_capacity().min((BLOCK - self.taken % BLOCK) as usize);
            let fragment;
            (fragment, run) = run.split_at(room.min(run.len()));
            spelling.extend(fragment.iter().copied());
            self.write_fragment(&spelling, self.taken + fragment.len() as u64 - 1);
            self.advance(fragment.len() as u64, std::mem::take(&mut keeps_first).into());
        }
    }

    fn write_fragment(&mut self, spelling: &[u8], last: u64) {
        let drops = spelling.len() - 1;
        let number = self.numbers.get(spelling).copied().unwrap_or_else(|| {
            let number = (self.spellings[drops].len() / (drops + 1)) as u64;
            self.spellings[drops].extend(spelling);
            if self.numbers.len() < MOST_SHARED {
                self.numbers.insert(spelling.into(), number);
            }
            number
        });
        self.spelling_numbers.push(number);
        self.lasts.push((last % BLOCK) as u8);
        self.drops.push(drops as u8);
    }

    #[inline]
    fn advance(&mut self, taken: u64, kept: u64) {
        (self.taken, self.kept) = (self.taken + taken, self.kept + kept);
        if self.taken.is_multiple_of(BLOCK) {
            self.next_block();
        }
    }

    fn end_block(&mut self) {
        for column in [&mut self.lasts, &mut self.drops] {
            self.fragments.extend(column);
            column.clear();
        }
        self.fragments_before.push(self.fragments.len() / 2);
    }

    fn next_block(&mut self) {
        self.end_block();
        self.totals.push(self.taken - self.kept);
    }
}
