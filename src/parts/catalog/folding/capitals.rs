//! The case that each letter had before it was folded to a capital.

use bytes::Bytes;

use super::codes;
use super::letters::{LetterMap, overwrite};
use crate::file::{Parsed, Reader, Stored};
use crate::parts::bits::Packed;
use crate::types::ids::{Folded, partition_point};

/// The number of folded bytes in a block. Decoding can start at any block.
pub(super) const BLOCK: u64 = 2048;
/// The orders of the exponential Golomb codes for the gap before a run and for its length. In prose a capital comes
/// every few dozen bytes, and most stand alone.
pub(super) const GAP_ORDER: u64 = 4;
pub(super) const LENGTH_ORDER: u64 = 0;

/// Records where the original had capitals: a letter was small unless it lies in a stored run. A run goes from a
/// capital to the last capital before the next small letter, so `A, B c` has the one run `A, B`. Runs are cut where
/// a block ends.
pub(super) struct Capitals {
    pub to_capital: LetterMap,
    pub to_small: LetterMap,
    /// The bit at which each block's runs start in `runs`, and then their end.
    pub blocks: Packed,
    /// Two codes for each run: the gap since the previous run or the start of the block, and the length less one.
    pub runs: Bytes,
    /// The offsets of the letters that `to_small` would not give back, such as the Greek final sigma. `odd_letters`
    /// has the original letter for each.
    pub odd_places: Packed,
    pub odd_letters: Packed,
}

impl Capitals {
    /// Restores the case of each letter that lies wholly in `text`, which is the folded text from `start` on.
    pub fn restore(&self, start: Folded, text: &mut [u8]) {
        let len = text.len() as u64;
        let place = |offset: u64| offset.saturating_sub(start.0).min(len) as usize;
        let mut done = 0;
        for block in start.0 / BLOCK..(start.0 + len).div_ceil(BLOCK) {
            let (mut end, mut bit, end_bit) =
                (block * BLOCK, self.blocks.get(block), self.blocks.get(block + 1));
            while bit < end_bit && done < text.len() {
                end += codes::read(&self.runs, &mut bit, GAP_ORDER);
                if end > start.0 {
                    self.make_small(&mut text[done..place(end)]);
                }
                end += codes::read(&self.runs, &mut bit, LENGTH_ORDER) + 1;
                done = place(end);
            }
        }
        self.make_small(&mut text[done..]);

        let first =
            partition_point(0..self.odd_places.len(), |odd| self.odd_places.get(odd) < start.0);
        for odd in (first..self.odd_places.len())
            .take_while(|&odd| self.odd_places.get(odd) < start.0 + len)
        {
            if let Some(letter) = char::from_u32(self.odd_letters.get(odd) as u32) {
                overwrite(&mut text[place(self.odd_places.get(odd))..], letter);
            }
        }
    }

    fn make_small(&self, text: &mut [u8]) {
        text.make_ascii_lowercase();
        self.to_small.apply(text);
    }
}

impl Stored for Capitals {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        Ok(Self {
            to_capital: reader.read()?,
            to_small: reader.read()?,
            blocks: reader.read()?,
            runs: reader.read()?,
            odd_places: reader.read()?,
            odd_letters: reader.read()?,
        })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.to_capital).write(&self.to_small);
        writer
            .write(&self.blocks)
            .write(&self.runs)
            .write(&self.odd_places)
            .write(&self.odd_letters);
    }
}
