//! Passages and repeats, a part of each source at a time so that they can be watched.
//!
//! A row's start and end count from the start of its source.

use std::ops::Range;

use crossdoc::{DocId, Hit, Shards, Span};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::columns::Columns;
use crate::failure::{Failure, Result};
use crate::queries::describe;
use crate::watch::Watch;

/// The starts that are searched between two ticks.
const PART: u64 = 1 << 16;
const STAGE: &str = "comparing";

pub type PassageColumns<'a> = Columns<'a, 3, 5>;

/// The least length of a match, and the bytes that none may hold.
#[derive(FromPyObject)]
pub struct Search(u64, PyBackedBytes);

/// A passage's range in the text that was searched, its target, its first hit there and its count.
type Found = (Range<u64>, DocId, Hit, u64);

/// The passages so far, and how much of the work they are.
struct Gathered<'a, 'w> {
    shards: &'a Shards,
    watch: &'w Watch,
    rows: PassageColumns<'a>,
    done: u64,
    total: u64,
}

impl<'a, 'w> Gathered<'a, 'w> {
    fn new(shards: &'a Shards, watch: &'w Watch, total: u64) -> Self {
        let numbers = ["start", "end", "target_start", "count", "query"];
        let rows = Columns::titled(["target", "target_record", "strand"], numbers);
        Self { shards, watch, rows, done: 0, total }
    }

    /// Adds the passages that start in `segment` of the source `query`, which `find` gives for any
    /// range of starts.
    fn add<I: Iterator<Item = Found>>(
        &mut self,
        query: u64,
        segment: Range<u64>,
        find: impl Fn(Range<u64>) -> I,
    ) -> Result<()> {
        let (mut start, mut reached) = (0, 0);
        while start < segment.end - segment.start {
            // A part pays again for the passage that it starts in, so it runs to the end of that.
            let end = reached.max(start + PART);
            for (range, target, hit, count) in find(start..end) {
                let (names, target_start) = describe(self.shards, target, hit)?;
                let [first, last] = [range.start, range.end].map(|at| segment.start + at);
                self.rows.push(names, [first, last, target_start, count, query])?;
                self.watch.tick(STAGE, self.done + first, self.total)?;
                reached = range.end;
            }
            self.watch.tick(STAGE, self.done + segment.start + start, self.total)?;
            start = end;
        }
        Ok(())
    }

    fn finish(self) -> Result<PassageColumns<'a>> {
        self.watch.report(STAGE, 1.0).map(|()| self.rows)
    }
}

impl Search {
    pub fn inside<'a>(
        &self,
        shards: &'a Shards,
        sources: &[Span],
        target: Option<DocId>,
        watch: &Watch,
    ) -> Result<PassageColumns<'a>> {
        let Self(min_len, breaks) = self;
        let mut gathered = Gathered::new(shards, watch, sources.iter().map(|it| it.len()).sum());
        for (query, &source) in (0..).zip(sources) {
            for segment in shards.split(source, breaks)? {
                let passages = match target {
                    Some(target) => shards.shared(segment, target, *min_len)?,
                    None => shards.shared_with_others(segment, *min_len)?,
                };
                let origin = segment.range().start;
                gathered.add(query, offsets(segment, source), |starts| {
                    let part =
                        passages.clone().starting_in(origin + starts.start..origin + starts.end);
                    part.map(|it| (offsets(it.source, segment), it.target, it.hit, it.count))
                })?;
            }
            gathered.done += source.len();
        }
        gathered.finish()
    }

    pub fn outside<'a>(
        &self,
        shards: &'a Shards,
        texts: &[PyBackedBytes],
        target: Option<DocId>,
        watch: &Watch,
    ) -> Result<PassageColumns<'a>> {
        let Self(min_len, breaks) = self;
        let mut gathered =
            Gathered::new(shards, watch, texts.iter().map(|it| it.len() as u64).sum());
        for (query, text) in (0..).zip(texts) {
            let mut start = 0;
            for segment in text.split(|byte| breaks.contains(byte)) {
                let range = start..start + segment.len() as u64;
                start = range.end + 1;
                if segment.len() as u64 >= *min_len {
                    let passages = shards.shared_from(segment, target, *min_len)?;
                    gathered.add(query, range, |starts| {
                        let part = passages.clone().starting_in(starts);
                        part.map(|it| (it.source, it.target, it.hit, it.count))
                    })?;
                }
            }
            gathered.done += text.len() as u64;
        }
        gathered.finish()
    }

    /// The ranges of neighbouring parts may overlap or touch. The caller joins those.
    pub fn repeats<'a>(
        &self,
        shards: &Shards,
        sources: &[Span],
        keep_first: bool,
        watch: &Watch,
    ) -> Result<Columns<'a, 0, 3>> {
        let Self(min_len, breaks) = self;
        let overlap =
            min_len.checked_sub(1).ok_or_else(|| Failure::from(crossdoc::Error::EmptyPattern))?;
        let mut rows = Columns::titled([], ["start", "end", "query"]);
        let (mut done, total) = (0, sources.iter().map(|it| it.len()).sum());
        for (query, &source) in (0..).zip(sources) {
            let part_len = PART.max(*min_len);
            for start in source.range().step_by(part_len.try_into().unwrap_or(usize::MAX)) {
                let end =
                    source.range().end.min(start.saturating_add(part_len).saturating_add(overlap));
                for segment in shards.split(Span::new(source.document(), start..end), breaks)? {
                    let repeats = shards.repeats(segment, *min_len)?;
                    for repeat in if keep_first { repeats.keep_first() } else { repeats } {
                        let range = offsets(repeat, source);
                        rows.push([], [range.start, range.end, query])?;
                    }
                }
                watch.tick(STAGE, done + start - source.range().start, total)?;
            }
            done += source.len();
        }
        watch.report(STAGE, 1.0).map(|()| rows)
    }
}

/// The range of `part`, counted from the start of `whole`.
fn offsets(part: Span, whole: Span) -> Range<u64> {
    part.range().start - whole.range().start..part.range().end - whole.range().start
}
