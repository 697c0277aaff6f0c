//! Folds case, and writes the runs of capitals.

use std::ops::Range;

use super::unicode::CASE_MAPS;
use crate::file::Scratch;
use crate::parts::bits::{BitsWriter, Packed, PackedStream};
use crate::parts::catalog::folding::capitals::{BLOCK, Capitals, GAP_ORDER, LENGTH_ORDER};
use crate::parts::catalog::folding::codes;
use crate::parts::catalog::folding::letters::{overwrite, wide_character};
use crate::types::error::Result;
use crate::types::ids::Folded;

pub(super) struct CapitalsWriter {
    blocks: Vec<u64>,
    runs: BitsWriter,
    /// The number of bits written to `runs` so far.
    bits: u64,
    /// The run that is still growing: from the first to the last capital since the last small letter.
    open_run: Option<Range<u64>>,
    /// The end of the last run that was written.
    written: u64,
    odd_places: PackedStream,
    odd_letters: PackedStream,
}

impl CapitalsWriter {
    /// A writer for at most `len` bytes.
    pub fn new(len: u64, scratch: &Scratch) -> Self {
        Self {
            blocks: Vec::new(),
            runs: BitsWriter::new(scratch),
            bits: 0,
            open_run: None,
            written: 0,
            odd_places: PackedStream::new(len, scratch),
            odd_letters: PackedStream::new(char::MAX.into(), scratch),
        }
    }

    /// Folds `text` to capitals in place. It lies at `start` of the folded text, and must not cut a character in two.
    pub fn fold(&mut self, start: Folded, text: &mut [u8]) {
        for (offset, at) in (start.0..).zip(0..text.len()) {
            match text[at] {
                b'a'..=b'z' => self.end_run(),
                b'A'..=b'Z' => self.add_capital(offset..offset + 1),
                0xc0.. => self.fold_wide(offset, &mut text[at..]),
                _ => {}
            }
        }
        text.make_ascii_uppercase();
    }

    pub fn finish(mut self, len: u64) -> Result<Capitals> {
        self.end_run();
        self.blocks.resize((len / BLOCK) as usize + 2, self.bits);
        Ok(Capitals {
            to_capital: CASE_MAPS.to_capital.clone(),
            to_small: CASE_MAPS.to_small.clone(),
            blocks: Packed::new(self.blocks.iter().copied()),
            runs: self.runs.into_bytes(size_of::<u64>())?,
            odd_places: self.odd_places.finish()?,
            odd_letters: self.odd_letters.finish()?,
        })
    }

    /// Folds the character of several bytes at the start of `text`.
    fn fold_wide(&mut self, offset: u64, text: &mut [u8]) {
        let Some(letter) = wide_character(text) else { return };
        let Some(capital) = CASE_MAPS.to_capital.get(letter) else {
            if CASE_MAPS.to_small.get(letter).is_some() {
                self.add_capital(offset..offset + letter.len_utf8() as u64);
            }
            return;
        };
        overwrite(text, capital);
        if CASE_MAPS.to_small.get(capital) == Some(letter) {
            self.end_run();
        } else {
            self.odd_places.push(offset);
            self.odd_letters.push(letter.into());
        }
    }

    fn add_capital(&mut self, bytes: Range<u64>) {
        self.open_run.get_or_insert(bytes.clone()).end = bytes.end;
    }

    #[inline]
    fn end_run(&mut self) {
        let Some(Range { mut start, end }) = self.open_run.take() else { return };
        while start < end {
            let block = start / BLOCK;
            self.blocks.resize(block as usize + 1, self.bits);
            self.bits +=
                codes::write(&mut self.runs, start - self.written.max(block * BLOCK), GAP_ORDER);
            self.written = end.min((block + 1) * BLOCK);
            self.bits += codes::write(&mut self.runs, self.written - start - 1, LENGTH_ORDER);
            start = self.written;
        }
    }
}
