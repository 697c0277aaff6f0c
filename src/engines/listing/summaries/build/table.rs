//! The documents' counts in a range of rows that grows, and the summary of each size that it reaches.

use std::cmp::Reverse;

use crate::engines::listing::summaries::HEADER_ORDERS;
use crate::parts::bits::{BitsWriter, golomb, width_of};

/// The documents that a summary lists if it is not whole. Tests use few, so that few documents are too many.
const FULLEST: usize = if cfg!(test) { 3 } else { 16 };
/// A summary is whole if its node has this many rows for each of its documents.
pub(crate) const ROWS_A_DOCUMENT: u64 = if cfg!(test) { 4 } else { 32 };
/// It is also whole if most documents have the same count, and it has this many rows for each of the others.
const ROWS_AN_EXCEPTION: u64 = 8 * ROWS_A_DOCUMENT;
/// The memory that a table takes for each document, at most.
pub(super) const BYTES_A_DOCUMENT: u64 = 48;

/// No step goes through all the documents of the range, unless a whole summary may come of it.
pub(super) struct Table {
    /// By document, its count at the last summary and the rows that it has gained since.
    counts: Vec<[u64; 2]>,
    /// The documents that had a count at the last summary.
    present: Vec<u32>,
    /// The first `changes` are the documents that have gained rows since.
    changed: Vec<u32>,
    changes: usize,
    /// The fullest documents at the last summary, and the least of their counts if there were enough of them.
    fullest: Vec<u32>,
    floor: u64,
    summary: Entries,
}

/// A summary that is ready to be coded.
#[derive(Default)]
pub(super) struct Entries {
    header: [u64; 5],
    /// For each entry, the documents that it skips and the value that stands for its count.
    pairs: Vec<[u64; 2]>,
}

impl Table {
    pub fn new(documents: usize) -> Self {
        let (counts, changed) = (vec![[0; 2]; documents], vec![0; documents + 1]);
        Self {
            counts,
            present: Vec::new(),
            changed,
            changes: 0,
            fullest: Vec::new(),
            floor: 0,
            summary: Entries::default(),
        }
    }

    /// Adds some rows of each of some documents.
    #[inline(always)]
    pub fn extend(&mut self, gains: impl Iterator<Item = (u32, u64)>) {
        let (counts, changed, mut changes) =
            (&mut self.counts[..], &mut self.changed[..], self.changes);
        for (document, rows) in gains {
            // Whether a document is new cannot be predicted, so this does without a branch.
            let [_, gained] = &mut counts[document as usize];
            changed[changes] = document;
            changes += usize::from(*gained == 0);
            *gained += rows;
        }
        self.changes = changes;
    }

    /// The counts at the last summary.
    pub fn counts(&self) -> impl ExactSizeIterator<Item = (u32, u64)> {
        self.present.iter().map(|&document| (document, self.counts[document as usize][0]))
    }

    /// Empties the range. No rows may have been added since the last summary.
    pub fn clear(&mut self) {
        self.present.drain(..).for_each(|document| self.counts[document as usize][0] = 0);
        self.fullest.clear();
        self.floor = 0;
    }

    /// The summary of the range, which has this many `rows`.
    pub fn summarize(&mut self, rows: u64) -> &Entries {
        self.settle();
        let count = |document: u32| self.counts[document as usize][0];
        let (documents, present) = (self.counts.len(), self.present.len());
        let allowed = |rows_each: u64| FULLEST.max((rows / rows_each) as usize);
        let mut is_whole = present <= allowed(ROWS_A_DOCUMENT);
        let exceptions = if is_whole { documents } else { allowed(ROWS_AN_EXCEPTION) };
        let (pairs, mut rest) = (&mut self.summary.pairs, 0);
        pairs.clear();
        if 2 * present > documents && documents - present <= exceptions {
            let median = documents / 2 - (documents - present);
            rest = count(*self.present.select_nth_unstable_by_key(median, |&it| count(it)).1);
            let all = (0..).zip(&self.counts).map(|(document, &[count, _])| [document, count]);
            pairs.extend(all.filter(|&[_, count]| count != rest).take(exceptions + 1));
            is_whole = pairs.len() <= exceptions;
        }
        if rest == 0 || !is_whole {
            let listed = if is_whole { &mut self.present } else { &mut self.fullest };
            listed.sort_unstable();
            pairs.clear();
            pairs.extend(listed.iter().map(|&document| [document.into(), count(document)]));
            rest = if is_whole { 0 } else { self.floor };
        }
        let mut next = 0;
        for pair in &mut *pairs {
            let [document, count] = *pair;
            let value = match count {
                _ if !is_whole => count - rest,
                far if far > 2 * rest => far - 1,
                near => 2 * near.abs_diff(rest) - 1 - u64::from(near < rest),
            };
            *pair = [document - std::mem::replace(&mut next, document + 1), value];
        }
        let [gaps, values] = [0, 1].map(|field| order_for(pairs.iter().map(|pair| pair[field])));
        self.summary.header =
            [rows, (pairs.len() as u64) << 1 | u64::from(is_whole), rest, gaps, values];
        &self.summary
    }

    /// Brings the counts and the fullest documents up to date. Only a document that has gained can join those.
    fn settle(&mut self) {
        let Self { counts, present, fullest, floor, .. } = self;
        fullest.retain(|&document| counts[document as usize][1] == 0);
        for &document in &self.changed[..std::mem::take(&mut self.changes)] {
            let [before, gained] = counts[document as usize];
            counts[document as usize] = [before + gained, 0];
            if before == 0 {
                present.push(document);
            }
            if before + gained >= *floor {
                fullest.push(document);
            }
        }
        if fullest.len() >= FULLEST {
            let rank = |&document: &u32| (Reverse(counts[document as usize][0]), document);
            *floor = rank(fullest.select_nth_unstable_by_key(FULLEST - 1, rank).1).0.0;
            fullest.truncate(FULLEST);
        }
    }
}

impl Entries {
    /// Writes the summary, and returns where it ends, in bytes.
    pub fn write(&self, bits: &mut BitsWriter) -> u64 {
        let [.., gap_order, value_order] = self.header;
        let pairs =
            self.pairs.iter().flat_map(|&[gap, value]| [(gap, gap_order), (value, value_order)]);
        let numbers = self.header.into_iter().zip(HEADER_ORDERS).chain(pairs);
        numbers.for_each(|(number, order)| _ = golomb::write(bits, number, order));
        bits.align()
    }
}

/// An order of code that suits `numbers`: a little under their mean width.
fn order_for(numbers: impl ExactSizeIterator<Item = u64>) -> u64 {
    let len = numbers.len().max(1) as u64;
    (numbers.map(width_of).sum::<u64>() * 4).saturating_sub(len) / (4 * len)
}
