//! Random spans of one length, and their answers.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use crossdoc::{DocId, Index, Pattern, Span, Strand};
use fastrand::Rng;

use super::{Experiment, Timing};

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

pub struct Workload {
    queries: Vec<(Span, DocId)>,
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
        type Query = (Span, DocId);
        let Self { queries, counts, start_sums, documents } = self;
        let time = |operation,
                    known: &mut Answers,
                    chunk,
                    run: &dyn Fn(&[Query]) -> crossdoc::Result<Vec<u64>>| {
            let (began, mut answers) = (Instant::now(), Vec::new());
            for queries in queries.chunks(chunk).take_while(|_| began.elapsed() < TIME_LIMIT) {
                answers.extend(run(queries)?);
            }
            let (micros, done) = (began.elapsed().as_secs_f64() * 1e6, answers.len());
            known.agree(operation, answers)?;
            anyhow::Ok(Timing {
                operation,
                length: queries[0].0.len(),
                queries: done,
                micros: micros / done as f64,
                per: "query",
            })
        };
        let each =
            |operation, known: &mut Answers, run: &dyn Fn(Span, DocId) -> crossdoc::Result<u64>| {
                time(operation, known, 16, &|queries| {
                    queries.iter().map(|&(span, target)| run(span, target)).collect()
                })
            };
        let paper = index.suffixes();
        Ok(vec![
            each("count", counts, &|span, target| index.count(span, target))?,
            time("batch", counts, 512, &|queries| index.count_many(queries))?,
            each("locate", start_sums, &|span, target| {
                Ok(index.locate(span, target)?.fold(0, |sum, hit| sum.wrapping_add(hit.start + 1)))
            })?,
            each("docs", documents, &|span, _| Ok(index.documents(span)?.count() as u64))?,
            each("ndocs", documents, &|span, _| index.count_documents(span))?,
            each("paper-count", counts, &|span, target| paper.count(span, target))?,
            each("paper-docs", documents, &|span, _| Ok(paper.documents(span)?.count() as u64))?,
        ])
    }
}
