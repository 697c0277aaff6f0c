//! The text that is sorted: every piece with a separator after it, at as few bits a symbol as fit.

use std::ops::Range;

use bytes::Bytes;

use crate::file::{Scratch, Stash, mapping};
use crate::parts::bits::{cpu, low_bits, read_bits};
use crate::parts::catalog::{Alphabet, Catalog};
use crate::types::error::Result;
use crate::types::ids::{Interval, Piece, Pos, SymbolId};

/// The number of bits that one unaligned 8-byte load is sure to hold, whatever the bit offset.
const WORD_BITS: u64 = 56;
/// Zeros after the last symbol, so that a word can be loaded there and at the end.
const PADDING: u64 = 16;

#[derive(Clone)]
pub(crate) struct PackedText {
    len: u64,
    width: u64,
    /// The number of symbols in a word.
    per_word: u64,
    /// A mask with the lowest bit of each symbol in a word.
    lowest_bits: u64,
    /// 2^16 / `width`, rounded up. It turns a bit's index in a word into its symbol's index without a division.
    reciprocal: u64,
    bytes: Bytes,
}

impl PackedText {
    /// `records` has the bytes of the records of `catalog`, end to end.
    pub fn new(records: &Stash, catalog: &Catalog, alphabet: &Alphabet) -> Result<Self> {
        /// The bytes of a record that are read at a time.
        const PART: u64 = 1 << 16;
        let (len, width) = (catalog.pieces.text_len(), alphabet.width());
        let mut bytes = mapping::allocate((len * width).div_ceil(8) + PADDING)?;
        let mut packer = Packer { bytes: &mut bytes, width, at: 0, pending: 0, pending_bits: 0 };
        let (mut window, mut read) = (records.window(), 0);
        for piece in (0..catalog.pieces.count()).step_by(1 + usize::from(catalog.both_strands)) {
            let forward = catalog.pieces.whole(Piece(piece));
            let end = read + forward.len;
            while read < end {
                let part = window.get(read..end.min(read + PART))?;
                part.iter().for_each(|&byte| packer.push(alphabet.symbols[usize::from(byte)]));
                read += part.len() as u64;
            }
            packer.push(SymbolId::SEPARATOR);
            if let Some(complements) = &alphabet.complements {
                for pos in (forward.start.0..forward.end().0).rev() {
                    packer.push(complements[read_bits(packer.bytes, pos * width, width) as usize]);
                }
                packer.push(SymbolId::SEPARATOR);
            }
        }
        Ok(Self::of(Bytes::from_owner(bytes), len, width))
    }

