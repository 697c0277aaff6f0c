//! Folds case, and records where the capitals were.

use super::marks::MarksWriter;
use crate::file::Scratch;
use crate::parts::bits::PackedStream;
use crate::parts::catalog::folding::capitals::Capitals;
use crate::parts::catalog::folding::letters::{CaseMaps, overwrite, wide_character};
use crate::types::error::Result;
use crate::types::ids::Folded;

pub(super) struct CapitalsWriter {
    maps: CaseMaps,
    marks: MarksWriter,
    odd_places: PackedStream,
    odd_letters: PackedStream,
}

impl CapitalsWriter {
    /// A writer for at most `len` bytes.
    pub fn new(maps: CaseMaps, len: u64, scratch: &Scratch) -> Self {
        Self {
            maps,
            marks: MarksWriter::new(scratch),
            odd_places: PackedStream::new(len, scratch),
            odd_letters: PackedStream::new(char::MAX.into(), scratch),
        }
    }

    /// Folds `text` to capitals in place. It lies at `start` of the folded text, and must not cut a character in two.
    pub fn fold(&mut self, start: Folded, text: &mut [u8]) {
        for (offset, at) in (start.0..).zip(0..text.len()) {
            match text[at] {
                b'a'..=b'z' => self.marks.end_run(),
                b'A'..=b'Z' => self.marks.mark(offset..offset + 1),
                0xc0.. => self.fold_wide(offset, &mut text[at..]),
                _ => {}
            }
        }
        text.make_ascii_uppercase();
    }

    pub fn finish(self, len: u64) -> Result<Capitals> {
        Ok(Capitals {
            maps: self.maps,
            marks: self.marks.finish(len)?,
            odd_places: self.odd_places.finish()?,
            odd_letters: self.odd_letters.finish()?,
        })
    }

    /// Folds the character of several bytes at the start of `text`.
    fn fold_wide(&mut self, offset: u64, text: &mut [u8]) {
        let Some(letter) = wide_character(text) else { return };
        let Some(capital) = self.maps.to_capital.get(letter) else {
            if self.maps.to_small.get(letter).is_some() {
                self.marks.mark(offset..offset + letter.len_utf8() as u64);
            }
            return;
        };
        overwrite(text, capital);
        if self.maps.to_small.get(capital) == Some(letter) {
            self.marks.end_run();
        } else {
            self.odd_places.push(offset);
            self.odd_letters.push(letter.into());
        }
    }
}
