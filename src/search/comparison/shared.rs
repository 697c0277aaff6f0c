//! The passages of many sources.

use alloc::vec::Vec;

use super::rounds::{Joiner, Rounds, TASK_LEN, TASKS_A_THREAD, Task, Worker, flattened};
use super::text::{SourceText, Trim};
use super::{Batch, Comparison, Source};
use crate::search::group::{Group, Origin};
use crate::search::join;
use crate::search::passages::{Merge, PassageFrom};
use crate::types::error::Result;
use crate::types::ids::DocId;

/// A task stops after this many passages, and is taken up again once they have been given.
const MOST_ROWS: usize = if cfg!(test) { 20 } else { 1 << 14 };
/// A worker keeps what it has learnt about this many targets. That can take 8 bytes for each symbol of a target.
const KEPT_TARGETS: usize = 8;

impl<'a> Comparison<'a> {
    /// The passages of each source, as [`Index::shared`](crate::Index::shared) defines them, by start. With
    /// [`targets`](Self::targets), the passages come one target after another. Without, each passage names the first
    /// other document that holds it. See [`Batch`] for an example of such a call.
    ///
    /// Takes time linear in the sources and the passages, and memory for one record of a source that must
    /// be sought in another shard.
    pub fn shared_many<L: Clone, S: Into<Source>, I: IntoIterator<Item = (L, S)>>(
        &self,
        sources: I,
    ) -> Result<impl Iterator<Item = Result<Batch<L, PassageFrom>>> + use<'a, L, S, I>> {
        let (group, min_len, breaks) = (self.group, self.check()?, self.breaks.clone());
        let targets: Vec<_> = self
            .targets
            .as_ref()
            .map_or([None].into(), |all| all.iter().copied().map(Some).collect());
        let merges = targets
            .iter()
            .take(KEPT_TARGETS)
            .map(|&target| Ok((target, Merge::new(group, target, min_len)?)));
        let trim = self.trim(min_len);
        let finder = Finder { group, min_len, trim, merges: merges.collect::<Result<_>>()? };
        let tasks = sources.into_iter().flat_map(move |(label, source)| {
            let (targets, breaks) = (targets.clone(), breaks.clone());
            flattened(source.into().open(group).map(|(_, texts)| {
                let pairs = targets
                    .into_iter()
                    .flat_map(move |target| texts.clone().map(move |text| (target, text)));
                let stretches = pairs.flat_map(move |(target, text)| {
                    text.stretches(0..text.len(), &breaks, min_len)
                        .map(move |stretch| (target, text.part(stretch)))
                });
                stretches.map(move |(target, text)| {
                    let text = text.loaded_if(|origin| leaves_its_index(group, origin, target))?;
                    Ok((label.clone(), Task { target, ..Task::of(text) }))
                })
            }))
        });

        let mut rounds = Rounds::new(tasks, finder, self.threads);
        // Once they are trimmed, one passage may lie inside its neighbour.
        let mut joiner =
            Joiner::new(|rows| join::passages(rows, |it: &PassageFrom| it.source.clone()));
        let mut paused = None::<(L, Task<'a>, Merge<'a>)>;
        Ok(core::iter::from_fn(move || {
            let (label, task, (rows, rest)) = match paused.take() {
                Some((label, task, mut merge)) => {
                    let found = some_passages(&mut merge, &task.text, trim);
                    (label, task, found)
                }
                None => match rounds.next()? {
                    Ok(done) => done,
                    Err(error) => return Some(Err(error)),
                },
            };
            // A task that searches by bytes pays for the whole passage that it starts in. So the next task is made to
            // reach at least the end of the last passage found.
            let earlier = if task.starts.start > 0 { rounds.reached } else { 0 };
            rounds.reached = rows
                .last()
                .filter(|_| !task.text.bytes.is_empty())
                .map_or(earlier, |it| it.source.end);
            let mut rows = joiner.join(rows, rest.is_none() && task.ends_text());
            rows.iter_mut().for_each(|row| row.source = task.text.offsets(row.source.clone()));
            let Some(merge) = rest else { return Some(Ok(task.batch(label, rows))) };
            paused = Some((label.clone(), task, merge));
            Some(Ok(Batch { label, rows, searched: 0 }))
        }))
    }
}

#[derive(Clone)]
struct Finder<'a> {
    group: Group<'a>,
    min_len: u64,
    trim: Option<Trim>,
    /// A search for each of the first few targets. Later targets take turns in the last place.
    merges: Vec<(Option<DocId>, Merge<'a>)>,
}

impl<'a> Worker<'a> for Finder<'a> {
    type Output = (Vec<PassageFrom>, Option<Merge<'a>>);

    fn run(&mut self, task: &Task<'a>) -> Result<Self::Output> {
        let place = self.merges.iter().position(|(target, _)| *target == task.target);
        let last = self.merges.len() - 1;
        if place.is_none() {
            self.merges[last] = (task.target, Merge::new(self.group, task.target, self.min_len)?);
        }
        let (_, merge) = &mut self.merges[place.unwrap_or(last)];
        merge.start(task.text.origin, task.text.len());
        merge.restrict(task.starts.clone());
        Ok(some_passages(merge, &task.text, self.trim))
    }

    /// Each thread gets one task of a text from outside in a round, since each may pay for one long passage.
    fn task_len(&self, task: &Task<'a>) -> u64 {
        if task.text.bytes.is_empty() { TASK_LEN } else { TASKS_A_THREAD * TASK_LEN }
    }
}

/// The next passages of `merge`, and the search to go on with if there may be more.
fn some_passages<'a>(
    merge: &mut Merge<'a>,
    text: &SourceText<'_>,
    trim: Option<Trim>,
) -> (Vec<PassageFrom>, Option<Merge<'a>>) {
    let mut rows = Vec::new();
    while let Some(passage) = merge.next_bare(&text.bytes) {
        let range = trim.map_or(Some(passage.range()), |trim| text.trimmed(passage.range(), trim));
        rows.extend(range.and_then(|range| merge.describe(passage.part(range))));
        if rows.len() == MOST_ROWS {
            return (rows, Some(merge.clone()));
        }
    }
    (rows, None)
}

/// Whether a source at `origin` is sought in another index than its own.
fn leaves_its_index(group: Group<'_>, origin: Origin<'_>, target: Option<DocId>) -> bool {
    let is_elsewhere = |id| group.member_of(id).is_ok_and(|(member, _)| !origin.is_in(member));
    target.map_or(group.indexes.len() > 1, is_elsewhere)
}
