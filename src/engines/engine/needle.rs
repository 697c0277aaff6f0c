//! What an engine is asked for, and what it finds.

use core::ops::Range;

use arrayvec::ArrayVec;

use crate::engines::tally::Collector;
use crate::parts::catalog::Bounds;
use crate::system::platform::sized;
use crate::types::ids::{Interval, Pos, Row, Substring};

/// How many rows are looked up together. Their cache misses overlap, so they cost little more than one.
pub(crate) const FEW: usize = sized(32, 4);
/// How many queries a batch runs together.
pub(crate) const BATCH: usize = sized(32, 1);

pub(crate) type Few<T> = ArrayVec<T, FEW>;

/// A pattern that has been checked: not empty, and within one piece.
#[derive(Clone, Copy)]
pub(crate) enum Needle<'a> {
    Substring(Substring),
    Bytes(&'a [u8]),
}

impl Needle<'_> {
    /// The symbols at the offsets `range`.
    #[inline(always)]
    pub fn part(self, range: Range<u64>) -> Self {
        match self {
            Self::Substring(substring) => Self::Substring(substring.part(range)),
            Self::Bytes(bytes) => Self::Bytes(&bytes[range.start as usize..range.end as usize]),
        }
    }

    /// The first `len` symbols, or all there are.
    pub fn prefix(self, len: u64) -> Self {
        self.part(0..self.len().min(len))
    }

    #[inline(always)]
    pub fn len(self) -> u64 {
        match self {
            Self::Substring(substring) => substring.len,
            Self::Bytes(bytes) => bytes.len() as u64,
        }
    }

    /// The needle as a substring of the text, if it is a span of at least `len` symbols.
    #[inline(always)]
    pub fn span_of_at_least(self, len: u64) -> Option<Substring> {
        match self {
            Self::Substring(substring) if substring.len >= len => Some(substring),
            _ => None,
        }
    }
}

/// One query: a pattern, and the target to find it in.
pub(crate) type Pair<'a> = (Needle<'a>, Bounds);

/// The occurrences of a pattern in the whole collection.
#[expect(clippy::large_enum_variant, reason = "a query must not allocate")]
pub(crate) enum Found {
    At(Few<Pos>),
    /// Rows of the generalized suffix array.
    Rows(Range<Row>),
}

impl Found {
    /// The number of occurrences.
    pub fn size(&self) -> u64 {
        match self {
            Self::At(positions) => positions.len() as u64,
            Self::Rows(rows) => rows.size(),
        }
    }

    /// Gives the positions to `collector` and returns no rows, or else returns the rows.
    #[inline(always)]
    pub fn into_rows(self, collector: &mut impl Collector) -> Range<Row> {
        match self {
            Self::At(positions) => positions.into_iter().for_each(|pos| collector.add(pos)),
            Self::Rows(rows) => return rows,
        }
        Range::default()
    }

    /// Wraps the `rows` of `needle`. A span with one row occurs only at its own position, so that needs no lookup.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn in_rows(needle: Needle<'_>, rows: Range<Row>) -> Self {
        match needle {
            Needle::Substring(substring) if rows.size() == 1 => {
                Self::At([substring.start].into_iter().collect())
            }
            _ => Self::Rows(rows),
        }
    }
}
