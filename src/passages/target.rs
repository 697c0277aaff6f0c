//! The documents in which passages are sought, asked about many spans in turn.

use alloc::boxed::Box;

use super::PassageFrom;
use super::document::Document;
use crate::engine::Needle;
use crate::ids::{DocId, Substring};
use crate::index::Index;

/// Some documents of one index.
#[derive(Clone, Copy)]
pub(super) enum Scope {
    All,
    AllBut(DocId),
    Only(DocId),
}

#[derive(Clone)]
pub(super) struct Target<'a> {
    index: &'a Index,
    scope: Scope,
    /// The one document, or else the last that held a passage.
    document: Option<Box<Document<'a>>>,
    /// The last span that was found, and its passage.
    last: Option<(Substring, PassageFrom)>,
}

impl<'a> Target<'a> {
    pub fn new(index: &'a Index, scope: Scope) -> Self {
        let document = if let Scope::Only(id) = scope {
            Some(Box::new(Document::new(index, id)))
        } else {
            None
        };
        Self { index, scope, document, last: None }
    }

    pub fn holds(&self, span: Substring) -> bool {
        match (self.scope, &self.document) {
            (Scope::Only(_), Some(document)) => document.holds(span),
            _ => self.holders(span).next().is_some(),
        }
    }

    /// The passage at `start` of the source, whose bytes are those of `span`. It names the first
    /// occurrence in the first document, so that it does not depend on how the index was built.
    pub fn find(&mut self, span: Substring, start: u64) -> Option<PassageFrom> {
        let source = start..start + span.len;
        if let Some((_, passage)) =
            self.last.as_ref().filter(|(last, _)| (last.start, last.len) == (span.start, span.len))
        {
            return Some(PassageFrom { source, ..*passage });
        }
        let target =
            if let Scope::Only(id) = self.scope { id } else { self.holders(span).min()? };
        self.document.take_if(|document| document.id() != target);
        let document =
            self.document.get_or_insert_with(|| Box::new(Document::new(self.index, target)));
        let (hit, count) = document.find(span)?;
        Some(self.last.insert((span, PassageFrom { source, target, hit, count })).1.clone())
    }

    fn holders(&self, span: Substring) -> impl Iterator<Item = DocId> + use<'a> {
        let scope = self.scope;
        let all = self.index.list(span.len).search(Needle::Substring(span));
        all.filter(move |&id| !matches!(scope, Scope::AllBut(own) if own == id))
    }
}
