//! Random spans of one length, and their answers.

use anyhow::{Result, ensure};
use crossdoc::{DocId, Index, Pattern, Profile, Span, Strand};
use fastrand::Rng;
use xxhash_rust::xxh3::xxh3_64;

use super::stopwatch::{Answers, Stopwatch, Task, Timing};
use super::{Experiment, Paper};

/// The queries in one call of `count_many`.
const BATCH: usize = 512;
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

/// `text` as `index` folds it, unless that moves its bytes.
pub fn folded_in_place(index: &Index, text: &[u8]) -> Result<Option<Vec<u8>>> {
    // The letter at the end keeps the pattern from being empty, or all gaps.
    let mut folded = index.folded(&[text, b"A"].concat())?.into_owned();
    folded.pop();
    Ok((folded.len() == text.len()).then_some(folded))
}

/// Checks the forward hits of `pattern` in `target` against a scan of its text, unless folding has moved its bytes.
pub fn check_by_scan(index: &Index, pattern: Pattern<'_>, target: DocId) -> Result<()> {
    let (bytes, mut scanned) = (&*index.folded(pattern)?, Vec::new());
    for record in index.records(target)? {
        let Some(text) = folded_in_place(index, &index.extract(record.span)?)? else {
            return Ok(());
        };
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

pub type Query = (Span, DocId);

/// `count` random queries of `length`; none if no record is long enough.
pub fn draw(index: &Index, length: u64, count: u32, seed: u64) -> Result<Vec<Query>> {
    let mut rng = Rng::with_seed(seed ^ length);
    let ids: Vec<DocId> = index.document_ids().collect();
    let mut queries = Vec::new();
    for span in random_spans(index, length, count as usize, &mut rng)? {
        let holders: Vec<DocId> = index.documents(span)?.take(8).collect();
        let targets = if rng.bool() && !holders.is_empty() { &holders } else { &ids };
        queries.push((span, targets[rng.usize(..targets.len())]));
    }
    Ok(queries)
}

/// Queries of one length.
pub struct Workload {
    queries: Vec<Query>,
    literals: Vec<Vec<u8>>,
    counts: Answers,
    start_sums: Answers,
    documents: Answers,
    texts: Answers,
}

impl Workload {
    pub fn new(index: &Index, queries: &[Query]) -> Result<Self> {
        let mut literals = Vec::new();
        for (number, &(span, target)) in queries.iter().enumerate() {
            if number < SCANNED {
                check_by_scan(index, span.into(), target)?;
            }
            literals.push(index.folded(span)?.into_owned());
        }
        let [counts, start_sums, documents, texts] = Default::default();
        Ok(Self { queries: queries.into(), literals, counts, start_sums, documents, texts })
    }
}

impl Experiment for Workload {
    fn measure(&mut self, index: &Index, watch: &Stopwatch<'_>) -> Result<Vec<Timing>> {
        let Self { queries, literals, counts, start_sums, documents, texts } = self;
        let (cells, suffixes) = (Cells::new(watch, queries), index.suffixes());
        let batches: Vec<_> = queries.chunks(BATCH).collect();
        let literals: Vec<_> = literals.iter().zip(&*queries).collect();
        let mut timings = vec![
            cells.time("count", counts, |span, target| index.count(span, target))?,
            watch.time(cells.task("batch"), &batches, counts, |batch, answers| {
                answers.extend(index.count_many(batch)?);
                Ok(batch.len() as u64)
            })?,
            cells.time("locate", start_sums, |span, target| {
                Ok(digest(index.locate(span, target)?.map(|hit| hit.start)))
            })?,
            cells.time("docs", documents, |span, _| Ok(index.documents(span)?.count() as u64))?,
            cells.time("ndocs", documents, |span, _| index.count_documents(span))?,
        ];
        // In tiny no document has an array to search, so this would be the ordinary count again.
        if index.profile() != Profile::Tiny {
            timings.push(cells.time("paper-count", counts, |span, it| suffixes.count(span, it))?);
        }
        timings.extend([
            cells.time("paper-docs", documents, |span, _| {
                Ok(suffixes.documents(span)?.count() as u64)
            })?,
            watch.time(cells.task("literal"), &literals, counts, |&(bytes, query), answers| {
                answers.push(index.count(bytes, query.1)?);
                Ok(1)
            })?,
            cells.time("extract", texts, |span, _| Ok(xxh3_64(&index.extract(span)?)))?,
        ]);
        Ok(timings.into_iter().flatten().collect())
    }

    fn measure_paper(&mut self, paper: &Paper, watch: &Stopwatch<'_>) -> Result<Vec<Timing>> {
        let Self { queries, counts, start_sums, documents, .. } = self;
        let queries: Vec<Query> =
            queries.iter().map(|&(span, target)| (paper.place(span), target)).collect();
        let cells = Cells::new(watch, &queries);
        let timings = [
            cells.time("count", counts, |span, target| paper.index.count(span, target))?,
            cells.time("locate", start_sums, |span, target| {
                let starts = paper.index.locate(span, target)?.into_iter();
                Ok(digest(starts.map(|start| paper.hit_start(target, start, span.len()))))
            })?,
            cells
                .time("docs", documents, |span, _| Ok(paper.index.documents(span)?.len() as u64))?,
        ];
        Ok(timings.into_iter().flatten().collect())
    }
}

/// A checksum of the starts of some hits, which does not depend on their order.
fn digest(starts: impl Iterator<Item = u64>) -> u64 {
    starts.fold(0, |sum, start| sum.wrapping_add(start + 1))
}

/// The cells of the table that share some queries.
struct Cells<'a> {
    watch: &'a Stopwatch<'a>,
    queries: &'a [Query],
    length: u64,
}

impl<'a> Cells<'a> {
    fn new(watch: &'a Stopwatch<'a>, queries: &'a [Query]) -> Self {
        Self { watch, queries, length: queries[0].0.len() }
    }

    fn task(&self, operation: &'static str) -> Task {
        Task { operation, length: self.length, per: "query" }
    }

    fn time(
        &self,
        operation: &'static str,
        known: &mut Answers,
        answer: impl Fn(Span, DocId) -> crossdoc::Result<u64>,
    ) -> Result<Option<Timing>> {
        self.watch.time(self.task(operation), self.queries, known, |&(span, target), answers| {
            answers.push(answer(span, target)?);
            Ok(1)
        })
    }
}
