//! What a profile must answer, in positions and rows. The rest is written once, above this.

use alloc::vec::Vec;
use core::ops::Range;

use arrayvec::ArrayVec;

use crate::catalog::Extent;
use crate::ids::{Interval, Pos, Row, Stretch};

/// Rows whose positions are looked up together, at little more than the cost of one.
pub(crate) const FEW: usize = 32;
/// Queries that a batch runs together.
pub(crate) const BATCH: usize = 32;

pub(crate) type Few<T> = ArrayVec<T, FEW>;

/// A pattern that has been checked: not empty, and within one piece.
#[derive(Clone, Copy)]
pub(crate) enum Needle<'a> {
    Stretch(Stretch),
    Bytes(&'a [u8]),
}

impl Needle<'_> {
    #[inline(always)]
    pub fn len(self) -> u64 {
        match self {
            Self::Stretch(stretch) => stretch.len,
            Self::Bytes(bytes) => bytes.len() as u64,
        }
    }
}

/// A pattern, and the document to find it in.
pub(crate) type Query<'a> = (Needle<'a>, Extent);

/// The occurrences of a pattern in the whole collection.
#[expect(clippy::large_enum_variant, reason = "a query must not allocate")]
pub(crate) enum Found {
    At(Few<Pos>),
    /// Rows of the generalized suffix array.
    Rows(Range<Row>),
}

impl Found {
    /// The only occurrence of a span is the span itself, which saves looking it up.
    #[inline(always)]
    pub fn in_rows(needle: Needle<'_>, rows: Range<Row>) -> Self {
        match needle {
            Needle::Stretch(stretch) if rows.size() == 1 => {
                Self::At([stretch.start].into_iter().collect())
            }
            _ => Self::Rows(rows),
        }
    }
}

/// Some of the occurrences of a pattern in one document.
pub(crate) enum Hits {
    At(Pos),
    /// Rows of the document's own suffix array.
    Rows(Range<Row>),
}

impl Hits {
    #[inline(always)]
    pub fn count(&self) -> u64 {
        match self {
            Self::At(_) => 1,
            Self::Rows(rows) => rows.size(),
        }
    }
}

/// All the occurrences of a pattern in one document.
#[derive(Default)]
pub(crate) struct Occurrences {
    pub known: Vec<Pos>,
    /// Rows of the document's own suffix array, still to be looked up.
    pub rows: Range<Row>,
}

impl Occurrences {
    pub fn add(&mut self, hits: Hits) {
        match hits {
            Hits::At(pos) => self.known.push(pos),
            Hits::Rows(rows) => self.rows = rows,
        }
    }
}

pub(crate) trait Engine: Send + Sync {
    fn find(&self, needle: Needle<'_>) -> Found;

    fn count(&self, query: &Query<'_>) -> u64;

    /// Adds to `counts` the answers to at most [`BATCH`] queries.
    fn count_batch(&self, queries: &[Query<'_>], counts: &mut [u64]);

    fn locate(&self, query: &Query<'_>) -> Occurrences;

    /// Fills `out`, which is as long as `stretch`.
    fn extract(&self, stretch: Stretch, out: &mut [u8]);

    /// How many symbols the two stretches share at their start.
    fn common_prefix(&self, a: Stretch, b: Stretch) -> u64;

    /// The generalized row of the suffix that starts with `stretch`.
    fn row(&self, stretch: Stretch) -> Row;

    /// The positions of at most [`FEW`] generalized rows.
    fn positions(&self, rows: &[Row]) -> Few<Pos>;

    /// The rows of a document's own suffix array, if it has one.
    fn own_rows(&self, document: &Extent) -> Option<Range<Row>>;

    /// The positions of at most [`FEW`] of those.
    fn own_positions(&self, document: &Extent, rows: &[Row]) -> Few<Pos>;
}

/// Removes up to [`FEW`] rows from the front of `rows`.
pub(crate) fn take_few(rows: &mut Range<Row>) -> Few<Row> {
    let taken: Few<Row> = rows.each().take(FEW).collect();
    rows.start += taken.len() as u64;
    taken
}

/// Shows `visit` the position of each of the generalized `rows`.
pub(crate) fn for_each_position(
    engine: &(impl Engine + ?Sized),
    mut rows: Range<Row>,
    mut visit: impl FnMut(Pos),
) {
    while !rows.is_empty() {
        engine.positions(&take_few(&mut rows)).into_iter().for_each(&mut visit);
    }
}
