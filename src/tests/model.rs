//! An index too simple to be wrong.

use std::ops::Range;

use crate::{Hit, Strand};

#[derive(Clone, Debug)]
pub struct Model {
    /// The records of each document.
    pub documents: Vec<Vec<Vec<u8>>>,
    pub both_strands: bool,
}

impl Model {
    /// Each record of a document, with its offset.
    pub fn records(&self, document: usize) -> impl Iterator<Item = (usize, &[u8])> {
        self.documents[document].iter().scan(0, |next, record| {
            *next += record.len();
            Some((*next - record.len(), &record[..]))
        })
    }

    pub fn reverse_complement(&self, bytes: &[u8]) -> Vec<u8> {
        let rna = self.documents.iter().flatten().any(|record| record.contains(&b'U'));
        let [from, to] =
            if rna { [b"ACGUNRYacgt", b"UGCANYRtgca"] } else { [b"ACGTNRYacgt", b"TGCANYRtgca"] };
        let complement =
            |byte| from.iter().position(|known| known == byte).map_or(b'?', |at| to[at]);
        bytes.iter().rev().map(complement).collect()
    }

    /// Sorted.
    pub fn hits(&self, pattern: &[u8], target: usize) -> Vec<Hit> {
        let reverse = self.both_strands.then(|| self.reverse_complement(pattern));
        let mut hits = Vec::new();
        for (offset, record) in self.records(target) {
            for (start, window) in (offset as u64..).zip(record.windows(pattern.len())) {
                if window == pattern {
                    hits.push(Hit { start, strand: Strand::Forward });
                }
                if reverse.as_deref() == Some(window) {
                    hits.push(Hit { start, strand: Strand::Reverse });
                }
            }
        }
        hits
    }

    pub fn passages(&self, source: &[u8], target: usize, min_len: usize) -> Vec<Range<usize>> {
        let (mut passages, mut end) = (Vec::new(), 0);
        for start in 0..source.len() {
            let reached = end;
            end = end.max(start);
            while end < source.len() && !self.hits(&source[start..=end], target).is_empty() {
                end += 1;
            }
            if end > reached && end - start >= min_len {
                passages.push(start..end);
            }
        }
        passages
    }

    /// The text that the suffix array sorts, with `None` for a separator.
    pub fn text(&self) -> Vec<Option<u8>> {
        let mut text = Vec::new();
        for record in self.documents.iter().flatten() {
            let reverse = self.both_strands.then(|| self.reverse_complement(record));
            for piece in [record.clone()].into_iter().chain(reverse) {
                text.extend(piece.into_iter().map(Some).chain([None]));
            }
        }
        text
    }
}
