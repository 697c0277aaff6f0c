//! Finds passages on several threads, and hands them on in order.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use crossdoc::input::Options;
use crossdoc::{DocId, Hit, Passages, Record, Shards, Span};

use crate::ordered::{self, Results};
use crate::plot::Axis;
use crate::query::resolve_region;
use crate::spans::{in_record, parts};
use crate::texts::{Text, Texts, fold_case};
use crate::{names, reading, report};

/// The starts that one thread takes at a time.
const JOB_BYTES: u64 = 1 << 15;

/// A passage, as its row and the picture have it.
pub struct Found {
    pub source: Arc<str>,
    /// The passage's offsets in its source.
    pub range: Range<u64>,
    /// Where the source starts when all are laid end to end.
    pub origin: u64,
    pub target: DocId,
    pub hit: Hit,
    pub count: u64,
}

pub struct Search<'a> {
    pub index: &'a Shards,
    /// Searched in turn. Nothing stands for all documents at once.
    pub targets: Vec<Option<DocId>>,
    pub min_len: u64,
    pub breaks: Vec<u8>,
    pub threads: usize,
}

/// Part of the work on a text from outside.
struct Task {
    name: Arc<str>,
    text: Arc<Vec<u8>>,
    origin: u64,
    /// A part of the text with no break in it, and the offsets in that at which passages may start.
    segment: Range<usize>,
    starts: Range<u64>,
    target: Option<DocId>,
}

