//! Sorts the suffixes of a collection once, for every profile.
//!
//! Only the text and the suffix array are held in full, at 5 bytes a symbol. The symbol before each
//! suffix and its longest common prefix (LCP) with the previous one are worked out afresh on each
//! pass over the array, a chunk at a time and on other threads.

mod document;
mod lcp;
mod text;

use bytemuck::{cast_slice, cast_slice_mut};
use libsais::{LibsaisError, OutputElement, SuffixArrayConstruction};
use memmap2::MmapMut;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
pub(crate) use document::sort_document;
pub(crate) use text::Text;

use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::ids::{Piece, Pos, Row, Symbol};
use crate::store::file;
use lcp::SampledLcp;

/// Rows worked out at once: enough to repay waking a thread, few enough to stay in its cache.
const CHUNK: usize = 1 << 14;
/// Rows whose misses are started before the first is waited for.
const AHEAD: usize = 32;

#[cfg(test)]
std::thread_local! {
    /// Lets a test take the path of a collection of 2^31 symbols.
    pub(crate) static FORCE_64_BITS: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// The bytes of each entry of the suffix array of `len` symbols.
pub(crate) fn entry_bytes(len: u64) -> u64 {
    #[cfg(test)]
    if FORCE_64_BITS.get() {
        return 8;
    }
    if len <= i32::MAX as u64 { 4 } else { 8 }
}

/// One row of the generalized suffix array.
#[derive(Clone, Copy, Default)]
pub(crate) struct Suffix {
    pub pos: Pos,
    pub piece: Piece,
    pub before: Symbol,
    /// What it shares with the suffix above, up to the end of its piece; 0 in a pass without.
    pub lcp: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pass {
    WithLcp,
    WithoutLcp,
}

struct SuffixArray {
    entries: MmapMut,
    wide: bool,
}

impl SuffixArray {
    fn new(text: &Text) -> Result<Self> {
        fn sort<O>(text: &Text, entries: &mut [O]) -> Result<(), LibsaisError>
        where
            O: OutputElement,
        {
            if text.is_wide() {
                let symbols: &[u16] = cast_slice(text.raw());
                let sorter = SuffixArrayConstruction::for_text(symbols).in_borrowed_buffer(entries);
                sorter.single_threaded().run().map(drop)
            } else {
                let sorter =
                    SuffixArrayConstruction::for_text(text.raw()).in_borrowed_buffer(entries);
                sorter.single_threaded().run().map(drop)
            }
        }

        let width = entry_bytes(text.len());
        let bytes = width * text.len();
        let mut entries = file::allocate(bytes)?;
        let sorted = match width {
            _ if entries.is_empty() => Ok(()),
            4 => sort::<i32>(text, cast_slice_mut(&mut entries)),
            _ => sort::<i64>(text, cast_slice_mut(&mut entries)),
        };
        // The arguments are sound, so only the sorter's own allocations can fail.
        sorted.map_err(|_| Error::OutOfMemory { bytes })?;
        Ok(Self { entries, wide: width == 8 })
    }

    #[inline(always)]
    fn get(&self, row: u64) -> Pos {
        let at = row as usize;
        Pos(match self.wide {
            false => u32::from_ne_bytes(self.entries.as_chunks().0[at]).into(),
            true => u64::from_ne_bytes(self.entries.as_chunks().0[at]),
        })
    }
}

pub(crate) struct Sorted {
    pub catalog: Catalog,
    pub text: Text,
    array: SuffixArray,
    lcp: SampledLcp,
    helpers: Option<ThreadPool>,
}

impl Sorted {
    pub fn new(catalog: Catalog, text: Text, threads: usize) -> Result<Self> {
        let array = SuffixArray::new(&text)?;
        let lcp = SampledLcp::new(&text, (0..text.len()).map(|row| array.get(row)));
        // Where threads cannot be had, the caller's does all the work.
        let helpers = (threads > 1 && text.len() > CHUNK as u64)
            .then(|| ThreadPoolBuilder::new().num_threads(threads - 1).build().ok());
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
        let batch = CHUNK * self.helpers.as_ref().map_or(1, |pool| 4 * pool.current_num_threads());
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

    /// Works out the rows from `first` on.
    fn fill(&self, pass: Pass, first: u64, suffixes: &mut [Suffix]) {
        for (first, group) in (first..).step_by(AHEAD).zip(suffixes.chunks_mut(AHEAD)) {
            let above = |row: u64| self.array.get(row.saturating_sub(1));
            for (row, suffix) in (first..).zip(group.iter_mut()) {
                suffix.pos = self.array.get(row);
                self.text.prefetch(Pos(suffix.pos.0.wrapping_sub(1)));
                suffix.lcp = 0;
                if pass == Pass::WithLcp {
                    suffix.lcp = self.lcp.at_least(suffix.pos);
                    self.text.prefetch(suffix.pos + suffix.lcp);
                    self.text.prefetch(above(row) + suffix.lcp);
                }
            }
            for (row, suffix) in (first..).zip(group) {
                let pos = suffix.pos;
                suffix.piece = self.catalog.pieces.at(pos);
                suffix.before = if pos.0 > 0 { self.text.get(pos - 1) } else { Symbol::SEPARATOR };
                if pass == Pass::WithLcp {
                    let limit = self.catalog.pieces.whole(suffix.piece).piece_end - pos;
                    suffix.lcp = self.text.common_prefix(pos, above(row), suffix.lcp..limit);
                }
            }
        }
    }
}
