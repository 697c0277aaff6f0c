//! Links between neighbouring suffixes: the r-index's Φ, Φ⁻¹ and PLCP, kept only for long matches.
//!
//! Take two suffixes in neighbouring rows. If the same symbol stands before both, then the two
//! suffixes that start one symbol earlier are neighbours too, and share one symbol more. So one
//! *link*, stored where such a match begins, speaks for every position inside the match: an offset
//! gives the neighbour's position and the longest common prefix (LCP) with it.
//!
//! All the occurrences of a span lie in consecutive rows around its own. For a span at least as
//! long as the shortest link, they are found by following links up and down from its position, at one
//! predecessor search each and with no suffix array at all.

mod table;
mod walk;
#[cfg(feature = "build")]
mod writer;

use table::Table;
#[cfg(feature = "build")]
pub(crate) use writer::LinksWriter;

use crate::file::{Parsed, Reader, Stored};
use crate::types::ids::Pos;

/// A direction in the suffix array: toward the row above, or toward the row below.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Above,
    Below,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Above, Self::Below];
}

pub(crate) struct Links {
    /// Neighbours that share this many symbols or more are linked.
    threshold: u64,
    /// The links to the row above, and to the row below, indexed by [`Side`].
    tables: [Table; 2],
}

impl Links {
    #[inline(always)]
    pub fn threshold(&self) -> u64 {
        self.threshold
    }

    /// Starts to load the links around `pos`.
    #[inline(always)]
    pub fn prefetch(&self, pos: Pos) {
        self.tables.iter().for_each(|table| _ = table.seek(pos));
    }

    /// Returns the position of a suffix that shares a prefix with the one at `pos`, and the length of that prefix.
    ///
    /// If the length reaches the threshold, the suffix is the neighbour on `side` and the length is their LCP. If not,
    /// the LCP with the neighbour is under the threshold too, and the suffix need not be the neighbour.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn neighbour(&self, side: Side, pos: Pos) -> (Pos, u64) {
        let table = &self.tables[side as usize];
        table.read(table.seek(pos))
    }

    /// Like [`Links::neighbour`], but also returns a *reach* of at least 1: no other link of `side` starts after `pos`
    /// and before `pos + reach`.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn neighbour_and_reach(&self, side: Side, pos: Pos) -> (Pos, u64, u64) {
        let table = &self.tables[side as usize];
        let seek = table.seek(pos);
        let (neighbour, shared) = table.read(seek);
        (neighbour, shared, table.until_next(seek).max(1))
    }

    /// The position that [`Links::neighbour`] gives, if it shares at least `len` symbols. `len` must not be 0.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn follow(&self, side: Side, pos: Pos, len: u64) -> Option<Pos> {
        let (neighbour, shared) = self.neighbour(side, pos);
        (shared >= len).then_some(neighbour)
    }
}

impl Stored for Links {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let links = Self { threshold: reader.read()?, tables: [reader.read()?, reader.read()?] };
        reader.require(links.threshold > 0)?;
        Ok(links)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.threshold).write(&self.tables[0]).write(&self.tables[1]);
    }
}
