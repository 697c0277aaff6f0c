//! From positions to their symbols and their rows: from the stored text where there is any, and
//! otherwise by extracting back from the ISA samples.

use arrayvec::ArrayVec;

use super::Compact;
use crate::engines::engine::Needle;
use crate::parts::bits;
use crate::parts::catalog::Bounds;
use crate::parts::csa::{Extraction, Passed};
use crate::parts::links::Side;
use crate::parts::text_store::{Excerpt, with_buffer};
use crate::system::platform::sized;
use crate::types::ids::{Row, Substring};

/// The bytes of each side that a comparison reads at a time.
const COMPARED: u64 = sized(1024, 64) as u64;
/// How many walks from ISA samples an extraction runs together.
const WALKS: usize = sized(128, 1);

impl Compact {
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn extraction<T>(&self, substring: Substring, out: T) -> Extraction<T> {
        Extraction::new(&self.generalized.bwt, &self.isa_samples, substring, out)
    }

    #[inline(always)]
    pub(super) fn stores_all(&self) -> bool {
        self.store.as_ref().is_some_and(|store| store.holds_all())
    }

    #[inline(always)]
    pub(super) fn stores(&self, document: &Bounds) -> bool {
        self.store.as_ref().is_some_and(|store| store.holds(document))
    }

    /// The bytes of `needle`, if it is a span that is stored.
    #[inline(always)]
    pub(super) fn excerpt(&self, needle: Needle<'_>) -> Option<Excerpt<'_>> {
        self.store.as_ref()?.excerpt(needle.span_of_at_least(0)?)
    }

    /// Fills `out`, which is as long as `substring`, with its bytes.
    pub(super) fn read(&self, substring: Substring, out: &mut [u8]) {
        match self.excerpt(Needle::Substring(substring)) {
            Some(excerpt) => excerpt.read(0, out),
            None => {
                self.for_each_symbol(substring, |passed| out[passed.offset as usize] = passed.byte)
            }
        }
    }

    /// Calls `user` with the bytes of `needle`, which are read into a buffer first if it is a span.
    pub(super) fn with_bytes(&self, needle: Needle<'_>, user: &mut dyn FnMut(&[u8])) {
        match needle {
            Needle::Bytes(bytes) => user(bytes),
            Needle::Substring(span) => with_buffer(span.len as usize, &mut |bytes| {
                self.read(span, bytes);
                user(bytes);
            }),
        }
    }

    /// Shows `visit` each symbol of `substring`, in no particular order and in constant memory.
    #[inline(always)]
    pub(super) fn for_each_symbol(&self, substring: Substring, mut visit: impl FnMut(Passed)) {
        // Each ISA sample starts a walk of its own.
        let (rate, mut done) = (self.isa_samples.rate(), 0);
        let mut extractions = core::iter::from_fn(|| {
            let start = done;
            done = substring.len.min(start + rate - (substring.start.0 + start) % rate);
            (start < done).then(|| self.extraction(substring.part(start..done), start))
        });
        loop {
            let mut batch: ArrayVec<_, WALKS> = extractions.by_ref().take(WALKS).collect();
            if batch.is_empty() {
                return;
            }
            Extraction::run(
                &self.generalized.bwt,
                &mut batch,
                #[inline(always)]
                |&mut start, passed| {
                    let offset = start + passed.offset;
                    if offset < substring.len {
                        visit(Passed { offset, ..passed });
                    }
                },
            );
        }
    }

    /// The generalized rows of the suffixes that start with each of at most `N` substrings.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn rows_of<const N: usize>(
        &self,
        substrings: impl Iterator<Item = Substring>,
    ) -> ArrayVec<Row, N> {
        let mut extractions: ArrayVec<_, N> =
            substrings.map(|substring| self.extraction(substring.prefix(0), [])).collect();
        Extraction::fill(&self.generalized.bwt, &mut extractions);
        extractions.iter().map(Extraction::row).collect()
    }

    /// How many of their first `limit` symbols `a` and `b` share, by reading both.
    pub(super) fn compare(&self, a: Needle<'_>, b: Substring, limit: u64) -> u64 {
        let mut shared = 0;
        while shared < limit {
            // Most comparisons end soon, so the first part is short.
            let end = limit.min(shared + if shared == 0 { COMPARED / 8 } else { COMPARED });
            self.with_bytes(a.part(shared..end), &mut |a| {
                let b = Needle::Substring(b.part(shared..end));
                self.with_bytes(b, &mut |b| shared += bits::common_prefix(a, b) as u64);
            });
            if shared < end {
                break;
            }
        }
        shared
    }

    /// An occurrence of `span` whose first `len` symbols end close before an ISA sample.
    ///
    /// Extraction starts from that sample, and a link costs less than an LF step. So where the text repeats,
    /// this hops from copy to copy for as long as the next is likely to save more than it costs.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn copy_nearest_isa_sample(&self, span: Substring, len: u64) -> Substring {
        /// A walk of this many LF steps or fewer is too short for a hop to pay, especially in a batch.
        const NEAR: u64 = 24;
        let rate = self.isa_samples.rate();
        let Some(links) = self.links.as_ref().filter(|_| rate > NEAR) else { return span };
        let steps = |start: u64| (start + len).next_multiple_of(rate) - (start + len);
        let (mut best, mut fewest) = (span.start, steps(span.start.0));
        let mut hops = 0;
        for side in Side::BOTH {
            let mut pos = span.start;
            // Trying another copy saves fewest² / (2 × rate) steps on average. The limit on hops bounds the waste when
            // every copy is equally far from its sample.
            while fewest * fewest > 2 * rate.max(NEAR * NEAR / 4)
                && hops < fewest / 2
                && let Some(copy) = links.follow(side, pos, span.len)
            {
                (pos, hops) = (copy, hops + 1);
                (fewest, best) = (fewest, best).min((steps(copy.0), copy));
            }
        }
        if best == span.start { span } else { self.catalog.pieces.suffix(best).prefix(span.len) }
    }
}
