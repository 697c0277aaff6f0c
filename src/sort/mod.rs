//! Sorts the suffixes of a collection once, for every profile.
//!
//! Only the text and the suffix array are held in full, at 5 bytes a symbol. The symbol before each
//! suffix and its longest common prefix (LCP) with the previous one are worked out afresh on each
//! pass over the array, a chunk at a time and on other threads.

mod document;
mod entries;
mod lcp;
mod text;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
pub(crate) use text::Text;

use crate::catalog::Catalog;
use crate::error::Result;
use crate::ids::{Piece, Pos, Row, Symbol};
pub(crate) use document::sort_document;
use entries::Entries;
#[cfg(test)]
pub(crate) use entries::FORCE_64_BITS;
pub(crate) use entries::entry_bytes;
use lcp::SampledLcp;

/// Rows worked out at once: enough to repay waking a thread, few enough to stay in its cache.
const CHUNK: usize = 1 << 12;
/// Rows whose misses are started before the first is waited for.
const AHEAD: usize = 32;

/// More could not be kept busy by the one thread that takes their rows.
const MAX_HELPERS: usize = 3;

/// One row of the generalized suffix array.
#[derive(Clone, Copy, Default)]
pub(crate) struct Suffix {
    pub pos: Pos,
    pub piece: Piece,
    pub before: Symbol,
    /// What it shares with the suffix above, up to the end of its piece; 0 in a pass without.
    pub lcp: u64,
}

impl Suffix {
    /// Whether its match with the suffix `above` cannot be extended to the left.
    #[inline(always)]
    pub fn begins_match_with(&self, above: &Self) -> bool {
        (self.before != above.before) | (self.before == Symbol::SEPARATOR)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pass {
    WithLcp,
    WithoutLcp,
}

pub(crate) struct Sorted {
    pub catalog: Catalog,
    pub text: Text,
    array: Entries,
    lcp: SampledLcp,
    helpers: Option<ThreadPool>,
}

impl Sorted {
    pub fn new(catalog: Catalog, text: Text, threads: usize) -> Result<Self> {
        let array = Entries::sorted(&text)?;
        let lcp = SampledLcp::new(&text, &array)?;
        // Where threads cannot be had, the caller's does all the work.
        let helpers = (threads > 1 && text.len() > CHUNK as u64).then(|| {
            ThreadPoolBuilder::new().num_threads(MAX_HELPERS.min(threads - 1)).build().ok()
        });
        Ok(Self { catalog, text, array, lcp, helpers: helpers.flatten() })
    }

    /// Shows `visit` every suffix in order, and now and then tells `progress` how many are done.
    pub fn scan(
        &self,
        pass: Pass,
        progress: &mut dyn FnMut(u64),
        mut visit: impl FnMut(Row, &Suffix),
    ) {
        let len = self.text.len();
        let batch = CHUNK * self.helpers.as_ref().map_or(1, |pool| 16 * pool.current_num_threads());
        let (mut ready, mut next) = (Vec::new(), Vec::new());
        let mut done = 0;
        while done < len {
            let ahead = done + ready.len() as u64;
            next.resize((len - ahead).min(batch as u64) as usize, Suffix::default());
            let mut consume =
                || (done..).zip(&ready).for_each(|(row, suffix)| visit(Row(row), suffix));
            if let Some(pool) = &self.helpers {
                pool.in_place_scope(|scope| {
                    scope.spawn(|_| {
                        let chunks = next.par_chunks_mut(CHUNK).enumerate();
                        chunks.for_each(|(at, chunk)| {
                            self.fill(pass, ahead + (at * CHUNK) as u64, chunk)
                        });
                    });
                    consume();
                });
            } else {
                consume();
                self.fill(pass, ahead, &mut next);
            }
            done = ahead;
            progress(done);
            std::mem::swap(&mut ready, &mut next);
        }
    }

    /// Works out the rows from `first` on. Each stage prefetches for itself a few rows ahead.
    fn fill(&self, pass: Pass, first: u64, suffixes: &mut [Suffix]) {
        let pieces = &self.catalog.pieces;
        let ahead = |row: u64| self.array.get((row + AHEAD as u64).min(self.text.len() - 1));
        // The rows whose LCP the samples leave open, with the suffix above and the bounds.
        let mut open = Vec::with_capacity(if pass == Pass::WithLcp { suffixes.len() } else { 0 });
        let mut above = self.array.get(first.saturating_sub(1));
        for ((at, suffix), row) in suffixes.iter_mut().enumerate().zip(first..) {
            self.text.prefetch(Pos(ahead(row).0.wrapping_sub(1)));
            let pos = self.array.get(row);
            let before = if pos.0 > 0 { self.text.get(pos - 1) } else { Symbol::SEPARATOR };
            *suffix = Suffix { pos, piece: pieces.at(pos), before, lcp: 0 };
            if pass == Pass::WithLcp {
                self.lcp.prefetch(ahead(row));
                let bounds = self.lcp.bounds(pos);
                suffix.lcp = bounds.end.min(pieces.whole(suffix.piece).piece_end - pos);
                // Pushed and taken back, since a branch here could not be predicted.
                open.push((at, [pos, above], bounds.start..suffix.lcp));
                open.truncate(open.len() - usize::from(bounds.start >= suffix.lcp));
                above = pos;
            }
        }
        for (turn, (at, [pos, above], bounds)) in open.iter().enumerate() {
            if let Some((_, pair, bounds)) = open.get(turn + AHEAD / 2) {
                for start in pair.map(|pos| pos + bounds.start) {
                    self.text.prefetch(start);
                    self.text.prefetch(start + 64);
                }
            }
            suffixes[*at].lcp = self.text.common_prefix(*pos, *above, bounds.clone());
        }
    }
}
