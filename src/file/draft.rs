//! Joins sections into an index: in memory, or straight in a file as each is finished.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use bytes::Bytes;
use xxhash_rust::xxh3::Xxh3Default;

use super::container::{
    CHECKSUM_AT, ENCODING, MAGIC, NAME_BYTES, VERSION, header_checksum, header_len,
};
use super::{ALIGNMENT, Scratch, Stored, before_line, faults, mapping};
use crate::types::error::{Error, Result};

/// Fields are copied in chunks of this many bytes, so that a large mapped field is never in memory all at once.
const COPIED: usize = 1 << 20;

/// The fields of one section. Arrays are shared with their structures, not copied.
#[derive(Default)]
pub(crate) struct Writer {
    /// Each field, and where it starts in the section.
    fields: Vec<(u64, Bytes)>,
    len: u64,
}

impl Writer {
    pub fn write(&mut self, value: &impl Stored) -> &mut Self {
        value.write(self);
        self
    }

    /// Writes an array so that its bytes start on a cache line.
    pub fn write_aligned(&mut self, bytes: &Bytes) {
        self.len = before_line(self.len);
        self.write(bytes);
    }

    pub(super) fn raw(&mut self, bytes: Bytes) {
        let start = self.len;
        self.len += (bytes.len() as u64).next_multiple_of(8);
        self.fields.push((start, bytes));
    }
}

/// A finished section.
pub(crate) struct Section {
    name: &'static str,
    writer: Writer,
}

impl Section {
    pub fn new(name: &'static str, value: &impl Stored) -> Self {
        let mut writer = Writer::default();
        writer.write(value);
        Self { name, writer }
    }

    /// The section's size in bytes, padding included.
    pub fn len(&self) -> u64 {
        self.writer.len.next_multiple_of(ALIGNMENT as u64)
    }

    /// Writes the section, freeing each field on the way, and returns its entry in the directory.
    fn copy_to(self, out: &mut impl Write, start: u64, scratch: &Scratch) -> io::Result<Vec<u8>> {
        let (len, mut hasher, mut done) = (self.len(), Xxh3Default::new(), 0);
        for (at, field) in self.writer.fields.into_iter().chain([(len, Bytes::new())]) {
            for part in [&[0; 2 * ALIGNMENT][..(at - done) as usize]]
                .into_iter()
                .chain(field.chunks(COPIED))
            {
                hasher.update(part);
                out.write_all(part)?;
                scratch.release();
            }
            done = at + field.len() as u64;
        }
        let name = self.name.bytes().chain(core::iter::repeat(0)).take(NAME_BYTES);
        Ok(name
            .chain([ENCODING, start, len, hasher.digest()].into_iter().flat_map(u64::to_le_bytes))
            .collect())
    }
}

/// Where an index goes.
pub(crate) enum Destination<'a> {
    Memory,
    /// An open file, and the path that errors name.
    File(&'a File, &'a Path),
}

/// An index that is being put together.
pub(crate) struct Draft<'a> {
    destination: &'a Destination<'a>,
    scratch: Scratch,
    /// How many sections there will be. The directory comes first, and must have its room.
    sections: u64,
    len: u64,
    directory: Vec<u8>,
    /// The sections that wait to be joined in memory.
    held: Vec<Section>,
}

impl<'a> Draft<'a> {
    /// Starts with the sections that are `ready`. Those with the `later` names must follow, in any order.
    pub fn new(
        destination: &'a Destination<'a>,
        ready: Vec<Section>,
        later: &[&str],
        scratch: &Scratch,
    ) -> Result<Self> {
        let (sections, scratch) = ((ready.len() + later.len()) as u64, scratch.clone());
        let (len, directory, held) = (header_len(sections), Vec::new(), Vec::new());
        let mut draft = Self { destination, scratch, sections, len, directory, held };
        ready.into_iter().try_for_each(|section| draft.push(section)).map(|()| draft)
    }

    pub fn add(&mut self, name: &'static str, value: &impl Stored) -> Result<()> {
        self.push(Section::new(name, value))
    }

    pub fn push(&mut self, section: Section) -> Result<()> {
        let start = self.len;
        self.len += section.len();
        let &Destination::File(mut file, path) = self.destination else {
            self.held.push(section);
            return Ok(());
        };
        let written =
            faults::point().and_then(|()| file.seek(SeekFrom::Start(start))).and_then(|_| {
                let mut out = io::BufWriter::new(file);
                let entry = section.copy_to(&mut out, start, &self.scratch)?;
                out.flush().map(|()| entry)
            });
        self.directory.extend(written.map_err(|cause| Error::Io { path: path.into(), cause })?);
        Ok(())
    }

    pub fn scratch(&self) -> &Scratch {
        &self.scratch
    }

    /// The size of the file so far, in bytes.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Writes the header and returns the index's bytes. A file is mapped. In memory, each section is freed as it is
    /// copied, so the index is never held twice.
    pub fn finish(mut self) -> Result<Bytes> {
        if let &Destination::File(mut file, path) = self.destination {
            let mut attempt = || {
                faults::point()?;
                file.set_len(self.len)?;
                file.rewind()?;
                file.write_all(&self.header())?;
                mapping::map_open(file).map(Bytes::from_owner)
            };
            return attempt().map_err(|cause| Error::Io { path: path.into(), cause });
        }
        let mut bytes = mapping::allocate(self.len)?;
        let (header, mut body) = bytes.split_at_mut(header_len(self.sections) as usize);
        for section in std::mem::take(&mut self.held) {
            let start = self.len - body.len() as u64;
            let entry = section.copy_to(&mut body, start, &self.scratch);
            self.directory.extend(entry.expect("there is room for every section"));
        }
        header.copy_from_slice(&self.header());
        Ok(Bytes::from_owner(bytes))
    }

    fn header(&self) -> Vec<u8> {
        assert_eq!(self.directory.len() as u64, self.sections * (NAME_BYTES as u64 + 32));
        let mut header = MAGIC.to_vec();
        header.extend(VERSION.to_le_bytes());
        header.extend((self.sections as u32).to_le_bytes());
        header.extend([0, self.len].map(u64::to_le_bytes).as_flattened());
        header.extend(&self.directory);
        header.resize(header_len(self.sections) as usize, 0);
        let checksum = header_checksum(&header);
        header[CHECKSUM_AT..][..8].copy_from_slice(&checksum.to_le_bytes());
        header
    }
}
