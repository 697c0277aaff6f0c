//! The long entries of the LCP array, by position.
//!
//! Sadakane stores the LCPs by position (the PLCP) in 2n bits. That works because position + LCP, the place where a
//! suffix first differs from the one above it, never falls as the position rises. It changes only where a new match
//! begins. Only the long matches are kept here, so this is his vector, run-length coded and without short LCPs.
//! An LCP under [`LONG`] is not stored. Callers that need one compare the text.

use crate::file::{Parsed, Reader, Stored};
#[cfg(feature = "build")]
use crate::parts::bits::{FlagsWriter, Scatter};
use crate::parts::bits::{Frames, Sparse};
#[cfg(feature = "build")]
use crate::types::error::Result;
use crate::types::ids::Pos;

/// The least LCP that is stored. Chance matches in a genome or a protein end well before this length, and backward
/// search for a shorter span costs only about a lookup or two.
pub(super) const LONG: u64 = 32;

pub(super) struct LongLcp {
    /// The start of each match that reaches further right than all earlier ones.
    starts: Sparse,
    /// A 0, followed by the end of each of those matches.
    ends: Frames,
}

impl LongLcp {
    /// The LCP of the suffix at `pos` with the one above it. A value under `LONG` may be lower than the true LCP.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn at(&self, pos: Pos) -> u64 {
        self.ends.get(self.starts.rank(pos.0 + 1)).saturating_sub(pos.0)
    }

    #[inline(always)]
    pub fn prefetch(&self, pos: Pos) {
        self.starts.prefetch(pos.0 + 1);
    }
}

impl Stored for LongLcp {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        Ok(Self { starts: reader.read()?, ends: reader.read()? })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.starts).write(&self.ends);
    }
}

/// Takes matches in any order, at three bits a position.
#[cfg(feature = "build")]
pub(super) struct LongLcpWriter {
    len: u64,
    starts: FlagsWriter,
    /// A bit at start + end for each match. These sums rise with the starts, so the k-th sum is the k-th start's.
    sums: FlagsWriter,
    held: Scatter,
}

#[cfg(feature = "build")]
impl LongLcpWriter {
    pub fn new(len: u64) -> Result<Self> {
        let (starts, sums) = (FlagsWriter::new(len)?, FlagsWriter::new(2 * len)?);
        Ok(Self { len, starts, sums, held: Default::default() })
    }

    /// Records the LCP at `pos`. The caller may skip an LCP that is one less than the previous position's.
    #[inline(always)]
    pub fn add(&mut self, pos: Pos, lcp: u64) {
        self.held.push(pos.0, lcp, Self::mark(&mut self.starts, &mut self.sums));
    }

    fn mark(starts: &mut FlagsWriter, sums: &mut FlagsWriter) -> impl FnMut(u64, u64) {
        |pos, lcp| {
            starts.set(pos, true);
            sums.set(2 * pos + lcp, true);
        }
    }

    pub fn finish(mut self, scratch: &crate::file::Scratch) -> Result<LongLcp> {
        self.held.flush(Self::mark(&mut self.starts, &mut self.sums));
        let matches = || {
            let mut reached = 0;
            let all =
                self.starts.ones().zip(self.sums.ones()).map(|(start, sum)| (start, sum - start));
            all.filter(move |&(_, end)| core::mem::replace(&mut reached, end) < end)
        };
        let (count, starts) = (matches().count() as u64, matches().map(|(start, _)| start));
        let ends = core::iter::once(0).chain(matches().map(|(_, end)| end));
        Ok(LongLcp {
            starts: Sparse::new(self.len, count, starts, scratch)?,
            ends: Frames::streamed(ends, scratch)?,
        })
    }
}
