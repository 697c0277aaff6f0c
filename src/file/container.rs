//! Reads the header and the directory of sections.

use alloc::string::ToString;
use core::ops::Range;

use bytes::Bytes;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{ALIGNMENT, Parsed, Reader, Stored, array_at, u64_at};
use crate::types::error::{Error, Result};

/// The first bytes of every index. They are not valid text, and a transfer that rewrites line ends changes them.
pub(crate) const MAGIC: [u8; 8] = *b"\x89XDOC\r\n\x1a";
/// The format that is written. Every earlier one is read too.
pub(super) const VERSION: u32 = 4;
/// The only encoding that each section has so far.
pub(super) const ENCODING: u64 = 1;
pub(super) const NAME_BYTES: usize = 16;

const VERSION_AT: usize = 8;
const COUNT_AT: usize = 12;
pub(super) const CHECKSUM_AT: usize = 16;
const LEN_AT: usize = 24;
const DIRECTORY_AT: usize = 32;
const ENTRY_BYTES: usize = 48;

/// The bytes before the first of `sections` sections.
pub(super) fn header_len(sections: u64) -> u64 {
    (DIRECTORY_AT as u64 + sections * ENTRY_BYTES as u64).next_multiple_of(ALIGNMENT as u64)
}

/// Hashes the header after its checksum field. The version and the section count come before that field, so they are
/// covered by serving as the seed.
pub(super) fn header_checksum(header: &[u8]) -> u64 {
    checksum(&header[LEN_AT..], u64_at(header, VERSION_AT))
}

/// Hashes `bytes`. This wrapper keeps the hash function, which is mostly inlined, to one copy in the binary.
#[inline(never)]
fn checksum(bytes: &[u8], seed: u64) -> u64 {
    xxh3_64_with_seed(bytes, seed)
}

struct Entry<'a> {
    name: &'a str,
    encoding: u64,
    bytes: Range<u64>,
    checksum: u64,
}

/// An index's bytes, with a sound header.
#[derive(Clone)]
pub(crate) struct Container {
    bytes: Bytes,
    version: u32,
    sections: usize,
    #[cfg(feature = "std")]
    pub origin: Option<std::sync::Arc<super::origin::Origin>>,
}

impl Container {
    /// Checks the header, and that the sections tile the rest of the file.
    pub fn new(bytes: Bytes) -> Result<Self> {
        let len = bytes.len() as u64;
        let need =
            |needed| if len < needed { Err(Error::Truncated { len, needed }) } else { Ok(()) };
        if bytes.is_empty() || !MAGIC.starts_with(&bytes[..bytes.len().min(MAGIC.len())]) {
            return Err(Error::NotAnIndex);
        }
        need(header_len(0))?;
        let version = u32::from_le_bytes(*array_at(&bytes, VERSION_AT));
        if version > VERSION {
            return Err(Error::NewerVersion { what: "format", version: version.into() });
        }
        let sections = u32::from_le_bytes(*array_at(&bytes, COUNT_AT));
        let mut end = header_len(sections.into());
        need(end)?;
        if header_checksum(&bytes[..end as usize]) != u64_at(&bytes, CHECKSUM_AT) {
            return Err(Error::Checksum { section: "header".into() });
        }
        need(u64_at(&bytes, LEN_AT))?;

        let container = Self {
            bytes,
            version,
            sections: sections as usize,
            #[cfg(feature = "std")]
            origin: None,
        };
        let tiled = container
            .entries()
            .all(|entry| core::mem::replace(&mut end, entry.bytes.end) == entry.bytes.start);
        if !tiled || end != len {
            return Err(Error::Malformed { section: "header" });
        }
        Ok(container)
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The checksum of the header, which tells one index from another.
    pub fn checksum(&self) -> u64 {
        u64_at(&self.bytes, CHECKSUM_AT)
    }

    /// Fails if the bytes are those of a mapped file that has been written to.
    #[cfg(feature = "std")]
    pub fn check_unchanged(&self) -> Result<()> {
        self.origin.iter().try_for_each(|origin| origin.check(|| self.checksum()))
    }

    /// Who may read a copy of the bytes.
    #[cfg(feature = "std")]
    pub fn audience(&self) -> super::access::Audience {
        self.origin.as_ref().map(|origin| origin.audience()).unwrap_or_default()
    }

    /// The version of the file's format.
    pub fn version(&self) -> u32 {
        self.version
    }

    /// Checks every section's checksum.
    pub fn verify(&self) -> Result<()> {
        self.verify_by(|body| Ok(checksum(body, 0)))
    }

    /// Verifies like [`Container::verify`], but calls `pause` every few megabytes and stops if it returns an error.
    #[cfg(feature = "std")]
    pub fn verify_in_parts(&self, pause: &mut dyn FnMut() -> Result<()>) -> Result<()> {
        self.verify_by(|body| {
            let mut hasher = xxhash_rust::xxh3::Xxh3Default::new();
            for part in body.chunks(1 << 22) {
                hasher.update(part);
                pause()?;
            }
            Ok(hasher.digest())
        })
    }

    fn verify_by(&self, mut checksum: impl FnMut(&[u8]) -> Result<u64>) -> Result<()> {
        self.entries().try_for_each(|entry| match checksum(&self.body(&entry))? == entry.checksum {
            true => Ok(()),
            false => Err(Error::Checksum { section: entry.name.to_string() }),
        })
    }

    pub fn has(&self, name: &str) -> bool {
        self.entries().any(|entry| entry.name == name)
    }

    /// Reads the structure that the section `name` holds.
    #[inline(never)]
    pub fn read<T: Stored>(&self, name: &'static str) -> Parsed<T> {
        self.reader(name)?.read()
    }

    fn reader(&self, name: &'static str) -> Parsed<Reader> {
        let entry = self.entries().find(|entry| entry.name == name);
        let entry = entry.ok_or(Error::Malformed { section: name })?;
        if entry.encoding != ENCODING {
            return Err(Error::NewerVersion { what: name, version: entry.encoding }.into());
        }
        Ok(Reader::new(name, self.version, self.body(&entry)))
    }

    /// The name and the size of the header and of each section.
    pub fn sizes(&self) -> impl Iterator<Item = (&str, u64)> {
        let sections =
            self.entries().map(|entry| (entry.name, entry.bytes.end - entry.bytes.start));
        core::iter::once(("header", header_len(self.sections as u64))).chain(sections)
    }

    fn body(&self, entry: &Entry<'_>) -> Bytes {
        self.bytes.slice(entry.bytes.start as usize..entry.bytes.end as usize)
    }

    fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        let entries = self.bytes[DIRECTORY_AT..].as_chunks::<ENTRY_BYTES>().0;
        entries[..self.sections].iter().map(|entry| {
            let name = core::str::from_utf8(&entry[..NAME_BYTES]).unwrap_or_default();
            let [encoding, start, len, checksum] =
                core::array::from_fn(|field| u64_at(entry, NAME_BYTES + 8 * field));
            let bytes = start..start.saturating_add(len);
            Entry { name: name.trim_end_matches('\0'), encoding, bytes, checksum }
        })
    }
}
