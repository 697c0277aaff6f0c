//! The links in one direction, sorted by the text position at which they start.
//!
//! The text is cut into buckets of about ten links. A small directory leads to a bucket, and all that
//! a search needs lies there in one or two cache lines:
//!
//! ```text
//! | count: u16 | length width: u8 | a u16 key for each link | target and length of each link |
//! ```
//!
//! A key has the link's offset in its bucket in its high bits, and low bits of the link's target in the rest.
//! A link that runs on into later buckets is repeated at the start of each, so no search looks back.

use bytes::Bytes;

use crate::file::{Parsed, Reader, Stored, array_at};
use crate::parts::bits::{Packed, cpu, keys, low_bits, read_bits};
#[cfg(feature = "build")]
use crate::types::error::Result;
use crate::types::ids::Pos;

const KEY_BITS: u64 = 16;
/// Buckets span at most 2 to this power positions, so that a bucket's number of links fits 16 bits.
const MAX_BUCKET_BITS: u64 = 15;
const HEADER_BYTES: usize = 3;

/// A match: the `len` symbols from `start` equal the `len` symbols from `target`.
#[cfg(feature = "build")]
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub start: Pos,
    pub target: Pos,
    pub len: u64,
}

pub(super) struct Table {
    bucket_bits: u64,
    /// The bits of a target that are not in its key.
    target_bits: u64,
    /// Where each bucket starts in `buckets`. All empty buckets point to one empty bucket at offset 0.
    directory: Packed,
    buckets: Bytes,
}

/// A search whose bucket is on its way from memory.
#[derive(Clone, Copy)]
pub(super) struct Seek {
    pos: Pos,
    bucket_at: usize,
}

/// Where a position falls in its bucket.
struct Place<'a> {
    /// The bucket's bytes, from its first key on.
    bucket: &'a [u8],
    count: usize,
    len_bits: u64,
    offset: u64,
    /// The number of the bucket's links that start at or before the position.
    through: usize,
}

impl Table {
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn seek(&self, pos: Pos) -> Seek {
        crate::system::platform::count_steps(1);
        let bucket_at = self.directory.get(pos.0 >> self.bucket_bits) as usize;
        for line in [0, 64, 128] {
            cpu::prefetch(&self.buckets, bucket_at.wrapping_add(line));
        }
        Seek { pos, bucket_at }
    }

    /// Follows the last link that starts at or before the position. Returns the matching position in the link's target,
    /// and the length of the match from there, which is 0 if no link covers the position.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn read(&self, seek: Seek) -> (Pos, u64) {
        let Place { bucket, count, len_bits, offset, through } = self.place(seek);
        let spare = KEY_BITS - self.bucket_bits;
        // If no link starts early enough, the first is read anyway, which avoids an unpredictable branch. `into` then
        // wraps around, and the length comes out as 0.
        let link = through.saturating_sub(1);
        let key = u64::from(keys::get(bucket, link));
        let bit = KEY_BITS * count as u64 + link as u64 * (self.target_bits + len_bits);
        let target = read_bits(bucket, bit, self.target_bits) << spare | key & low_bits(spare);
        let len = read_bits(bucket, bit + self.target_bits, len_bits);
        let into = offset.wrapping_sub(key >> spare);
        (Pos(target.wrapping_add(into)), len.saturating_sub(into))
    }

    /// How far it is from the position to the next link, or to the end of its bucket.
    pub fn until_next(&self, seek: Seek) -> u64 {
        let Place { bucket, count, offset, through, .. } = self.place(seek);
        let next = (through < count)
            .then(|| u64::from(keys::get(bucket, through)) >> (KEY_BITS - self.bucket_bits));
        next.unwrap_or(1 << self.bucket_bits).saturating_sub(offset)
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn place(&self, Seek { pos, bucket_at }: Seek) -> Place<'_> {
        let (header, bucket) = self.buckets[bucket_at..].split_at(HEADER_BYTES);
        let count = usize::from(u16::from_le_bytes(*array_at(header, 0)));
        let (spare, offset) = (KEY_BITS - self.bucket_bits, pos.0 & low_bits(self.bucket_bits));
        let through = keys::at_most(bucket, count, (offset << spare | low_bits(spare)) as u16);
        Place { bucket, count, len_bits: u64::from(header[2] % 64), offset, through }
    }

    /// `links` ascend by start, and each have at least `threshold` symbols.
    #[cfg(feature = "build")]
    pub fn new(
        text_len: u64,
        threshold: u64,
        links: impl ExactSizeIterator<Item = Link>,
        scratch: &crate::file::Scratch,
    ) -> Result<Self> {
        use crate::parts::bits::{BitsWriter, width_of};

        /// The limit on the mean number of links in a bucket: three quarters of what one vector comparison covers.
        const LINKS_A_BUCKET: u64 = 12;
        let gap = text_len / (links.len() as u64).max(1);
        let bucket_bits = MAX_BUCKET_BITS.min((gap.max(1) * LINKS_A_BUCKET).ilog2().into());
        let spare = KEY_BITS - bucket_bits;
        let target_bits = width_of(text_len >> spare);

        let (mut links, mut inside) = (links.peekable(), Vec::<Link>::new());
        let (mut directory, mut buckets) = (Vec::new(), BitsWriter::new(scratch));
        buckets.push(0, 8 * HEADER_BYTES as u64);
        for first in (0..=text_len).step_by(1 << bucket_bits).map(Pos) {
            let carried = inside.pop().and_then(|last| {
                let into = first - last.start;
                let len = last.len.checked_sub(into).filter(|&len| len >= threshold)?;
                Some(Link { start: first, target: last.target + into, len })
            });
            inside.clear();
            inside.extend(carried.filter(|_| links.peek().is_none_or(|next| next.start > first)));
            let end = first + (1 << bucket_bits);
            inside.extend(core::iter::from_fn(|| links.next_if(|link| link.start < end)));

            let Some(longest) = inside.iter().map(|link| link.len).max() else {
                directory.push(0);
                continue;
            };
            directory.push(buckets.align());
            buckets.push(inside.len() as u64, 16);
            buckets.push(width_of(longest), 8);
            for link in &inside {
                buckets.push(
                    (link.start - first) << spare | link.target.0 & low_bits(spare),
                    KEY_BITS,
                );
            }
            for link in &inside {
                buckets.push(link.target.0 >> spare, target_bits);
                buckets.push(link.len, width_of(longest));
            }
        }
        let directory = Packed::new(directory.iter().copied());
        Ok(Self {
            bucket_bits,
            target_bits,
            directory,
            buckets: buckets.into_bytes(keys::PADDING)?,
        })
    }
}

impl Stored for Table {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let table = Self {
            bucket_bits: reader.read()?,
            target_bits: reader.read()?,
            directory: reader.read()?,
            buckets: reader.read()?,
        };
        reader.require(table.bucket_bits <= MAX_BUCKET_BITS && table.target_bits <= 48)?;
        Ok(table)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.bucket_bits).write(&self.target_bits);
        writer.write(&self.directory).write(&self.buckets);
    }
}
