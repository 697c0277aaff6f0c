//! What is compared, and the parts of it that lie in one record.

use alloc::borrow::Cow;
use core::fmt;
use core::ops::Range;

use bytes::Bytes;

use crate::parts::breaks::{Breaks, LONGEST_TAIL};
use crate::parts::catalog::OffsetMap;
use crate::search::group::{Group, Origin};
use crate::types::error::Result;
use crate::types::ids::{DocId, Piece};
use crate::types::pattern::Span;

/// What a [`Comparison`](crate::Comparison) compares: a [`Span`], a whole document by its [`DocId`], or a
/// [text](Self::text) from outside the index.
///
/// The offsets in its rows are those of its document, or of the text. No window spans two records.
#[derive(Clone)]
pub struct Source(Kind);

#[derive(Clone)]
enum Kind {
    Span(Span),
    Document(DocId),
    Text(Bytes),
}

impl Source {
    /// A text from outside the index. It is folded as the documents were.
    pub fn text(bytes: impl AsRef<[u8]> + Send + 'static) -> Self {
        Self(Kind::Text(Bytes::from_owner(bytes)))
    }

    /// Checks the source. Returns its length, and a text for each of its records, of which there is at least one.
    pub(super) fn open<'a>(
        self,
        group: Group<'a>,
    ) -> Result<(u64, impl Iterator<Item = Text<'a>> + Clone + use<'a>)> {
        let (mut only, mut document) = (None, None);
        let len = match self.0 {
            Kind::Span(span) => {
                only = Some(Text::inside(group.resolve(span)?, span.range()));
                span.len()
            }
            Kind::Text(original) => {
                let rules = group.fold_rules();
                let bytes = match rules.fold(&original) {
                    Cow::Owned(folded) => folded.into(),
                    Cow::Borrowed(_) => original.clone(),
                };
                only = Some(Text {
                    origin: None,
                    bytes,
                    offsets: OffsetMap::of_text(rules, &original),
                });
                original.len() as u64
            }
            Kind::Document(id) => {
                let (member, id) = group.find(id)?;
                document.insert((member, member.index.catalog.original().bounds_of(id))).1.len
            }
        };
        let records = document.into_iter().flat_map(|(member, bounds)| {
            let (catalog, original) = (&member.index.catalog, member.index.catalog.original());
            let forward =
                bounds.pieces.clone().step_by(1 + usize::from(catalog.both_strands)).map(Piece);
            forward.map(move |piece| {
                let start = original.offset_of(&bounds, piece);
                let origin = Origin { member, span: catalog.pieces.whole(piece) };
                Text::inside(origin, start..start + original.pieces.whole(piece).len)
            })
        });
        Ok((len, only.into_iter().chain(records)))
    }
}

impl From<Span> for Source {
    fn from(span: Span) -> Self {
        Self(Kind::Span(span))
    }
}

impl From<DocId> for Source {
    fn from(document: DocId) -> Self {
        Self(Kind::Document(document))
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Span(span) => span.fmt(f),
            Kind::Document(id) => id.fmt(f),
            Kind::Text(bytes) => f.debug_struct("Text").field("len", &bytes.len()).finish(),
        }
    }
}

/// A part of a source that lies in one record. Its own offsets count folded symbols from its start.
#[derive(Clone)]
pub(super) struct Text<'a> {
    pub origin: Option<Origin<'a>>,
    /// If the text has an origin, these are empty until they are [loaded](Self::loaded_if).
    pub bytes: Bytes,
    offsets: OffsetMap<'a>,
}

impl<'a> Text<'a> {
    /// The text at `origin`, which is the offsets `range` of its document.
    fn inside(origin: Origin<'a>, range: Range<u64>) -> Self {
        Self { origin: Some(origin), bytes: Bytes::new(), offsets: origin.offset_map(range) }
    }

    pub fn len(&self) -> u64 {
        self.origin.map_or(self.bytes.len() as u64, |origin| origin.span.len)
    }

