//! Reads the numbers and arrays that a section is made of.

use alloc::boxed::Box;

use bytes::Bytes;

use super::before_line;
use crate::system::platform::Arc;
use crate::types::error::{Error, Result};

/// The result of reading a field. The error is boxed because an index has scores of fields, and the code that copies
/// unboxed errors would take a fifth of a firmware's size.
pub(crate) type Parsed<T> = Result<T, Box<Error>>;

/// A structure that lives in a section.
pub(crate) trait Stored: Sized {
    /// Reads the structure. An implementation must take constant time and copy no array.
    fn read(reader: &mut Reader) -> Parsed<Self>;

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut super::Writer);
}

pub(crate) struct Reader {
    section: &'static str,
    version: u32,
    bytes: Bytes,
    at: usize,
}

impl Reader {
    pub(super) fn new(section: &'static str, version: u32, bytes: Bytes) -> Self {
        Self { section, version, bytes, at: 0 }
    }

    pub fn version(&self) -> u32 {
        self.version
    }

    /// Reads a field that the format `version` added, or gives `absent` in an older file.
    pub fn read_since<T: Stored>(&mut self, version: u32, absent: T) -> Parsed<T> {
        if self.version >= version { self.read() } else { Ok(absent) }
    }

    #[inline(never)]
    pub fn read<T: Stored>(&mut self) -> Parsed<T> {
        T::read(self)
    }

    /// Reads an array whose bytes start on a cache line.
    pub fn read_aligned(&mut self) -> Parsed<Bytes> {
        self.at = before_line(self.at as u64) as usize;
        self.read()
    }

    /// Refuses the section unless `sound` holds.
    #[inline(never)]
    pub fn require(&self, sound: bool) -> Parsed<()> {
        if sound { Ok(()) } else { Err(Box::new(Error::Malformed { section: self.section })) }
    }

    /// Steps over `len` bytes and their padding, and says where they start.
    fn skip(&mut self, len: u64) -> Parsed<usize> {
        let start = self.at;
        self.require(start <= self.bytes.len() && len <= (self.bytes.len() - start) as u64)?;
        self.at += (len as usize).next_multiple_of(8);
        Ok(start)
    }
}

impl Stored for u64 {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let start = reader.skip(8)?;
        Ok(u64_at(&reader.bytes, start))
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut super::Writer) {
        writer.raw(Bytes::copy_from_slice(&self.to_le_bytes()));
    }
}

impl Stored for bool {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let number: u64 = reader.read()?;
        reader.require(number <= 1)?;
        Ok(number == 1)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut super::Writer) {
        writer.write(&u64::from(*self));
    }
}

impl Stored for Bytes {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let len: u64 = reader.read()?;
        let start = reader.skip(len)?;
        Ok(reader.bytes.slice(start..start + len as usize))
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut super::Writer) {
        writer.write(&(self.len() as u64)).raw(self.clone());
    }
}

impl<T: Stored> Stored for Option<T> {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        reader.read::<bool>()?.then(|| reader.read()).transpose()
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut super::Writer) {
        writer.write(&self.is_some());
        if let Some(value) = self {
            writer.write(value);
        }
    }
}

/// Large structures are boxed to save stack, since opening an index moves each through several stack frames.
impl<T: Stored> Stored for Box<T> {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        T::read(reader).map(Box::new)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut super::Writer) {
        T::write(self, writer);
    }
}

impl<T: Stored> Stored for Arc<T> {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        T::read(reader).map(Arc::new)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut super::Writer) {
        T::write(self, writer);
    }
}

/// The `N` bytes from `at` on.
#[cfg_attr(not(target_os = "none"), inline(always))]
pub(crate) fn array_at<const N: usize>(bytes: &[u8], at: usize) -> &[u8; N] {
    bytes
        .get(at..at.wrapping_add(N))
        .and_then(<[u8]>::first_chunk)
        .expect("a read stays within its array")
}

#[cfg_attr(not(target_os = "none"), inline(always))]
pub(crate) fn u64_at(bytes: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(*array_at(bytes, at))
}
