//! The repeats of many sources.

use alloc::vec::Vec;
use core::ops::Range;

use super::rounds::{Joiner, Rounds, TASK_LEN, Task, Worker, by_record};
use super::{Batch, Comparison, Source};
use crate::search::join;
use crate::search::repeats::Ranges;
use crate::types::error::Result;

impl<'a> Comparison<'a> {
    /// The repeated ranges of each source, as [`Index::repeats`](crate::Index::repeats) defines them, in order.
    /// For a text from outside they are the ranges that the collection holds. See [`Batch`] for an example.
    pub fn repeats_many<L: Clone, S: Into<Source>, I: IntoIterator<Item = (L, S)>>(
        &self,
        sources: I,
    ) -> Result<impl Iterator<Item = Result<Batch<L, Range<u64>>>> + use<'a, L, S, I>> {
        let window_len = self.check()?;
        let trim = self.trim(window_len);
        let finder = Finder { options: self.clone(), window_len };
        let mut joiner = Joiner::new(join::repeats);
        Ok(Rounds::new(by_record(self.group, sources.into_iter()), finder, self.threads).map(
            move |done| {
                let (label, task, ranges) = done?;
                let ranges =
                    joiner.join(ranges, task.ends_text()).into_iter().filter_map(|range| {
                        trim.map_or(Some(range.clone()), |trim| task.text.trimmed(range, trim))
                    });
                Ok(task.batch(label, ranges.map(|range| task.text.offsets(range)).collect()))
            },
        ))
    }
}

#[derive(Clone)]
struct Finder<'a> {
    options: Comparison<'a>,
    window_len: u64,
}

impl<'a> Worker<'a> for Finder<'a> {
    type Output = Vec<Range<u64>>;

    fn run(&mut self, task: &Task<'a>) -> Result<Self::Output> {
        let (Comparison { group, breaks, keep_first, .. }, mut found) = (&self.options, Vec::new());
        for stretch in task.stretches(breaks, self.window_len) {
            let text = task.text.part(stretch.clone()).loaded_if(|_| group.indexes.len() > 1)?;
            let mut ranges = Ranges::new(*group, text.origin, text.len(), self.window_len);
            if *keep_first {
                ranges.keep_first();
            }
            while let Some(range) = ranges.next(&text.bytes) {
                found.push(stretch.start + range.start..stretch.start + range.end);
            }
        }
        Ok(found)
    }

    fn task_len(&self, _: &Task<'a>) -> u64 {
        TASK_LEN.max(self.window_len)
    }
}
