//! The parts of a span whose windows also occur at another place.

mod ranges;
mod windows;

use core::fmt;
use core::iter::FusedIterator;

use bytes::Bytes;
pub(crate) use ranges::Ranges;

use crate::parts::catalog::OffsetMap;
use crate::search::group::Group;
use crate::types::error::{Error, Result};
use crate::types::pattern::Span;

/// The repeated parts of a span, in order. Made by [`Index::repeats`](crate::Index::repeats), which has an example.
#[derive(Clone)]
pub struct Repeats<'a> {
    source: Span,
    /// The source's bytes, if there are other shards.
    text: Bytes,
    offsets: OffsetMap<'a>,
    ranges: Ranges<'a>,
}

impl<'a> Group<'a> {
    pub fn repeats(self, source: Span, min_len: u64) -> Result<Repeats<'a>> {
        let origin = self.resolve(source)?;
        if min_len == 0 {
            return Err(Error::EmptyPattern);
        }
        Ok(Repeats {
            source,
            text: origin.read_if(self.indexes.len() > 1)?,
            offsets: origin.offset_map(source.range()),
            ranges: Ranges::new(self, Some(origin), origin.span.len, min_len),
        })
    }
}

impl Repeats<'_> {
    /// Counts only windows that have an earlier occurrence, in the order of adding. Cutting those parts out of every
    /// document keeps just the first copy of each repeat. If the iterator has already returned some parts, this applies
    /// to the rest of the source.
    ///
    /// This also visits the later occurrences of each first copy.
    ///
    /// ```
    #[doc = words!()]
    /// let abracadabra = crossdoc::Span::new(index.find("a").unwrap(), 0..11);
    /// let later: Vec<_> = index.repeats(abracadabra, 4)?.keep_first().map(|span| span.range()).collect();
    /// assert_eq!(later, [7..11]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    #[must_use]
    pub fn keep_first(mut self) -> Self {
        self.ranges.keep_first();
        self
    }
}

impl Iterator for Repeats<'_> {
    type Item = Span;

    fn next(&mut self) -> Option<Span> {
        let range = self.ranges.next(&self.text)?;
        Some(Span::new(self.source.document(), self.offsets.originals(range)))
    }
}

impl FusedIterator for Repeats<'_> {}

impl fmt::Debug for Repeats<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Repeats").field("source", &self.source).finish_non_exhaustive()
    }
}
