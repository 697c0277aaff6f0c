//! Compares an inexact pattern with text.

/// For each IUPAC ambiguity code, the bases that it stands for: one bit each for A, C, G, and T or U.
const CODES: [u8; 256] = table(&[
    (b'R', 0b0101),
    (b'Y', 0b1010),
    (b'S', 0b0110),
    (b'W', 0b1001),
    (b'K', 0b1100),
    (b'M', 0b0011),
    (b'B', 0b1110),
    (b'D', 0b1101),
    (b'H', 0b1011),
    (b'V', 0b0111),
    (b'N', 0b1111),
]);
const BASES: [u8; 256] = table(&[(b'A', 1), (b'C', 2), (b'G', 4), (b'T', 8), (b'U', 8)]);

/// Small letters get the upper four bits, so that the two cases never match each other.
const fn table(entries: &[(u8, u8)]) -> [u8; 256] {
    let (mut table, mut at) = ([0; 256], 0);
    while at < entries.len() {
        let (letter, bits) = entries[at];
        table[letter as usize] = bits;
        table[letter.to_ascii_lowercase() as usize] = bits << 4;
        at += 1;
    }
    table
}

/// Whether `byte` is an IUPAC code for several bases.
#[inline]
pub(crate) fn is_code(byte: u8) -> bool {
    CODES[usize::from(byte)] != 0
}

/// A pattern that has been folded and checked.
pub(super) struct Matcher<'a> {
    pub pattern: &'a [u8],
    /// The most mismatches that a hit may have.
    pub mismatches: u32,
    pub degenerate: bool,
}

impl Matcher<'_> {
    /// Whether this byte of the pattern stands for several bases.
    #[inline]
    pub fn is_code(&self, wanted: u8) -> bool {
        self.degenerate && is_code(wanted)
    }

    /// Whether a byte of the pattern matches one of the text.
    #[inline]
    pub fn accepts(&self, wanted: u8, byte: u8) -> bool {
        wanted == byte
            || self.degenerate && CODES[usize::from(wanted)] & BASES[usize::from(byte)] != 0
    }

    /// Counts the mismatches between `text` and the start of the pattern. `None` if there are too many.
    #[inline]
    pub fn mismatches_in(&self, text: &[u8]) -> Option<u32> {
        let allowed = |total: u32| Some(total).filter(|&total| total <= self.mismatches);
        let words =
            if self.degenerate { &[] } else { self.pattern[..text.len()].as_chunks::<8>().0 };
        let mut total = 0;
        for (wanted, found) in words.iter().zip(text.as_chunks::<8>().0) {
            total = allowed(
                total + nonzero_bytes(u64::from_ne_bytes(*wanted) ^ u64::from_ne_bytes(*found)),
            )?;
        }
        let mut rest = self.pattern.iter().zip(text).skip(8 * words.len());
        rest.try_fold(total, |total, (&wanted, &byte)| {
            allowed(total + u32::from(!self.accepts(wanted, byte)))
        })
    }
}

#[inline]
fn nonzero_bytes(word: u64) -> u32 {
    const ONES: u64 = u64::MAX / 0xff;
    // Adding 0x7f to the low seven bits of a byte carries into its top bit unless they are all zero.
    let tops = (((word & (0x7f * ONES)) + 0x7f * ONES) | word) >> 7 & ONES;
    (tops.wrapping_mul(ONES) >> 56) as u32
}
