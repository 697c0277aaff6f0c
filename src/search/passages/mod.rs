//! The substrings that a source shares with one document, or with any.

mod document;
mod firsts;
mod inside;
mod memo;
mod merge;
mod outside;
mod target;

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::fmt;
use core::iter::FusedIterator;
use core::ops::Range;

use bytes::Bytes;
pub(crate) use merge::Merge;

use crate::parts::catalog::OffsetMap;
use crate::search::group::Group;
use crate::types::error::Result;
use crate::types::ids::DocId;
use crate::types::pattern::{Hit, Span};

/// A substring of the source that occurs in a target, and lies inside no longer one.
///
/// See [`Index::shared`](crate::Index::shared) for an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Passage {
    /// The substring, in the source's document.
    pub source: Span,
    /// The first document, of those searched, that holds the passage.
    pub target: DocId,
    /// The passage's first occurrence in `target`.
    pub hit: Hit,
    /// The number of the passage's occurrences in `target`.
    pub count: u64,
}

/// A [`Passage`] of a text from outside the index. See [`Index::shared_from`](crate::Index::shared_from) for an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PassageFrom {
    /// The substring, in the text.
    pub source: Range<u64>,
    /// The first document, of those searched, that holds the passage.
    pub target: DocId,
    /// The passage's first occurrence in `target`.
    pub hit: Hit,
    /// The number of the passage's occurrences in `target`.
    pub count: u64,
}

/// The passages of a span, by start. Made by [`Index::shared`](crate::Index::shared), which has an example.
#[derive(Clone)]
pub struct Passages<'a> {
    source: Span,
    /// The source's bytes, if another shard is searched.
    text: Bytes,
    offsets: OffsetMap<'a>,
    merge: Merge<'a>,
}

/// The passages of a text from outside, by start. Made by [`Index::shared_from`](crate::Index::shared_from), which has an example.
#[derive(Clone)]
pub struct PassagesFrom<'a, T> {
    text: T,
    /// The text that is searched for, if folding has changed it.
    folded: Option<Vec<u8>>,
    offsets: OffsetMap<'a>,
    merge: Merge<'a>,
}

impl<'a> Group<'a> {
    pub fn shared(self, source: Span, target: DocId, min_len: u64) -> Result<Passages<'a>> {
        self.passages(source, Some(target), min_len)
    }

    pub fn shared_with_others(self, source: Span, min_len: u64) -> Result<Passages<'a>> {
        self.passages(source, None, min_len)
    }

    fn passages(self, source: Span, target: Option<DocId>, min_len: u64) -> Result<Passages<'a>> {
        let (origin, mut merge) = (self.resolve(source)?, Merge::new(self, target, min_len)?);
        merge.start(Some(origin), origin.span.len);
        let text = origin.read_if(merge.reads_text(origin))?;
        Ok(Passages { source, text, offsets: origin.offset_map(source.range()), merge })
    }

    pub fn shared_from<T: AsRef<[u8]>>(
        self,
        text: T,
        target: Option<DocId>,
        min_len: u64,
    ) -> Result<PassagesFrom<'a, T>> {
        let mut merge = Merge::new(self, target, min_len)?;
        let (rules, original) = (self.fold_rules(text.as_ref()), text.as_ref());
        let folded = match rules.fold(original)? {
            Cow::Owned(folded) => Some(folded),
            Cow::Borrowed(_) => None,
        };
        merge.start(None, folded.as_ref().map_or(original.len(), Vec::len) as u64);
        Ok(PassagesFrom { offsets: OffsetMap::of_text(rules, original, 0)?, text, folded, merge })
    }
}

impl Passages<'_> {
    /// Keeps only the passages that start in `starts`, whole, and skips the work for the rest.
    ///
    /// Clones given ranges that tile the source yield all its passages between them, so they can
    /// run on separate threads. Each also pays to find the end of the passage that it starts in.
    /// [`Comparison::shared_many`](crate::Comparison::shared_many) does all this for you.
    ///
    /// ```
    #[doc = words!()]
    /// let mut late = index.shared(crossdoc::Span::new(a, 0..11), b, 3)?.starting_in(2..6);
    /// assert_eq!(late.next().map(|passage| passage.source.range()), Some(4..11));
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    #[must_use]
    pub fn starting_in(mut self, starts: Range<u64>) -> Self {
        self.merge.restrict(self.offsets.starting_in(starts, self.merge.starts_end()));
        self
    }
}

impl<T> PassagesFrom<'_, T> {
    /// As [`Passages::starting_in`]. Here a passage costs its length, and each range pays again for
    /// the one that it starts in, so cut a text into no more ranges than there are threads.
    ///
    /// ```
    #[doc = words!()]
    /// assert_eq!(index.shared_from("cad cad", None, 3)?.starting_in(1..7).count(), 1);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    #[must_use]
    pub fn starting_in(mut self, starts: Range<u64>) -> Self {
        self.merge.restrict(self.offsets.starting_in(starts, self.merge.starts_end()));
        self
    }
}

impl Iterator for Passages<'_> {
    type Item = Passage;

    fn next(&mut self) -> Option<Passage> {
        let PassageFrom { source, target, hit, count } = self.merge.next(&self.text)?;
        Some(Passage {
            source: Span::new(self.source.document(), self.offsets.originals(source)),
            target,
            hit,
            count,
        })
    }
}

impl<T: AsRef<[u8]>> Iterator for PassagesFrom<'_, T> {
    type Item = PassageFrom;

    fn next(&mut self) -> Option<PassageFrom> {
        let passage = self.merge.next(self.folded.as_deref().unwrap_or(self.text.as_ref()))?;
        Some(PassageFrom { source: self.offsets.originals(passage.source), ..passage })
    }
}

impl FusedIterator for Passages<'_> {}

impl<T: AsRef<[u8]>> FusedIterator for PassagesFrom<'_, T> {}

impl fmt::Debug for Passages<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Passages").field("source", &self.source).finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for PassagesFrom<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PassagesFrom").finish_non_exhaustive()
    }
}
