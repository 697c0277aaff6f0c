//! Builds listing and counting in one pass over the rows, and shows the summaries the large nodes that it meets.

use std::ops::Range;

use super::charges::Charges;
use super::stack::{Node, Stack};
use super::summaries::KeptNodes;
use super::{Counted, Counting, section};
use crate::file::{Draft, Scratch};
use crate::parts::bits::{FramesWriter, MinimaWriter, Sparse, cpu};
use crate::parts::sort::{AHEAD, Sorted, Suffix};
use crate::types::error::Result;
use crate::types::ids::{DocId, Interval, Row};

pub(crate) struct ListingWriter<'a> {
    rows: u64,
    counted: Counted,
    summarized: &'a mut KeptNodes,
    /// A node of this many rows or fewer has neither a count nor a summary.
    small: u64,
    firsts: MinimaWriter,
    /// The row after the last one seen of each document, or 0 if there is none.
    after_previous: Vec<Row>,
    open: Stack,
    kept: Charges,
    /// For each large closed node whose parent is open, its start and the repeats charged within it. This is filled only
    /// if counts depend on the documents.
    charged: Vec<(Row, u64)>,
}

impl<'a> ListingWriter<'a> {
    pub fn new(
        sorted: &Sorted,
        block: u64,
        counted: Counted,
        summarized: &'a mut KeptNodes,
        scratch: &Scratch,
    ) -> Self {
        Self {
            rows: sorted.len(),
            small: counted.small.min(summarized.least_fringe()),
            counted,
            summarized,
            firsts: MinimaWriter::new(block, scratch),
            after_previous: vec![Row(0); sorted.catalog.documents() as usize],
            open: Stack::new(),
            kept: Charges::default(),
            charged: Vec::new(),
        }
    }

    /// Takes the suffixes of the rows from `first` on.
    pub fn extend(&mut self, first: Row, suffixes: &[Suffix]) {
        for (at, suffix) in suffixes.iter().enumerate() {
            let ahead = suffixes.get(at + AHEAD).unwrap_or(suffix);
            cpu::prefetch(&self.after_previous, ahead.document().0 as usize);
            self.push(first + at as u64, suffix.document(), suffix.lcp);
        }
    }

    #[inline(always)]
    fn push(&mut self, row: Row, document: DocId, lcp: u64) {
        let inherited = self.close_deeper_than(lcp, row);
        let top = self.open.top();
        if top.depth == lcp {
            (top.row, top.repeats) = (row, top.repeats + inherited);
        } else {
            self.open.push(Node { row, depth: lcp, repeats: inherited });
        }
        let after = std::mem::replace(&mut self.after_previous[document.0 as usize], row + 1);
        let shared = if after.0 > 0 { self.open.charge_common_ancestor(after - 1) } else { 0 };
        self.firsts.push(shared);
    }

    pub fn finish(mut self, draft: &mut Draft<'_>) -> Result<()> {
        let scratch = &draft.scratch().clone();
        self.close_deeper_than(0, Row(self.rows));
        draft.add(section::LISTING, &self.firsts.finish()?)?;
        let (mut sums, mut sum) = (FramesWriter::new(scratch), 0);
        sums.push(sum);
        let count = self.kept.len();
        let rows = self.kept.into_sorted().map(|(row, repeats)| {
            sum += repeats;
            sums.push(sum);
            row.0
        });
        let (nodes, sums) = (Sparse::new(self.rows, count, rows, scratch)?, sums.finish()?);
        draft.add(section::COUNTING, &Counting { counted: self.counted, nodes, sums })
    }

    /// Closes the nodes that end before `row`, and returns the repeats that pass to their parent.
    #[inline(always)]
    fn close_deeper_than(&mut self, depth: u64, row: Row) -> u64 {
        let mut inherited = 0;
        while self.open.top().depth > depth {
            let node = self.open.pop();
            inherited += node.repeats;
            let rows = self.open.top().row..row;
            if rows.size() > self.small {
                if rows.size() > self.counted.small && self.is_charged(&rows, inherited) {
                    self.kept.push(node.row, std::mem::take(&mut inherited));
                }
                if rows.size() > self.summarized.least_fringe() {
                    self.summarized.close(rows);
                }
            }
        }
        inherited
    }

    /// Whether the large node of `rows`, which is closing, keeps its `repeats`.
    #[inline(always)]
    fn is_charged(&mut self, rows: &Range<Row>, repeats: u64) -> bool {
        if self.counted.rows_a_document.is_none() {
            return repeats > 0;
        }
        let children =
            std::iter::from_fn(|| self.charged.pop_if(|(start, _)| *start >= rows.start));
        let within: u64 = children.map(|(_, charged)| charged).sum();
        let is_charged = repeats > 0 && self.counted.includes(rows.size(), rows.size() - within);
        self.charged.push((rows.start, within + if is_charged { repeats } else { 0 }));
        is_charged
    }
}
