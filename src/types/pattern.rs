//! What a query asks for, and what it finds.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use crate::types::error::{Error, Result};
use crate::types::ids::DocId;

/// A range of bytes of one document: 0-based and half-open.
///
/// Making one checks nothing and costs nothing. The query that is given it checks it.
///
/// ```
#[doc = words!()]
/// let span = crossdoc::Span::new(index.find("a").unwrap(), 4..7);
/// assert_eq!((span.len(), index.extract(span)?), (3, b"cad".to_vec()));
/// # Ok::<(), crossdoc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    document: DocId,
    start: u64,
    end: u64,
}

impl Span {
    /// The bytes `range` of `document`.
    #[inline]
    pub fn new(document: DocId, range: Range<u64>) -> Self {
        Self { document, start: range.start, end: range.end }
    }

    /// The document that holds the span.
    #[inline]
    pub fn document(self) -> DocId {
        self.document
    }

    /// The offsets of the span in its document.
    #[inline]
    pub fn range(self) -> Range<u64> {
        self.start..self.end
    }

    /// The number of bytes.
    #[inline]
    pub fn len(self) -> u64 {
        self.end.saturating_sub(self.start)
    }

    /// Whether there are no bytes.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The bytes at the offsets `range` from its start.
    #[inline]
    pub(crate) fn part(self, range: Range<u64>) -> Self {
        Self::new(self.document, self.start + range.start..self.start + range.end)
    }

    /// Refuses the span unless it lies in a document of `len` bytes.
    #[inline]
    pub(crate) fn check(self, len: u64) -> Result<()> {
        let Self { start, end, .. } = self;
        if start <= end && end <= len {
            Ok(())
        } else {
            Err(Error::SpanOutOfRange { start, end, len })
        }
    }
}

/// What to search for. Queries take anything that converts: a [`Span`], bytes or a string.
///
/// ```
#[doc = words!()]
/// use crossdoc::{Pattern, Span};
///
/// let a = index.find("a").unwrap();
/// let mixed = [(Pattern::from(Span::new(a, 0..4)), a), (Pattern::from("cad"), a)];
/// assert_eq!(index.count_many(&mixed)?, [2, 1]);
/// # Ok::<(), crossdoc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pattern<'a> {
    /// Part of a document. Its length adds nothing to the cost of a query in the index or the shard that holds it.
    Span(Span),
    /// Literal bytes, which the index folds as it did the documents. Each adds an LF step to the cost of a query.
    Bytes(&'a [u8]),
}

impl From<Span> for Pattern<'_> {
    #[inline]
    fn from(span: Span) -> Self {
        Self::Span(span)
    }
}

macro_rules! literal_from {
    ($($source:ty $(where const $len:ident)?),*) => {$(
        impl<'a $(, const $len: usize)?> From<&'a $source> for Pattern<'a> {
            #[inline]
            fn from(bytes: &'a $source) -> Self {
                Self::Bytes(bytes.as_ref())
            }
        }
    )*};
}

literal_from!([u8], [u8; N] where const N, Vec<u8>, str, String);

/// The strand on which a pattern occurs. Displays as `+` or `-`.
///
/// ```
/// assert_eq!(crossdoc::Strand::Reverse.to_string(), "-");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Strand {
    /// The document holds the pattern as it is.
    Forward,
    /// The document holds the pattern's reverse complement.
    Reverse,
}

impl fmt::Display for Strand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Forward => "+",
            Self::Reverse => "-",
        })
    }
}

/// One occurrence of a pattern in a document. Hits sort by start, then forward before reverse.
///
/// ```
#[doc = words!()]
/// let hit = index.locate("cad", index.find("a").unwrap())?.next().unwrap();
/// assert_eq!((hit.start..hit.end, hit.strand), (4..7, crossdoc::Strand::Forward));
/// # Ok::<(), crossdoc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Hit {
    /// The offset of the occurrence's first byte, counted on the forward strand.
    pub start: u64,
    /// Always [`Strand::Forward`], unless the index has both.
    pub strand: Strand,
    /// The offset after its last byte. Where the index [folds](crate::Fold), an occurrence
    /// may be longer or shorter than the pattern.
    pub end: u64,
    /// How many of its bytes differ from the pattern, where the [`Query`](crate::Query) allows that.
    pub mismatches: u32,
}
