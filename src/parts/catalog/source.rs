//! The bytes of a finished collection, with searches that name the record in which a byte first occurs.

use super::{Alphabet, Catalog, strands};
use crate::file::Stash;
use crate::types::error::{Error, Result};
use crate::types::ids::{DocId, partition_point};

pub(crate) struct Source {
    /// The bytes of all the records, end to end.
    pub bytes: Stash,
    /// How often each byte occurs.
    pub(super) counts: Box<[u64; 256]>,
}

impl Source {
    /// The alphabet of the text. With `is_rna`, the complement of A is U even if the text has no U.
    pub fn alphabet(&self, catalog: &Catalog, uppercase: bool, is_rna: bool) -> Alphabet {
        Alphabet::new(&self.counts, catalog.record_count(), uppercase, catalog.both_strands, is_rna)
    }

    pub fn has(&self, byte: u8) -> bool {
        self.counts[usize::from(byte)] > 0
    }

    /// Fails if some byte has no complement, or if both T and U occur, which would give A two complements.
    pub(super) fn check_nucleotides(&self, uppercase: bool, catalog: &Catalog) -> Result<()> {
        let table = strands::complements(false);
        if let Some((record, offset, byte)) =
            self.first(|byte| table[usize::from(byte)].is_none(), catalog)?
        {
            let byte = if uppercase { byte.to_ascii_uppercase() } else { byte };
            return Err(Error::NotNucleotides { record, offset, byte });
        }
        match self.holder_of(b'T', catalog)?.zip(self.holder_of(b'U', catalog)?) {
            Some((dna, rna)) => Err(Error::MixedDnaAndRna { dna, rna }),
            None => Ok(()),
        }
    }

    /// The first record that has `letter`, in either case.
    pub fn holder_of(&self, letter: u8, catalog: &Catalog) -> Result<Option<String>> {
        Ok(self
            .first(|byte| byte.eq_ignore_ascii_case(&letter), catalog)?
            .map(|(record, ..)| record))
    }

    /// Finds the first byte for which `is_it` holds, and returns its record's name, its offset there, and the byte.
    fn first(
        &self,
        is_it: impl Fn(u8) -> bool,
        catalog: &Catalog,
    ) -> Result<Option<(String, u64, u8)>> {
        /// The bytes that are read at a time.
        const PART: u64 = 1 << 16;
        let occurs = (0..=u8::MAX).any(|byte| self.has(byte) && is_it(byte));
        let (mut window, len) = (self.bytes.window(), if occurs { self.bytes.len() } else { 0 });
        for start in (0..len).step_by(PART as usize) {
            let part = window.get(start..len.min(start + PART))?;
            let Some((at, &byte)) = (start..).zip(part).find(|&(_, &byte)| is_it(byte)) else {
                continue;
            };
            let before = |id| catalog.bytes_before(&catalog.bounds_of(DocId(id)));
            let id = partition_point(0..catalog.documents(), |id| before(id) <= at) - 1;
            let record = catalog.record_at(&catalog.bounds_of(DocId(id)), at - before(id));
            return Ok(Some((
                record.name.into(),
                at - before(id) - record.span.range().start,
                byte,
            )));
        }
        Ok(None)
    }
}
