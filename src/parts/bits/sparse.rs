//! A set of positions, with rank.
//!
//! Elias-Fano with a whole byte for the low part, and a table of bucket starts in place of the unary
//! high part: 8 bits a member and a sixteenth of a bit a position. A query needs no select, only two
//! loads and a vector comparison, which matters because each LF step of a lookup asks one.
//!
//! In a very sparse set that table would outweigh the members. So it has wider buckets and two bytes
//! for the low part, at about 19 bits a member and next to nothing a position.

use bytes::Bytes;

use super::{cpu, keys};
use crate::file::{Parsed, Reader, Stored, array_at, u64_at};
#[cfg(feature = "build")]
use crate::file::{Scratch, Spool};
#[cfg(feature = "build")]
use crate::types::error::Result;

/// Narrow buckets span 2 to this power positions, so that each member takes one byte.
const NARROW_BITS: u64 = 8;
/// Buckets span at most 2 to this power positions, so that a bucket's number of members fits 16 bits.
const MAX_BUCKET_BITS: u64 = 15;
/// The number of positions in a group: as many as lets a rank from the group's start fit 16 bits.
const GROUP: u64 = 1 << 16;
/// Low bytes compared at once.
const LANES: usize = 16;

pub(crate) struct Sparse {
    bucket_bits: u64,
    /// The number of members before each group, as `u64`.
    groups: Bytes,
    /// The number of members before each bucket, modulo 2^16, as `u16`.
    buckets: Bytes,
    /// The low byte of each member, or with wide buckets the low two.
    lows: Bytes,
}

/// A position, and the ranks of the members that share its bucket.
#[derive(Clone, Copy)]
pub(crate) struct Sought {
    at: u64,
    start: usize,
    end: usize,
}

impl Sparse {
    /// Builds the set from `count` `members`, which must ascend and be less than `universe`.
    #[cfg(feature = "build")]
    pub fn new(
        universe: u64,
        count: u64,
        members: impl Iterator<Item = u64>,
        scratch: &Scratch,
    ) -> Result<Self> {
        /// The mean gap between members from which two bytes each are the smaller choice.
        const WIDE_FROM: u64 = 192;
        /// The mean size aimed at for a wide bucket. It is half a vector, so few buckets need a second comparison.
        const MEMBERS_A_BUCKET: u64 = 8;
        let (bucket_bits, low_bytes) = match universe / count.max(1) {
            ..WIDE_FROM => (NARROW_BITS, 1),
            gap => (MAX_BUCKET_BITS.min((gap * MEMBERS_A_BUCKET).ilog2().into()), 2),
        };
        let mut members = members.peekable();
        let (mut groups, mut buckets, mut lows) = (Vec::new(), Vec::new(), Spool::new(scratch));
        let mut seen = 0u64;
        for bucket in 0..(universe >> bucket_bits) + 2 {
            if (bucket << bucket_bits).is_multiple_of(GROUP) {
                groups.extend(seen.to_le_bytes());
            }
            buckets.extend((seen as u16).to_le_bytes());
            while let Some(member) = members.next_if(|member| member >> bucket_bits == bucket) {
                lows.extend(&member.to_le_bytes()[..low_bytes]);
                seen += 1;
            }
        }
        assert!(members.next().is_none(), "members ascend within the universe");
        lows.extend(&[0; keys::PADDING][..LANES * low_bytes]);
        Ok(Self {
            bucket_bits,
            groups: groups.into(),
            buckets: buckets.into(),
            lows: lows.into_bytes()?,
        })
    }

    /// How many members are less than `at`, which is at most the universe.
    #[inline(always)]
    pub fn rank(&self, at: u64) -> u64 {
        self.search(self.seek(at)).0
    }

    /// The rank of `at`, if it is a member.
    #[inline(always)]
    pub fn rank_of_member(&self, at: u64) -> Option<u64> {
        self.rank_if_member(self.seek(at))
    }

    /// The second half of [`Sparse::rank_of_member`].
    #[inline(always)]
    pub fn rank_if_member(&self, sought: Sought) -> Option<u64> {
        let (rank, member) = self.search(sought);
        member.then_some(rank)
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn search(&self, Sought { at, start: mut rank, end }: Sought) -> (u64, bool) {
        if self.is_wide() {
            let lows = &self.lows[2 * rank..];
            let through = keys::at_most(lows, end - rank, at as u16);
            let member = (through > 0) & (keys::get(lows, through.saturating_sub(1)) == at as u16);
            return ((rank + through - usize::from(member)) as u64, member);
        }
        loop {
            let below = cpu::leading_below(array_at(&self.lows, rank), at as u8);
            rank = end.min(rank + below);
            if (below < LANES) | (rank == end) {
                return (rank as u64, (rank < end) & (self.lows[rank] == at as u8));
            }
        }
    }

    /// Starts to fetch what [`Sparse::seek`] will read.
    #[inline(always)]
    pub fn prefetch(&self, at: u64) {
        cpu::prefetch(&self.buckets, ((at >> self.bucket_bits) as usize).wrapping_mul(2));
    }

    #[inline(always)]
    fn is_wide(&self) -> bool {
        self.bucket_bits > NARROW_BITS
    }

    /// The first half of a query: finds the bucket of `at`, and starts to fetch its members.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn seek(&self, at: u64) -> Sought {
        let group = u64_at(&self.groups, (at / GROUP) as usize * 8);
        let pair = array_at(&self.buckets, (at >> self.bucket_bits) as usize * 2);
        let pair = u32::from_le_bytes(*pair);
        let (this, next) = (pair as u16, (pair >> 16) as u16);
        let start = group as usize + usize::from(this.wrapping_sub(group as u16));
        cpu::prefetch(&self.lows, start << u32::from(self.is_wide()));
        Sought { at, start, end: start + usize::from(next.wrapping_sub(this)) }
    }
}

impl Stored for Sparse {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let bucket_bits = reader.read_since(2, NARROW_BITS)?;
        reader.require((NARROW_BITS..=MAX_BUCKET_BITS).contains(&bucket_bits))?;
        Ok(Self {
            bucket_bits,
            groups: reader.read()?,
            buckets: reader.read()?,
            lows: reader.read()?,
        })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.bucket_bits).write(&self.groups).write(&self.buckets).write(&self.lows);
    }
}
