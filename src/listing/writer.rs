//! Builds listing and counting in one pass over the rows.

use super::charges::Charges;
use super::stack::{Node, Stack};
use super::{COUNTING, LISTING, Repeats};
use crate::bits::{FramesWriter, MinimaWriter, Sparse};
use crate::ids::{DocId, Row};
use crate::store::Draft;

pub(crate) struct ListingWriter {
    rows: u64,
    small: u64,
    firsts: MinimaWriter,
    /// The last row seen of each document.
    previous: Vec<Option<Row>>,
    open: Stack,
    kept: Charges,
}

impl ListingWriter {
    pub fn new(rows: u64, documents: u64, block: u64, small: u64) -> Self {
        Self {
            rows,
            small,
            firsts: MinimaWriter::new(block),
            previous: vec![None; documents as usize],
            open: Stack::new(),
            kept: Charges::default(),
        }
    }

    #[inline(always)]
    pub fn push(&mut self, row: Row, document: DocId, lcp: u64) {
        let inherited = self.close_deeper_than(lcp, row);
        let top = self.open.top();
        if top.depth == lcp {
            (top.row, top.repeats) = (row, top.repeats + inherited);
        } else {
            self.open.push(Node { row, depth: lcp, repeats: inherited });
        }
        let previous = self.previous[document.0 as usize].replace(row);
        let shared =
            if let Some(previous) = previous { self.open.charge_parting(previous) } else { 0 };
        self.firsts.push(shared);
    }

    pub fn finish(mut self, draft: &mut Draft) {
        self.close_deeper_than(0, Row(self.rows));
        let (mut sums, mut sum) = (FramesWriter::default(), 0);
        sums.push(sum);
        let count = self.kept.len();
        let rows = self.kept.into_sorted().map(|(row, repeats)| {
            sum += repeats;
            sums.push(sum);
            row.0
        });
        let (nodes, sums) = (Sparse::new(self.rows, count, rows), sums.finish());
        draft.add(LISTING, &self.firsts.finish());
        draft.add(COUNTING, &Repeats { small: self.small, nodes, sums });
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
