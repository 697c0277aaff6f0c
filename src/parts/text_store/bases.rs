//! A reference of four letters, in two bits each.

use bytes::Bytes;

use crate::file::{Parsed, Reader, Stored};
use crate::parts::bits::read_bits;

#[derive(Clone)]
pub(super) struct Bases {
    /// The letter that each code stands for.
    pub letters: [u8; 4],
    /// The codes, four to a byte and the first in the lowest bits, and then eight bytes of padding.
    pub codes: Bytes,
}

impl Bases {
    #[inline(always)]
    pub fn letter(&self, code: u8) -> u8 {
        self.letters[usize::from(code & 3)]
    }

    /// The code of `byte`, if it is one of the letters.
    #[inline(always)]
    pub fn code(letters: [u8; 4], byte: u8) -> Option<u8> {
        letters.iter().position(|&letter| letter == byte).map(|code| code as u8)
    }

    /// Fills `out` with the letters from `start` on.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn read(&self, start: u64, out: &mut [u8]) {
        let (words, rest) = out.as_chunks_mut();
        let mut at = start;
        for word in words {
            *word = self.eight_letters(at);
            at += 8;
        }
        if !rest.is_empty() {
            rest.iter_mut().zip(self.eight_letters(at)).for_each(|(to, letter)| *to = letter);
        }
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn eight_letters(&self, start: u64) -> [u8; 8] {
        const ONES: u64 = 0x0101_0101_0101_0101;
        // Three steps move each code into a byte of its own.
        let mut codes = read_bits(&self.codes, 2 * start, 16);
        codes = (codes | codes << 24) & 0x0000_00ff_0000_00ff;
        codes = (codes | codes << 12) & 0x000f_000f_000f_000f;
        codes |= codes << 6;
        // A letter is a polynomial in the two bits of its code, with XOR for addition.
        let (low, high) = (codes & ONES, codes >> 1 & ONES);
        let [a, b, c, d] = self.letters.map(u64::from);
        let terms = [ONES * a, low * (a ^ b), high * (a ^ c), (low & high) * (a ^ b ^ c ^ d)];
        (terms[0] ^ terms[1] ^ terms[2] ^ terms[3]).to_le_bytes()
    }
}

impl Stored for Bases {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        Ok(Self { letters: (reader.read::<u64>()? as u32).to_le_bytes(), codes: reader.read()? })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&u64::from(u32::from_le_bytes(self.letters))).write(&self.codes);
    }
}
