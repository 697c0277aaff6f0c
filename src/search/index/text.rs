//! The text of one index: its spans, their bytes, and which letters it has.

use alloc::vec::Vec;

use super::Index;
use crate::engines::engine::Needle;
use crate::parts::catalog::{Folding, strands};
use crate::types::error::{Error, Result};
use crate::types::ids::{Interval, Row, Substring};
use crate::types::pattern::Span;

/// Stands for a pattern that is all gaps. It occurs nowhere in a text whose gaps are folded.
pub(crate) const GAP: &[u8] = b"-";

impl Index {
    /// Checks `span` as a pattern.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn needle(&self, span: Span) -> Result<Needle<'static>> {
        let prefetch = |pos| self.engine.links().into_iter().for_each(|links| links.prefetch(pos));
        match self.catalog.resolve_with_hint(span, &prefetch)? {
            text if text.len > 0 => Ok(Needle::Substring(text)),
            _ if span.is_empty() => Err(Error::EmptyPattern),
            _ => Ok(Needle::Bytes(GAP)),
        }
    }

    /// The suffix in `row`, to the end of its record, in one lookup.
    pub(super) fn suffix_in(&self, row: Row) -> Substring {
        self.catalog.pieces.suffix(self.engine.positions(&[row], None)[0])
    }

    /// The bytes of `substring` as they are indexed, which is folded if the index folds.
    pub(crate) fn read_indexed(&self, substring: Substring) -> Result<Vec<u8>> {
        let mut bytes = zeros(substring.len)?;
        self.engine.extract(substring, &mut bytes);
        Ok(bytes)
    }

    /// Fills `out` with the bytes of `text`, which is a substring of the original catalog.
    #[inline]
    pub(crate) fn read_original(&self, text: Substring, out: &mut [u8]) {
        let read = |substring, out: &mut [u8]| self.engine.extract(substring, out);
        match self.catalog.folding() {
            Some(folding) => folding.restore(&self.catalog, text, out, &read),
            None => read(text, out),
        }
    }

    /// Turns the `bytes` of `text`, which is a substring of the original catalog, into those of the other strand.
    pub(crate) fn reverse_complement(&self, text: Substring, bytes: &mut [u8]) -> Result<()> {
        let catalog = self.catalog.original();
        let record = catalog.pieces.whole(text.piece);
        let table = strands::complements(self.is_rna(record));
        for (offset, slot) in (text.start - record.start..).zip(&mut *bytes) {
            let Some(complement) = table[usize::from(*slot)] else {
                let record = catalog.record_name(text.piece).into();
                return Err(Error::NotNucleotides { record, offset, byte: *slot });
            };
            *slot = complement;
        }
        bytes.reverse();
        Ok(())
    }

    /// `record` is a piece of the original catalog.
    fn is_rna(&self, mut record: Substring) -> bool {
        let may_be =
            self.has_letter(b'U') || self.catalog.folding().is_some_and(Folding::has_uracil);
        let mut buffer = [0; 128];
        while may_be && record.len > 0 {
            let part = record.prefix(buffer.len() as u64);
            let bytes = &mut buffer[..part.len as usize];
            self.read_original(part, bytes);
            if let Some(letter) =
                bytes.iter().map(|byte| byte | 0x20).find(|it| matches!(it, b't' | b'u'))
            {
                return letter == b'u';
            }
            record = record.part(part.len..record.len);
        }
        false
    }

    /// Whether the indexed text, on either strand, has `letter` in either case.
    pub(crate) fn has_letter(&self, letter: u8) -> bool {
        self.has_byte(letter) || self.has_byte(letter.to_ascii_lowercase())
    }

    pub(crate) fn has_byte(&self, byte: u8) -> bool {
        self.count_byte(byte) > 0
    }

    pub(crate) fn count_byte(&self, byte: u8) -> u64 {
        let (len, rows) = self.engine.longest_suffix(&[byte]);
        if len > 0 { rows.size() } else { 0 }
    }
}

pub(crate) fn zeros(len: u64) -> Result<Vec<u8>> {
    let (mut bytes, size) = (Vec::new(), usize::try_from(len).unwrap_or(usize::MAX));
    bytes.try_reserve_exact(size).map_err(|_| Error::OutOfMemory { bytes: len })?;
    bytes.resize(size, 0);
    Ok(bytes)
}
