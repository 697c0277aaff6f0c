//! Where records go.

use std::path::Path;

use super::error::Fault;
use super::format::Format;

/// Takes the records that a [`Reader`](super::Reader) finds, in order.
///
/// Each record is one call of [`start`](Self::start), any number of [`append`](Self::append), and
/// one of [`end`](Self::end). A fault from any of them stops the reading, and gets its file and line.
///
/// ```
/// use crossdoc::input::{Fault, Header, Options, Reader, Sink};
///
/// struct Lengths(Vec<usize>);
///
/// impl Sink for Lengths {
///     fn start(&mut self, _: &Header<'_>) -> Result<(), Fault> {
///         Ok(self.0.push(0))
///     }
///
///     fn append(&mut self, bytes: &[u8]) -> Result<(), Fault> {
///         Ok(*self.0.last_mut().unwrap() += bytes.len())
///     }
/// }
///
/// let (fasta, mut lengths) = (">a\nAC\nGT\n>b\nG\n".as_bytes(), Lengths(Vec::new()));
/// Reader::new(&Options::default()).read_from("x.fa", fasta, &mut lengths)?;
/// assert_eq!(lengths.0, [4, 1]);
/// # Ok::<(), crossdoc::input::Error>(())
/// ```
pub trait Sink {
    /// Starts a record.
    fn start(&mut self, header: &Header<'_>) -> Result<(), Fault>;

    /// Takes the next bytes of the record, at least one.
    fn append(&mut self, bytes: &[u8]) -> Result<(), Fault>;

    /// Says that the record is whole and sound. Does nothing by default.
    fn end(&mut self) -> Result<(), Fault> {
        Ok(())
    }
}

/// What is known of a record before its bytes. See [`Sink`] for an example.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Header<'a> {
    /// The name that the file gives it, or else `FILE#LINE`, or `FILE` for a whole file. Names that
    /// files give may repeat.
    pub name: &'a str,
    /// The name of its file.
    pub file: &'a str,
    /// The line that it starts on, unless it is the whole file.
    pub line: Option<u64>,
    /// The format of its file, never [`Format::Auto`].
    pub format: Format,
    /// Whether it is the first record of its file.
    pub is_first: bool,
    /// Whether all the records of its file make one document, named `file`.
    pub is_grouped: bool,
    /// The file on disk that holds it, if there is one.
    pub(crate) path: &'a Path,
    /// Whether the file gave the name, so that it may clash with another.
    pub(crate) is_given: bool,
    /// The bytes that it is known to have before it is read.
    pub(crate) least_len: u64,
    pub(crate) rename_duplicates: bool,
}

/// Keeps each record's name and bytes.
impl Sink for Vec<(String, Vec<u8>)> {
    fn start(&mut self, header: &Header<'_>) -> Result<(), Fault> {
        self.push((header.name.into(), Vec::new()));
        Ok(())
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        self.last_mut().ok_or(crate::Error::NoOpenDocument)?.1.extend_from_slice(bytes);
        Ok(())
    }
}
