//! An index too simple to be wrong.

use std::collections::HashMap;
use std::ops::Range;

use crate::{Fold, Hit, Queries, Strand};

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
                    hits.push(Hit {
                        start,
                        end: start + pattern.len() as u64,
                        strand: Strand::Forward,
                        mismatches: 0,
                    });
                }
                if reverse.as_deref() == Some(window) {
                    hits.push(Hit {
                        start,
                        end: start + pattern.len() as u64,
                        strand: Strand::Reverse,
                        mismatches: 0,
                    });
                }
            }
        }
        hits
    }

    /// The first of `targets` that holds `pattern`.
    pub fn holder(&self, pattern: &[u8], targets: &[usize]) -> Option<usize> {
        targets.iter().copied().find(|&target| !self.hits(pattern, target).is_empty())
    }

    /// The ranges of each document that repeated windows cover, from a table of every window.
    pub fn repeats(&self, len: usize, keep_first: bool) -> Vec<Vec<Range<u64>>> {
        let mut places = HashMap::<Vec<u8>, Vec<(usize, usize)>>::new();
        for document in 0..self.documents.len() {
            for (offset, record) in self.records(document) {
                for (start, window) in (offset..).zip(record.windows(len)) {
                    let reverse = self.both_strands.then(|| self.reverse_complement(window));
                    let either = reverse.into_iter().fold(window.to_vec(), Vec::min);
                    places.entry(either).or_default().push((document, start));
                }
            }
        }
        let repeated = places.values().filter(|places| places.len() > 1);
        let mut repeated: Vec<_> =
            repeated.flat_map(|places| &places[usize::from(keep_first)..]).collect();
        repeated.sort_unstable();
        let mut ranges = vec![Vec::<Range<u64>>::new(); self.documents.len()];
        for &(document, start) in repeated {
            let starts_record = self.records(document).any(|(offset, _)| offset == start);
            let window = start as u64..(start + len) as u64;
            match ranges[document].last_mut() {
                Some(last) if last.end >= window.start && !starts_record => last.end = window.end,
                _ => ranges[document].push(window),
            }
        }
        ranges
    }

    pub fn passages(&self, source: &[u8], targets: &[usize], min_len: usize) -> Vec<Range<usize>> {
        let (mut passages, mut end) = (Vec::new(), 0);
        for start in 0..source.len() {
            let reached = end;
            end = end.max(start);
            while end < source.len() && self.holder(&source[start..=end], targets).is_some() {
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

/// `pattern` as the model of RNA has it, if the index has folded that RNA's U to T.
pub fn as_rna(pattern: &[u8], index: &impl Queries) -> Vec<u8> {
    let is_rna = index.folds(Fold::Uracil);
    pattern.iter().map(|&byte| byte + u8::from(is_rna && b"Tt".contains(&byte))).collect()
}
