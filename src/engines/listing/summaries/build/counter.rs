//! Counts the documents of nodes, reading as few of their rows as it can.

use std::ops::Range;

use super::table::{Entries, Table};
use crate::file::{Scratch, Stash};
use crate::parts::bits::{BitsWriter, PADDING, read_bits, width_of};
use crate::parts::sort::{Pass, Sorted, Suffix};
use crate::types::error::Result;
use crate::types::ids::{Interval, Row};
use crate::types::progress::Meter;

/// The rows of the document array that are read at a time.
const READ_AT_ONCE: u64 = if cfg!(test) { 50 } else { 1 << 14 };
/// The most counts that are set aside at once.
const MOST_ASIDE: usize = if cfg!(test) { 20 } else { 1 << 16 };
/// A node's counts are worth setting aside if it has this many rows for each.
const ROWS_A_COUNT: u64 = 4;

/// The document of each row, packed.
pub(super) struct DocumentArray {
    width: u64,
    bytes: Stash,
}

impl DocumentArray {
    /// It is left empty unless it `is_needed`.
    pub fn new(
        sorted: &Sorted,
        is_needed: bool,
        scratch: &Scratch,
        meter: &mut Meter<'_>,
    ) -> Result<Self> {
        let width = width_of(sorted.catalog.documents().saturating_sub(1));
        let mut bits = BitsWriter::new(scratch);
        let mut pack = |_, suffixes: &[Suffix]| {
            suffixes.iter().for_each(|it| bits.push(it.document().0, width))
        };
        if is_needed {
            sorted.scan(
                Pass { lcps: None, documents: true, strands: false },
                vec![&mut pack],
                meter,
            )?;
        }
        Ok(Self { width, bytes: bits.finish(PADDING)? })
    }
}

/// Goes up a path of nodes, and keeps the counts of the one that it has reached.
pub(super) struct Counter<'a> {
    array: &'a DocumentArray,
    buffer: Vec<u8>,
    node: Option<Range<Row>>,
    table: Table,
    /// The ends of earlier paths whose parents are still to come. Each has its rows, and where its counts start.
    aside: Vec<(Range<Row>, usize)>,
    counts_aside: Vec<(u32, u64)>,
}

impl<'a> Counter<'a> {
    pub fn new(array: &'a DocumentArray, documents: usize) -> Self {
        let (buffer, aside, counts_aside) = Default::default();
        Self { array, buffer, node: None, table: Table::new(documents), aside, counts_aside }
    }

    /// Moves up to the node of `rows`, and returns its summary.
    pub fn grow_to(&mut self, rows: &Range<Row>) -> Result<&Entries> {
        let mut counted = Vec::from_iter(self.node.replace(rows.clone()));
        while let Some((child, first)) = self.aside.pop_if(|(child, _)| rows.contains(&child.start))
        {
            self.table.extend(self.counts_aside.drain(first..));
            counted.push(child);
        }
        counted.sort_unstable_by_key(|child| child.start);
        let mut next = rows.start;
        for child in counted {
            self.read(std::mem::replace(&mut next, child.end)..child.start)?;
        }
        self.read(next..rows.end)?;
        Ok(self.table.summarize(rows.size()))
    }

    /// Ends the path. Its counts are kept for its parent if they are far fewer than its rows.
    pub fn set_aside(&mut self) {
        let counts = self.table.counts().len();
        if let Some(rows) =
            self.node.take().filter(|rows| rows.size() >= ROWS_A_COUNT * counts as u64)
            && self.counts_aside.len() + counts <= MOST_ASIDE
        {
            self.aside.push((rows, self.counts_aside.len()));
            self.counts_aside.extend(self.table.counts());
        }
        self.table.clear();
    }

    /// Drops what is set aside, since it has no parent.
    pub fn forget(&mut self) {
        self.aside.clear();
        self.counts_aside.clear();
    }

    fn read(&mut self, rows: Range<Row>) -> Result<()> {
        let (&DocumentArray { width, ref bytes }, buffer) = (self.array, &mut self.buffer);
        for start in (rows.start.0..rows.end.0).step_by(READ_AT_ONCE as usize) {
            let (len, first) = (READ_AT_ONCE.min(rows.end.0 - start), start * width % 8);
            buffer.resize(((first + len * width) / 8) as usize + PADDING, 0);
            bytes.read_at(start * width / 8, buffer)?;
            let buffer = &buffer[..];
            self.table.extend(
                (0..len).map(|at| (read_bits(buffer, first + at * width, width) as u32, 1)),
            );
        }
        Ok(())
    }
}
