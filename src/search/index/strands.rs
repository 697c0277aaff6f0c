//! The other strand of a span.

use alloc::vec::Vec;

use super::Index;
use crate::parts::catalog::strands;
use crate::types::error::{Error, Result};
use crate::types::pattern::Span;

impl Index {
    /// The reverse complement of `span`, whether or not the index has both strands, at the cost of
    /// [`extract`](Self::extract). A pairs with U if the collection has a U and no T.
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
        self.reverse_complement_among(core::slice::from_ref(self), span)
    }

    /// As [`Index::extract_reverse_complement`], where the collection is all of `shards`.
    pub(crate) fn reverse_complement_among(&self, shards: &[Self], span: Span) -> Result<Vec<u8>> {
        let has = |letter| shards.iter().any(|shard| shard.has_letter(letter));
        let (mut bytes, table) =
            (self.extract(span)?, strands::complements(!has(b'T') && has(b'U')));
        for (at, slot) in (span.range().start..).zip(&mut bytes) {
            let Some(complement) = table[usize::from(*slot)] else {
                let record = self.record_at(span.document(), at)?;
                return Err(Error::NotNucleotides {
                    record: record.name.into(),
                    offset: at - record.span.range().start,
                    byte: *slot,
                });
            };
            *slot = complement;
        }
        bytes.reverse();
        Ok(bytes)
    }

    /// Whether the text, on either strand, has `letter` in either case.
    pub(crate) fn has_letter(&self, letter: u8) -> bool {
        self.has_byte(letter) || self.has_byte(letter.to_ascii_lowercase())
    }

    pub(crate) fn has_byte(&self, byte: u8) -> bool {
        self.engine.longest_suffix(&[byte]).0 > 0
    }

    /// Whether every byte of the text is a base, an ambiguity code or a gap.
    pub(crate) fn is_nucleotides(&self) -> bool {
        let complements = strands::complements(false);
        // Line ends are allowed, and folding turns them into spaces.
        let is_allowed = |byte: u8| {
            complements[usize::from(byte)].is_some() || byte == b' ' && self.folds_space()
        };
        self.has_both_strands()
            || (0..=u8::MAX).all(|byte| is_allowed(byte) || !self.has_byte(byte))
    }
}
