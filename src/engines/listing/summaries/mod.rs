//! The documents' counts for some large nodes of the suffix tree, so that no query need visit every occurrence.
//!
//! This is the sampled suffix tree of Hon, Shah and Vitter, with Gagie et al.'s precomputed document lists. A node is
//! *kept* if more than F of its rows lie outside its largest kept descendant. So the rows of any pattern are one kept
//! node or none, and a *fringe* of at most F rows around it, which are looked up.
//!
//! A kept node has a *summary*. A *whole* one gives the count of every document. Where that would take too much room,
//! it gives only the counts of the fullest documents.

#[cfg(feature = "build")]
mod build;

use alloc::boxed::Box;
use core::ops::Range;

#[cfg(feature = "build")]
pub(crate) use build::{KeptNodes, ROWS_A_DOCUMENT, add_summaries, least_fringe, summary_memory};
use bytes::Bytes;

use super::section;
use crate::file::{Container, Parsed, Reader, Stored};
use crate::parts::bits::{Frames, golomb};
use crate::types::ids::{DocId, Interval, Row, partition_point};

/// The orders of the codes that a summary starts with: its rows, its entries and whether it is whole, its `rest`,
/// and the orders of its entries' gaps and values.
const HEADER_ORDERS: [u64; 5] = [9, 4, 3, 1, 1];
/// The most bits that a coded number has.
const NUMBER_BITS: u64 = 44;
/// The cost of finding a summary, in rough nanoseconds.
pub(crate) const FIND_COST: u64 = 600;
/// The cost of reading one of its entries.
const ENTRY_COST: u64 = 4;

pub(crate) struct Summaries {
    /// F: the most rows that a fringe has.
    pub most_fringe: u64,
    documents: u64,
    /// The end of each kept node's rows. A node comes after its descendants, so these ascend.
    ends: Frames,
    /// The byte of `codes` at which each node's summary starts.
    offsets: Frames,
    codes: Bytes,
}

/// The summary of one kept node. As an iterator, it gives the documents that it knows to occur, in order and with
/// their counts.
#[derive(Clone)]
pub(crate) struct Summary<'a> {
    pub rows: Range<Row>,
    pub is_whole: bool,
    /// The count of each document that has no entry. Unless the summary is whole, this is only an upper bound.
    pub rest: u64,
    /// The entries that have not been read yet.
    pub entries: u64,
    summaries: &'a Summaries,
    bit: u64,
    orders: [u64; 2],
    /// The next document to give, and the first entry that is not before it.
    next: u64,
    entry: (u64, u64),
}

impl Summaries {
    /// The largest kept node within `rows`, which are all the rows of a pattern.
    pub fn within(&self, rows: &Range<Row>) -> Option<Summary<'_>> {
        if rows.size() <= self.most_fringe {
            return None;
        }
        // Two kept nodes side by side would have made a kept node of the pattern's own. So the last is the largest.
        let is_before_or_within = |node| match Row(self.ends.get(node)) {
            end if end == rows.end => self.summary(node).rows.start >= rows.start,
            end => end < rows.end,
        };
        let summary =
            self.summary(partition_point(0..self.ends.len(), is_before_or_within).checked_sub(1)?);
        (rows.start <= summary.rows.start && summary.rows.end <= rows.end).then_some(summary)
    }

    #[inline(never)]
    fn summary(&self, node: u64) -> Summary<'_> {
        let (end, mut bit, mut header) =
            (self.ends.get(node), self.offsets.get(node) * 8, HEADER_ORDERS);
        for field in &mut header {
            *field = golomb::read::<NUMBER_BITS>(&self.codes, &mut bit, *field);
        }
        let [size, entries, rest, gap_order, value_order] = header;
        let mut summary = Summary {
            rows: Row(end.saturating_sub(size))..Row(end),
            is_whole: entries & 1 == 1,
            rest,
            entries: entries >> 1,
            summaries: self,
            bit,
            orders: [gap_order, value_order],
            next: 0,
            entry: (0, 0),
        };
        summary.read_entry();
        summary
    }
}

impl Summary<'_> {
    /// The rows of a pattern that lie above this node, and those that lie below it.
    pub fn fringe(&self, rows: &Range<Row>) -> [Range<Row>; 2] {
        [rows.start..self.rows.start, self.rows.end..rows.end]
    }

    /// What reading the whole summary costs, in rough nanoseconds.
    pub fn cost(&self) -> u64 {
        self.entries.saturating_mul(ENTRY_COST)
    }

    /// The count of one document, if the summary has it.
    pub fn count_of(mut self, document: DocId) -> Option<u64> {
        while self.entry.0 < document.0 {
            self.next = self.entry.0 + 1;
            self.read_entry();
        }
        if self.entry.0 == document.0 {
            Some(self.entry.1)
        } else {
            self.is_whole.then_some(self.rest)
        }
    }

    /// Reads the first entry from the document `next` on. After the last comes one for a document that no index has.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn read_entry(&mut self) {
        let Some(entries) = self.entries.checked_sub(1) else {
            self.entry = (u64::MAX, 0);
            return;
        };
        let mut read =
            |order| golomb::read::<NUMBER_BITS>(&self.summaries.codes, &mut self.bit, order);
        let (gap, value) = (read(self.orders[0]), read(self.orders[1]));
        // A whole summary numbers the other counts by their distance from `rest`, the lower of two first.
        let count = match value + 1 {
            _ if !self.is_whole => self.rest + value,
            far if far > 2 * self.rest => far,
            near if near % 2 == 1 => self.rest - near.div_ceil(2),
            near => self.rest + near / 2,
        };
        (self.entries, self.entry) = (entries, (self.next + gap, count));
    }
}

impl Iterator for Summary<'_> {
    type Item = (DocId, u64);

    #[inline]
    fn next(&mut self) -> Option<(DocId, u64)> {
        loop {
            let is_unlisted = self.is_whole && self.rest > 0 && self.next < self.entry.0;
            let (document, count) = if is_unlisted { (self.next, self.rest) } else { self.entry };
            if document >= self.summaries.documents {
                return None;
            }
            self.next = document + 1;
            if !is_unlisted {
                self.read_entry();
            }
            if count > 0 {
                return Some((DocId(document), count));
            }
        }
    }
}

impl Summaries {
    /// Reads the section, which a file before format 4 lacks.
    #[inline(never)]
    pub fn open(container: &Container, documents: u64) -> Parsed<Option<Box<Self>>> {
        let read =
            if container.version() < 4 { None } else { container.read(section::SUMMARIES)? };
        Ok(read.map(|summaries| Box::new(Self { documents, ..summaries })))
    }
}

impl Stored for Summaries {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let (most_fringe, ends, offsets) = (reader.read()?, reader.read()?, reader.read()?);
        Ok(Self { most_fringe, documents: 0, ends, offsets, codes: reader.read()? })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.most_fringe).write(&self.ends).write(&self.offsets).write(&self.codes);
    }
}