impl<'a> Search<'a> {
    /// Searches for the span of each of `records`.
    pub fn inside(
        &self,
        records: &[(Record<'a>, Span)],
        mut take: impl FnMut(Vec<Found>) -> Result<()>,
    ) -> Result<()> {
        let total: u64 = records.iter().map(|(_, span)| span.len()).sum();
        let bar = report::bar_beside_rows("comparing", total * self.targets.len() as u64);
        let segments: Vec<(Record<'_>, Vec<Span>)> = records
            .iter()
            .map(|&(record, span)| {
                Ok((
                    record,
                    self.index
                        .split(span, &self.breaks)?
                        .filter(|it| it.len() >= self.min_len)
                        .collect(),
                ))
            })
            .collect::<Result<_>>()?;
        let segments = segments
            .iter()
            .flat_map(|(record, spans)| spans.iter().map(move |&span| (*record, span)));
        let jobs = self
            .targets
            .iter()
            .flat_map(|&target| segments.clone().map(move |(record, span)| (target, record, span)));
        let jobs = jobs.flat_map(|(target, record, span)| {
            let passages = match target {
                Some(target) => self.index.shared(span, target, self.min_len),
                None => self.index.shared_with_others(span, self.min_len),
            };
            // Another shard takes the span as a text from outside.
            let len = if self.index.indexes().len() > 1 {
                self.outside_job(span.len())
            } else {
                JOB_BYTES
            };
            let passages = passages.map_err(|error| error.to_string());
            parts(span, len).map(move |starts| (record, starts, passages.clone()))
        });
        let work =
            |(record, starts, passages): (Record<'_>, Span, Result<Passages<'_>, String>),
             results: &Results<_>| {
                let source = Arc::<str>::from(record.name);
                let origin = if records.len() > 1 { record.span.range().start } else { 0 };
                let found =
                    passages.map_err(anyhow::Error::msg)?.starting_in(starts.range()).map(|it| {
                        Found {
                            source: source.clone(),
                            range: in_record(record, it.source.range()),
                            origin,
                            target: it.target,
                            hit: it.hit,
                            count: it.count,
                        }
                    });
                results.send((found.collect(), starts.len()))
            };
        ordered::run(self.threads, jobs, work, |(found, done)| take(found).map(|()| bar.inc(done)))
    }

    /// Searches for each record of `inputs`, and returns the axis that they lie along.
    pub fn outside(
        &self,
        inputs: &[PathBuf],
        options: &Options,
        take: impl FnMut(Vec<Found>) -> Result<()>,
    ) -> Result<Axis> {
        let (mut len, mut names) = (0, Vec::new());
        Texts { inputs, options, by_line: false }.stream(
            reading::reader_beside_rows,
            |batches| {
                let jobs = batches.into_iter().flat_map(|batch| match batch {
                    Err(error) => vec![Err(error)],
                    Ok(texts) => {
                        names.extend(
                            texts.iter().filter_map(|text| text.name.clone()).take(2 - names.len()),
                        );
                        let tasks = texts.into_iter().flat_map(|text| {
                            let origin = len;
                            len += text.bytes.len() as u64;
                            self.tasks(text, origin)
                        });
                        ordered::batches(
                            tasks,
                            |task| task.starts.end - task.starts.start,
                            JOB_BYTES,
                        )
                        .map(Ok)
                        .collect()
                    }
                });
                let work = |tasks: Result<Vec<Task>>, results: &Results<_>| {
                    let mut found = Vec::new();
                    tasks?.into_iter().try_for_each(|task| self.run(task, &mut found))?;
                    results.send(found)
                };
                ordered::run(self.threads, jobs, work, take)
            },
        )?;
        let files =
            || inputs.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(", ");
        Ok(Axis { name: if names.len() == 1 { names.remove(0) } else { files() }, range: 0..len })
    }

    /// Each job pays again for a long passage that it starts in, so a text gets only one a thread.
    fn outside_job(&self, len: u64) -> u64 {
        JOB_BYTES.max(len.div_ceil(self.threads as u64))
    }

    fn tasks(&self, Text { name, bytes }: Text, origin: u64) -> Vec<Task> {
        let (name, text) =
            (Arc::<str>::from(name.unwrap_or_default()), Arc::new(fold_case(self.index, bytes)));
        let segments = text.split(|byte| self.breaks.contains(byte)).scan(0, |next, segment| {
            let start = std::mem::replace(next, *next + segment.len() + 1);
            Some(start..start + segment.len())
        });
        let segments: Vec<_> =
            segments.filter(|segment| segment.len() as u64 >= self.min_len).collect();
        let mut tasks = Vec::new();
        for (&target, segment) in
            self.targets.iter().flat_map(|target| segments.iter().map(move |it| (target, it)))
        {
            let len = segment.len() as u64;
            for start in (0..len).step_by(self.outside_job(len) as usize) {
                let starts = start..len.min(start + self.outside_job(len));
                tasks.push(Task {
                    name: name.clone(),
                    text: text.clone(),
                    origin,
                    segment: segment.clone(),
                    starts,
                    target,
                });
            }
        }
        tasks
    }

    fn run(
        &self,
        Task { name, text, origin, segment, starts, target }: Task,
        found: &mut Vec<Found>,
    ) -> Result<()> {
        let first = segment.start as u64;
        let passages =
            self.index.shared_from(&text[segment], target, self.min_len)?.starting_in(starts);
        found.extend(passages.map(|it| {
            let range = first + it.source.start..first + it.source.end;
            Found {
                source: name.clone(),
                range,
                origin,
                target: it.target,
                hit: it.hit,
                count: it.count,
            }
        }));
        Ok(())
    }
}

/// The span of each record that `source` covers, and the axis that they lie along.
pub fn resolve<'a>(index: &'a Shards, source: &str) -> Result<(Vec<(Record<'a>, Span)>, Axis)> {
    if let (None, Some(id)) =
        (names::find_record(index, source), names::find_document(index, source))
    {
        let axis = Axis { name: index.name(id)?.into(), range: 0..index.document_len(id)? };
        return Ok((index.records(id)?.map(|record| (record, record.span)).collect(), axis));
    }
    let (record, span) = resolve_region(index, source)?;
    Ok((
        vec![(record, span)],
        Axis { name: record.name.into(), range: in_record(record, span.range()) },
    ))
}
