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

#[cfg(feature = "build")]
mod charges;
#[cfg(feature = "build")]
mod column;
mod counts;
mod documents;
mod set;
#[cfg(feature = "build")]
mod stack;
#[cfg(feature = "build")]
mod writer;

use core::ops::Range;

pub(crate) use counts::DocumentCounts;
pub(crate) use documents::Documents;
use set::DocumentSet;
#[cfg(feature = "build")]
pub(crate) use {section::ALL as SECTIONS, writer::ListingWriter};

use crate::file::{Container, Parsed, Reader, Stored};
use crate::parts::bits::{Frames, Minima, Sparse};
use crate::types::ids::{Interval, Row};

sections! {
    LISTING = "listing",
    COUNTING = "counting",
}

/// Sadakane's counts: a node's documents are its rows, less those that repeat a document.
struct Counting {
    /// The most rows that a node can have without being kept.
    small: u64,
    /// For each kept node with repeats, a row inside it where two of its children meet.
    nodes: Sparse,
    /// Prefix sums of the kept nodes' repeats: entry i is the total of the nodes before node i.
    sums: Frames,
}

pub(crate) struct Listing {
    firsts: Minima,
    counting: Counting,
}

impl Listing {
    #[inline(never)]
    pub fn open(container: &Container) -> Parsed<Self> {
        Ok(Self {
            firsts: container.read(section::LISTING)?,
            counting: container.read(section::COUNTING)?,
        })
    }

    /// Whether [`count`](Self::count) has an answer for any pattern at all.
    pub fn has_counts(&self) -> bool {
        self.counting.small < u64::MAX
    }

    /// The number of documents among the rows of a pattern, or `None` if the rows are too few for a count to be stored.
    pub fn count(&self, rows: &Range<Row>) -> Option<u64> {
        let Counting { small, nodes, sums } = &self.counting;
        let before = |row: Row| sums.get(nodes.rank(row.0));
        let repeats = || before(rows.end).wrapping_sub(before(rows.start + 1));
        (rows.size() > *small).then(|| rows.size().saturating_sub(repeats()))
    }
}

impl Stored for Counting {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        Ok(Self { small: reader.read()?, nodes: reader.read()?, sums: reader.read()? })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.small).write(&self.nodes).write(&self.sums);
    }
}
