//! Builds listing and counting in one pass over the rows.

use super::stack::{Node, Stack};
use super::{COUNTING, LISTING, Repeats};
use crate::bits::{MinimaWriter, Sparse};
use crate::ids::{DocId, Row};
use crate::store::Draft;

/// A count of repeats that is kept apart, because a byte cannot hold it.
const MANY: u8 = u8::MAX;

pub(crate) struct ListingWriter {
    small: u64,
    firsts: MinimaWriter,
    /// The last row seen of each document.
    previous: Vec<Option<Row>>,
    open: Stack,
    /// The repeats of each kept node, at its row. Nodes close out of order, and a list of them
    /// could take many times the room.
    repeats: Vec<u8>,
    many: Vec<(Row, u64)>,
}

impl ListingWriter {
    pub fn new(rows: u64, documents: u64, block: u64, small: u64) -> Self {
        Self {
            small,
            firsts: MinimaWriter::new(block),
            previous: vec![None; documents as usize],
            open: Stack::new(),
            repeats: vec![0; rows as usize],
            many: Vec::new(),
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
        self.firsts.push(previous.map_or(0, |previous| self.open.charge_parting(previous)));
    }

    pub fn finish(mut self, draft: &mut Draft) {
        let rows = self.repeats.len() as u64;
        self.close_deeper_than(0, Row(rows));
        self.many.sort_unstable();
        let mut many = self.many.iter().map(|&(_, repeats)| repeats);
        let kept = (0..).zip(&self.repeats).filter(|&(_, &repeats)| repeats > 0);
        let sums = kept.clone().scan(0, |sum, (_, &repeats)| {
            *sum += if repeats == MANY { many.next()? } else { repeats.into() };
            Some(*sum)
        });
        let sums = std::iter::once(0).chain(sums).collect();
        let nodes = Sparse::new(rows, kept.map(|(row, _)| row));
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
            if row - self.open.top().row > self.small {
                let repeats = std::mem::take(&mut inherited);
                self.repeats[node.row.0 as usize] = repeats.min(MANY.into()) as u8;
                if repeats >= MANY.into() {
                    self.many.push((node.row, repeats));
                }
            }
        }
        inherited
    }
}
