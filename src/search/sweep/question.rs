//! What a sweep wants to know of each window in one index, and the answer for one window by itself.

use alloc::vec::Vec;

use crate::engines::engine::{Found, Needle};
use crate::engines::listing::Documents;
use crate::search::index::Index;
use crate::types::ids::{DocId, Substring};

/// Up to this many occurrences of a window are always followed one by one, however few documents they are in.
pub(super) const FEW_COPIES: u64 = if cfg!(test) { 6 } else { 1024 };
/// Beyond `FEW_COPIES`, this many are followed for each document. More would cost more than listing the documents.
const COPIES_A_DOCUMENT: u64 = if cfg!(test) { 2 } else { 4 };

/// The most occurrences that are worth following one by one, for a window that so many `documents` hold.
pub(super) fn most_copies(documents: u64) -> u64 {
    FEW_COPIES + COPIES_A_DOCUMENT * documents
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wanted {
    /// The number of the window's occurrences in the targets.
    Occurrences,
    /// The number of targets that hold it.
    DocumentCount,
    /// All the documents that hold it, unless they are more than `most`. Then the window is *crowded*.
    Documents { most: u64 },
}

impl Wanted {
    pub(super) fn most_documents(self) -> u64 {
        if let Self::Documents { most } = self { most } else { u64::MAX }
    }
}

#[derive(Clone)]
pub(super) struct Question<'a> {
    pub index: &'a Index,
    pub window_len: u64,
    pub wanted: Wanted,
    /// The documents to count in, sorted. `None` stands for all documents.
    pub targets: Option<Vec<DocId>>,
}

#[derive(Default, PartialEq, Eq)]
pub(super) struct Answer {
    pub depth: u64,
    /// The documents that hold the window, sorted. Empty unless the question is `Wanted::Documents`.
    pub documents: Vec<DocId>,
    pub is_crowded: bool,
}

impl<'a> Question<'a> {
    pub fn is_target(&self, document: DocId) -> bool {
        self.targets.as_ref().is_none_or(|targets| targets.binary_search(&document).is_ok())
    }

    pub fn answer(&self, window: Substring, found: Found) -> Answer {
        let depth = match (self.wanted, &self.targets) {
            (Wanted::Occurrences, None) => found.size(),
            (Wanted::Occurrences, Some(targets)) => {
                let counts = self.index.counts_by_document(
                    Needle::Substring(window),
                    Some(found),
                    Some(targets),
                );
                counts.iter().map(|&(_, count)| count).sum()
            }
            (Wanted::DocumentCount, None) => self.list(found).total(),
            (Wanted::DocumentCount, Some(_)) => {
                self.list(found).filter(|&id| self.is_target(id)).count() as u64
            }
            (Wanted::Documents { most }, _) => return self.documents(found, most),
        };
        Answer { depth, ..Answer::default() }
    }

    fn documents(&self, found: Found, most: u64) -> Answer {
        if self.known_document_count(&found).is_none_or(|count| count <= most) {
            let enough = usize::try_from(most).map_or(usize::MAX, |most| most.saturating_add(1));
            let mut documents: Vec<DocId> = self.list(found).take(enough).collect();
            if documents.len() < enough {
                documents.sort_unstable();
                return Answer { depth: documents.len() as u64, documents, is_crowded: false };
            }
        }
        Answer { is_crowded: true, ..Answer::default() }
    }

    fn list(&self, found: Found) -> Documents<'a> {
        let mut documents = self.index.list(self.window_len);
        let rows = found.into_rows(&mut documents);
        if rows.is_empty() { documents } else { documents.including(rows) }
    }

    /// The number of the window's documents, if the index has it with no listing.
    pub fn known_document_count(&self, found: &Found) -> Option<u64> {
        if let Found::Rows(rows) = found { self.index.listing.count(rows) } else { None }
    }
}
