//! Which documents hold a pattern, and how often each does.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::carried::Answers;
use super::{Group, Query};
use crate::engines::engine::Needle;
use crate::search::index::Index;
use crate::search::{inexact, join};
use crate::types::error::Result;
use crate::types::ids::DocId;
use crate::types::pattern::Pattern;

impl<'a> Group<'a> {
    #[inline]
    pub fn documents<'p>(
        self,
        pattern: impl Into<Query<'p>>,
    ) -> Result<impl Iterator<Item = DocId> + 'a> {
        let query = self.query(pattern);
        if !query.is_plain() {
            return Ok(Answers::Other(Box::new(self.counts(query)?.into_iter().map(|(id, _)| id))));
        }
        self.chained(query.pattern, |member, needle| {
            member.index.list(needle.len()).search(needle).map(move |id| member.id(id))
        })
    }

    #[inline]
    pub fn count_documents<'p>(self, pattern: impl Into<Query<'p>>) -> Result<u64> {
        let (query, mut total) = (self.query(pattern), 0);
        if !query.is_plain() {
            return Ok(self.counts(query)?.len() as u64);
        }
        self.ask_each(query.pattern, None, |member, needle, _| {
            total += member.index.list(needle.len()).search(needle).total();
        })?;
        Ok(total)
    }

    pub fn counts<'p>(self, pattern: impl Into<Query<'p>>) -> Result<Vec<(DocId, u64)>> {
        self.counts_in(pattern.into(), None)
    }

    pub fn top_documents<'p>(
        self,
        pattern: impl Into<Query<'p>>,
        k: usize,
    ) -> Result<Vec<(DocId, u64)>> {
        let mut counts = match self.query(pattern) {
            query if !query.is_plain() => self.counts(query)?,
            query => self.counts_of_each(query.pattern, None, |index, needle, _| {
                let mut counts = index.contenders(needle, k);
                if self.only().is_none() {
                    join::top(&mut counts, k);
                }
                counts
            })?,
        };
        join::top(&mut counts, k);
        Ok(counts)
    }

    /// Those of `targets`, or else of all documents, that hold `query`, in order and with their counts. The targets are
    /// checked and sorted.
    #[inline(always)]
    pub fn counts_in(
        self,
        query: Query<'_>,
        targets: Option<&[DocId]>,
    ) -> Result<Vec<(DocId, u64)>> {
        if let Some(compound) = query.compound {
            return compound.solver.counts(self, query, targets);
        }
        if query.is_inexact() {
            return inexact::counts(self, query, targets);
        }
        self.counts_of_each(query.pattern, targets, |index, needle, own| {
            index.counts_by_document(needle, None, own)
        })
    }

    /// The counts that `ask` gets from each member, end to end.
    #[inline(always)]
    fn counts_of_each(
        self,
        pattern: Pattern<'_>,
        targets: Option<&[DocId]>,
        ask: impl Fn(&Index, Needle<'_>, Option<&[DocId]>) -> Vec<(DocId, u64)>,
    ) -> Result<Vec<(DocId, u64)>> {
        let mut counts = Vec::new();
        self.ask_each(pattern, targets, |member, needle, own| {
            let mut found = ask(member.index, needle, own);
            found.iter_mut().for_each(|(id, _)| *id = member.id(*id));
            if counts.is_empty() { counts = found } else { counts.extend(found) }
        })?;
        Ok(counts)
    }
}
