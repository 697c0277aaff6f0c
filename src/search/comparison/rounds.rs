//! Cuts sources into tasks, and does them a round at a time: on several threads, but with results in order.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::ops::Range;

use super::source::Source;
use super::text::SourceText;
use crate::parts::breaks::Breaks;
use crate::search::group::Group;
use crate::types::error::Result;
use crate::types::ids::DocId;

/// The usual number of start offsets in a task. It is also about how much work a thread takes at a time.
pub(super) const TASK_LEN: u64 = if cfg!(test) { 100 } else { 1 << 16 };
/// A round has this many tasks for each thread, so that the wait for the last is a small part of it.
pub(super) const TASKS_A_THREAD: u64 = 4;
/// The fixed overhead of a task, counted as this many start offsets.
const TASK_WEIGHT: u64 = 64;

/// Some rows of one source, from a method of [`Comparison`](crate::Comparison) that takes many.
///
/// A long source has many batches, and a batch may have no rows. So they come often enough to show progress
/// by, and to stop between.
///
/// ```
#[doc = words!()]
/// let sources = index.document_ids().map(|id| (index.name(id).unwrap(), id));
/// let mut repeats = Vec::new();
/// for batch in index.compare().window(4).keep_first(true).repeats_many(sources)? {
///     let crossdoc::Batch { label, rows, .. } = batch?;
///     repeats.extend(rows.into_iter().map(|range| (label, range)));
/// }
/// assert_eq!(repeats, [("a", 7..11), ("b", 0..7), ("b", 8..12)]);
/// # Ok::<(), crossdoc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Batch<L, R> {
    /// The label that the source was given with.
    pub label: L,
    /// The next rows of the source.
    pub rows: Vec<R>,
    /// About how many bytes of the source have been searched since the last batch.
    pub searched: u64,
}

/// The search for the matches that start in one range of one text.
#[derive(Clone)]
pub(super) struct Task<'a> {
    pub text: SourceText<'a>,
    pub starts: Range<u64>,
    /// For passages, the one document to search.
    pub target: Option<DocId>,
    pub source_len: u64,
    pub begins_source: bool,
    pub ends_source: bool,
}

impl<'a> Task<'a> {
    /// All of `text`, as if it were a whole source.
    pub fn of(text: SourceText<'a>) -> Self {
        Self {
            starts: 0..text.len(),
            source_len: text.len(),
            text,
            target: None,
            begins_source: true,
            ends_source: true,
        }
    }

    pub fn ends_text(&self) -> bool {
        self.starts.end == self.text.len()
    }

    /// The parts of the text that hold this task's windows, cut at the breaks.
    pub fn stretches(
        &self,
        breaks: &Breaks,
        window_len: u64,
    ) -> impl Iterator<Item = Range<u64>> + use<'a> {
        let end = self.text.len().min(self.starts.end.saturating_add(window_len - 1));
        self.text.stretches(self.starts.start..end, breaks, window_len)
    }

    pub fn batch<L, R>(&self, label: L, rows: Vec<R>) -> Batch<L, R> {
        let searched = self.text.tile(self.starts.clone());
        Batch { label, rows, searched: searched.end - searched.start }
    }

    /// Keeps the first `len` start offsets in this task, and returns a task for the rest if there are more.
    fn split_off(&mut self, len: u64) -> Option<Self> {
        let cut = self.starts.start.checked_add(len).filter(|&cut| cut < self.starts.end)?;
        let rest = Self { starts: cut..self.starts.end, begins_source: false, ..self.clone() };
        (self.starts.end, self.ends_source) = (cut, false);
        Some(rest)
    }
}

/// A task for each record of each of `sources`.
pub(super) fn by_record<'a, L: Clone, S: Into<Source>>(
    group: Group<'a>,
    sources: impl Iterator<Item = (L, S)>,
) -> impl Iterator<Item = Result<(L, Task<'a>)>> {
    sources.flat_map(move |(label, source)| {
        flattened(source.into().open(group).map(|(source_len, texts)| {
            let (mut texts, mut is_first) = (texts.peekable(), true);
            core::iter::from_fn(move || {
                let (task, begins_source) =
                    (Task::of(texts.next()?), core::mem::take(&mut is_first));
                Some(Ok((
                    label.clone(),
                    Task { source_len, begins_source, ends_source: texts.peek().is_none(), ..task },
                )))
            })
        }))
    })
}

/// The `items`, or else the error that came in their place.
pub(super) fn flattened<T>(
    items: Result<impl Iterator<Item = Result<T>>>,
) -> impl Iterator<Item = Result<T>> {
    let (items, error) =
        items.map_or_else(|error| (None, Some(Err(error))), |items| (Some(items), None));
    items.into_iter().flatten().chain(error)
}

