//! The other strand of a span, and which letters the text has.

use alloc::vec::Vec;

use super::Index;
use crate::parts::catalog::{Folding, strands};
use crate::types::error::{Error, Result};
use crate::types::ids::{Interval, Substring};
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
        let text = catalog.resolve(span)?;
        let record = catalog.pieces.whole(text.piece);
        let table = strands::complements(self.is_rna(record));
        for (offset, slot) in (text.start - record.start..).zip(&mut bytes) {
            let Some(complement) = table[usize::from(*slot)] else {
                let record = catalog.record_name(text.piece).into();
                return Err(Error::NotNucleotides { record, offset, byte: *slot });
            };
            *slot = complement;
        }
        bytes.reverse();
        Ok(bytes)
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
