//! What a sweep wants to know of each window in one index, and the answer for one window by itself.

use alloc::vec::Vec;

use crate::engines::engine::{Found, LOOKUPS_A_SEARCH, Needle};
use crate::engines::listing::Documents;
use crate::search::index::Index;
use crate::types::ids::{DocId, Substring};

/// Up to this many occurrences of a window are always followed one by one, however few documents they are in.
pub(super) const FEW_COPIES: u64 = if cfg!(test) { 6 } else { 1024 };
/// Beyond `FEW_COPIES`, this many are followed for each document. More would cost more than listing the documents.
const COPIES_A_DOCUMENT: u64 = if cfg!(test) { 2 } else { 4 };

/// What a search for a window costs, in rough nanoseconds.
pub(super) const SEARCH_COST: u64 = 2500;
const LOOKUPS_A_COMPARISON: u64 = 8;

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
    /// The targets that hold it, unless more than `most` documents do. Then the window is *crowded*.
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
    /// The number that is wanted. With a limit on documents, that of all which hold the window.
    pub depth: u64,
    /// The targets that hold the window, sorted. Empty unless the question is `Wanted::Documents`.
    pub documents: Vec<DocId>,
    pub is_crowded: bool,
}

impl<'a> Question<'a> {
    pub fn is_target(&self, document: DocId) -> bool {
        self.targets.as_ref().is_none_or(|targets| targets.binary_search(&document).is_ok())
    }

    /// Whether an answer names every document that holds the window, however many do.
    pub fn names_all(&self) -> bool {
        self.targets.is_none() && self.wanted == Wanted::Documents { most: u64::MAX }
    }

    pub fn answer(&self, window: Substring, found: Found) -> Answer {
        let depth = match (self.wanted, &self.targets) {
            (Wanted::Occurrences, None) => found.size(),
            (Wanted::Occurrences, Some(_)) => self.counts(window, found).map(|it| it.1).sum(),
            (Wanted::DocumentCount, None) => self.list(found).total(),
            (Wanted::DocumentCount, Some(_)) => self.holders(window, found).len() as u64,
            (Wanted::Documents { most: u64::MAX }, _) => {
                return Answer { documents: self.holders(window, found), ..Answer::default() };
            }
            (Wanted::Documents { most }, _) => return self.few_holders(found, most),
        };
        Answer { depth, ..Answer::default() }
    }

    /// About what the [`answer`](Self::answer) for the occurrences `found` costs, in nanoseconds.
    pub fn cost(&self, found: &Found) -> u64 {
        let (known, lookup) = (self.known_document_count(found), self.index.engine.lookup_cost());
        let listing = known.unwrap_or(found.size()).saturating_mul(lookup);
        match (self.wanted, &self.targets) {
            (Wanted::Occurrences, None) => 0,
            (Wanted::DocumentCount, None) if known.is_some() => 0,
            (Wanted::Documents { most }, _) if known.is_some_and(|count| count > most) => 0,
            (Wanted::Documents { most }, _) if most < u64::MAX => {
                listing.min(most.saturating_mul(lookup))
            }
            (_, Some(targets)) => listing.min(targets.len() as u64 * SEARCH_COST),
            (_, None) => listing,
        }
    }

    /// About what it costs to learn how far two places match, in nanoseconds.
    pub fn comparison_cost(&self) -> u64 {
        LOOKUPS_A_COMPARISON * self.index.engine.lookup_cost()
    }

    fn counts(&self, window: Substring, found: Found) -> impl Iterator<Item = (DocId, u64)> {
        let (needle, targets) = (Needle::Substring(window), self.targets.as_deref());
        self.index.counts_by_document(needle, Some(found), targets).into_iter()
    }

    /// The targets that hold the window, in order: by a count in each if they are few, or else by listing.
    fn holders(&self, window: Substring, found: Found) -> Vec<DocId> {
        let most = found.size().min(self.index.document_count());
        let listed = self.known_document_count(&found).unwrap_or(most);
        if self.targets.as_ref().is_some_and(|it| it.len() as u64 * LOOKUPS_A_SEARCH < listed) {
            return self.counts(window, found).map(|(id, _)| id).collect();
        }
        self.sorted_targets(self.list(found).collect())
    }

    fn few_holders(&self, found: Found, most: u64) -> Answer {
        if self.known_document_count(&found).is_none_or(|count| count <= most) {
            let enough = usize::try_from(most).map_or(usize::MAX, |most| most.saturating_add(1));
            let all: Vec<DocId> = self.list(found).take(enough).collect();
            if all.len() < enough {
                let depth = all.len() as u64;
                return Answer { depth, documents: self.sorted_targets(all), is_crowded: false };
            }
        }
        Answer { is_crowded: true, ..Answer::default() }
    }

    fn sorted_targets(&self, mut documents: Vec<DocId>) -> Vec<DocId> {
        documents.retain(|&id| self.is_target(id));
        documents.sort_unstable();
        documents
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
