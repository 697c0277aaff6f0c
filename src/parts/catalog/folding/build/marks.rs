//! Writes the runs of marked letters.

use std::ops::Range;

use crate::file::Scratch;
use crate::parts::bits::{BitsWriter, Packed, golomb};
use crate::parts::catalog::folding::marks::{BLOCK, GAP_ORDER, LENGTH_ORDER, Marks};
use crate::types::error::Result;

pub(super) struct MarksWriter {
    blocks: Vec<u64>,
    runs: BitsWriter,
    /// The number of bits written to `runs` so far.
    bits: u64,
    /// The run that is still growing.
    open_run: Option<Range<u64>>,
    /// The end of the last run that was written.
    written: u64,
}

impl MarksWriter {
    pub fn new(scratch: &Scratch) -> Self {
        let runs = BitsWriter::new(scratch);
        Self { blocks: Vec::new(), runs, bits: 0, open_run: None, written: 0 }
    }

    /// Notes a marked letter at these folded offsets.
    #[inline]
    pub fn mark(&mut self, letter: Range<u64>) {
        self.open_run.get_or_insert(letter.clone()).end = letter.end;
    }

    /// Notes a letter that is written the other way.
    #[inline]
    pub fn end_run(&mut self) {
        let Some(Range { mut start, end }) = self.open_run.take() else { return };
        while start < end {
            let block = start / BLOCK;
            self.blocks.resize(block as usize + 1, self.bits);
            self.bits +=
                golomb::write(&mut self.runs, start - self.written.max(block * BLOCK), GAP_ORDER);
            self.written = end.min((block + 1) * BLOCK);
            self.bits += golomb::write(&mut self.runs, self.written - start - 1, LENGTH_ORDER);
            start = self.written;
        }
    }

    /// The marks of a folded text of `len` bytes.
    pub fn finish(mut self, len: u64) -> Result<Marks> {
        self.end_run();
        self.blocks.resize((len / BLOCK) as usize + 2, self.bits);
        let blocks = Packed::new(self.blocks.iter().copied());
        Ok(Marks { blocks, runs: self.runs.into_bytes(size_of::<u64>())? })
    }
}
