//! The LCP of sampled positions, which bounds that of the others.
//!
//! The end of a suffix's match with the one above it never moves left as the suffix moves right. So
//! it lies between those of the samples on either side, which are often the same, and all the
//! comparisons together take linear time (Kärkkäinen, Manzini and Puglisi's sparse Φ algorithm).

use std::ops::Range;

use super::{AHEAD, PackedText, Positions, Suffix};
use crate::parts::bits::Scatter;
use crate::types::error::Result;
use crate::types::ids::Pos;

/// The mean length from which runs are long. Text, code and logs have runs of under 10, and assemblies of one species
/// of over 30.
const LONG_RUN: u64 = 16;

/// A text, and what it takes to find the LCP of any of its rows.
pub(crate) struct Prefixes {
    pub text: PackedText,
    /// The number of runs of equal symbols in the BWT.
    pub runs: u64,
    gap_bits: u32,
    /// For each sampled position, where its match with the suffix above it ends. The end of the text comes last. Until
    /// `finish` runs, each entry instead holds the position of the suffix above.
    samples: Positions,
    above: Pos,
    held: Scatter,
}

impl Prefixes {
    /// Samples one position in 2^`gap_bits`. It is ready once it has been [shown](Self::note) every
    /// row and been [finished](Self::finish).
    pub(super) fn new(text: PackedText, gap_bits: u32) -> Result<Self> {
        let samples = Positions::new(text.len().div_ceil(1 << gap_bits) + 1, text.len())?;
        Ok(Self {
            above: Pos(text.len()),
            text,
            runs: 0,
            gap_bits,
            samples,
            held: Scatter::default(),
        })
    }

    /// Whether the documents are near-copies, as the runs of the BWT show.
    pub fn has_long_runs(&self) -> bool {
        self.text.len() >= LONG_RUN * self.runs.max(1)
    }

    pub(super) fn note(&mut self, suffixes: &[Suffix]) {
        for &Suffix { pos, .. } in suffixes {
            if pos.0.trailing_zeros() >= self.gap_bits {
                let set = |sample, above| self.samples.set(sample, Pos(above));
                self.held.push(pos.0 >> self.gap_bits, self.above.0, set);
            }
            self.above = pos;
        }
    }

    pub(super) fn finish(&mut self, runs: u64) {
        self.runs = runs;
        let Self { text, samples, gap_bits, held, .. } = self;
        held.flush(|sample, above| samples.set(sample, Pos(above)));
        let count = text.len().div_ceil(1 << *gap_bits);
        let mut end = Pos(0);
        for sample in 0..count {
            text.prefetch(samples.get(count.min(sample + AHEAD as u64)));
            let (pos, above) = (Pos(sample << *gap_bits), samples.get(sample));
            end = end.max(pos);
            end += text.lcp(end, above + (end - pos), u64::MAX);
            samples.set(sample, end);
        }
        samples.set(count, Pos(text.len()));
    }

    /// Sets each suffix's LCP with the suffix in the row above. `above` is the position of the suffix above the first
    /// one, and `open` is a reusable buffer.
    #[inline(always)]
    pub(super) fn fill(&self, mut above: Pos, suffixes: &mut [Suffix], open: &mut Vec<Open>) {
        // First take each LCP's bounds from the samples, which often settles it. Both loops prefetch a few rows ahead.
        open.resize(suffixes.len(), Open::default());
        let mut count = 0;
        for at in 0..suffixes.len() {
            self.samples
                .prefetch(suffixes[(at + AHEAD).min(suffixes.len() - 1)].pos.0 >> self.gap_bits);
            let suffix = &mut suffixes[at];
            let Range { start: least, end: most } = self.bounds(suffix.pos);
            suffix.lcp = least;
            // Always write the entry, and keep it only if the bounds differ. A branch here could not be predicted.
            open[count] =
                Open { at, from: [suffix.pos + least, above + least], room: most - least };
            count += usize::from(least < most);
            above = suffix.pos;
        }
        for (turn, &Open { at, from, room }) in open[..count].iter().enumerate() {
            if let Some(ahead) = open.get(turn + AHEAD / 2) {
                ahead.from.into_iter().for_each(|pos| self.text.prefetch_line_and_next(pos));
            }
            suffixes[at].lcp += self.text.lcp(from[0], from[1], room);
        }
    }

    /// The lower and the upper bound on the LCP at `pos`. Both are inclusive, despite the `Range`.
    #[inline(always)]
    fn bounds(&self, pos: Pos) -> Range<u64> {
        let sample = pos.0 >> self.gap_bits;
        self.samples.get(sample).max(pos) - pos..self.samples.get(sample + 1) - pos
    }
}

/// A row whose LCP the samples leave open.
#[derive(Clone, Copy, Default)]
pub(super) struct Open {
    at: usize,
    /// Where its suffix and the one above may first differ.
    from: [Pos; 2],
    /// An upper bound on the number of symbols that the two suffixes share from `from` on.
    room: u64,
}
