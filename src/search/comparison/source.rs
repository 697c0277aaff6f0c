//! What is compared, and its records.

use alloc::vec::Vec;
use core::fmt;

use bytes::Bytes;

use super::text::SourceText;
use crate::search::group::{Group, Origin};
use crate::types::error::{Result, push};
use crate::types::ids::{DocId, Piece};
use crate::types::pattern::Span;

/// What a [`Comparison`](crate::Comparison) compares: a [`Span`], a whole document by its [`DocId`], or a
/// [text](Self::text) from outside the index.
///
/// The offsets in its rows are those of its document, or of the text. No window spans two records.
#[derive(Clone)]
pub struct Source(Place);

#[derive(Clone)]
enum Place {
    Span(Span),
    Document(DocId),
    /// At least one record.
    Outside(Vec<Bytes>),
}

impl Source {
    /// A text from outside the index. It is folded as the documents were.
    pub fn text(bytes: impl AsRef<[u8]> + Send + 'static) -> Self {
        Self::records([bytes])
    }

    /// A text from outside that has several records, as an assembly has contigs. Offsets run through them end to end.
    ///
    /// ```
    #[doc = words!()]
    /// let contigs = crossdoc::Source::records(["cada", "ab", "ra"]);
    /// assert_eq!(index.compare().window(4).together(true).coverage(contigs)?[0].fraction, 0.5);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn records<T: AsRef<[u8]> + Send + 'static>(records: impl IntoIterator<Item = T>) -> Self {
        let mut records: Vec<_> = records.into_iter().map(Bytes::from_owner).collect();
        records.resize(records.len().max(1), Bytes::new());
        Self(Place::Outside(records))
    }

    /// Checks the source. Returns its length, and a text for each of its records, of which there is at least one.
    pub(super) fn open<'a>(
        self,
        group: Group<'a>,
    ) -> Result<(u64, impl Iterator<Item = SourceText<'a>> + Clone + use<'a>)> {
        let (mut given, mut document, mut len) = (Vec::new(), None, 0);
        match self.0 {
            Place::Span(span) => {
                given.push(SourceText::inside(group.resolve(span)?, span.range()));
                len = span.len();
            }
            Place::Outside(records) => {
                for record in records {
                    let start = len;
                    len += record.len() as u64;
                    push(
                        &mut given,
                        SourceText::outside(group.fold_rules(&record), record, start)?,
                    )?;
                }
            }
            Place::Document(id) => {
                let (member, id) = group.member_of(id)?;
                len =
                    document.insert((member, member.index.catalog.original().bounds_of(id))).1.len;
            }
        };
        let records = document.into_iter().flat_map(|(member, bounds)| {
            let (catalog, original) = (&member.index.catalog, member.index.catalog.original());
            let forward =
                bounds.pieces.clone().step_by(1 + usize::from(catalog.both_strands)).map(Piece);
            forward.map(move |piece| {
                let start = original.offset_of(&bounds, piece);
                let origin = Origin { member, span: catalog.pieces.whole(piece) };
                SourceText::inside(origin, start..start + original.pieces.whole(piece).len)
            })
        });
        Ok((len, given.into_iter().chain(records)))
    }
}

impl From<Span> for Source {
    fn from(span: Span) -> Self {
        Self(Place::Span(span))
    }
}

impl From<DocId> for Source {
    fn from(document: DocId) -> Self {
        Self(Place::Document(document))
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Place::Span(span) => span.fmt(f),
            Place::Document(id) => id.fmt(f),
            Place::Outside(records) => {
                f.debug_struct("Text").field("records", &records.len()).finish()
            }
        }
    }
}
