//! The text that is sorted: every piece, in symbols, each with a separator after it.

use std::ops::Range;

use bytes::Bytes;
use memmap2::MmapMut;

use crate::bits::{common_prefix, cpu};
use crate::catalog::Collection;
use crate::error::Result;
use crate::ids::{Interval, Pos, Symbol};
use crate::store::file;

pub(crate) struct Text {
    /// The bytes that occur, ascending.
    pub alphabet: Bytes,
    /// How often each symbol occurs.
    pub totals: Vec<u64>,
    /// A byte a symbol, or two when all 256 bytes occur and the separator is a 257th.
    raw: MmapMut,
    width_bits: u32,
}

impl Text {
    /// With `complements`, each record is followed by its reverse complement.
    pub fn new(collection: &Collection, complements: Option<&[u8; 256]>, len: u64) -> Result<Self> {
        let mut occurs = [false; 256];
        for (_, bytes) in collection.records() {
            bytes.iter().for_each(|&byte| occurs[usize::from(byte)] = true);
        }
        for (&complement, occurred) in complements.into_iter().flatten().zip(occurs) {
            occurs[usize::from(complement)] |= occurred;
        }
        let alphabet: Bytes = (0..=u8::MAX).filter(|&byte| occurs[usize::from(byte)]).collect();
        let mut symbols = [0u16; 256];
        (1..).zip(&alphabet).for_each(|(symbol, &byte)| symbols[usize::from(byte)] = symbol);

        let width_bits = u32::from(alphabet.len() == 256);
        let mut text = Self {
            alphabet,
            totals: Vec::new(),
            raw: file::allocate(len << width_bits)?,
            width_bits,
        };
        let mut start = 0;
        for (_, bytes) in collection.records() {
            text.write(start, bytes.iter().map(|&byte| symbols[usize::from(byte)]));
            start += bytes.len() + 1;
            if let Some(complements) = complements {
                let reverse = bytes.iter().rev().map(|&byte| complements[usize::from(byte)]);
                text.write(start, reverse.map(|byte| symbols[usize::from(byte)]));
                start += bytes.len() + 1;
            }
        }
        text.totals = text.counts(Pos(0)..Pos(len));
        Ok(text)
    }

    pub fn len(&self) -> u64 {
        self.raw.len() as u64 >> self.width_bits
    }

    pub(super) fn is_wide(&self) -> bool {
        self.width_bits == 1
    }

    pub(super) fn raw(&self) -> &[u8] {
        &self.raw
    }

    #[inline(always)]
    pub(super) fn get(&self, pos: Pos) -> Symbol {
        let at = pos.0 as usize;
        Symbol(match self.is_wide() {
            false => self.raw[at].into(),
            true => u16::from_ne_bytes(self.raw.as_chunks().0[at]),
        })
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, pos: Pos) {
        cpu::prefetch(&self.raw, (pos.0 << self.width_bits) as usize);
    }

    /// What the suffixes at `a` and `b` share, known to be `bounds.start`, up to `bounds.end`.
    #[inline(always)]
    pub(super) fn common_prefix(&self, a: Pos, b: Pos, bounds: Range<u64>) -> u64 {
        let rest = |pos: Pos| &self.raw[((pos.0 + bounds.start) << self.width_bits) as usize..];
        let more = common_prefix(rest(a), rest(b)) as u64 >> self.width_bits;
        bounds.end.min(bounds.start + more)
    }

    /// How often each symbol occurs in `range`.
    pub fn counts(&self, range: Range<Pos>) -> Vec<u64> {
        let mut counts = vec![0; self.alphabet.len() + 1];
        if self.is_wide() {
            range.each().for_each(|pos| counts[self.get(pos).index()] += 1);
        } else {
            let raw = &self.raw[range.start.0 as usize..range.end.0 as usize];
            raw.iter().for_each(|&symbol| counts[usize::from(symbol)] += 1);
        }
        counts
    }

    /// The bytes of `range`, with 0 for a separator.
    pub fn bytes(&self, range: Range<Pos>) -> impl Iterator<Item = u8> {
        range
            .each()
            .map(|pos| self.get(pos).index().checked_sub(1).map_or(0, |at| self.alphabet[at]))
    }

    fn write(&mut self, start: usize, symbols: impl Iterator<Item = u16>) {
        if self.is_wide() {
            let slots = self.raw.as_chunks_mut().0[start..].iter_mut();
            slots.zip(symbols).for_each(|(slot, symbol)| *slot = symbol.to_ne_bytes());
        } else {
            self.raw[start..]
                .iter_mut()
                .zip(symbols)
                .for_each(|(slot, symbol)| *slot = symbol as u8);
        }
    }
}
