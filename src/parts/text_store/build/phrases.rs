//! Collects the phrases, and packs them once their number and the length of the reference are known.

use crate::file::{Scratch, Spool, Stash, u64_at};
use crate::parts::bits::{Packed, low_bits, width_of};
use crate::parts::text_store::phrases::{COPY, Phrases, RUN};
use crate::types::error::Result;
use crate::types::ids::Offset;

/// About this many phrases start in a bucket, so that they mostly share a cache line.
const PHRASES_A_BUCKET: u64 = 8;

pub(super) struct PhrasesWriter {
    /// Two `u64` for each phrase: `start << 3 | kind`, and the distance.
    spool: Spool,
    /// The kind and the distance of a phrase that would only make the last one longer.
    continuation: Option<(u64, u64)>,
    has_kinds: bool,
}

impl PhrasesWriter {
    pub fn new(temporary: &Scratch) -> Self {
        Self { spool: Spool::new(temporary), continuation: None, has_kinds: false }
    }

    pub fn push(&mut self, start: Offset, kind: u64, distance: u64) {
        if self.continuation != Some((kind, distance)) {
            self.spool.extend([start.0 << 3 | kind, distance].map(u64::to_le_bytes).as_flattened());
        }
        self.continuation = Some((if kind == RUN { RUN } else { COPY }, distance));
        self.has_kinds |= kind != COPY;
    }

    /// The phrases of a text that ends at `end`, or none if it is one copy of the whole reference.
    pub fn finish(
        self,
        end: Offset,
        reference_len: u64,
        scratch: &Scratch,
    ) -> Result<Option<Phrases>> {
        let (count, spooled) = (self.spool.len() / 16, self.spool.finish()?);
        if count <= 1 && !self.has_kinds {
            return Ok(None);
        }
        let (kind_bits, distance_bits) =
            (3 * u64::from(self.has_kinds), width_of(reference_len).max(8));
        let bucket_bits = u64::from((end.0 * PHRASES_A_BUCKET / count).ilog2())
            .min(16)
            .min(56 - kind_bits - distance_bits);
        let buckets = (end.0 >> bucket_bits) + 2;
        let directory = Packed::streamed(buckets, count, scratch, |push| {
            let (mut bucket, mut before) = (0, 0);
            for_each_phrase(&spooled, |start, _, _| {
                while bucket <= start >> bucket_bits {
                    push(before);
                    bucket += 1;
                }
                before += 1;
            })?;
            (bucket..buckets).for_each(|_| push(count));
            Ok(())
        })?;
        let widest = low_bits(bucket_bits + kind_bits + distance_bits);
        let entries = Packed::streamed(count, widest, scratch, |push| {
            for_each_phrase(&spooled, |start, kind, distance| {
                push(
                    ((distance << kind_bits | kind) << bucket_bits | start & low_bits(bucket_bits))
                        & widest,
                );
            })
        })?;
        Ok(Some(Phrases { bucket_bits, kind_bits, distance_bits, directory, entries }))
    }
}

/// Shows `visit` the start, the kind and the distance of each phrase.
fn for_each_phrase(spooled: &Stash, mut visit: impl FnMut(u64, u64, u64)) -> Result<()> {
    spooled.for_each_part(0..spooled.len(), |part| {
        for phrase in part.as_chunks::<16>().0 {
            visit(u64_at(phrase, 0) >> 3, u64_at(phrase, 0) & 7, u64_at(phrase, 8));
        }
    })
}
