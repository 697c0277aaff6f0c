//! The file: a header, a directory and checksummed sections, as `docs/format.md` specifies them.
//!
//! Every structure is a handful of numbers and views into one shared [`Bytes`](bytes::Bytes), so an
//! owned, a mapped and a compiled-in index are the same thing. Views are read through bounds checks
//! and `from_le_bytes`: damage can cause a panic but nothing worse, and no alignment is needed.

mod container;
#[cfg(feature = "build")]
mod draft;
mod fields;
#[cfg(feature = "std")]
pub(crate) mod file;

pub(crate) use container::Container;
#[cfg(feature = "build")]
pub(crate) use draft::{Draft, Writer};
pub(crate) use fields::{Reader, Stored, array_at, u64_at};

/// Sections start on a cache line, so that what is laid out in lines stays in lines.
const ALIGNMENT: usize = 64;

/// Where, from `at` on, an array's length must stand for its bytes to start a cache line.
fn before_line(at: usize) -> usize {
    (at + 8).next_multiple_of(ALIGNMENT) - 8
}