/// Does tasks on one thread. Each thread gets a clone, which lasts from task to task.
pub(super) trait Worker<'a>: Clone + Send {
    type Output: Send;

    fn run(&mut self, task: &Task<'a>) -> Result<Self::Output>;

    /// How many of the starts of `task` to do at a time.
    fn task_len(&self, task: &Task<'a>) -> u64;

    /// How many rows even the shortest task may give. They add to its weight, so that a round does not hold too many.
    fn fixed_rows(&self) -> u64 {
        0
    }
}

/// Yields each task with its label and its output.
pub(super) struct Rounds<'a, L, W: Worker<'a>, T> {
    tasks: T,
    /// What is left of the task that was last cut.
    uncut: Option<(L, Task<'a>)>,
    /// The next round does not cut `uncut` before this offset.
    pub reached: u64,
    threads: usize,
    workers: Vec<W>,
    done: VecDeque<Result<(L, Task<'a>, W::Output)>>,
}

impl<'a, L: Clone, W: Worker<'a>, T: Iterator<Item = Result<(L, Task<'a>)>>> Rounds<'a, L, W, T> {
    pub fn new(tasks: T, worker: W, threads: usize) -> Self {
        Self {
            tasks,
            uncut: None,
            reached: 0,
            threads,
            workers: [worker].into(),
            done: VecDeque::new(),
        }
    }

    fn run_round(&mut self) {
        // A *job* is the tasks that a thread takes at a time: a part of one long text, or many short ones.
        let (mut labels, mut jobs, mut failure) = (Vec::new(), Vec::<Vec<Task<'a>>>::new(), None);
        let mut reached = if self.uncut.is_some() { self.reached } else { 0 };
        let (mut room, mut job_room) = (
            if self.threads > 1 { self.threads as u64 * TASKS_A_THREAD * TASK_LEN } else { 1 },
            0u64,
        );
        while room > 0 || jobs.len() < self.threads {
            let (label, mut task) = match self.uncut.take().map(Ok).or_else(|| self.tasks.next()) {
                Some(Ok(next)) => next,
                other => {
                    failure = other.and_then(Result::err);
                    break;
                }
            };
            let least_len = core::mem::take(&mut reached).saturating_sub(task.starts.start);
            self.uncut = task
                .split_off(self.workers[0].task_len(&task).max(least_len))
                .map(|rest| (label.clone(), rest));
            let weight =
                task.starts.end - task.starts.start + TASK_WEIGHT + self.workers[0].fixed_rows();
            labels.push(label);
            match jobs.last_mut().filter(|_| job_room > 0) {
                Some(job) => job.push(task),
                None => {
                    jobs.push([task].into());
                    job_room = TASK_LEN;
                }
            }
            (room, job_room) = (room.saturating_sub(weight), job_room.saturating_sub(weight));
        }
        let outputs = self.run_jobs(jobs).into_iter().flatten();
        self.done.extend(
            labels
                .into_iter()
                .zip(outputs)
                .map(|(label, (task, output))| Ok((label, task, output?))),
        );
        self.done.extend(failure.map(Err));
    }

    fn run_jobs(&mut self, jobs: Vec<Vec<Task<'a>>>) -> Vec<Vec<(Task<'a>, Result<W::Output>)>> {
        let run = |worker: &mut W, job: Vec<Task<'a>>| -> Vec<_> {
            job.into_iter()
                .map(|task| (worker.run(&task), task))
                .map(|(output, task)| (task, output))
                .collect()
        };
        #[cfg(feature = "std")]
        if let threads @ 2.. = self.threads.min(jobs.len()) {
            use crate::system::threads::{lock, map};

            while self.workers.len() < threads {
                self.workers.push(self.workers[0].clone());
            }
            let idle = std::sync::Mutex::new(&mut self.workers);
            return map(threads, jobs, |job| {
                let mut worker = lock(&idle).pop().expect("there is a worker for each thread");
                let outputs = run(&mut worker, job);
                lock(&idle).push(worker);
                outputs
            });
        }
        jobs.into_iter().map(|job| run(&mut self.workers[0], job)).collect()
    }
}

impl<'a, L: Clone, W: Worker<'a>, T: Iterator<Item = Result<(L, Task<'a>)>>> Iterator
    for Rounds<'a, L, W, T>
{
    type Item = Result<(L, Task<'a>, W::Output)>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.done.is_empty() {
            self.run_round();
        }
        self.done.pop_front()
    }
}

/// Joins rows across the tasks of one text, by holding the last row of each back until the next has come.
pub(super) struct Joiner<R> {
    held: Option<R>,
    /// Merges the rows that belong together.
    merge: fn(&mut Vec<R>),
}

impl<R> Joiner<R> {
    pub fn new(merge: fn(&mut Vec<R>)) -> Self {
        Self { held: None, merge }
    }

    pub fn join(&mut self, rows: impl IntoIterator<Item = R>, ends_text: bool) -> Vec<R> {
        let mut joined = self.held.take().into_iter().chain(rows).collect();
        (self.merge)(&mut joined);
        self.held = if ends_text { None } else { joined.pop() };
        joined
    }
}
