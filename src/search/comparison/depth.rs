//! How often the window at each position of a source occurs.

use alloc::vec::Vec;
use core::ops::Range;

use super::rounds::{Joiner, Rounds, TASK_LEN, Task, Worker, by_record, flattened};
use super::{Batch, Comparison, Source};
use crate::search::sweep::{Sweep, Wanted};
use crate::types::error::Result;

/// What a [`Depth`] counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DepthOf {
    /// The window's occurrences, on both strands if the index has them.
    Occurrences,
    /// The documents that hold the window.
    Documents,
}

/// A run of consecutive windows that have the same depth. See [`Comparison::depth`] for an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Depth {
    /// The offsets at which the windows start.
    pub starts: Range<u64>,
    /// The number of occurrences, or of documents, that each of these windows has.
    pub depth: u64,
}

impl<'a> Comparison<'a> {
    /// The depth of the window that starts at each position of `source`, in order. A window that holds a break,
    /// or would pass the end of the source or of a record, has no row.
    ///
    /// ```
    #[doc = words!()]
    /// let abracadabra = index.find("a").unwrap();
    /// let rows = index.compare().window(4).depth(abracadabra, crossdoc::DepthOf::Occurrences)?;
    /// let rows = rows.map(|row| row.map(|it| (it.starts, it.depth))).collect::<Result<Vec<_>, _>>()?;
    /// assert_eq!(rows, [(0..1, 4), (1..4, 1), (4..7, 2), (7..8, 4)]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn depth<S: Into<Source>>(
        &self,
        source: S,
        of: DepthOf,
    ) -> Result<impl Iterator<Item = Result<Depth>> + use<'a, S>> {
        let batches = self.depth_many([((), source)], of)?;
        Ok(batches.flat_map(|batch| flattened(batch.map(|batch| batch.rows.into_iter().map(Ok)))))
    }

    /// As [`depth`](Self::depth), for each source in turn. See [`Batch`] for an example of such a call.
    pub fn depth_many<L: Clone, S: Into<Source>, I: IntoIterator<Item = (L, S)>>(
        &self,
        sources: I,
        of: DepthOf,
    ) -> Result<impl Iterator<Item = Result<Batch<L, Depth>>> + use<'a, L, S, I>> {
        let window_len = self.check()?;
        let wanted =
            if of == DepthOf::Documents { Wanted::DocumentCount } else { Wanted::Occurrences };
        let sweep = Sweep::new(self.group, wanted, self.sorted_targets()?.as_deref());
        let (counter, mut joiner) = (
            Counter { sweep, options: self.clone(), window_len },
            Joiner::new(|rows| rows.dedup_by(|next, last| absorb(last, next))),
        );
        Ok(Rounds::new(by_record(self.group, sources.into_iter()), counter, self.threads).map(
            move |done| {
                let (label, task, rows) = done?;
                let mut rows = joiner.join(rows, task.ends_text());
                rows.iter_mut().for_each(|row| row.starts = task.text.offsets(row.starts.clone()));
                Ok(task.batch(label, rows))
            },
        ))
    }
}

#[derive(Clone)]
struct Counter<'a> {
    sweep: Sweep<'a>,
    options: Comparison<'a>,
    window_len: u64,
}

impl<'a> Worker<'a> for Counter<'a> {
    type Output = Vec<Depth>;

    fn run(&mut self, task: &Task<'a>) -> Result<Self::Output> {
        let mut rows = Vec::<Depth>::new();
        let window_len = self.options.swept_window(self.window_len, task.text.len());
        for stretch in task.stretches(&self.options.breaks, window_len) {
            let text = task
                .text
                .part(stretch.clone())
                .loaded_if(|origin| self.sweep.reads_text(origin))?;
            self.sweep.run(text.origin, &text.bytes, window_len, |step| {
                let starts = stretch.start + step.windows.start..stretch.start + step.windows.end;
                let row = Depth { starts, depth: step.depth };
                if !row.starts.is_empty() && !rows.last_mut().is_some_and(|last| absorb(last, &row))
                {
                    rows.push(row);
                }
            });
        }
        Ok(rows)
    }

    fn task_len(&self, _: &Task<'a>) -> u64 {
        TASK_LEN.max(self.window_len)
    }
}

fn absorb(last: &mut Depth, next: &Depth) -> bool {
    let goes_on = (last.starts.end, last.depth) == (next.starts.start, next.depth);
    last.starts.end = if goes_on { next.starts.end } else { last.starts.end };
    goes_on
}
