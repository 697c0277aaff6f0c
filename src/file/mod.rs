//! The file: a header, a directory and checksummed sections, as `docs/format.md` specifies them.
//!
//! Every structure is a handful of numbers and views into one shared [`Bytes`](bytes::Bytes), so an
//! owned, a mapped and a compiled-in index are the same thing. Views are read through bounds checks
//! and `from_le_bytes`: damage can cause a panic but nothing worse, and no alignment is needed.

#[cfg(feature = "std")]
pub(crate) mod access;
mod container;
#[cfg(feature = "build")]
mod draft;
#[cfg(feature = "std")]
pub(crate) mod faults;
mod fields;
#[cfg(feature = "std")]
pub(crate) mod lock;
#[cfg(feature = "std")]
pub(crate) mod mapping;
mod options;
#[cfg(feature = "std")]
pub(crate) mod origin;
#[cfg(feature = "std")]
pub(crate) mod replace;
#[cfg(feature = "build")]
mod scratch;
#[cfg(feature = "build")]
mod spool;

pub(crate) use container::Container;
#[cfg(feature = "input")]
pub(crate) use container::MAGIC;
pub(crate) use fields::{Parsed, Reader, Stored, array_at, u64_at};
#[cfg(feature = "build")]
pub(crate) use {
    draft::{Destination, Draft, Section, Writer},
    scratch::{Scratch, TempFile},
    spool::{Spool, Stash, Window},
};

/// Sections start on a cache line, so that structures laid out in cache lines stay aligned in the file.
const ALIGNMENT: usize = 64;

/// The first offset at or after `at` where an array's 8-byte length can go so that its data starts a cache line.
fn before_line(at: u64) -> u64 {
    (at + 8).next_multiple_of(ALIGNMENT as u64) - 8
}

/// Moves an array that spans several huge pages onto them, where the system has any.
pub(crate) fn on_huge_pages(bytes: alloc::vec::Vec<u8>) -> bytes::Bytes {
    #[cfg(feature = "std")]
    if bytes.len() >= 4 << 20
        && let Ok(mut memory) = mapping::allocate(bytes.len() as u64)
    {
        memory.copy_from_slice(&bytes);
        return bytes::Bytes::from_owner(memory);
    }
    bytes.into()
}
