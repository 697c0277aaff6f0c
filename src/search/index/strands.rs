//! The other strand of a span, and which letters the text has.

use alloc::vec::Vec;

use super::Index;
use crate::parts::catalog::{Folding, strands};
use crate::types::error::{Error, Result};
use crate::types::ids::Interval;
use crate::types::pattern::Span;

impl Index {
    /// The reverse complement of `span`, whether or not the index has both strands, at the cost of
    /// [`extract`](Self::extract). A pairs with U in a record that has a U before any T.
    ///
    /// # Errors
    ///
    /// [`NotNucleotides`](Error::NotNucleotides), or as [`extract`](Self::extract).
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// let aca = crossdoc::Span::new(index.find("a").unwrap(), 3..6);
    /// assert_eq!(index.extract_reverse_complement(aca)?, b"tgt");
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn extract_reverse_complement(&self, span: Span) -> Result<Vec<u8>> {
        let (mut bytes, catalog) = (self.extract(span)?, self.catalog.original());
        let record = catalog.record_at(&catalog.bounds_of(span.document()), span.range().start);
        let table = strands::complements(self.is_rna(record.span)?);
        for (offset, slot) in (span.range().start - record.span.range().start..).zip(&mut bytes) {
            let refusal =
                || Error::NotNucleotides { record: record.name.into(), offset, byte: *slot };
            *slot = table[usize::from(*slot)].ok_or_else(refusal)?;
        }
        bytes.reverse();
        Ok(bytes)
    }

    fn is_rna(&self, record: Span) -> Result<bool> {
        const PART: usize = 256;
        let may_be =
            self.has_letter(b'U') || self.catalog.folding().is_some_and(Folding::has_uracil);
        for start in (0..if may_be { record.len() } else { 0 }).step_by(PART) {
            let part = self.extract(record.part(start..record.len().min(start + PART as u64)))?;
            if let Some(letter) = part.iter().find(|letter| b"TtUu".contains(letter)) {
                return Ok(letter.eq_ignore_ascii_case(&b'U'));
            }
        }
        Ok(false)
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
