//! The bytes of a finished collection.

use super::{Alphabet, Catalog, strands};
use crate::file::Stash;
use crate::types::error::{Error, Result};
use crate::types::ids::{DocId, partition_point};

pub(crate) struct Contents {
    /// The bytes of all the records, end to end.
    pub bytes: Stash,
    /// How often each byte occurs.
    pub(super) counts: Box<[u64; 256]>,
}

impl Contents {
    pub fn alphabet(&self, catalog: &Catalog) -> Alphabet {
        Alphabet::new(&self.counts, catalog.record_count(), catalog.both_strands)
    }

    pub fn has(&self, byte: u8) -> bool {
        self.counts[usize::from(byte)] > 0
    }

    /// Fails at the first byte that has no complement.
    pub(super) fn check_nucleotides(&self, catalog: &Catalog) -> Result<()> {
        /// The bytes that are read at a time.
        const PART: u64 = 1 << 16;
        let table = strands::complements(false);
        let is_it = |byte: u8| table[usize::from(byte)].is_none();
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
            let offset = at - before(id) - record.span.range().start;
            return Err(Error::NotNucleotides { record: record.name.into(), offset, byte });
        }
        Ok(())
    }
}
