//! Gathers sections, and joins them into a file's bytes.

use bytes::Bytes;
use xxhash_rust::xxh3::xxh3_64;

use super::container::{
    CHECKSUM_AT, ENCODING, MAGIC, NAME_BYTES, VERSION, header_checksum, header_len,
};
use super::{ALIGNMENT, Stored, before_line, file};
use crate::error::Result;

/// The fields of one section. Arrays are shared with their structures, not copied.
#[derive(Default)]
pub(crate) struct Writer {
    /// Each field, and where it starts in the section.
    fields: Vec<(usize, Bytes)>,
    len: usize,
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
        self.len += bytes.len().next_multiple_of(8);
        self.fields.push((start, bytes));
    }
}

/// The bytes that `value` takes as a section.
pub(crate) fn stored_len(value: &impl Stored) -> u64 {
    Writer::default().write(value).len.next_multiple_of(ALIGNMENT) as u64
}

/// An index whose size is known but whose bytes are not yet in one place.
#[derive(Default)]
pub(crate) struct Draft {
    sections: Vec<(&'static str, Writer)>,
}

impl Draft {
    pub fn add(&mut self, name: &'static str, value: &impl Stored) {
        let mut writer = Writer::default();
        writer.write(value);
        writer.len = writer.len.next_multiple_of(ALIGNMENT);
        self.sections.push((name, writer));
    }

    /// The size of the file, in bytes.
    pub fn len(&self) -> u64 {
        let sections: usize = self.sections.iter().map(|(_, writer)| writer.len).sum();
        header_len(self.sections.len() as u64) + sections as u64
    }

    /// Frees each field once it is copied, so the index is never held twice.
    pub fn assemble(self) -> Result<Bytes> {
        let mut bytes = file::allocate(self.len())?;
        let body_start = header_len(self.sections.len() as u64) as usize;
        let mut header = MAGIC.to_vec();
        header.extend(VERSION.to_le_bytes());
        header.extend((self.sections.len() as u32).to_le_bytes());
        header.extend([0, self.len()].map(u64::to_le_bytes).as_flattened());

        let mut start = body_start;
        for (name, writer) in self.sections {
            let section = &mut bytes[start..start + writer.len];
            for (at, field) in writer.fields {
                section[at..at + field.len()].copy_from_slice(&field);
            }
            header.extend(name.bytes().chain(core::iter::repeat(0)).take(NAME_BYTES));
            let entry = [ENCODING, start as u64, writer.len as u64, xxh3_64(section)];
            header.extend(entry.map(u64::to_le_bytes).as_flattened());
            start += writer.len;
        }

        header.resize(body_start, 0);
        let checksum = header_checksum(&header);
        header[CHECKSUM_AT..][..8].copy_from_slice(&checksum.to_le_bytes());
        bytes[..body_start].copy_from_slice(&header);
        Ok(Bytes::from_owner(bytes))
    }
}
