//! One index or several, with one numbering of all their documents. Every query is written on this.
//!
//! The public calls in `search::queries` forward to the methods of the same names here, and have their documentation.

mod carried;
mod contents;
mod count;
mod documents;
mod locate;
mod matching;
mod query;
mod text;

use alloc::vec::Vec;
use core::ops::Range;

use bytes::Bytes;
pub use locate::Locate;
pub use query::Query;
pub(crate) use query::{Compound, Place, Places, Solver};

use crate::parts::catalog::OffsetMap;
use crate::search::index::Index;
use crate::types::error::{Error, Result};
use crate::types::ids::{DocId, Substring};
use crate::types::pattern::Span;

/// Without `std` every group is one index, and saying so keeps the code for shards out of a firmware.
const HAS_SHARDS: bool = cfg!(feature = "std");
#[cfg(feature = "std")]
type Each<T> = [T];
#[cfg(not(feature = "std"))]
type Each<T> = [T; 1];

#[derive(Clone, Copy)]
pub(crate) struct Group<'a> {
    /// The indexes, in order of their documents. There is at least one.
    pub indexes: &'a Each<Index>,
    /// The number in the group of each index's first document, ascending.
    pub first_ids: &'a Each<u64>,
}

/// One index of a group.
#[derive(Clone, Copy)]
pub(crate) struct Member<'a> {
    pub index: &'a Index,
    /// The index's place in the group.
    pub number: usize,
    pub first_id: u64,
}

impl Index {
    #[inline(always)]
    pub(crate) fn group(&self) -> Group<'_> {
        Group { indexes: core::array::from_ref(self), first_ids: &[0] }
    }
}

impl<'a> Group<'a> {
    /// The only index, if its ids are those of the group.
    #[inline(always)]
    fn only(self) -> Option<Member<'a>> {
        let is_alone = !HAS_SHARDS || matches!(self.first_ids, [0]);
        is_alone.then(|| Member { index: &self.indexes[0], number: 0, first_id: 0 })
    }

    pub fn members(self) -> impl DoubleEndedIterator<Item = Member<'a>> + Clone {
        (0..self.indexes.len()).map(move |number| self.member(number))
    }

    /// The member that holds a document, and the document's id there.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn member_of(self, id: DocId) -> Result<(Member<'a>, DocId)> {
        let number = || self.first_ids.partition_point(|&first| first <= id.0).checked_sub(1);
        let member = self.only().or_else(|| number().map(|number| self.member(number)));
        let member = member.filter(|member| id.0 - member.first_id < member.index.document_count());
        member
            .map(|member| (member, DocId(id.0 - member.first_id)))
            .ok_or(Error::UnknownDocument { id })
    }

    /// Checks `ids`, and returns each once, in order.
    pub fn checked_and_sorted(self, ids: &[DocId]) -> Result<Vec<DocId>> {
        ids.iter().try_for_each(|&id| self.member_of(id).map(drop))?;
        let mut ids = ids.to_vec();
        ids.sort_unstable();
        ids.dedup();
        Ok(ids)
    }

    /// The member that must hold `span`, and the span there, which is still to be checked.
    #[inline(always)]
    fn member_of_span(self, span: Span) -> Result<(Member<'a>, Span)> {
        if let Some(member) = self.only() {
            return Ok((member, span));
        }
        self.member_of(span.document()).map(|(member, id)| (member, Span::new(id, span.range())))
    }

    /// Checks `span`, and finds it in the text of its member.
    pub fn resolve(self, span: Span) -> Result<Origin<'a>> {
        let (member, span) = self.member_of_span(span)?;
        Ok(Origin { member, span: member.index.catalog.resolve(span)? })
    }

    /// Each member that has some of the `targets`, with its own ids for those, or else every member. The targets are
    /// checked and sorted.
    pub fn shares(
        self,
        mut targets: Option<&[DocId]>,
    ) -> impl Iterator<Item = (Member<'a>, Option<Vec<DocId>>)> {
        let mut all = self.members();
        core::iter::from_fn(move || {
            let Some(left) = &mut targets else { return Some((all.next()?, None)) };
            let (member, _) = self.member_of(*left.first()?).ok()?;
            let own = member.own_ids(left);
            *left = &left[own.len()..];
            Some((member, Some(own)))
        })
    }

    #[inline]
    fn member(self, number: usize) -> Member<'a> {
        Member { index: &self.indexes[number], number, first_id: self.first_ids[number] }
    }
}

impl Member<'_> {
    /// The id in the group of this index's document `id`.
    #[inline]
    pub fn id(self, id: DocId) -> DocId {
        DocId(if HAS_SHARDS { self.first_id + id.0 } else { id.0 })
    }

    /// Picks out the sorted group `ids` that belong to this index, and converts them to the index's own ids.
    pub fn own_ids(self, ids: &[DocId]) -> Vec<DocId> {
        let later = ids[ids.partition_point(|id| id.0 < self.first_id)..].iter();
        later
            .map(|id| DocId(id.0 - self.first_id))
            .take_while(|id| id.0 < self.index.document_count())
            .collect()
    }
}

/// Where a source lies, if it is in the group.
#[derive(Clone, Copy)]
pub(crate) struct Origin<'a> {
    pub member: Member<'a>,
    pub span: Substring,
}

impl<'a> Origin<'a> {
    /// The source's bytes as they are indexed, if they are `wanted`, in a form that is cheap to share.
    pub fn read_if(self, wanted: bool) -> Result<Bytes> {
        if wanted {
            self.member.index.read_indexed(self.span).map(Bytes::from_owner)
        } else {
            Ok(Bytes::new())
        }
    }

    /// The map from offsets in the indexed text back to offsets in the document. `range` is the source's range there.
    pub fn offset_map(self, range: Range<u64>) -> OffsetMap<'a> {
        self.member.index.catalog.offset_map(self.span, range)
    }

    /// The source's document, by its id in its own member.
    pub fn document(self) -> DocId {
        self.member.index.catalog.owner(self.span.piece)
    }

    #[inline(always)]
    pub fn is_in(self, member: Member<'_>) -> bool {
        !HAS_SHARDS || self.member.number == member.number
    }
}
