//! Sadakane's document listing: each document in a range of rows once, at a lookup or two each.
//!
//! For each row, note the previous row of the same document. In a range, take the row whose previous row is the
//! smallest. If any row there is its document's first, this one is. So report its document, and recurse to its left and
//! then to its right. If the document was already reported, that part of the range has no new one.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use bitvec::vec::BitVec;

use super::rmq::Rmq;
use super::text::Boundaries;

pub(super) struct Listing {
    previous_rows: Rmq,
    /// Which documents the current query has reported. Each query clears its own, so that none pays
    /// for the number of documents.
    marks: Mutex<BitVec>,
}

impl Listing {
    pub fn new(suffix_array: &[u32], boundaries: &Boundaries) -> Self {
        // Rows count from 1 here, so that 0 is none.
        let mut last_rows = vec![0; boundaries.documents() + 1];
        let previous_rows = suffix_array.iter().zip(1..).map(|(&position, row)| {
            std::mem::replace(&mut last_rows[boundaries.document_at(position as usize)], row)
        });
        let marks = Mutex::new(BitVec::repeat(false, boundaries.documents()));
        Self { previous_rows: Rmq::new(previous_rows), marks }
    }

    /// The documents among `rows`. `document_in` looks up the document of one row.
    pub fn documents(
        &self,
        rows: Range<usize>,
        document_in: impl Fn(usize) -> usize,
    ) -> Vec<usize> {
        let mut marks = self.marks.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut found, mut parts) = (Vec::new(), vec![rows]);
        while let Some(part) = parts.pop() {
            if part.is_empty() {
                continue;
            }
            let row = self.previous_rows.index_of_min(part.clone());
            let document = document_in(row);
            if !marks.replace(document, true) {
                found.push(document);
                parts.extend([row + 1..part.end, part.start..row]);
            }
        }
        found.iter().for_each(|&document| marks.set(document, false));
        found
    }

    pub fn rmq_bytes(&self) -> usize {
        self.previous_rows.bytes()
    }

    pub fn marks_bytes(&self) -> usize {
        size_of_val(self.marks.lock().unwrap_or_else(PoisonError::into_inner).as_raw_slice())
    }
}
