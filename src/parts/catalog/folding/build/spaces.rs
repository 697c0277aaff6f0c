//! Folds white space, and writes the fragments of its runs.

use std::collections::HashMap;

use crate::file::{Scratch, Spool, Stash};
use crate::parts::bits::{FramesWriter, Packed};
use crate::parts::catalog::folding::rules::is_white_space;
use crate::parts::catalog::folding::spaces::{BLOCK, GOES_ON, LANES, Spaces};
use crate::types::error::Result;
use crate::types::ids::boundaries;

/// The most spellings that are remembered for reuse, which bounds the hash table. A spelling that is first met
/// after that is stored again each time that it occurs.
const MOST_SHARED: usize = if cfg!(test) { 12 } else { 1 << 14 };

pub(super) struct SpacesWriter {
    kept_before: FramesWriter,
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
    /// The spelling so far of the fragment that is being read. It is empty unless the last byte was white space.
    open: Vec<u8>,
}

impl SpacesWriter {
    pub fn new(scratch: &Scratch) -> Self {
        let mut writer = Self {
            kept_before: FramesWriter::new(scratch),
            fragments_before: FramesWriter::new(scratch),
            fragments: Spool::new(scratch),
            spelling_numbers: FramesWriter::new(scratch),
            spellings: vec![Vec::new(); BLOCK as usize],
            numbers: HashMap::new(),
            taken: 0,
            kept: 0,
            lasts: Vec::new(),
            drops: Vec::new(),
            open: Vec::new(),
        };
        writer.next_block();
        writer
    }

    /// Takes the next `bytes` of a record, and appends what is kept of them to `out`.
    pub fn fold(&mut self, bytes: &[u8], out: &mut Vec<u8>) {
        for &byte in bytes {
            let is_white = is_white_space(byte);
            if !is_white {
                self.end_run();
            }
            if self.open.is_empty() {
                out.push(if is_white { b' ' } else { byte });
                self.kept += 1;
            }
            if is_white {
                self.open.push(byte);
            }
            self.taken += 1;
            let ends_block = self.taken.is_multiple_of(BLOCK);
            if is_white && (ends_block || self.open.len() == BLOCK as usize) {
                self.end_run();
                self.open.push(GOES_ON);
            }
            if ends_block {
                self.next_block();
            }
        }
    }

    /// Ends any run before the next byte, as the end of a record does.
    #[inline]
    pub fn end_run(&mut self) {
        if !matches!(self.open[..], [] | [b' ' | GOES_ON]) {
            self.write_fragment();
        }
        self.open.clear();
    }

    pub fn finish(mut self, scratch: &Scratch) -> Result<Spaces> {
        self.end_block();
        self.fragments.extend(&[0; LANES]);
        Ok(Spaces {
            kept_before: self.kept_before.finish()?,
            fragments_before: self.fragments_before.finish()?,
            fragments: self.fragments.into_bytes()?,
            spelling_numbers: self.spelling_numbers.finish()?,
            spelling_starts: Packed::new(boundaries(
                self.spellings.iter().map(|all| all.len() as u64),
            )),
            spellings: Stash::new(self.spellings.concat().into(), scratch)?.into_bytes()?,
        })
    }

    fn write_fragment(&mut self) {
        let drops = self.open.len() - 1;
        let number = self.numbers.get(&self.open).copied().unwrap_or_else(|| {
            let number = (self.spellings[drops].len() / (drops + 1)) as u64;
            self.spellings[drops].extend(&self.open);
            if self.numbers.len() < MOST_SHARED {
                self.numbers.insert(self.open.clone(), number);
            }
            number
        });
        self.spelling_numbers.push(number);
        self.lasts.push(((self.taken - 1) % BLOCK) as u8);
        self.drops.push(drops as u8);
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
        self.kept_before.push(self.kept);
    }
}