    /// The offsets in the source of a `range` of this text.
    pub fn offsets(&self, range: Range<u64>) -> Range<u64> {
        self.offsets.originals(range)
    }

    pub fn part(&self, range: Range<u64>) -> Self {
        let origin =
            self.origin.map(|origin| Origin { span: origin.span.part(range.clone()), ..origin });
        let held =
            if self.bytes.is_empty() { 0..0 } else { range.start as usize..range.end as usize };
        Self { origin, bytes: self.bytes.slice(held), offsets: self.offsets.skip(range.start) }
    }

    /// Returns the text with its bytes loaded, if it lies in an index and `needs` says that its search will read them.
    pub fn loaded_if(self, needs: impl FnOnce(Origin<'a>) -> bool) -> Result<Self> {
        match self.origin {
            Some(origin) if needs(origin) => Ok(Self { bytes: origin.read_if(true)?, ..self }),
            _ => Ok(self),
        }
    }

    /// The longest parts of `range` that hold no break and at least `least_len` bytes.
    pub fn stretches(
        &self,
        range: Range<u64>,
        breaks: &Breaks,
        least_len: u64,
    ) -> impl Iterator<Item = Range<u64>> + use<'a> {
        let (text, white_breaks) = (self.clone(), breaks.control_white_space());
        let all = breaks.clone().stretches(range, self.len(), move |start, out| {
            text.read(start, out);
            // A line feed that was folded into a space must still break, so it is put back.
            for byte in white_breaks.clone() {
                let spaces = (start..).zip(out.iter_mut()).filter(|(_, slot)| **slot == b' ');
                spaces
                    .filter(|&(at, _)| text.offsets.run_has(at, byte))
                    .for_each(|(_, slot)| *slot = byte);
            }
        });
        all.filter(move |stretch| stretch.end - stretch.start >= least_len)
    }

    /// `range` without the part of a UTF-8 character at either end, unless that leaves under `least_len` bytes.
    pub fn whole_characters(&self, range: Range<u64>, least_len: u64) -> Option<Range<u64>> {
        let start =
            self.character_cut_at(range.start).map_or(range.start, |character| character.end);
        let end = self.character_cut_at(range.end).map_or(range.end, |character| character.start);
        (end.saturating_sub(start) >= least_len).then_some(start..end)
    }

    /// The UTF-8 character that a cut at `offset` would split, if the text around it is valid UTF-8. Binary data often
    /// has one valid character by chance, but hardly ever `MARGIN` valid bytes on both sides.
    fn character_cut_at(&self, offset: u64) -> Option<Range<u64>> {
        const MARGIN: u64 = 16;
        let around = offset.saturating_sub(MARGIN)..self.len().min(offset + MARGIN);
        let bytes = &mut [0; 2 * MARGIN as usize][..(around.end - around.start) as usize];
        self.read(around.start, bytes);
        // The bytes that were read may themselves start and end inside characters.
        let skipped = bytes
            .iter()
            .take(LONGEST_TAIL as usize)
            .take_while(|byte| (0x80..0xc0).contains(*byte))
            .count();
        let valid = bytes[skipped..].utf8_chunks().next()?.valid();
        let (first, is_text) = (
            around.start + skipped as u64,
            skipped + valid.len() + LONGEST_TAIL as usize >= bytes.len(),
        );
        let mut characters = valid
            .char_indices()
            .map(|(at, it)| first + at as u64..first + (at + it.len_utf8()) as u64);
        characters.find(|range| is_text && range.start < offset && offset < range.end)
    }

    fn read(&self, start: u64, out: &mut [u8]) {
        match self.origin.filter(|_| self.bytes.is_empty()) {
            Some(Origin { member, span }) => {
                member.index.engine.extract(span.part(start..start + out.len() as u64), out)
            }
            None => out.copy_from_slice(&self.bytes[start as usize..][..out.len()]),
        }
    }
}
