//! From positions to their symbols and their rows, by extracting back from the ISA samples.

use arrayvec::ArrayVec;

use super::{Compact, Method};
use crate::bits;
use crate::csa::{Extraction, Passed};
use crate::engine::Needle;
use crate::ids::{Row, Substring};
use crate::links::Side;
use crate::platform::sized;

/// The bytes of each side that a comparison of two suffixes reads at a time.
const COMPARED: usize = sized(256, 32);
/// The walks from ISA samples that an extraction sets out at a time.
const WALKS: usize = sized(128, 1);

impl Compact {
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn extraction<T>(&self, substring: Substring, out: T) -> Extraction<T> {
        Extraction::new(&self.generalized.bwt, &self.isa_samples, substring, out)
    }

    /// The bytes of `needle`, if they are at hand.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn plain_bytes<'a>(&'a self, needle: Needle<'a>) -> Option<&'a [u8]> {
        match needle {
            Needle::Bytes(bytes) => Some(bytes),
            Needle::Substring(substring) => {
                let source = self.catalog.bounds_of(self.catalog.owner(substring.piece));
                let Method::Text(text) = self.methods.of(&source) else { return None };
                Some(
                    &text[(substring.start - source.text.start) as usize..]
                        [..substring.len as usize],
                )
            }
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

    /// How many of their first `limit` symbols `a` and `b` share, by extracting both.
    pub(super) fn compare(&self, a: Substring, b: Substring, limit: u64) -> u64 {
        for start in (0..limit).step_by(COMPARED) {
            let len = (limit - start).min(COMPARED as u64);
            let mut parts =
                [a, b].map(|whole| self.extraction(whole.part(start..start + len), [0; COMPARED]));
            Extraction::fill(&self.generalized.bwt, &mut parts);
            let shared = bits::common_prefix(&parts[0].out, &parts[1].out) as u64;
            if shared < len {
                return start + shared;
            }
        }
        limit
    }

    /// An occurrence of `span` whose first `len` symbols end close before an ISA sample.
    ///
    /// Extraction starts from that sample, and a link costs less than an LF step. So where the text repeats,
    /// this hops from copy to copy for as long as the next is likely to save more than it costs.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn copy_nearest_isa_sample(&self, span: Substring, len: u64) -> Substring {
        /// No hop saves enough on fewer LF steps than this, in a batch least of all.
        const NEAR: u64 = 24;
        let rate = self.isa_samples.rate();
        let Some(links) = self.links.as_ref().filter(|_| rate > NEAR) else { return span };
        let steps = |start: u64| (start + len).next_multiple_of(rate) - (start + len);
        let (mut best, mut fewest) = (span.start, steps(span.start.0));
        let mut hops = 0;
        for side in Side::BOTH {
            let mut pos = span.start;
            // Another copy saves fewest² / 2·rate steps on average. The count of hops bounds the
            // loss where all the copies lie alike between their samples.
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
