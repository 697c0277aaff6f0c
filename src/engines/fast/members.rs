//! The document array, turned inside out: the generalized rows of each document, ascending.
//!
//! A document has as many rows as positions, so its list has the same range here as the document has in the text.
//! Reading the list is select on the document array, and gives the document's own suffix array. Searching the list is
//! rank. A directory of buckets leaves about 16 entries to search, whatever the number of documents: O(1) on rows
//! spread evenly, and O(log n) at worst.

use core::ops::Range;

use crate::file::{Parsed, Reader, Stored};
use crate::parts::bits::{Frames, Packed};
use crate::parts::catalog::Bounds;
#[cfg(feature = "build")]
use crate::types::error::Result;
use crate::types::ids::{Interval, OwnRow, Row, partition_point};

/// The mean number of entries in a bucket. The directory stores one number for each this many symbols.
const BUCKET: u64 = 16;

pub(super) struct Members {
    rows: Frames,
    /// The first entry of each bucket, then the number of entries.
    buckets: Packed,
}

/// The bucket of `row` in the list of `document`: `row / len`, scaled to the list's range. Later rows
/// never get earlier buckets.
#[inline(always)]
fn bucket_of(document: &Bounds, row: Row, len: u64) -> u64 {
    let scaled = u128::from(row.0) * u128::from(document.text.size()) / u128::from(len + 1);
    (document.text.start.0 + scaled as u64) / BUCKET
}

impl Members {
    /// `rows` lists the generalized rows of each of `documents` in turn.
    #[cfg(feature = "build")]
    pub fn new(rows: &Packed, documents: impl Iterator<Item = Bounds>) -> Result<Self> {
        let len = rows.len();
        let count = len / BUCKET + 2;
        let (mut buckets, mut next) = (crate::parts::bits::PackedWriter::new(count, len)?, 0);
        let mut start_through = |last: u64, entry: u64| {
            (next..=last).for_each(|bucket| buckets.set(bucket, entry));
            next = last + 1;
        };
        for document in documents {
            for entry in document.text.start.0..document.text.end.0 {
                start_through(bucket_of(&document, Row(rows.get(entry)), len), entry);
            }
        }
        start_through(count - 1, len);
        Ok(Self { rows: rows.iter().collect(), buckets: buckets.finish() })
    }

    #[inline(always)]
    pub fn generalized(&self, own: OwnRow) -> Row {
        Row(self.rows.get(own.0))
    }

    /// The own rows of `document` whose generalized rows lie in `rows`.
    pub fn among(&self, document: &Bounds, rows: Range<Row>) -> Range<OwnRow> {
        let (first, last) = (document.text.start.0, document.text.end.0);
        let candidates = [rows.start, rows.end].map(|row| {
            let bucket = bucket_of(document, row, self.rows.len());
            let entries =
                self.buckets.get(bucket).max(first)..self.buckets.get(bucket + 1).min(last);
            self.rows.prefetch(entries.start.min(self.rows.len() - 1));
            (row, entries)
        });
        let [start, end] = candidates.map(|(row, entries)| {
            OwnRow(partition_point(entries, |entry| self.rows.get(entry) < row.0).min(last))
        });
        start..end
    }
}

impl Stored for Members {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        Ok(Self { rows: reader.read()?, buckets: reader.read()? })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.rows).write(&self.buckets);
    }
}
