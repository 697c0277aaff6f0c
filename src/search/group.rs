//! One index or several, with one numbering of all their documents. Searches that cross shards are written on this.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::ops::Range;

use bytes::Bytes;

use crate::parts::catalog::{CaseMaps, FoldRules, OffsetMap, strands};
use crate::search::index::{GAP, Index};
use crate::types::error::{Error, Result};
use crate::types::ids::{DocId, Substring};
use crate::types::matching::{Fold, Kind, is_base, is_residue};
use crate::types::pattern::{Pattern, Span};

#[derive(Clone, Copy)]
pub(crate) struct Group<'a> {
    /// The indexes, in order of their documents. There is at least one.
    pub indexes: &'a [Index],
    /// The number in the group of each index's first document, ascending.
    pub first_ids: &'a [u64],
}

/// One index of a group.
#[derive(Clone, Copy)]
pub(crate) struct Member<'a> {
    pub index: &'a Index,
    /// The index's place in the group.
    pub number: usize,
    pub first_id: u64,
}

impl<'a> Group<'a> {
    pub fn of(index: &'a Index) -> Self {
        Self { indexes: core::slice::from_ref(index), first_ids: &[0] }
    }

    pub fn members(self) -> impl DoubleEndedIterator<Item = Member<'a>> + Clone {
        (0..self.indexes.len()).map(move |number| self.member(number))
    }

    /// The member that holds a document, and the document's id there.
    #[inline]
    pub fn find(self, id: DocId) -> Result<(Member<'a>, DocId)> {
        let number = self.first_ids.partition_point(|&first| first <= id.0).checked_sub(1);
        let member = number.map(|number| self.member(number));
        let member = member.filter(|member| id.0 - member.first_id < member.index.document_count());
        member
            .map(|member| (member, DocId(id.0 - member.first_id)))
            .ok_or(Error::UnknownDocument { id })
    }

    /// Checks `ids`, and returns each once, in order.
    pub fn checked_and_sorted(self, ids: &[DocId]) -> Result<Vec<DocId>> {
        ids.iter().try_for_each(|&id| self.find(id).map(drop))?;
        let mut ids = ids.to_vec();
        ids.sort_unstable();
        ids.dedup();
        Ok(ids)
    }

    /// The member that holds `span`, and the span there.
    #[inline]
    pub fn find_span(self, span: Span) -> Result<(Member<'a>, Span)> {
        self.find(span.document()).map(|(member, id)| (member, Span::new(id, span.range())))
    }

    /// Checks `span`, and finds it in the text of its member.
    pub fn resolve(self, span: Span) -> Result<Origin<'a>> {
        let (member, span) = self.find_span(span)?;
        Ok(Origin { member, span: member.index.catalog.resolve(span)? })
    }

    /// How the indexes fold `text`. They all have the same options.
    pub fn fold_rules(self, text: &[u8]) -> FoldRules<'a> {
        let request = &self.indexes[0].options.request;
        // Finding the maps may take a look at every shard, and ASCII needs none.
        let needs_maps = request.folds.has(Fold::Case) && !text.is_ascii();
        FoldRules::new(request, needs_maps.then(|| self.case_maps()).flatten())
    }

    /// The maps of case, which only the indexes with letters beyond ASCII have.
    pub fn case_maps(self) -> Option<&'a CaseMaps> {
        self.indexes.iter().find_map(|index| index.catalog.case_maps())
    }

    /// See [`Index::folded`].
    pub fn folded(self, pattern: Pattern<'_>) -> Result<Cow<'_, [u8]>> {
        let folded = match pattern {
            Pattern::Bytes([]) => return Err(Error::EmptyPattern),
            Pattern::Bytes(bytes) => self.fold_rules(bytes).fold(bytes),
            Pattern::Span(span) => {
                let Origin { member, span: text } = self.resolve(span)?;
                if span.is_empty() {
                    return Err(Error::EmptyPattern);
                }
                member.index.read_indexed(text)?.into()
            }
        };
        Ok(if folded.is_empty() { GAP.into() } else { folded })
    }

    /// The kind that was stored. Before format 4 none was, but files of sequences were upper-cased.
    pub fn kind(self) -> Kind {
        let first = &self.indexes[0];
        let count = |is_it: &dyn Fn(u8) -> bool| -> u64 {
            let bytes = (0..=u8::MAX).filter(|&byte| is_it(byte));
            bytes.flat_map(|byte| self.indexes.iter().map(move |it| it.count_byte(byte))).sum()
        };
        match first.options.request.kind {
            Some(kind) => kind,
            None if first.has_both_strands() => Kind::Nucleotides,
            None if !first.is_uppercase() || count(&|byte| !is_residue(byte)) > 0 => Kind::Text,
            None => Kind::of_sequences(count(&is_base), count(&|byte| byte.is_ascii_alphabetic())),
        }
    }

    /// Whether the documents are nucleotides, or a text that has nothing else but line ends.
    pub fn has_only_nucleotides(self) -> bool {
        let is_allowed = |index: &Index, byte| {
            // Folding turns line ends into spaces.
            strands::is_nucleotide(byte)
                || b"\r\n".contains(&byte)
                || byte == b' ' && index.folds_space()
        };
        match self.kind() {
            Kind::Text => self.indexes.iter().all(|index| {
                (0..=u8::MAX).all(|byte| is_allowed(index, byte) || !index.has_byte(byte))
            }),
            kind => kind == Kind::Nucleotides,
        }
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
        DocId(self.first_id + id.0)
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

    pub fn is_in(self, member: Member<'_>) -> bool {
        self.member.number == member.number
    }
}
