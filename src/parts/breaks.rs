//! Cuts a text at *breaks*: bytes or characters that a match must not contain.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use bytes::Bytes;

use crate::system::platform::sized;

/// The bytes that are read at a time.
const READ_AT_ONCE: u64 = sized(1 << 14, 1 << 10) as u64;
/// The most bytes that a character of UTF-8 has after its first.
pub(crate) const LONGEST_TAIL: u64 = 3;

#[derive(Clone, Default)]
pub(crate) struct Breaks {
    /// A bit for each byte that is a break by itself.
    bytes: [u64; 4],
    /// The breaks of several bytes, end to end as UTF-8.
    characters: Bytes,
}

impl Breaks {
    pub fn of_bytes(bytes: &[u8]) -> Self {
        let mut breaks = Self::default();
        bytes.iter().for_each(|&byte| breaks.add_byte(byte));
        breaks
    }

    /// Each character of `text` is a break, and so is each byte that is not UTF-8. So is each character for which
    /// `is_alike` holds, up to `last`.
    pub fn of_characters(text: &[u8], last: char, is_alike: impl Fn(char) -> bool) -> Self {
        let (mut breaks, mut wide) = (Self::default(), Vec::new());
        let given = text.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
        for character in given.chain(('\0'..=last).filter(|&it| is_alike(it))) {
            match character.encode_utf8(&mut [0; 4]).as_bytes() {
                &[byte] => breaks.add_byte(byte),
                bytes => wide.extend_from_slice(bytes),
            }
        }
        text.utf8_chunks().flat_map(|chunk| chunk.invalid()).for_each(|&it| breaks.add_byte(it));
        Self { characters: wide.into(), ..breaks }
    }

    /// The bytes that the breaks are made of.
    pub fn bytes(&self) -> impl Iterator<Item = u8> {
        let words = (0..4u8).filter(|&word| self.bytes[usize::from(word)] != 0);
        let single =
            words.flat_map(|word| 64 * word..=64 * word + 63).filter(|&it| self.has_byte(it));
        single.chain(self.characters.iter().copied())
    }

    /// Yields the maximal non-empty parts of `range` that contain no break, in order. The text has the offsets `whole`,
    /// and `read(offset, buffer)` fills the buffer with the text from that offset on.
    pub fn stretches<R: Fn(u64, &mut [u8])>(
        self,
        range: Range<u64>,
        whole: Range<u64>,
        read: R,
    ) -> impl Iterator<Item = Range<u64>> {
        let is_none = self.bytes.iter().all(|&word| word == 0) && self.characters.is_empty();
        // A break of several bytes may lie across either end of a part that is read.
        let margin = if self.characters.is_empty() { 0 } else { LONGEST_TAIL };
        let Range { mut start, end } = range;
        // In a damaged index `range` may lie outside `whole`, and the search must still end.
        let mut at =
            if is_none { end } else { start.saturating_sub(margin).max(whole.start).min(end) };
        // The text from `first` on, in which breaks have been looked for up to `at`.
        let (mut bytes, mut first, mut limit) = (Vec::new(), at, at);
        core::iter::from_fn(move || {
            while start < end {
                if at == limit && at < end {
                    (first, limit) = (at, at + READ_AT_ONCE.min(end - at));
                    bytes = vec![0; (whole.end.min(limit + margin) - first) as usize];
                    read(first, &mut bytes);
                }
                let mut len = 0;
                while at < limit && len == 0 {
                    len = self.len_at(&bytes[(at - first) as usize..]);
                    at += 1;
                }
                if len > 0 || at == end {
                    let stretch = start..at - u64::from(len > 0);
                    start = start.max(stretch.end + len);
                    if !stretch.is_empty() {
                        return Some(stretch);
                    }
                }
            }
            None
        })
    }

    #[inline]
    fn has_byte(&self, byte: u8) -> bool {
        self.bytes[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
    }

    fn add_byte(&mut self, byte: u8) {
        self.bytes[usize::from(byte / 64)] |= 1 << (byte % 64);
    }

    /// The length of the break that `text` starts with, or 0.
    #[inline]
    fn len_at(&self, text: &[u8]) -> u64 {
        // The first byte of a character gives its length, and can match no later byte of another.
        match text.get(..text[0].leading_ones() as usize) {
            _ if self.has_byte(text[0]) => 1,
            Some(wide @ [_, _, ..]) if self.characters.windows(wide.len()).any(|it| it == wide) => {
                wide.len() as u64
            }
            _ => 0,
        }
    }
}
