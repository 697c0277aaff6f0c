//! Counts occurrences by document, in memory proportional to the documents found and not to the occurrences.

use alloc::vec::Vec;

use crate::engines::tally::Collector;
use crate::parts::catalog::Catalog;
use crate::system::platform::{sized, sort_by_key};
use crate::types::ids::{DocId, Pos};

/// How many entries may be added before those of the same document are first merged.
const SLACK: usize = sized(1024, 16);

pub(crate) struct DocumentCounts<'a> {
    catalog: &'a Catalog,
    /// The documents to count in, sorted. `None` stands for all.
    targets: Option<&'a [DocId]>,
    /// Documents and their counts. A document may have several entries until they are merged.
    entries: Vec<(DocId, u64)>,
    /// How many entries the last merge left.
    joined: usize,
}

impl Collector for DocumentCounts<'_> {
    #[inline]
    fn add(&mut self, pos: Pos) {
        if self.entries.len() >= 2 * self.joined + SLACK {
            self.join();
        }
        let id = self.catalog.document_at(pos);
        match self.entries.last_mut() {
            Some((last, count)) if *last == id => *count += 1,
            _ if self.targets.is_some_and(|targets| targets.binary_search(&id).is_err()) => {}
            _ => self.entries.push((id, 1)),
        }
    }

    fn clear(&mut self) {
        self.entries.clear();
        self.joined = 0;
    }
}

impl<'a> DocumentCounts<'a> {
    pub fn new(catalog: &'a Catalog, targets: Option<&'a [DocId]>) -> Self {
        Self { catalog, targets, entries: Vec::new(), joined: 0 }
    }

    /// Adds some documents' `counts`, such as those of a summary.
    pub fn extend(&mut self, counts: impl IntoIterator<Item = (DocId, u64)>) {
        let is_target =
            |(id, _): &(DocId, u64)| self.targets.is_none_or(|it| it.binary_search(id).is_ok());
        self.entries.extend(counts.into_iter().filter(is_target));
        self.joined = self.entries.len();
    }

    /// Each document once, in order, with its count.
    pub fn finish(mut self) -> Vec<(DocId, u64)> {
        self.join();
        self.entries
    }

    fn join(&mut self) {
        sort_by_key(&mut self.entries, |&(id, _)| id);
        self.entries.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        self.joined = self.entries.len();
    }
}
