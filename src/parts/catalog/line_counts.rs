//! Sampled line counts. For every 4,096th byte of the collection, this stores how many line feeds precede it in its
//! record. Finding a line number then reads at most 4,096 bytes.

use crate::file::{Parsed, Reader, Stored};
use crate::parts::bits::Packed;

/// The distance in bytes between two samples. The counts then take about 0.005 bits a symbol. A file with no
/// counts does not store it, so it is part of the format.
const STRIDE: u64 = if cfg!(test) { 16 } else { 1 << 12 };

/// Offsets here run through all the documents end to end.
pub(crate) struct LineCounts {
    stride: u64,
    counts: Packed,
}

impl LineCounts {
    pub const SECTION: &str = "line-counts";

    /// The counts for the `bytes` of records that have these `lengths`. If all would be 0, there are none.
    #[cfg(feature = "build")]
    pub fn new(
        bytes: &crate::file::Stash,
        lengths: impl Iterator<Item = u64>,
    ) -> crate::Result<Option<Self>> {
        let (mut window, mut counts, mut start) = (bytes.window(), Vec::new(), 0_u64);
        for len in lengths {
            let (mut counted, mut lines) = (start, 0);
            for sample in (start.next_multiple_of(STRIDE)..start + len).step_by(STRIDE as usize) {
                lines += memchr::memchr_iter(b'\n', window.get(counted..sample)?).count() as u64;
                counts.push(lines);
                counted = sample;
            }
            start += len;
        }
        Ok(counts
            .iter()
            .any(|&count| count > 0)
            .then(|| Self { stride: STRIDE, counts: Packed::new(counts) }))
    }

    /// Returns the last sampled offset at or before `offset`, and the number of line feeds before
    /// that sample in the sample's record.
    pub fn before(counts: Option<&Self>, offset: u64) -> (u64, u64) {
        let stride = counts.map_or(STRIDE, |it| it.stride);
        (offset - offset % stride, counts.map_or(0, |it| it.counts.get(offset / stride)))
    }
}

impl Stored for LineCounts {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let counts = Self { stride: reader.read()?, counts: reader.read()? };
        reader.require(counts.stride > 0)?;
        Ok(counts)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.stride).write(&self.counts);
    }
}
