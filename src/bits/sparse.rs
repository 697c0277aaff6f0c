//! A set of positions, with rank.
//!
//! Elias-Fano with a byte for the low part, and a table of bucket starts in place of the unary high
//! part: 8 bits a member and a sixteenth of a bit a position. A query needs no select, only two
//! loads and a vector comparison, which matters because every step of a lookup asks one.

use core::ops::Range;

use bytes::Bytes;

use super::cpu;
use crate::error::Result;
use crate::store::{Reader, Stored, array_at, u64_at};

const BUCKET: u64 = 256;
/// Buckets in a group: the most whose starts, counted from the group's, fit 16 bits.
const GROUP: usize = 256;
/// Low bytes compared at once, and the padding that lets the last of them be loaded.
const LANES: usize = 16;

pub(crate) struct Sparse {
    /// The members before each group, as `u64`.
    groups: Bytes,
    /// The members before each bucket, modulo 2^16, as `u16`.
    buckets: Bytes,
    /// The low byte of each member.
    lows: Bytes,
}

impl Sparse {
    /// The set of `members`, which ascend and are less than `universe`.
    #[cfg(feature = "build")]
    pub fn new(universe: u64, members: impl IntoIterator<Item = u64>) -> Self {
        let mut members = members.into_iter().peekable();
        let (mut groups, mut buckets, mut lows) = (Vec::new(), Vec::new(), Vec::new());
        for bucket in 0..universe / BUCKET + 2 {
            if bucket.is_multiple_of(GROUP as u64) {
                groups.extend((lows.len() as u64).to_le_bytes());
            }
            buckets.extend((lows.len() as u16).to_le_bytes());
            while let Some(member) = members.next_if(|member| member / BUCKET == bucket) {
                lows.push(member as u8);
            }
        }
        assert!(members.next().is_none(), "members ascend within the universe");
        lows.extend([0; LANES]);
        Self { groups: groups.into(), buckets: buckets.into(), lows: lows.into() }
    }

    /// How many members are less than `at`, which is at most the universe.
    #[inline(always)]
    pub fn rank(&self, at: u64) -> u64 {
        self.search(at).0
    }

    /// The rank of `at`, if it is a member.
    #[inline(always)]
    pub fn rank_of_member(&self, at: u64) -> Option<u64> {
        let (rank, member) = self.search(at);
        member.then_some(rank)
    }

    #[inline(always)]
    fn search(&self, at: u64) -> (u64, bool) {
        let Range { start: mut rank, end } = self.bucket_of(at);
        loop {
            let below = cpu::leading_below(array_at(&self.lows, rank), at as u8);
            rank = end.min(rank + below);
            if (below < LANES) | (rank == end) {
                return (rank as u64, (rank < end) & (self.lows[rank] == at as u8));
            }
        }
    }

    /// Waits for the bucket's start, which is seldom far, and fetches its members.
    #[inline(always)]
    pub fn prefetch(&self, at: u64) {
        cpu::prefetch(&self.lows, self.bucket_of(at).start);
    }

    /// The ranks of the members that share a bucket with `at`.
    #[inline(always)]
    fn bucket_of(&self, at: u64) -> Range<usize> {
        let bucket = (at / BUCKET) as usize;
        let group = u64_at(&self.groups, bucket / GROUP * 8);
        let pair = u32::from_le_bytes(*array_at(&self.buckets, bucket * 2));
        let (this, next) = (pair as u16, (pair >> 16) as u16);
        let start = group as usize + usize::from(this.wrapping_sub(group as u16));
        start..start + usize::from(next.wrapping_sub(this))
    }
}

impl Stored for Sparse {
    fn read(reader: &mut Reader) -> Result<Self> {
        Ok(Self { groups: reader.read()?, buckets: reader.read()?, lows: reader.read()? })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::store::Writer) {
        writer.write(&self.groups).write(&self.buckets).write(&self.lows);
    }
}
