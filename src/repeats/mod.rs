//! The parts of a span whose windows also occur at another place.

mod windows;

use alloc::vec::Vec;
use core::fmt;
use core::iter::FusedIterator;
use core::ops::Range;

use bytes::Bytes;
use windows::Windows;

use crate::error::{Error, Result};
use crate::group::Group;
use crate::index::Index;
use crate::matches::Matches;
use crate::pattern::Span;

/// The repeated parts of a span, in order. Made by [`Index::repeats`], which has an example.
#[derive(Clone)]
pub struct Repeats<'a> {
    source: Span,
    /// The source's bytes, if there are other shards.
    text: Bytes,
    /// A finder for each shard, in order, with the next range that it has given.
    finders: Vec<(Finder<'a>, Option<Range<u64>>)>,
    has_started: bool,
}

#[derive(Clone)]
enum Finder<'a> {
    Own(Windows<'a>),
    /// A window occurs in another shard exactly when it lies in a match with that.
    Other(Matches<'a>),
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
    /// # let index = crossdoc::Index::from_bytes(include_bytes!("../../examples/words.xdoc"))?;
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
        let (owner, span) = group.resolve(source)?;
        if min_len == 0 {
            return Err(Error::EmptyPattern);
        }
        let text = group.extract_if(group.indexes.len() > 1, source)?;
        let finders = group.members().map(|member| match member.number == owner.number {
            true => (Finder::Own(Windows::new(member.index, span, min_len)), None),
            false => (Finder::Other(Matches::new(member.index, text.len() as u64, min_len)), None),
        });
        Ok(Self { source, finders: finders.collect(), text, has_started: false })
    }

    /// Counts only windows that have an earlier occurrence, in the order of adding. Cutting out those
    /// parts of every document leaves each text its first copy. Call it before taking any part.
    ///
    /// This also visits the later occurrences of each first copy.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!("../../examples/words.xdoc"))?;
    /// let abracadabra = crossdoc::Span::new(index.find("a").unwrap(), 0..11);
    /// let later: Vec<_> = index.repeats(abracadabra, 4)?.keep_first().map(|span| span.range()).collect();
    /// assert_eq!(later, [7..11]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    #[must_use]
    pub fn keep_first(mut self) -> Self {
        while let Some((finder, _)) = self.finders.last_mut() {
            if let Finder::Own(windows) = finder {
                windows.keeps_first = true;
                break;
            }
            self.finders.pop();
        }
        self
    }
}

impl Finder<'_> {
    fn next(&mut self, text: &[u8]) -> Option<Range<u64>> {
        match self {
            Self::Own(windows) => windows.next(),
            Self::Other(matches) => matches.next(text).map(|found| found.start..found.end()),
        }
    }
}

impl Iterator for Repeats<'_> {
    type Item = Span;

    fn next(&mut self) -> Option<Span> {
        if !core::mem::replace(&mut self.has_started, true) {
            self.finders.iter_mut().for_each(|(finder, head)| *head = finder.next(&self.text));
        }
        let start = self.finders.iter().filter_map(|(_, head)| Some(head.as_ref()?.start)).min()?;
        let mut end = start;
        while let Some((finder, head)) = self
            .finders
            .iter_mut()
            .find(|(_, head)| head.as_ref().is_some_and(|head| head.start <= end))
        {
            end = core::mem::replace(head, finder.next(&self.text))
                .map_or(end, |head| head.end.max(end));
        }
        Some(self.source.part(start..end))
    }
}

impl FusedIterator for Repeats<'_> {}

impl fmt::Debug for Repeats<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Repeats").field("source", &self.source).finish_non_exhaustive()
    }
}