    fn of(bytes: Bytes, len: u64, width: u64) -> Self {
        let per_word = WORD_BITS / width;
        let lowest_bits = (0..per_word).fold(0, |bits, symbol| bits | 1 << (symbol * width));
        Self { len, width, per_word, lowest_bits, reciprocal: (1u64 << 16).div_ceil(width), bytes }
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    /// The bits of a symbol.
    pub fn width(&self) -> u64 {
        self.width
    }

    /// The symbol at `pos`. Reading one past the end of the text gives a separator.
    #[inline(always)]
    pub fn get(&self, pos: Pos) -> SymbolId {
        SymbolId(read_bits(&self.bytes, pos.0 * self.width, self.width) as u16)
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, pos: Pos) {
        cpu::prefetch(&self.bytes, (pos.0.wrapping_mul(self.width) / 8) as usize);
    }

    /// Prefetches for a comparison from `pos`, which may run on into the next cache line.
    #[inline(always)]
    pub(super) fn prefetch_line_and_next(&self, pos: Pos) {
        let at = (pos.0.wrapping_mul(self.width) / 8) as usize;
        cpu::prefetch(&self.bytes, at);
        cpu::prefetch(&self.bytes, at + 24);
    }

    /// How often each symbol occurs in `ranges`.
    pub fn counts(
        &self,
        ranges: impl IntoIterator<Item = Range<Pos>>,
        alphabet: &Alphabet,
    ) -> Vec<u64> {
        /// This many sets of counters take turns, so that a run of one symbol does not stall on a single counter.
        const WAYS: u64 = 4;
        let mut tallies = vec![[0; WAYS as usize]; alphabet.totals.len()];
        for range in ranges {
            let (mut pos, mask) = (range.start, low_bits(self.width));
            while range.end - pos >= WAYS {
                let word = self.word(pos);
                for way in 0..WAYS {
                    tallies[(word >> (way * self.width) & mask) as usize][way as usize] += 1;
                }
                pos += WAYS;
            }
            (pos..range.end).each().for_each(|pos| tallies[self.get(pos).index()][0] += 1);
        }
        tallies.iter().map(|ways| ways.iter().sum()).collect()
    }

    /// The first few symbols from `pos`, the first in the lowest bits.
    #[inline(always)]
    pub(super) fn word(&self, pos: Pos) -> u64 {
        read_bits(&self.bytes, pos.0 * self.width, self.per_word * self.width)
    }

    /// Whether the word `a` sorts after the different word `b`.
    #[inline(always)]
    pub(super) fn is_after(&self, a: u64, b: u64) -> bool {
        let through = low_bits((self.first_symbol_with(a ^ b) + 1) * self.width);
        a & through > b & through
    }

    /// How many symbols the suffixes at `a` and `b` share, separators included, up to `limit`.
    #[inline(always)]
    pub(super) fn common_prefix(&self, a: Pos, b: Pos, limit: u64) -> u64 {
        self.compare(a, b, limit.min(self.len - a.max(b).0), |a, b| a ^ b)
    }

    /// How many symbols, up to `limit`, the suffixes at `a` and `b` share before a separator.
    #[inline(always)]
    pub fn lcp(&self, a: Pos, b: Pos, limit: u64) -> u64 {
        let highest_bits = self.lowest_bits << (self.width - 1);
        // Stop at a mismatch or a separator. Subtracting 1 from every symbol first borrows at a separator, which is 0.
        self.compare(a, b, limit, |a, b| {
            a ^ b | a.wrapping_sub(self.lowest_bits) & !a & highest_bits
        })
    }

    /// The LCP of each of `pairs` of suffixes, with their misses overlapping.
    pub fn lcps(&self, pairs: &[[Pos; 2]]) -> impl Iterator<Item = u64> {
        pairs.iter().enumerate().map(move |(at, &[a, b])| {
            pairs
                .get(at + super::AHEAD / 2)
                .into_iter()
                .flatten()
                .for_each(|&pos| self.prefetch_line_and_next(pos));
            self.lcp(a, b, u64::MAX)
        })
    }

    /// Compares the suffixes at `a` and `b` a word at a time. Returns the number of symbols, up to `limit`, before the
    /// first in which `stops` sets a bit.
    #[inline(always)]
    fn compare(&self, a: Pos, b: Pos, limit: u64, stops: impl Fn(u64, u64) -> u64) -> u64 {
        let mut shared = 0;
        while shared < limit {
            let stops = stops(self.word(a + shared), self.word(b + shared));
            if stops != 0 {
                return limit.min(shared + self.first_symbol_with(stops));
            }
            shared += self.per_word;
        }
        limit
    }

    #[inline(always)]
    fn first_symbol_with(&self, bits: u64) -> u64 {
        (u64::from(bits.trailing_zeros()) * self.reciprocal) >> 16
    }

    /// Puts the text aside, to be loaded again.
    pub fn stash(&self, scratch: &Scratch) -> Result<StashedText> {
        Ok(StashedText {
            bytes: Stash::new(self.bytes.clone(), scratch)?,
            len: self.len,
            width: self.width,
        })
    }
}

pub(crate) struct StashedText {
    bytes: Stash,
    len: u64,
    width: u64,
}

impl StashedText {
    pub fn load(&self) -> Result<PackedText> {
        if let Stash::Memory(bytes) = &self.bytes {
            return Ok(PackedText::of(bytes.clone(), self.len, self.width));
        }
        let mut bytes = mapping::allocate(self.bytes.len())?;
        self.bytes.read_at(0, &mut bytes)?;
        Ok(PackedText::of(Bytes::from_owner(bytes), self.len, self.width))
    }
}

/// Appends symbols so that each can be read back at once.
struct Packer<'a> {
    bytes: &'a mut [u8],
    width: u64,
    /// The first byte that is not full, and the bits that it has.
    at: usize,
    pending: u64,
    pending_bits: u64,
}

impl Packer<'_> {
    #[inline(always)]
    fn push(&mut self, symbol: SymbolId) {
        self.pending |= u64::from(symbol.0) << self.pending_bits;
        self.bytes[self.at..self.at + 8].copy_from_slice(&self.pending.to_le_bytes());
        let bits = self.pending_bits + self.width;
        self.at += bits as usize / 8;
        (self.pending, self.pending_bits) = (self.pending >> (bits / 8 * 8), bits % 8);
    }
}
