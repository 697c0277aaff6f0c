//! The receivers of a search's occurrences. They keep either a count or the positions.

use alloc::vec::Vec;
use core::ops::Range;

use crate::parts::catalog::Bounds;
use crate::system::platform::sized;
use crate::types::ids::{Interval, OwnRow, Pos};
use crate::types::pattern::Strand;

/// The most hits of a scan that are held at once. The scan is resumed for the rest.
pub(crate) const SCANNED_AT_ONCE: usize = if cfg!(test) { 5 } else { sized(1 << 16, 32) };

/// Takes occurrences by their positions.
pub(crate) trait Collector {
    /// Takes one occurrence, which has not been given since the last [`Collector::clear`].
    fn add(&mut self, pos: Pos);

    /// Forgets what it was given, because the search is starting again another way.
    fn clear(&mut self);
}

/// Takes the occurrences of a pattern in one document.
pub(crate) trait Tally: Collector {
    /// Takes all the occurrences that [`OwnRows`] has for `strand`.
    fn add_rows(&mut self, strand: Strand, rows: Range<OwnRow>);

    /// The counter, if this tally keeps only a count. A scan can then count without reporting each position.
    #[inline(always)]
    fn as_count(&mut self) -> Option<&mut u64> {
        None
    }

    /// Takes the next occurrence that a scan of the document has found.
    #[inline(always)]
    fn add_scanned(&mut self, pos: Pos) {
        self.add(pos);
    }

    /// Takes `pos` if it lies in `target`.
    #[inline(always)]
    fn add_if_in(&mut self, target: &Bounds, pos: Pos) {
        if target.text.contains(&pos) {
            self.add(pos);
        }
    }
}

impl<T: Collector + ?Sized> Collector for &mut T {
    #[inline(always)]
    fn add(&mut self, pos: Pos) {
        T::add(self, pos);
    }

    #[inline(always)]
    fn clear(&mut self) {
        T::clear(self);
    }
}

impl<T: Tally + ?Sized> Tally for &mut T {
    #[inline(always)]
    fn add_rows(&mut self, strand: Strand, rows: Range<OwnRow>) {
        T::add_rows(self, strand, rows);
    }

    #[inline(always)]
    fn as_count(&mut self) -> Option<&mut u64> {
        T::as_count(self)
    }

    #[inline(always)]
    fn add_scanned(&mut self, pos: Pos) {
        T::add_scanned(self, pos);
    }

    #[inline(always)]
    fn add_if_in(&mut self, target: &Bounds, pos: Pos) {
        T::add_if_in(self, target, pos);
    }
}

/// A number keeps only the count of the occurrences.
impl Collector for u64 {
    #[inline(always)]
    fn add(&mut self, _: Pos) {
        *self += 1;
    }

    #[inline(always)]
    fn clear(&mut self) {
        *self = 0;
    }
}

impl Tally for u64 {
    #[inline(always)]
    fn add_rows(&mut self, _: Strand, rows: Range<OwnRow>) {
        *self += rows.size();
    }

    #[inline(always)]
    fn as_count(&mut self) -> Option<&mut u64> {
        Some(self)
    }

    #[inline(always)]
    fn add_if_in(&mut self, target: &Bounds, pos: Pos) {
        *self += u64::from(pos.0.wrapping_sub(target.text.start.0) < target.text.size());
    }
}

impl Collector for Vec<Pos> {
    #[inline(always)]
    fn add(&mut self, pos: Pos) {
        self.push(pos);
    }

    fn clear(&mut self) {
        Vec::clear(self);
    }
}

/// Occurrences as rows of a document's own suffix array: those of the pattern, and then those of its reverse
/// complement. The second stand for the occurrences on the reverse strand, where the array has only the forward one.
#[derive(Default)]
pub(crate) struct OwnRows(pub [Range<OwnRow>; 2]);

impl OwnRows {
    #[inline(always)]
    pub fn size(&self) -> u64 {
        self.0[0].size() + self.0[1].size()
    }
}

/// All the occurrences of a pattern in one document.
#[derive(Default)]
pub(crate) struct Occurrences {
    pub known: Vec<Pos>,
    /// These are still to be looked up.
    pub rows: OwnRows,
    /// How many hits of a scan did not fit in `known`, and the last hit that did. The scan resumes from there.
    pub unlisted: u64,
    pub last_listed: Pos,
    /// How many hits were dropped because the system refused the memory for them. The query must then fail.
    pub dropped: u64,
}

impl Occurrences {
    pub fn len(&self) -> u64 {
        self.known.len() as u64 + self.rows.size() + self.unlisted
    }
}

impl Collector for Occurrences {
    #[inline(always)]
    fn add(&mut self, pos: Pos) {
        if self.dropped == 0 && self.known.try_reserve(1).is_ok() {
            self.known.push(pos);
        } else {
            self.dropped += 1;
        }
    }

    fn clear(&mut self) {
        self.known.clear();
        self.dropped = 0;
    }
}

impl Tally for Occurrences {
    fn add_rows(&mut self, strand: Strand, rows: Range<OwnRow>) {
        self.rows.0[strand as usize] = rows;
    }

    #[inline(always)]
    fn add_scanned(&mut self, pos: Pos) {
        if self.known.len() < SCANNED_AT_ONCE {
            self.known.push(pos);
            self.last_listed = pos;
        } else {
            self.unlisted += 1;
        }
    }
}
