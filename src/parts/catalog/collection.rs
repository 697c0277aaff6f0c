//! Documents as they are added, before anything is sorted.

use super::name_set::{NameRef, NameSet, NameText};
use super::tape::Tape;
use super::{Alphabet, Catalog, Contents, Grouping, Names, Pieces};
use crate::file::Scratch;
use crate::parts::bits::Packed;
use crate::types::error::{Error, Result, within};
use crate::types::ids::DocId;
use crate::types::matching::Folds;

const MAX_RECORDS: u64 = u32::MAX as u64;
const MAX_BYTES: u64 = 1 << 39;
const MAX_NAME_BYTES: u64 = 1 << 16;

/// The documents added to a build so far. A call that fails leaves the collection as it was.
pub(crate) struct Collection {
    bytes: Tape,
    /// How often each byte occurs.
    counts: Box<[u64; 256]>,
    record_starts: Vec<u64>,
    first_records: Vec<u32>,
    names: NameText,
    record_names: NameSet,
    document_names: NameSet,
    /// For each document, whether its first record took the document's name. Renaming that record then renames both.
    follows_record: Vec<bool>,
    /// The length in bytes of the longest document, leaving out the last one, which may still grow.
    longest_closed: u64,
}

impl Default for Collection {
    fn default() -> Self {
        Self {
            bytes: Tape::default(),
            counts: Box::new([0; 256]),
            record_starts: Vec::new(),
            first_records: Vec::new(),
            names: NameText::default(),
            record_names: NameSet::default(),
            document_names: NameSet::default(),
            follows_record: Vec::new(),
            longest_closed: 0,
        }
    }
}

impl Collection {
    /// Starts a document with `bytes` as its first record. If `record` is `None`, the record takes the document's name.
    pub fn add_document(
        &mut self,
        name: &str,
        record: Option<&str>,
        bytes: &[u8],
    ) -> Result<DocId> {
        check_name(name, self.document_names.find(&self.names, name).is_some())?;
        self.names.reserve(name.len() + record.map_or(0, str::len))?;
        self.longest_closed = self.longest_document();
        let of_record = self.push_record(record.unwrap_or(name), bytes)?;
        let own = if record.is_none_or(|record| record == name) {
            of_record
        } else {
            self.names.push(name)
        };
        self.document_names.push(&self.names, own);
        self.follows_record.push(record.is_none());
        self.first_records.push(self.records() as u32 - 1);
        Ok(DocId(self.documents() - 1))
    }

    pub fn add_record(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        self.check_open()?;
        self.push_record(name, bytes).map(drop)
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.check_open()?;
        self.push_bytes(bytes)
    }

    /// Renames a record. If the record took its name from its document, the document is renamed too.
    pub fn rename_record(&mut self, old: &str, new: &str) -> Result<()> {
        let record = self.record_names.find(&self.names, old);
        let record = record.ok_or_else(|| Error::UnknownName { name: old.into() })?;
        let document =
            self.document_names.find(&self.names, old).filter(|&at| self.follows_record[at]);
        let is_in = |set: &NameSet| set.find(&self.names, new).is_some();
        check_name(
            new,
            is_in(&self.record_names) || document.is_some() && is_in(&self.document_names),
        )?;
        self.names.reserve(new.len())?;
        let name = self.names.push(new);
        self.record_names.rename(&self.names, record, name);
        document.into_iter().for_each(|at| self.document_names.rename(&self.names, at, name));
        Ok(())
    }

    /// The bytes in all documents.
    pub fn len(&self) -> u64 {
        self.bytes.len()
    }

    pub fn records(&self) -> u64 {
        self.record_starts.len() as u64
    }

    pub fn documents(&self) -> u64 {
        self.first_records.len() as u64
    }

    pub fn longest_document(&self) -> u64 {
        self.longest_closed.max(self.open_document())
    }

    /// The length in bytes of the last document.
    fn open_document(&self) -> u64 {
        self.first_records
            .last()
            .map_or(0, |&first| self.len() - self.record_starts[first as usize])
    }

    pub fn name_bytes(&self) -> u64 {
        self.names.len()
    }

    pub fn is_in_memory(&self) -> bool {
        self.bytes.is_in_memory()
    }

