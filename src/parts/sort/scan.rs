//! One pass over the sorted suffixes, shared by several writers and several threads.
//!
//! Each thread takes the next chunk of rows, works out their LCPs and documents, and carries the
//! chunk through every *stage*. A stage sees the chunks in order, one at a time, so what it writes
//! does not depend on the threads; but different stages run at once on different chunks.

use std::sync::{Condvar, Mutex};

use super::Sorted;
use super::lcp::Prefixes;
use super::merge::Merge;
use crate::parts::bits::cpu;
use crate::system::threads::{self, lock};
use crate::types::error::Result;
use crate::types::ids::{DocId, Pos, Row, SymbolId};
use crate::types::pattern::Strand;
use crate::types::progress::Meter;

/// Rows in a chunk: enough to repay waking a thread, few enough to stay in its cache.
const CHUNK: u64 = if cfg!(test) { 200 } else { 1 << 14 };
/// The threads that working out LCPs can keep busy, beside one for each stage.
const FILLING_THREADS: usize = 3;

/// One row of the generalized suffix array.
#[derive(Clone, Copy, Default)]
pub(crate) struct Suffix {
    pub pos: Pos,
    /// The LCP with the suffix above, which stops at a separator. It is 0 unless the pass computes LCPs.
    pub lcp: u64,
    document: u32,
    pub before: SymbolId,
    /// Whether it is on a reverse strand. It is false unless the pass has strands.
    pub is_reverse: bool,
}

impl Suffix {
    /// The suffix's document, which is known only if the pass has documents.
    #[inline(always)]
    pub fn document(&self) -> DocId {
        DocId(self.document.into())
    }

    /// Whether its match with the suffix `above` cannot be extended to the left.
    #[inline(always)]
    pub fn begins_match_with(&self, above: &Self) -> bool {
        (self.before != above.before) | (self.before == SymbolId::SEPARATOR)
    }
}

/// What a pass works out for each suffix, beside its position and the symbol before it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pass<'a> {
    pub lcps: Option<&'a Prefixes>,
    pub documents: bool,
    pub strands: bool,
}

/// Takes a chunk of suffixes, and the row of the first.
pub(crate) type Stage<'a> = &'a mut (dyn FnMut(Row, &[Suffix]) + Send);

/// The rows that no thread has taken yet.
struct Untaken<'a> {
    merge: Merge<'a>,
    rows: std::ops::Range<u64>,
    above: Pos,
}

impl Sorted {
    /// Shows every suffix, in order, to each of `stages`.
    pub fn scan(
        &self,
        pass: Pass<'_>,
        stages: Vec<Stage<'_>>,
        meter: &mut Meter<'_>,
    ) -> Result<()> {
        let len = self.len();
        let source =
            Mutex::new(Untaken { merge: Merge::new(&self.levels), rows: 0..len, above: Pos(len) });
        let turns = Turns::new(stages.len());
        let threads =
            self.threads.min(stages.len() + FILLING_THREADS).min(len.div_ceil(CHUNK) as usize);
        let stages: Vec<_> = stages.into_iter().map(Mutex::new).collect();

        let work = |report: &mut dyn FnMut(u64) -> Result<()>| {
            let _guard = turns.guard();
            let (mut entries, mut suffixes, mut open) = (Vec::new(), Vec::new(), Vec::new());
            loop {
                let mut source = lock(&source);
                let (first, count, above) = (
                    source.rows.start,
                    source.rows.clone().count().min(CHUNK as usize) as u64,
                    source.above,
                );
                if count == 0 {
                    return Ok(());
                }
                // After a failure no chunk is given out, so those that have been can all finish.
                source.rows.start = len;
                report(first)?;
                source.merge.read(count, &mut entries)?;
                (source.rows.start, source.above) =
                    (first + count, entries[entries.len() - 1].pos());
                drop(source);

                suffixes.clear();
                suffixes.extend(entries.iter().map(|entry| Suffix {
                    pos: entry.pos(),
                    before: entry.before(),
                    ..Suffix::default()
                }));
                cpu::tuned(
                    #[inline(always)]
                    || {
                        pass.lcps
                            .into_iter()
                            .for_each(|prefixes| prefixes.fill(above, &mut suffixes, &mut open));
                        if pass.documents {
                            self.fill_documents(&mut suffixes);
                        }
                        if pass.strands {
                            self.fill_strands(&mut suffixes);
                        }
                    },
                );
                for (number, stage) in stages.iter().enumerate() {
                    turns.take(number, first..first + count, || lock(stage)(Row(first), &suffixes));
                }
            }
        };
        let lead = || work(&mut |done| meter.report(done as f64 / len as f64));
        let (led, helped) = threads::crew(threads, lead, || work(&mut |_| Ok(())));
        helped.into_iter().fold(led, Result::and)
    }

    #[inline(always)]
    fn fill_documents(&self, suffixes: &mut [Suffix]) {
        for suffix in suffixes {
            suffix.document = self.owners.at(suffix.pos).0 as u32;
        }
    }

    #[inline(always)]
    fn fill_strands(&self, suffixes: &mut [Suffix]) {
        for suffix in suffixes {
            let (_, strand) = self.catalog.forward_twin(self.catalog.pieces.at(suffix.pos));
            suffix.is_reverse = strand == Strand::Reverse;
        }
    }
}

/// Whose turn it is at each stage.
struct Turns {
    /// The next row that each stage is to see, or `None` once a thread has panicked.
    next: Mutex<Option<Vec<u64>>>,
    changed: Condvar,
}

impl Turns {
    fn new(stages: usize) -> Self {
        Self { next: Mutex::new(Some(vec![0; stages])), changed: Condvar::new() }
    }

    /// Calls `run` once `stage` has seen all that comes before `rows`.
    fn take(&self, stage: usize, rows: std::ops::Range<u64>, run: impl FnOnce()) {
        let is_early = |next: &mut Option<Vec<u64>>| {
            next.as_ref().is_some_and(|next| next[stage] < rows.start)
        };
        if self.changed.wait_while(lock(&self.next), is_early).is_ok_and(|next| next.is_some()) {
            run();
            lock(&self.next).iter_mut().for_each(|next| next[stage] = rows.end);
            self.changed.notify_all();
        }
    }

    /// Returns a guard that wakes all waiting threads if this one panics, since its turn would otherwise never end.
    fn guard(&self) -> impl Drop {
        struct Guard<'a>(&'a Turns);
        impl Drop for Guard<'_> {
            fn drop(&mut self) {
                if std::thread::panicking() {
                    *lock(&self.0.next) = None;
                    self.0.changed.notify_all();
                }
            }
        }
        Guard(self)
    }
}
