//! Lookups and extractions, and the loop that runs many walks over a transform at once.
//!
//! Each level of a walk is a cache miss that depends on the one before. So a walk is a small state
//! machine that takes one level and prefetches the next, and [`lockstep`] turns to the other walks
//! while the line arrives.

use arrayvec::ArrayVec;

use super::bwt::{Bwt, Cursor, Part};
use super::shape::ROOT;
use super::{Csa, IsaSamples, Origin};
use crate::parts::bits::{Sought, cpu};
use crate::system::platform::IS_LEAN;
use crate::types::ids::{OwnRow, Piece, Pos, Row, Substring};

/// The number of walks that advance together. More would not help: the processor can track only so many cache misses.
const LANES: usize = 32;

/// Calls `advance` on the walks in turn, until it has returned `false` for each.
#[inline(always)]
pub(super) fn lockstep<W>(walks: &mut [W], mut advance: impl FnMut(&mut W) -> bool) {
    if IS_LEAN {
        return walks.iter_mut().for_each(|walk| while advance(walk) {});
    }
    cpu::tuned(
        #[inline(always)]
        || {
            let mut waiting = walks.iter_mut();
            let mut lanes: ArrayVec<&mut W, LANES> = waiting.by_ref().take(LANES).collect();
            while !lanes.is_empty() {
                let mut lane = 0;
                while let Some(walk) = lanes.get_mut(lane) {
                    if advance(walk) {
                        lane += 1;
                    } else if let Some(next) = waiting.next() {
                        *walk = next;
                    } else {
                        lanes.swap_remove(lane);
                    }
                }
            }
        },
    );
}

/// Finds the position of a row, an SA lookup, by LF steps back to a sampled row.
pub(crate) struct Lookup {
    /// Once the lookup has ended, this cursor's `index` is the number of the sample that it reached.
    cursor: Cursor,
    /// The number of rows so far that had no sample, which is the distance from the sample that is reached.
    steps: u64,
    /// The row that the cursor has just left. Its test for a sample takes two dependent cache misses, so the test
    /// ends one level late, and the walk does not wait for either.
    untested: Option<Sought>,
}

impl Lookup {
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn new(generalized: &Csa, row: Row) -> Self {
        generalized.bwt.digits.prefetch(row.0);
        Self { cursor: Cursor::at(row), steps: 0, untested: None }
    }

    #[inline(always)]
    pub fn in_part(own: &Csa, part: Part, row: OwnRow) -> Self {
        own.bwt.digits.prefetch(row.0);
        Self { cursor: Cursor::in_part(part, row), steps: 0, untested: None }
    }

    pub fn run(csa: &Csa, lookups: &mut [Self]) {
        lockstep(
            lookups,
            #[inline(always)]
            |lookup| lookup.advance(csa),
        );
    }

    /// Advances `lookups`, which must not be empty, until one of them ends, and returns the index of that one.
    pub fn run_until_one_ends(csa: &Csa, lookups: &mut [Self]) -> usize {
        cpu::tuned(
            #[inline(always)]
            || loop {
                for (lane, lookup) in lookups.iter_mut().enumerate() {
                    if !lookup.advance(csa) {
                        return lane;
                    }
                }
            },
        )
    }

    /// The LF steps taken so far.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The position of the row, once the lookup has ended. `origin` is where the text of the row's part starts.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn position(
        &self,
        csa: &Csa,
        origin: Origin,
        piece_start: impl FnOnce(Piece) -> Pos,
    ) -> Pos {
        csa.samples.position(self.cursor.index, origin, piece_start) + self.steps
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn advance(&mut self, Csa { bwt, samples }: &Csa) -> bool {
        let sought = (self.cursor.node == ROOT).then(|| samples.rows.seek(self.cursor.index));
        // Bare metal has no cache to wait for.
        let due = if IS_LEAN { sought } else { core::mem::replace(&mut self.untested, sought) };
        if let Some(row) = due {
            if let Some(sample) = samples.rows.rank_if_member(row) {
                samples.numbers.prefetch(sample);
                self.cursor.index = sample;
                return false;
            }
            self.steps += 1;
        }
        if bwt.descend(&mut self.cursor).is_some() {
            samples.rows.prefetch(self.cursor.index);
        }
        // Only a damaged index has no sample within the rate.
        self.steps < samples.grid.rate
    }
}

/// Extracts a substring of the text, last byte first, and ends on the row of its start.
pub(crate) struct Extraction<T> {
    cursor: Cursor,
    /// The number of symbols still to step over before the cursor reaches the substring's start.
    pub(super) left: u64,
    /// State that belongs to the caller, such as the buffer that receives the bytes.
    pub out: T,
}

/// A symbol that an [`Extraction`] has passed. The first few may lie beyond the end of its substring.
pub(crate) struct Passed {
    /// The symbol's offset in the substring.
    pub offset: u64,
    pub byte: u8,
    /// The row of the suffix that starts with this symbol.
    pub row: Row,
}

impl<T> Extraction<T> {
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn new(bwt: &Bwt, isa_samples: &IsaSamples, substring: Substring, out: T) -> Self {
        let (pos, row) = isa_samples.after(substring);
        bwt.digits.prefetch(row.0);
        let left = pos.0.saturating_sub(substring.start.0);
        Self { cursor: Cursor::at(row), left, out }
    }

    /// Shows `visit` each symbol, with the `out` of its extraction.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn run(bwt: &Bwt, extractions: &mut [Self], mut visit: impl FnMut(&mut T, Passed)) {
        lockstep(
            extractions,
            #[inline(always)]
            |extraction| {
                if let Some(passed) = extraction.advance(bwt) {
                    visit(&mut extraction.out, passed);
                }
                extraction.left > 0
            },
        );
    }

    /// Runs the extractions, and fills the buffer of each from the start of its substring.
    pub fn fill(bwt: &Bwt, extractions: &mut [Self])
    where
        T: AsMut<[u8]>,
    {
        Self::run(
            bwt,
            extractions,
            #[inline(always)]
            |out, passed| {
                if let Some(slot) = out.as_mut().get_mut(passed.offset as usize) {
                    *slot = passed.byte;
                }
            },
        );
    }

    /// The row of the substring's start, once the extraction has run.
    pub fn row(&self) -> Row {
        Row(self.cursor.index)
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn advance(&mut self, bwt: &Bwt) -> Option<Passed> {
        let offset = self.left.checked_sub(1)?;
        let byte = bwt.descend(&mut self.cursor)?;
        self.left = offset;
        Some(Passed { offset, byte, row: self.row() })
    }
}