    /// Moves the bytes to a temporary file. Bytes that are added later go there too.
    pub fn move_to_file(&mut self, scratch: Scratch) -> Result<()> {
        self.bytes.move_to_file(scratch)
    }

    pub fn has_uracil(&self) -> bool {
        b"Uu".iter().any(|&byte| self.counts[usize::from(byte)] > 0)
    }

    /// The alphabet of the documents added so far and of some `other` bytes, once their letters are folded.
    pub fn alphabet(&self, other: [bool; 256], folds: Folds, both_strands: bool) -> Alphabet {
        let mut counts = [0; 256];
        for (byte, count) in (0..=u8::MAX).zip(*self.counts) {
            counts[usize::from(folds.letter(byte))] += count + u64::from(other[usize::from(byte)]);
        }
        Alphabet::new(&counts, self.records(), both_strands)
    }

    /// The catalog, and the bytes of all the records end to end.
    pub fn finish(self, both_strands: bool, scratch: &Scratch) -> Result<(Catalog, Contents)> {
        let Self {
            bytes,
            counts,
            record_starts,
            first_records,
            names,
            record_names,
            document_names,
            ..
        } = self;
        let bytes = bytes.finish()?;
        let [record_names, document_names] =
            [record_names, document_names].map(NameSet::into_names);
        let pieces = pieces(record_starts, bytes.len(), both_strands);
        let list = |list: &[NameRef]| Names::new(list.len(), |at| names.get(list[at]), scratch);

        let mut grouping = None;
        let text = |name: &NameRef| names.get(*name);
        if !document_names.iter().map(text).eq(record_names.iter().map(text)) {
            let firsts =
                first_records.iter().map(|&first| first.into()).chain([record_names.len() as u64]);
            let sizes =
                firsts.clone().zip(firsts.clone().skip(1)).map(|(first, next)| next - first);
            let owners =
                (0..).zip(sizes).flat_map(|(id, size)| std::iter::repeat_n(id, size as usize));
            let (first_records, owners) = (Packed::new(firsts), Packed::new(owners));
            grouping = Some(Grouping { first_records, owners, names: list(&record_names)? }.into());
        }
        let catalog = Catalog {
            both_strands,
            pieces,
            names: list(&document_names)?,
            grouping,
            folding: None,
        };
        let source = Contents { bytes, counts };
        if both_strands {
            source.check_nucleotides(&catalog)?;
        }
        Ok((catalog, source))
    }

    fn check_open(&self) -> Result<()> {
        if self.first_records.is_empty() { Err(Error::NoOpenDocument) } else { Ok(()) }
    }

    fn push_record(&mut self, name: &str, bytes: &[u8]) -> Result<NameRef> {
        check_name(name, self.record_names.find(&self.names, name).is_some())?;
        within("the number of records", self.records() + 1, 0..=MAX_RECORDS)?;
        self.names.reserve(name.len())?;
        let start = self.len();
        self.push_bytes(bytes)?;
        self.record_starts.push(start);
        let name = self.names.push(name);
        self.record_names.push(&self.names, name);
        Ok(name)
    }

    /// Refuses a collection of `len` bytes, if that is over the limit.
    pub fn check_len(len: u64) -> Result<()> {
        within("the size of the collection", len, 0..=MAX_BYTES).map(drop)
    }

    fn push_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        Self::check_len(self.len() + bytes.len() as u64)?;
        self.bytes.append(bytes)?;
        bytes.iter().for_each(|&byte| self.counts[usize::from(byte)] += 1);
        Ok(())
    }
}

/// Lays out records that start at `record_starts` among `len` bytes, each strand with a separator.
pub(super) fn pieces(record_starts: Vec<u64>, len: u64, both_strands: bool) -> Pieces {
    let mut starts = vec![0];
    for (at, &start) in record_starts.iter().enumerate() {
        let len = record_starts.get(at + 1).unwrap_or(&len) - start;
        for _ in 0..=u8::from(both_strands) {
            starts.push(starts[starts.len() - 1] + len + 1);
        }
    }
    Pieces::new(&starts)
}

/// Refuses a name that is empty, too long or `taken`.
pub(crate) fn check_name(name: &str, taken: bool) -> Result<()> {
    within("the length of a name", name.len() as u64, 1..=MAX_NAME_BYTES)?;
    if taken { Err(Error::DuplicateName { name: name.into() }) } else { Ok(()) }
}
