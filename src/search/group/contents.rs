//! The documents of a group, and their records.

use super::{Group, Member};
use crate::parts::catalog::{Bounds, Record};
use crate::search::index::Index;
use crate::types::error::Result;
use crate::types::ids::DocId;
use crate::types::pattern::Span;

impl<'a> Group<'a> {
    pub fn document_count(self) -> u64 {
        self.indexes.iter().map(|index| index.catalog.documents()).sum()
    }

    pub fn symbols(self) -> u64 {
        let of = |Index { catalog, .. }: &Index| catalog.symbols_of(&catalog.original().pieces);
        self.indexes.iter().map(of).sum()
    }

    pub fn document_ids(self) -> impl ExactSizeIterator<Item = DocId> + Clone + use<> {
        let first = self.first_ids[0];
        (0..self.document_count() as usize).map(move |number| DocId(first + number as u64))
    }

    pub fn find(self, name: &str) -> Option<DocId> {
        self.members().find_map(|member| Some(member.id(member.index.catalog.find(name)?)))
    }

    pub fn name(self, document: DocId) -> Result<&'a str> {
        self.member_of(document).and_then(|(member, id)| member.index.catalog.name(id))
    }

    pub fn document_len(self, document: DocId) -> Result<u64> {
        Ok(self.original_bounds(document)?.1.len)
    }

    pub fn records(self, document: DocId) -> Result<impl ExactSizeIterator<Item = Record<'a>>> {
        let (member, bounds) = self.original_bounds(document)?;
        Ok(member.index.catalog.original().records(bounds).map(move |it| renumbered(member, it)))
    }

    pub fn find_record(self, name: &str) -> Option<Record<'a>> {
        let find =
            |it: Member<'a>| Some(renumbered(it, it.index.catalog.original().find_record(name)?));
        self.members().find_map(find)
    }

    pub fn record_at(self, document: DocId, offset: u64) -> Result<Record<'a>> {
        let (member, bounds) = self.original_bounds(document)?;
        Span::new(document, offset..offset.saturating_add(1)).check(bounds.len)?;
        Ok(renumbered(member, member.index.catalog.original().record_at(&bounds, offset)))
    }

    fn original_bounds(self, document: DocId) -> Result<(Member<'a>, Bounds)> {
        let (member, id) = self.member_of(document)?;
        Ok((member, member.index.catalog.original().bounds_of(id)))
    }
}

fn renumbered<'a>(member: Member<'_>, Record { name, span }: Record<'a>) -> Record<'a> {
    Record { name, span: Span::new(member.id(span.document()), span.range()) }
}
