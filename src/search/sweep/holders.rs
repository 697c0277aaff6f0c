//! The documents of one index that hold the current window.

use alloc::vec;
use alloc::vec::Vec;

use super::question::{Answer, Question, Wanted};
use crate::system::platform::Arc;
use crate::types::ids::DocId;

/// A document starts or stops holding the window.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub document: DocId,
    pub holds: bool,
}

/// The window's occurrences are either counted here one by one, or summed up in one [`Answer`].
#[derive(Clone, Default)]
pub(super) struct Holders {
    /// The occurrences in each document. This is allocated when it is first needed.
    copies: Vec<u32>,
    depth_of_copies: u64,
    /// The number of documents that have any copy.
    pub documents_of_copies: u64,
    answer: Option<Arc<Answer>>,
    /// The changes since the sweep last drained this list.
    pub changes: Vec<Change>,
}

impl Holders {
    pub fn depth(&self) -> u64 {
        self.answer.as_ref().map_or(self.depth_of_copies, |answer| answer.depth)
    }

    /// The number of documents that the answer lists, if it lists any.
    pub fn listed(&self) -> Option<u64> {
        Some(self.answer.as_ref()?.documents.len() as u64).filter(|&count| count > 0)
    }

    pub fn is_crowded(&self) -> bool {
        self.answer.as_ref().is_some_and(|answer| answer.is_crowded)
    }

    #[inline]
    pub fn add_copy(&mut self, question: &Question<'_>, document: DocId) {
        if self.copies.is_empty() {
            self.copies = vec![0; question.index.document_count() as usize];
        }
        let copies = &mut self.copies[document.0 as usize];
        *copies += 1;
        let is_first = *copies == 1;
        self.documents_of_copies += u64::from(is_first);
        self.depth_of_copies += self.note(question, Change { document, holds: true }, is_first);
    }

    #[inline]
    pub fn remove_copy(&mut self, question: &Question<'_>, document: DocId) {
        let copies = &mut self.copies[document.0 as usize];
        *copies -= 1;
        let was_last = *copies == 0;
        self.documents_of_copies -= u64::from(was_last);
        self.depth_of_copies -= self.note(question, Change { document, holds: false }, was_last);
    }

    /// Replaces the answer, and records which documents that adds or removes. No copies may be counted at the time.
    pub fn replace(&mut self, answer: Option<Arc<Answer>>) {
        if answer != self.answer {
            let [old, new] =
                [&self.answer, &answer].map(|it| it.as_ref().map_or(&[][..], |it| &it.documents));
            self.changes
                .extend(lacking(old, new).map(|document| Change { document, holds: false }));
            self.changes.extend(lacking(new, old).map(|document| Change { document, holds: true }));
        }
        self.answer = answer;
    }

    /// Notes that a copy has come or gone, and returns what it counts for in the depth.
    #[inline]
    fn note(&mut self, question: &Question<'_>, change: Change, is_only_copy: bool) -> u64 {
        u64::from(match question.wanted {
            Wanted::Occurrences => question.is_target(change.document),
            Wanted::DocumentCount => is_only_copy && question.is_target(change.document),
            Wanted::Documents { .. } => {
                let is_wanted = is_only_copy && question.is_target(change.document);
                self.changes.extend(is_wanted.then_some(change));
                is_only_copy
            }
        })
    }
}

/// The `documents` that are not among the `others`. Both are sorted.
fn lacking<'d>(documents: &'d [DocId], others: &'d [DocId]) -> impl Iterator<Item = DocId> + 'd {
    let mut others = others.iter().peekable();
    documents.iter().copied().filter(move |document| {
        while others.next_if(|&other| other < document).is_some() {}
        others.peek() != Some(&document)
    })
}
