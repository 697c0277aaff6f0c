//! The alphabet of a collection: which bytes occur, and the `SymbolId` that numbers each.

use bytes::Bytes;

use super::strands;
use crate::parts::bits::width_of;
use crate::types::ids::SymbolId;

#[derive(Clone)]
pub(crate) struct Alphabet {
    /// The distinct bytes of the text, ascending. `SymbolId(s)` stands for `bytes[s - 1]`, and 0 for the separator.
    pub bytes: Bytes,
    /// How often each symbol occurs in the text, the separator first.
    pub totals: Vec<u64>,
    /// The `SymbolId` of each byte.
    pub symbols: [SymbolId; 256],
    /// With both strands, the complement of each symbol.
    pub complements: Option<Vec<SymbolId>>,
}

impl Alphabet {
    /// Builds the alphabet from the `counts` of each byte in `records` records. With both strands, any U has been
    /// folded to T.
    pub(super) fn new(counts: &[u64; 256], records: u64, both_strands: bool) -> Self {
        let table = strands::complements(false);
        let complement = |byte: u8| table[usize::from(byte)].unwrap_or(byte);
        let mut in_text = [0; 256];
        for (byte, count) in (0..=u8::MAX).zip(counts) {
            in_text[usize::from(byte)] += count;
            in_text[usize::from(complement(byte))] += count * u64::from(both_strands);
        }

        let bytes: Bytes = (0..=u8::MAX).filter(|&byte| in_text[usize::from(byte)] > 0).collect();
        let symbol_of = |byte| SymbolId(bytes.binary_search(&byte).map_or(0, |at| at as u16 + 1));
        let totals = bytes.iter().map(|&byte| in_text[usize::from(byte)]);
        let complements = bytes.iter().map(|&byte| symbol_of(complement(byte)));
        Self {
            totals: [records << u32::from(both_strands)].into_iter().chain(totals).collect(),
            symbols: std::array::from_fn(|byte| symbol_of(byte as u8)),
            complements: both_strands
                .then(|| [SymbolId::SEPARATOR].into_iter().chain(complements).collect()),
            bytes,
        }
    }

    /// The bits that a symbol takes.
    pub fn width(&self) -> u64 {
        width_of(self.bytes.len() as u64).max(1)
    }

    /// The byte of `symbol`, or 0 for the separator.
    #[inline(always)]
    pub fn byte(&self, symbol: SymbolId) -> u8 {
        symbol.index().checked_sub(1).map_or(0, |at| self.bytes[at])
    }

    /// The four commonest bytes, ascending. A text with fewer has one of them repeated.
    pub fn four_commonest(&self) -> [u8; 4] {
        let mut by_count: Vec<_> =
            self.totals[1..].iter().zip(self.bytes.iter().copied()).collect();
        by_count.sort_unstable();
        let mut letters = by_count.iter().rev().map(|&(_, byte)| byte).cycle();
        let mut letters: [u8; 4] = std::array::from_fn(|_| letters.next().unwrap_or(0));
        letters.sort_unstable();
        letters
    }
}
