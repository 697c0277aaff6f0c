//! The suffix array entry by entry, and the paper's binary searches on a tuned index's arrays.

use core::ops::Range;

use super::Index;
use crate::types::error::Result;
use crate::types::ids::{DocId, Interval, OwnRow, Pos, Row, Substring, partition_point};
use crate::types::pattern::Span;

/// A view of an index's generalized suffix array, for experiments.
///
/// The array sorts the suffixes of one text: each record, then its reverse complement if the index
/// has both strands, each followed by a separator that is less than every byte. If the index folds
/// case or white space, that text is the folded one. Positions here are in that text. Entries past its end are `None`.
///
/// ```
#[doc = words!()]
/// let suffixes = index.suffixes();
/// assert_eq!(suffixes.len(), 11 + 1 + 12 + 1);
///
/// let row = suffixes.isa(0).unwrap();
/// assert_eq!((suffixes.sa(row), suffixes.lcp(row)), (Some(0), Some(4)));
///
/// let abra = crossdoc::Span::new(a, 0..4);
/// assert_eq!(suffixes.count(abra, b)?, 2);
/// assert_eq!(suffixes.documents(abra)?.count(), 2);
/// # Ok::<(), crossdoc::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Suffixes<'a>(&'a Index);

impl Index {
    /// A view of the generalized suffix array, at no cost. [`Suffixes`] has an example.
    pub fn suffixes(&self) -> Suffixes<'_> {
        Suffixes(self)
    }
}

impl<'a> Suffixes<'a> {
    /// The number of suffixes.
    pub fn len(self) -> u64 {
        self.0.catalog.pieces.text_len()
    }

    /// Whether the index has no documents.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The position of the suffix in `row`, in one [lookup](Index#costs).
    pub fn sa(self, row: u64) -> Option<u64> {
        (row < self.len()).then(|| self.0.suffix_in(Row(row)).start.0)
    }

    /// The row of the suffix at `position`, in one [lookup](Index#costs).
    pub fn isa(self, position: u64) -> Option<u64> {
        (position < self.len()).then(|| self.0.engine.row(self.at(Pos(position))).0)
    }

    /// What the suffix in `row` shares with the one before, up to a separator, in a few lookups.
    pub fn lcp(self, row: u64) -> Option<u64> {
        let with = |above| {
            self.0.engine.common_prefix(self.0.suffix_in(Row(above)), self.0.suffix_in(Row(row)))
        };
        (row < self.len()).then(|| row.checked_sub(1).map_or(0, with))
    }

    /// [`Index::count`] as in Theorem 6 of the paper: a binary search of the target's whole suffix
    /// array with an LCP test at each step, in Θ(log n) lookups.
    ///
    /// A target with no array, being under [`Index::scan_below`], is counted in the usual way.
    ///
    /// # Errors
    ///
    /// As [`Index::count`].
    pub fn count(self, span: Span, target: DocId) -> Result<u64> {
        let (substring, bounds) = (self.substring(span)?, self.0.catalog.bounds(target)?);
        let Some(rows) = self.0.engine.own_rows(&bounds) else { return self.0.count(span, target) };
        let count = |pattern| {
            let found = self.bisect(pattern, rows.start.0..rows.end.0, |row| {
                let suffix = self.at(self.0.engine.own_positions(&bounds, &[OwnRow(row)])[0]);
                (suffix, self.0.engine.row(suffix))
            });
            found.end - found.start
        };
        let has_one_strand_of_two = rows.size() < bounds.text.size();
        Ok(count(substring)
            + if has_one_strand_of_two {
                count(self.0.catalog.pieces.mirror(substring))
            } else {
                0
            })
    }

    /// [`Index::documents`] as in Theorem 7 of the paper: the same binary search of the generalized
    /// array, then the listing.
    ///
    /// # Errors
    ///
    /// As [`Index::documents`].
    pub fn documents(self, span: Span) -> Result<impl Iterator<Item = DocId> + 'a> {
        let substring = self.substring(span)?;
        let rows =
            self.bisect(substring, 0..self.len(), |row| (self.0.suffix_in(Row(row)), Row(row)));
        Ok(self.0.list(substring.len).including(Row(rows.start)..Row(rows.end)))
    }

    /// Finds which of `rows` start with `pattern`. They may be own rows or generalized ones: `suffix_in` maps each to
    /// its suffix and its generalized row.
    fn bisect(
        self,
        pattern: Substring,
        rows: Range<u64>,
        suffix_in: impl Fn(u64) -> (Substring, Row),
    ) -> Range<u64> {
        let own = self.0.engine.row(pattern);
        let matches = |suffix| self.0.engine.common_prefix(pattern, suffix) == pattern.len;
        let start = partition_point(rows.start..rows.end, |row| {
            let (suffix, generalized) = suffix_in(row);
            generalized < own && !matches(suffix)
        });
        let end = partition_point(start..rows.end, |row| {
            let (suffix, generalized) = suffix_in(row);
            generalized <= own || matches(suffix)
        });
        start..end
    }

    fn substring(self, span: Span) -> Result<Substring> {
        self.0.needle(span)?;
        self.0.catalog.resolve(span)
    }

    fn at(self, pos: Pos) -> Substring {
        self.0.catalog.pieces.suffix(pos)
    }
}
