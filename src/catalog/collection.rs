//! Documents as they are added, before anything is sorted.

use std::sync::Arc;

use indexmap::IndexSet;

use super::{Catalog, Grouping, Names, Pieces, strands};
use crate::bits::Packed;
use crate::error::{Error, Result, within};
use crate::ids::DocId;

const MAX_RECORDS: u64 = u32::MAX as u64;
const MAX_BYTES: u64 = 1 << 39;
const MAX_NAME_BYTES: u64 = 1 << 16;

/// A call that fails leaves the collection as it was.
#[derive(Default)]
pub(crate) struct Collection {
    bytes: Vec<u8>,
    record_starts: Vec<usize>,
    record_names: IndexSet<Arc<str>>,
    first_records: Vec<u32>,
    document_names: IndexSet<Arc<str>>,
}

impl Collection {
    /// Starts a document with its first record, which without a name has the document's.
    pub fn add_document(
        &mut self,
        name: &str,
        record: Option<&str>,
        bytes: &[u8],
    ) -> Result<DocId> {
        check_new(&self.document_names, name)?;
        self.push_record(record.unwrap_or(name), bytes)?;
        let last = self.record_starts.len() - 1;
        self.document_names
            .insert(record.map_or_else(|| self.record_names[last].clone(), |_| name.into()));
        self.first_records.push(last as u32);
        Ok(DocId(self.first_records.len() as u64 - 1))
    }

    pub fn add_record(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        self.check_open()?;
        self.push_record(name, bytes)
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.check_open()?;
        self.push_bytes(bytes)
    }

    /// Renames a record, and the document whose name it has.
    pub fn rename_record(&mut self, old: &str, new: &str) -> Result<()> {
        let found = self.record_names.get_full(old);
        let (record, name) = found.ok_or_else(|| Error::UnknownName { name: old.into() })?;
        let document = self.document_names.get_full(old).filter(|(_, own)| Arc::ptr_eq(own, name));
        check_new(&self.record_names, new)?;
        let name: Arc<str> = new.into();
        if let Some((document, _)) = document {
            let renamed = self.document_names.replace_index(document, name.clone());
            renamed.map_err(|_| Error::DuplicateName { name: new.into() })?;
        }
        self.record_names.replace_index(record, name).expect("the new name was checked");
        Ok(())
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn documents(&self) -> usize {
        self.first_records.len()
    }

    pub fn make_uppercase(&mut self) {
        self.bytes.make_ascii_uppercase();
    }

    /// Each record's name and bytes.
    pub fn records(&self) -> impl Iterator<Item = (&str, &[u8])> + Clone {
        let ends = self.record_starts.iter().skip(1).copied().chain([self.bytes.len()]);
        let bytes =
            self.record_starts.iter().zip(ends).map(|(&start, end)| &self.bytes[start..end]);
        self.record_names.iter().map(|name| &**name).zip(bytes)
    }

    /// The complement of each byte, if the collection is nucleotides.
    pub fn complements(&self) -> Result<[u8; 256]> {
        strands::complements(self.records())
    }

    pub fn catalog(&self, both_strands: bool) -> Catalog {
        let mut starts = vec![0];
        for (_, bytes) in self.records() {
            for _ in 0..=u8::from(both_strands) {
                starts.push(starts[starts.len() - 1] + bytes.len() as u64 + 1);
            }
        }
        let names = |names: &IndexSet<Arc<str>>| Names::new(names.iter().map(|name| &**name));
        let grouping = (!self.document_names.iter().eq(&self.record_names)).then(|| {
            let records = self.record_starts.len() as u64;
            let firsts = self.first_records.iter().map(|&first| first.into()).chain([records]);
            let sizes =
                firsts.clone().zip(firsts.clone().skip(1)).map(|(first, next)| next - first);
            let owners =
                (0..).zip(sizes).flat_map(|(id, size)| std::iter::repeat_n(id, size as usize));
            let (first_records, owners) = (Packed::new(firsts), Packed::new(owners));
            Grouping { first_records, owners, names: names(&self.record_names) }
        });
        let pieces = Pieces::new(&starts);
        Catalog { both_strands, pieces, names: names(&self.document_names), grouping }
    }

    fn check_open(&self) -> Result<()> {
        if self.first_records.is_empty() { Err(Error::NoOpenDocument) } else { Ok(()) }
    }

    fn push_record(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        check_new(&self.record_names, name)?;
        within("the number of records", self.record_starts.len() as u64 + 1, 0..=MAX_RECORDS)?;
        let start = self.bytes.len();
        self.push_bytes(bytes)?;
        self.record_starts.push(start);
        self.record_names.insert(name.into());
        Ok(())
    }

    fn push_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        let total = (self.bytes.len() + bytes.len()) as u64;
        within("the size of the collection", total, 0..=MAX_BYTES)?;
        self.bytes.try_reserve(bytes.len()).map_err(|_| Error::OutOfMemory { bytes: total })?;
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }
}

fn check_new(names: &IndexSet<Arc<str>>, name: &str) -> Result<()> {
    check_name(name, names.contains(name))
}

/// Refuses a name that is empty, too long or `taken`.
pub(crate) fn check_name(name: &str, taken: bool) -> Result<()> {
    within("the length of a name", name.len() as u64, 1..=MAX_NAME_BYTES)?;
    if taken { Err(Error::DuplicateName { name: name.into() }) } else { Ok(()) }
}
