//! The documents of all the shards, and their records.

use super::Shards;
use crate::parts::catalog::Record;
use crate::search::group::Member;
use crate::search::index::Index;
use crate::search::lines::LineFinder;
use crate::types::error::Result;
use crate::types::ids::DocId;
use crate::types::pattern::Span;

/// What the collection holds. Each method works like the [`Index`] method of the same name, which has an example. A
/// method that takes no id asks every shard.
impl Shards {
    /// The number of documents.
    pub fn document_count(&self) -> u64 {
        self.indexes().iter().map(Index::document_count).sum()
    }

    /// The bytes in all documents, counting one strand.
    pub fn symbols(&self) -> u64 {
        self.indexes().iter().map(Index::symbols).sum()
    }

    /// Every document, in the order of adding.
    pub fn document_ids(&self) -> impl ExactSizeIterator<Item = DocId> + Clone + use<> {
        let first = self.0.first_ids[0];
        (0..self.document_count() as usize).map(move |number| DocId(first + number as u64))
    }

    /// The document called `name`.
    pub fn find(&self, name: &str) -> Option<DocId> {
        self.group().members().find_map(|member| Some(member.id(member.index.find(name)?)))
    }

    /// The documents that were read from the lines or the rows of `file`, and so are called `FILE#LINE`, in order.
    /// Takes time linear in all the documents' names.
    pub fn find_lines(&self, file: &str) -> Vec<DocId> {
        let number = |name: &str| {
            name.strip_prefix(file)?.strip_prefix('#')?.bytes().map(|it| it.is_ascii_digit()).min()
        };
        self.document_ids()
            .filter(|&id| self.name(id).is_ok_and(|name| number(name) == Some(true)))
            .collect()
    }

    /// A finder of the lines that offsets lie in.
    pub fn lines(&self) -> LineFinder<'_> {
        LineFinder::new(self.group())
    }

    /// The name of a document.
    pub fn name(&self, document: DocId) -> Result<&str> {
        self.group().find(document).and_then(|(member, id)| member.index.name(id))
    }

    /// The bytes in all records of a document.
    pub fn document_len(&self, document: DocId) -> Result<u64> {
        self.group().find(document).and_then(|(member, id)| member.index.document_len(id))
    }

    /// Checks `span` as a query would.
    pub fn check_span(&self, span: Span) -> Result<()> {
        self.group().find_span(span).and_then(|(member, span)| member.index.check_span(span))
    }

    /// The records of a document, in order.
    pub fn records(&self, document: DocId) -> Result<impl ExactSizeIterator<Item = Record<'_>>> {
        let (member, id) = self.group().find(document)?;
        Ok(member.index.records(id)?.map(move |record| renumbered(member, record)))
    }

    /// The record called `name`.
    pub fn find_record(&self, name: &str) -> Option<Record<'_>> {
        self.group()
            .members()
            .find_map(|member| Some(renumbered(member, member.index.find_record(name)?)))
    }

    /// The record that holds the byte at `offset` of a document.
    pub fn record_at(&self, document: DocId, offset: u64) -> Result<Record<'_>> {
        let (member, id) = self.group().find(document)?;
        Ok(renumbered(member, member.index.record_at(id, offset)?))
    }
}

fn renumbered<'a>(member: Member<'_>, Record { name, span }: Record<'a>) -> Record<'a> {
    Record { name, span: Span::new(member.id(span.document()), span.range()) }
}
