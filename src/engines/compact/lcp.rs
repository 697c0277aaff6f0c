//! The long entries of the LCP array, by position.
//!
//! Sadakane's 2n bits rest on this: the place where a suffix first differs from the one above it never
//! moves left as the suffix moves right. It moves at all only where a new match begins, and only
//! long matches are kept here, so this is his vector run-length coded, with the noise left out.
//! An LCP under [`LONG`] is not stored. Callers that need one compare the text.

use crate::file::{Parsed, Reader, Stored};
#[cfg(feature = "build")]
use crate::parts::bits::{FlagsWriter, Scatter};
use crate::parts::bits::{Frames, Sparse};
#[cfg(feature = "build")]
use crate::types::error::Result;
use crate::types::ids::Pos;

/// Chance matches in a genome or a protein end well before this, and searching for fewer symbols
/// one by one costs about as much as a lookup or two.
pub(super) const LONG: u64 = 32;

pub(super) struct LongLcp {
    /// Where each match begins that reaches further than all before it.
    starts: Sparse,
    /// 0, then where each ends.
    ends: Frames,
}

impl LongLcp {
    /// What the suffix at `pos` shares with the one above it if that is long, or else no more.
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
    /// Start plus end, which differs for every match and ascends with the start.
    sums: FlagsWriter,
    held: Scatter,
}

#[cfg(feature = "build")]
impl LongLcpWriter {
    pub fn new(len: u64) -> Result<Self> {
        let (starts, sums) = (FlagsWriter::new(len)?, FlagsWriter::new(2 * len)?);
        Ok(Self { len, starts, sums, held: Default::default() })
    }

    /// Takes the LCP at `pos`. One that is just the previous position's less one may be left out.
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
