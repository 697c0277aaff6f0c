//! Which documents, and how many, a range of rows holds.
//!
//! Among the rows of a pattern, a row is the first of its document exactly when it shares less than
//! the pattern's length with the previous suffix of that document (Gagie et al.'s interleaved LCP).
//! Listing is Muthukrishnan's algorithm, over block minima of that LCP. It skips to each block that holds some
//! document's first row, and looks up the rows of the block.
//!
//! Counting is Sadakane's. A row that is not its document's first is a *repeat*. It is charged to the suffix tree node
//! that is the lowest common ancestor of the row and the document's previous row. A node then has as many documents as
//! rows, less the repeats charged in its subtree. Only large nodes are kept; the rows of a small one are looked up.
//!
//! `summaries` has the count of each document, for patterns with many rows.

#[cfg(feature = "build")]
mod charges;
#[cfg(feature = "build")]
mod column;
mod counts;
mod documents;
mod set;
#[cfg(feature = "build")]
mod stack;
pub(crate) mod summaries;
#[cfg(feature = "build")]
mod writer;

use alloc::boxed::Box;
use core::ops::Range;

pub(crate) use counts::DocumentCounts;
pub(crate) use documents::Documents;
use set::DocumentSet;
use summaries::{Summaries, Summary};
#[cfg(feature = "build")]
pub(crate) use {section::ALL as SECTIONS, writer::ListingWriter};

use crate::file::{Container, Parsed, Reader, Stored};
use crate::parts::bits::{Frames, Minima, Sparse};
use crate::types::ids::{Interval, Row};

sections! {
    LISTING = "listing",
    COUNTING = "counting",
    SUMMARIES = "summaries",
}

/// Which nodes have their number of documents stored.
#[derive(Clone, Copy)]
pub(crate) struct Counted {
    /// No node of this many rows or fewer has.
    pub small: u64,
    /// Nor need one that has this many rows for each document, since a whole summary lists those. Its repeats may be
    /// charged to an ancestor, as long as it still appears to have so few documents.
    pub rows_a_document: Option<u64>,
}

impl Counted {
    /// Only the nodes that would take many lookups, and whose summaries may not be whole.
    #[cfg(feature = "build")]
    pub fn beside_summaries(has_long_runs: bool) -> Self {
        let rows_a_document = Some(summaries::ROWS_A_DOCUMENT * 3 / 2);
        Self { small: 4 * summaries::least_fringe(has_long_runs), rows_a_document }
    }

    fn includes(self, rows: u64, documents: u64) -> bool {
        self.rows_a_document.is_none_or(|each| documents.saturating_mul(each) > rows)
    }
}

/// Sadakane's counts: a node's documents are its rows, less those that repeat a document.
struct Counting {
    counted: Counted,
    /// For each kept node with repeats, a row inside it where two of its children meet.
    nodes: Sparse,
    /// Prefix sums of the kept nodes' repeats: entry i is the total of the nodes before node i.
    sums: Frames,
}

pub(crate) struct Listing {
    firsts: Minima,
    counting: Counting,
    pub summaries: Option<Box<Summaries>>,
}

impl Listing {
    #[inline(never)]
    pub fn open(container: &Container, documents: u64) -> Parsed<Self> {
        Ok(Self {
            firsts: container.read(section::LISTING)?,
            counting: container.read(section::COUNTING)?,
            summaries: Summaries::open(container, documents)?,
        })
    }

    /// Whether [`count`](Self::count) has an answer for every frequent pattern.
    pub fn has_counts(&self) -> bool {
        let Counted { small, rows_a_document } = self.counting.counted;
        small < u64::MAX && rows_a_document.is_none()
    }

    /// The number of documents among the rows of a pattern, or `None` if that is not stored.
    pub fn count(&self, rows: &Range<Row>) -> Option<u64> {
        let Counting { counted, nodes, sums } = &self.counting;
        let before = |row: Row| sums.get(nodes.rank(row.0));
        let repeats = || before(rows.end).wrapping_sub(before(rows.start + 1));
        let documents =
            (rows.size() > counted.small).then(|| rows.size().saturating_sub(repeats()));
        documents.filter(|&documents| counted.includes(rows.size(), documents))
    }

    /// The summary of the largest kept node within the `rows` of a pattern.
    pub fn summary(&self, rows: &Range<Row>) -> Option<Summary<'_>> {
        self.summaries.as_ref()?.within(rows)
    }
}

impl Stored for Counting {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let counted =
            Counted { small: reader.read()?, rows_a_document: reader.read_since(4, None)? };
        Ok(Self { counted, nodes: reader.read()?, sums: reader.read()? })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.counted.small).write(&self.counted.rows_a_document);
        writer.write(&self.nodes).write(&self.sums);
    }
}
