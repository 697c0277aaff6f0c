//! The documents in which passages are sought, asked about many spans in turn.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use super::document::Document;
use super::memo::Memo;
use crate::engines::engine::{Needle, gather, searches_are_cheaper};
use crate::search::index::Index;
use crate::system::platform::IS_LEAN;
use crate::types::ids::{DocId, Pos, Row, Substring};
use crate::types::pattern::Hit;

/// Passages may go back and forth between this many documents, and lose nothing that has been learnt of them.
const KEPT_DOCUMENTS: usize = 16;

/// Some documents of one index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Scope {
    All,
    AllBut(DocId),
    Only(DocId),
}

/// The first document that holds a passage, the first occurrence there, and the number of occurrences there.
pub(super) type Place = (DocId, Hit, u64);

#[derive(Clone)]
pub(super) struct Target<'a> {
    index: &'a Index,
    /// The documents to search. This may change between `All` and `AllBut` from one source to the next.
    pub scope: Scope,
    /// The document of `Scope::Only`, or in other scopes the last document that held a passage.
    document: Option<Box<Document<'a>>>,
    /// Earlier such documents that have learnt something, the latest last.
    kept: Vec<Document<'a>>,
    /// The places of spans, by their start and their length. Equal passages from outside have equal spans.
    places: Memo<(Pos, u64, Scope), Place>,
    /// The first holders of frequent patterns, by their first row and their length.
    first_holders: Memo<(Row, u64, Scope), Option<DocId>>,
}

impl Scope {
    fn includes(self, id: DocId) -> bool {
        match self {
            Self::All => true,
            Self::AllBut(other) => id != other,
            Self::Only(only) => id == only,
        }
    }
}

impl<'a> Target<'a> {
    /// A target of just `document`, or of all documents if that is `None`.
    pub fn new(index: &'a Index, document: Option<DocId>) -> Self {
        Self {
            index,
            scope: document.map_or(Scope::All, Scope::Only),
            document: document.map(|id| Box::new(Document::new(index, id))),
            kept: Vec::new(),
            places: Memo::new(),
            first_holders: Memo::new(),
        }
    }

    pub fn holds(&self, span: Substring) -> bool {
        match (self.scope, &self.document) {
            (Scope::Only(_), Some(document)) => document.holds(span),
            _ => self.holders(span).next().is_some(),
        }
    }

    /// Finds `span` in the first document that holds it. Taking the first makes the answer the same for every profile.
    pub fn find(&mut self, span: Substring) -> Option<Place> {
        let key = (span.start, span.len, self.scope);
        if let Some(place) = self.places.get(&key) {
            return Some(place);
        }
        let target = match self.scope {
            Scope::Only(id) => id,
            _ if IS_LEAN => self.holders(span).min()?,
            _ => self.first_holder(span)?,
        };
        if let Some(last) = self.document.take_if(|document| document.id() != target)
            && !IS_LEAN
        {
            let place = self.kept.iter().position(|document| document.id() == target);
            self.document = place.map(|place| Box::new(self.kept.remove(place)));
            self.kept.extend(last.has_learnt().then_some(*last));
            self.kept.drain(..self.kept.len().saturating_sub(KEPT_DOCUMENTS));
        }
        let document =
            self.document.get_or_insert_with(|| Box::new(Document::new(self.index, target)));
        let (hit, count) = document.find(span)?;
        Some(self.places.insert(key, (target, hit, count)))
    }

    pub fn common_prefix(&self, a: Substring, b: Substring) -> u64 {
        self.index.engine.common_prefix(a, b)
    }

    fn holders(&self, span: Substring) -> impl Iterator<Item = DocId> + use<'a> {
        let scope = self.scope;
        self.index
            .list(span.len)
            .search(Needle::Substring(span))
            .filter(move |&id| scope.includes(id))
    }

    fn first_holder(&mut self, span: Substring) -> Option<DocId> {
        let mut known = self.index.list(span.len);
        let rows = gather(&*self.index.engine, Needle::Substring(span), &mut known);
        if rows.is_empty() {
            return known.filter(|&id| self.scope.includes(id)).min();
        }
        // The first holder among all documents is usually in scope, and its cached answer serves every source.
        let first = self.first_holder_in(Scope::All, span, &rows)?;
        if self.scope.includes(first) {
            Some(first)
        } else {
            self.first_holder_in(self.scope, span, &rows)
        }
    }

    /// Finds the first document in `scope` that holds `span`, by racing two methods with equal work. One lists all the
    /// holders. The other tries documents 0, 1, 2 and so on, which ends early if many hold the pattern.
    fn first_holder_in(
        &mut self,
        scope: Scope,
        span: Substring,
        rows: &Range<Row>,
    ) -> Option<DocId> {
        let key = (rows.start, span.len, scope);
        if let Some(first) = self.first_holders.get(&key) {
            return first;
        }
        let Index { engine, catalog, .. } = self.index;
        let (mut first, mut untried, mut lookups) = (None, DocId(0), 0);
        for listed in
            self.index.list(span.len).including(rows.clone()).filter(|&id| scope.includes(id))
        {
            let least = first.map_or(listed, |first: DocId| first.min(listed));
            (first, lookups) = (Some(least), lookups + 1);
            if untried >= least {
                break;
            }
            let document = catalog.bounds_of(untried);
            if searches_are_cheaper(&**engine, lookups, 1, engine.scan_cost(&document)) {
                if scope.includes(untried) && engine.count(&(Needle::Substring(span), document)) > 0
                {
                    first = Some(untried);
                    break;
                }
                (untried, lookups) = (DocId(untried.0 + 1), 0);
            }
        }
        self.first_holders.insert(key, first)
    }
}
