//! Batches writes to random places in memory.
//!
//! One such write in each turn of a long loop stalls on its cache miss. In a batch, the misses overlap.

/// The number of writes in a batch: enough to keep the memory system busy, and few enough to fit the L1 cache.
const HELD: usize = 256;

#[derive(Default)]
pub(crate) struct Scatter(Vec<(u64, u64)>);

impl Scatter {
    /// Has `write` called with `index` and `value`, now or later.
    #[inline(always)]
    pub fn push(&mut self, index: u64, value: u64, write: impl FnMut(u64, u64)) {
        self.0.push((index, value));
        if self.0.len() == HELD {
            self.flush(write);
        }
    }

    #[inline(never)]
    pub fn flush(&mut self, mut write: impl FnMut(u64, u64)) {
        self.0.drain(..).for_each(|(index, value)| write(index, value));
    }
}
