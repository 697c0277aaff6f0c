//! Maps from letters beyond ASCII to their other case.
//!
//! The maps are stored in the index, so that a later version of Unicode changes neither what it matches nor the
//! text that it gives back.

use crate::file::{Parsed, Reader, Stored};
use crate::parts::bits::Packed;
use crate::types::ids::partition_point;

#[derive(Clone, PartialEq)]
pub(crate) struct CaseMaps {
    pub(super) to_capital: LetterMap,
    /// Maps a capital back to a letter that folds to it. If several do, this prefers the capital's own lower case:
    /// `Σ` maps to `σ`, and not to `ς`.
    pub(super) to_small: LetterMap,
}

/// A map of letters, stored as sorted ranges of code points. Each range is four numbers: its first code point, its
/// last, the step between them, and what the first maps to. All letters of a range shift by the same amount.
#[derive(Clone, PartialEq)]
pub(super) struct LetterMap(pub(super) Packed);

impl LetterMap {
    pub fn get(&self, letter: char) -> Option<char> {
        let point = u64::from(letter);
        let range = partition_point(0..self.0.len() / 4, |range| self.0.get(4 * range) <= point)
            .checked_sub(1)?;
        let [first, last, step, image] =
            [0, 1, 2, 3].map(|field| self.0.get(4 * range + field) as u32);
        let distance = u32::from(letter).wrapping_sub(first);
        char::from_u32(image.wrapping_add(distance))
            .filter(|_| u32::from(letter) <= last && distance.is_multiple_of(step))
    }

    /// Replaces each letter of `text` that the map has. Bytes that are not UTF-8 stay as they are.
    pub fn apply(&self, text: &mut [u8]) {
        if text.is_ascii() {
            return;
        }
        for at in 0..text.len() {
            if let Some(image) = wide_character(&text[at..]).and_then(|letter| self.get(letter)) {
                overwrite(&mut text[at..], image);
            }
        }
    }
}

/// The character of several bytes that `text` starts with, if there is one.
#[inline]
pub(super) fn wide_character(text: &[u8]) -> Option<char> {
    let len = text.first()?.leading_ones() as usize;
    str::from_utf8(text.get(..len).filter(|_| len > 1)?).ok()?.chars().next()
}

/// Writes `letter` at the start of `text`, if it fits.
pub(super) fn overwrite(text: &mut [u8], letter: char) {
    if letter.len_utf8() <= text.len() {
        letter.encode_utf8(text);
    }
}

impl Stored for LetterMap {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        reader.read().map(Self)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.0);
    }
}
