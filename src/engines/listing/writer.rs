//! Builds listing and counting in one pass over the rows.

use super::charges::Charges;
use super::stack::{Node, Stack};
use super::{Counting, section};
use crate::file::{Draft, Scratch};
use crate::parts::bits::{FramesWriter, MinimaWriter, Sparse, cpu};
use crate::parts::sort::{AHEAD, Suffix};
use crate::types::error::Result;
use crate::types::ids::{DocId, Row};

pub(crate) struct ListingWriter {
    rows: u64,
    small: u64,
    firsts: MinimaWriter,
    /// The row after the last one seen of each document, or 0 if there is none.
    after_previous: Vec<Row>,
    open: Stack,
    kept: Charges,
}

impl ListingWriter {
    pub fn new(rows: u64, documents: u64, block: u64, small: u64, scratch: &Scratch) -> Self {
        Self {
            rows,
            small,
            firsts: MinimaWriter::new(block, scratch),
            after_previous: vec![Row(0); documents as usize],
            open: Stack::new(),
            kept: Charges::default(),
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
        draft.add(section::COUNTING, &Counting { small: self.small, nodes, sums })
    }

    /// Closes the nodes that end before `row`, and returns the repeats that pass to their parent.
    #[inline(always)]
    fn close_deeper_than(&mut self, depth: u64, row: Row) -> u64 {
        let mut inherited = 0;
        while self.open.top().depth > depth {
            let node = self.open.pop();
            inherited += node.repeats;
            if row - self.open.top().row > self.small && inherited > 0 {
                self.kept.push(node.row, std::mem::take(&mut inherited));
            }
        }
        inherited
    }
}
