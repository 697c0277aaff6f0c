//! Which part of the reference each stretch of the stored text copies.
//!
//! The text is divided into buckets of equal length, and a directory gives the first phrase that starts
//! in each. A phrase then needs only the low bits of its start. It stores the distance to its source
//! and not the source, so a reader who arrives in its middle need not know where it started.

use core::ops::Range;

use crate::file::{Parsed, Reader, Stored};
use crate::parts::bits::{Packed, low_bits};
use crate::types::ids::{Offset, partition_point};

/// The kind of a phrase that is a plain copy. Only a reference of bases has other kinds.
#[cfg(feature = "build")]
pub(super) const COPY: u64 = 0;
/// The kind of a phrase that repeats one byte, such as the N of a gap. The byte is stored in the distance field.
pub(super) const RUN: u64 = 1;
/// `PATCHED + code` is the kind of a copy whose first symbol is replaced by the base with that code. So a substitution
/// costs one phrase and not two.
pub(super) const PATCHED: u64 = 4;

#[derive(Clone)]
pub(super) struct Phrases {
    pub bucket_bits: u64,
    pub kind_bits: u64,
    /// Distances wrap around at this many bits, so that none is negative.
    pub distance_bits: u64,
    /// For each bucket, and for two more after the last, the number of phrases that start before it.
    pub directory: Packed,
    /// For each phrase, from the lowest bits up: its start in its bucket, its kind, and its distance.
    pub entries: Packed,
}

/// The part of a phrase that lies in a range that is being read.
pub(super) struct Segment {
    pub len: u64,
    pub content: Content,
}

pub(super) enum Content {
    /// The reference from this offset on.
    Copy(u64),
    /// The one base with this code.
    Base(u8),
    /// This byte, repeated.
    Run(u8),
}

impl Phrases {
    /// The segments that make up `range`. None is empty, even in a damaged file, so the iterator always ends.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn segments(phrases: Option<&Self>, range: Range<Offset>) -> Segments<'_> {
        let (at, end) = (range.start.0, range.end.0);
        let mut segments = Segments { phrases, at, end, bucket: 0, phrase: 0, is_at_start: false };
        if let Some(phrases) = phrases.filter(|_| at < end) {
            let (bucket, within) = (at >> phrases.bucket_bits, at & low_bits(phrases.bucket_bits));
            let candidates = phrases.directory.get(bucket)..phrases.directory.get(bucket + 1);
            let next =
                partition_point(candidates.clone(), |it| phrases.start_in_bucket(it) <= within);
            (segments.bucket, segments.phrase) = (bucket, next - 1);
            segments.is_at_start =
                next > candidates.start && phrases.start_in_bucket(next - 1) == within;
        }
        segments
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn start_in_bucket(&self, phrase: u64) -> u64 {
        self.entries.get(phrase) & low_bits(self.bucket_bits)
    }
}

pub(super) struct Segments<'a> {
    phrases: Option<&'a Phrases>,
    at: u64,
    end: u64,
    /// No bucket before this one holds the start of the next phrase.
    bucket: u64,
    /// The phrase that holds `at`, and whether it starts there.
    phrase: u64,
    is_at_start: bool,
}

impl Segments<'_> {
    /// Where the next phrase starts, or else the end of the range.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn next_start(&mut self, phrases: &Phrases) -> u64 {
        while phrases.directory.get(self.bucket + 1) <= self.phrase + 1 {
            if (self.bucket + 1) << phrases.bucket_bits >= self.end {
                return self.end;
            }
            self.bucket += 1;
        }
        let start = self.bucket << phrases.bucket_bits | phrases.start_in_bucket(self.phrase + 1);
        start.max(self.at + 1).min(self.end)
    }
}

impl Iterator for Segments<'_> {
    type Item = Segment;

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn next(&mut self) -> Option<Segment> {
        let start = Some(self.at).filter(|&at| at < self.end)?;
        let Some(phrases) = self.phrases else {
            self.at = self.end;
            return Some(Segment { len: self.end - start, content: Content::Copy(start) });
        };
        let entry = phrases.entries.get(self.phrase) >> phrases.bucket_bits;
        let (kind, distance) = (entry & low_bits(phrases.kind_bits), entry >> phrases.kind_bits);
        if self.is_at_start && kind >= PATCHED {
            (self.at, self.is_at_start) = (start + 1, false);
            return Some(Segment { len: 1, content: Content::Base((kind - PATCHED) as u8) });
        }
        self.at = self.next_start(phrases);
        (self.phrase, self.is_at_start) = (self.phrase + 1, true);
        let content = match kind {
            RUN => Content::Run(distance as u8),
            _ => Content::Copy((start + distance) & low_bits(phrases.distance_bits)),
        };
        Some(Segment { len: self.at - start, content })
    }
}

impl Stored for Phrases {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let phrases = Self {
            bucket_bits: reader.read()?,
            kind_bits: reader.read()?,
            distance_bits: reader.read()?,
            directory: reader.read()?,
            entries: reader.read()?,
        };
        reader.require(
            phrases.bucket_bits <= 16 && phrases.kind_bits <= 3 && phrases.distance_bits < 56,
        )?;
        Ok(phrases)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.bucket_bits).write(&self.kind_bits).write(&self.distance_bits);
        writer.write(&self.directory).write(&self.entries);
    }
}
