//! The bytes of a finished collection, and where a given one is.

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
    /// The symbols of the text. With `is_rna`, A pairs with U even if there is none.
    pub fn alphabet(&self, catalog: &Catalog, uppercase: bool, is_rna: bool) -> Alphabet {
        Alphabet::new(&self.counts, catalog.record_count(), uppercase, catalog.both_strands, is_rna)
    }

    pub fn has(&self, byte: u8) -> bool {
        self.counts[usize::from(byte)] > 0
    }

    /// Refuses the bytes unless each has one complement.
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

    /// The first byte that `is_it`: its record, its offset there, and its value.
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
