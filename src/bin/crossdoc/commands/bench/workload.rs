//! Random spans of one length, and their answers.

use std::slice::Chunks;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use crossdoc::{DocId, Index, Pattern, Span, Strand};
use fastrand::Rng;

use super::{Experiment, Paper, Timing};

const TIME_LIMIT: Duration = Duration::from_millis(200);
/// Queries whose answers are checked against a scan of their target.
pub const SCANNED: usize = 16;

/// `count` spans of `length`, each place in the collection as likely as any other.
pub fn random_spans(index: &Index, length: u64, count: usize, rng: &mut Rng) -> Result<Vec<Span>> {
    let (mut places, mut records) = (0, Vec::new());
    for id in index.document_ids() {
        for record in index.records(id)?.filter(|record| record.span.len() >= length) {
            places += record.span.len() - length + 1;
            records.push((places, record.span));
        }
    }
    let mut draw = || {
        let place = rng.u64(..places);
        let (places_through, record) =
            records[records.partition_point(|&(through, _)| through <= place)];
        let end = record.range().end + 1 - (places_through - place);
        Span::new(record.document(), end - length..end)
    };
    Ok((0..count).filter(|_| places > 0).map(|_| draw()).collect())
}

/// Checks the forward hits of `pattern` in `target` against a scan of its text.
pub fn check_by_scan(
    index: &Index,
    pattern: Pattern<'_>,
    bytes: &[u8],
    target: DocId,
) -> Result<()> {
    let mut scanned = Vec::new();
    for record in index.records(target)? {
        let text = index.extract(record.span)?;
        let windows = (record.span.range().start..).zip(text.windows(bytes.len()));
        scanned.extend(
            windows
                .filter(|(_, window)| window[0] == bytes[0] && *window == bytes)
                .map(|(start, _)| start),
        );
    }
    let forward = index.locate(pattern, target)?.filter(|hit| hit.strand == Strand::Forward);
    let mut located: Vec<u64> = forward.map(|hit| hit.start).collect();
    located.sort_unstable();
    ensure!(located == scanned, "the index and a scan disagree on {pattern:?}");
    Ok(())
}

/// The answers so far to one kind of question. Each later run must repeat them.
#[derive(Default)]
pub struct Answers(Vec<u64>);

impl Answers {
    pub fn agree(&mut self, operation: &str, answers: Vec<u64>) -> Result<()> {
        let differing = self.0.iter().zip(&answers).position(|(old, new)| old != new);
        ensure!(differing.is_none(), "{operation} gives another answer to query {differing:?}");
        if answers.len() > self.0.len() {
            self.0 = answers;
        }
        Ok(())
    }
}

type Query = (Span, DocId);

pub struct Workload {
    queries: Vec<Query>,
    counts: Answers,
    start_sums: Answers,
    documents: Answers,
}

impl Workload {
    /// `None` if no record is long enough.
    pub fn draw(index: &Index, length: u64, count: u32, seed: u64) -> Result<Option<Self>> {
        let mut rng = Rng::with_seed(seed ^ length);
        let ids: Vec<DocId> = index.document_ids().collect();
        let mut queries = Vec::new();
        for span in random_spans(index, length, count as usize, &mut rng)? {
            let holders: Vec<DocId> = index.documents(span)?.take(8).collect();
            let targets = if rng.bool() { &holders } else { &ids };
            queries.push((span, targets[rng.usize(..targets.len())]));
        }
        for &(span, target) in queries.iter().take(SCANNED) {
            check_by_scan(index, span.into(), &index.extract(span)?, target)?;
        }
        let [counts, start_sums, documents] = Default::default();
        Ok((!queries.is_empty()).then_some(Self { queries, counts, start_sums, documents }))
    }
}

impl Experiment for Workload {
    fn measure(&mut self, index: &Index) -> Result<Vec<Timing>> {
        let Self { queries, counts, start_sums, documents } = self;
        let suffixes = index.suffixes();
        Ok(vec![
            time_each("count", queries, counts, |span, target| index.count(span, target))?,
            time("batch", queries.chunks(512), counts, |queries| index.count_many(queries))?,
            time_each("locate", queries, start_sums, |span, target| {
                Ok(digest(index.locate(span, target)?.map(|hit| hit.start)))
            })?,
            time_each("docs", queries, documents, |span, _| {
                Ok(index.documents(span)?.count() as u64)
            })?,
            time_each("ndocs", queries, documents, |span, _| index.count_documents(span))?,
            time_each("paper-count", queries, counts, |span, target| suffixes.count(span, target))?,
            time_each("paper-docs", queries, documents, |span, _| {
                Ok(suffixes.documents(span)?.count() as u64)
            })?,
        ])
    }

    fn measure_paper(&mut self, paper: &Paper) -> Result<Vec<Timing>> {
        let Self { queries, counts, start_sums, documents } = self;
        let queries: Vec<Query> =
            queries.iter().map(|&(span, target)| (paper.place(span), target)).collect();
        Ok(vec![
            time_each("count", &queries, counts, |span, target| paper.index.count(span, target))?,
            time_each("locate", &queries, start_sums, |span, target| {
                let starts = paper.index.locate(span, target)?.into_iter();
                Ok(digest(starts.map(|start| paper.hit_start(target, start, span.len()))))
            })?,
            time_each("docs", &queries, documents, |span, _| {
                Ok(paper.index.documents(span)?.len() as u64)
            })?,
        ])
    }
}

/// One number for the starts of some hits, in whatever order.
fn digest(starts: impl Iterator<Item = u64>) -> u64 {
    starts.fold(0, |sum, start| sum.wrapping_add(start + 1))
}

/// Times `run` on one batch after another, up to the time limit, and checks its answers.
fn time(
    operation: &'static str,
    batches: Chunks<'_, Query>,
    known: &mut Answers,
    run: impl Fn(&[Query]) -> crossdoc::Result<Vec<u64>>,
) -> Result<Timing> {
    let (began, mut answers, mut length) = (Instant::now(), Vec::new(), 0);
    for batch in batches {
        answers.extend(run(batch)?);
        length = batch[0].0.len();
        if began.elapsed() >= TIME_LIMIT {
            break;
        }
    }
    let (micros, queries) = (began.elapsed().as_secs_f64() * 1e6, answers.len());
    known.agree(operation, answers)?;
    Ok(Timing { operation, length, queries, micros: micros / queries as f64, per: "query" })
}

/// As [`time`], for an operation on one query.
fn time_each(
    operation: &'static str,
    queries: &[Query],
    known: &mut Answers,
    run: impl Fn(Span, DocId) -> crossdoc::Result<u64>,
) -> Result<Timing> {
    time(operation, queries.chunks(16), known, |batch| {
        batch.iter().map(|&(span, target)| run(span, target)).collect()
    })
}
