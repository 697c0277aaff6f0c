//! The parts of a span whose windows also occur at another place.

mod ranges;
mod windows;

use core::fmt;
use core::iter::FusedIterator;

use bytes::Bytes;
pub(crate) use ranges::Ranges;

use crate::parts::catalog::OffsetMap;
use crate::search::group::Group;
use crate::search::index::Index;
use crate::types::error::{Error, Result};
use crate::types::pattern::Span;

/// The repeated parts of a span, in order. Made by [`Index::repeats`], which has an example.
#[derive(Clone)]
pub struct Repeats<'a> {
    source: Span,
    /// The source's bytes, if there are other shards.
    text: Bytes,
    offsets: OffsetMap<'a>,
    ranges: Ranges<'a>,
}

impl Index {
    /// Finds the parts of `source` that are covered by windows of `min_len` bytes which also occur at
    /// another place, in any document, its own included. Parts that touch are joined.
    ///
    /// Only windows that lie wholly in `source` count. With both strands, a window's reverse
    /// complement counts too, unless it is at the same place.
    ///
    /// From [`link_threshold`](Self::link_threshold) up, this is one pass over the links. Otherwise it
    /// takes a few [searches](Self#costs) for each repeat, and usually one for every `min_len / 3`
    /// bytes between them. Memory is constant.
    ///
    /// # Errors
    ///
    /// As [`shared`](Self::shared).
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// # let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
    /// let cadabra_abra = crossdoc::Span::new(b, 0..12);
    /// let ranges: Vec<_> = index.repeats(cadabra_abra, 4)?.map(|span| span.range()).collect();
    /// assert_eq!(ranges, [0..7, 8..12]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn repeats(&self, source: Span, min_len: u64) -> Result<Repeats<'_>> {
        Repeats::new(Group::of(self), source, min_len)
    }
}

impl<'a> Repeats<'a> {
    pub(crate) fn new(group: Group<'a>, source: Span, min_len: u64) -> Result<Self> {
        let origin = group.resolve(source)?;
        if min_len == 0 {
            return Err(Error::EmptyPattern);
        }
        let text = origin.read_if(group.indexes.len() > 1)?;
        Ok(Self {
            source,
            text,
            offsets: origin.offset_map(source.range()),
            ranges: Ranges::new(group, Some(origin), origin.span.len, min_len),
        })
    }

    /// Counts only windows that have an earlier occurrence, in the order of adding. Cutting those parts out of every
    /// document keeps just the first copy of each repeat. If the iterator has already returned some parts, this applies
    /// to the rest of the source.
    ///
    /// This also visits the later occurrences of each first copy.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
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
