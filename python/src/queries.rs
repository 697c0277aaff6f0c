//! Asks the library about each pattern of a list, and gathers the answers as columns.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use crossdoc::input::Options;
use crossdoc::{DocId, Hit, Inexact, Record, Shards, Span, Strand, Typed, Typing};
use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyList, PyTuple};

use crate::columns::{Columns, push};
use crate::failure::{Failure, Result};
use crate::watch::Watch;

/// Results taken from one iterator between two ticks.
const RESULTS_A_TICK: usize = 256;

/// A pattern as Python gives it.
pub enum Given {
    /// A tuple of a document's number, a start and an end.
    Span(Span),
    /// The `bytes` that a user typed.
    Typed(PyBackedBytes),
    /// A list of one `bytes`, which is the folded text of a span of another shard.
    Carried(PyBackedBytes),
}

impl FromPyObject<'_, '_> for Given {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if object.is_instance_of::<PyList>() {
            return Ok(Self::Carried(object.get_item(0)?.extract()?));
        }
        if !object.is_instance_of::<PyTuple>() {
            return Ok(Self::Typed(object.extract()?));
        }
        let (number, start, end): (u64, u64, u64) = object.extract()?;
        Ok(Self::Span(Span::new(number.into(), start..end)))
    }
}

/// A pattern that is ready to be searched for.
pub enum Pattern {
    Given(Given),
    Read(Typed),
}

impl Pattern {
    pub fn read(given: Given, typing: Typing, stored: &Options) -> Result<Self> {
        let Given::Typed(typed) = given else { return Ok(Self::Given(given)) };
        Ok(Self::Read(typing.read(&stored.line_ends(&typed))?))
    }

    pub fn as_pattern(&self) -> crossdoc::Pattern<'_> {
        match self {
            Self::Given(Given::Span(span)) => (*span).into(),
            Self::Given(Given::Typed(bytes) | Given::Carried(bytes)) => bytes[..].into(),
            Self::Read(typed) => typed.bytes[..].into(),
        }
    }

    /// The search to make in place of an exact one, if the pattern has codes that stand for bases.
    pub fn degenerate(&self) -> Option<Inexact<'_>> {
        let is_degenerate = matches!(self, Self::Read(Typed { is_degenerate: true, .. }));
        is_degenerate.then(|| Inexact::new(self.as_pattern()).degenerate(true))
    }
}

/// An array with a row for each span: its document's number, its start and its end.
pub struct Spans(pub Vec<Span>);

impl FromPyObject<'_, '_> for Spans {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let (array, mut spans) = (object.extract::<PyReadonlyArray2<'_, i64>>()?, Vec::new());
        if array.as_array().ncols() != 3 {
            return Err(Failure::value("a span has three numbers").into());
        }
        for row in array.as_array().rows() {
            push(&mut spans, Span::new((row[0] as u64).into(), row[1] as u64..row[2] as u64))?;
        }
        Ok(Self(spans))
    }
}

/// Counts `len` queries, in batches that grow for as long as they are quick.
pub fn count_batches<'p, P: Into<crossdoc::Pattern<'p>> + Copy>(
    shards: &Shards,
    len: usize,
    watch: &Watch,
    query: impl Fn(usize) -> Result<(P, DocId)>,
) -> Result<Vec<i64>> {
    // Ctrl-C waits for a batch, and cheap queries may be followed by costly ones.
    const SIZES: [usize; 2] = [1, 64];
    const QUICK: Duration = Duration::from_millis(20);
    let (mut counts, mut batch, mut size) = (Vec::new(), Vec::new(), SIZES[0]);
    counts.try_reserve_exact(len).map_err(|error| PyMemoryError::new_err(error.to_string()))?;
    while counts.len() < len {
        batch.clear();
        for at in counts.len()..len.min(counts.len() + size) {
            batch.push(query(at)?);
        }
        let began = Instant::now();
        counts.extend(shards.count_many(&batch)?.into_iter().map(|count| count as i64));
        size = if began.elapsed() < QUICK { SIZES[1].min(2 * size) } else { SIZES[0] };
        watch.tick("counting", counts.len() as u64, len as u64)?;
    }
    Ok(counts)
}

/// Counts each pattern in its target, or else in all documents.
pub fn count(
    shards: &Shards,
    patterns: &[Pattern],
    targets: Option<&[u64]>,
    watch: &Watch,
) -> Result<Vec<i64>> {
    if let Some(targets) = targets.filter(|_| patterns.iter().all(|it| it.degenerate().is_none())) {
        let query = |at: usize| Ok((patterns[at].as_pattern(), targets[at].into()));
        return count_batches(shards, patterns.len().min(targets.len()), watch, query);
    }
    count_each(patterns, watch, |at, it| {
        let target = targets.map(|targets| [DocId::from(targets[at])]);
        match (it.degenerate(), &target) {
            (Some(it), _) => Ok(shards
                .count_inexact(it, target.as_ref().map(|it| &it[..]))?
                .iter()
                .map(|it| it.1)
                .sum()),
            (None, Some([target])) => shards.count(it.as_pattern(), *target),
            (None, None) => shards.count_everywhere(it.as_pattern()),
        }
    })
}

pub fn count_documents(shards: &Shards, patterns: &[Pattern], watch: &Watch) -> Result<Vec<i64>> {
    count_each(patterns, watch, |_, it| match it.degenerate() {
        Some(it) => Ok(shards.count_inexact(it, None)?.len() as u64),
        None => shards.count_documents(it.as_pattern()),
    })
}

fn count_each(
    patterns: &[Pattern],
    watch: &Watch,
    count: impl Fn(usize, &Pattern) -> crossdoc::Result<u64>,
) -> Result<Vec<i64>> {
    let mut counts = Vec::new();
    watch.each(patterns.iter(), |at, it| push(&mut counts, count(at as usize, it)? as i64))?;
    Ok(counts)
}

pub fn locate<'a>(
    shards: &'a Shards,
    patterns: &[Pattern],
    target: Option<DocId>,
    limit: usize,
    watch: &Watch,
) -> Result<Columns<'a, 3, 3>> {
    let mut rows = Columns::titled(["document", "record", "strand"], ["start", "end", "query"]);
    watch.each(patterns.iter(), |query, pattern| {
        let hits = match (pattern.degenerate(), target) {
            (Some(it), _) => {
                let hits = shards.locate_inexact(it, target.as_ref().map(std::slice::from_ref))?;
                Ok(hits.into_iter().take(limit).map(|it| (it.document, it.hit)).collect())
            }
            (None, Some(id)) => sorted(
                shards.locate(pattern.as_pattern(), id)?.map(|hit| (id, hit)).take(limit),
                watch,
            ),
            (None, None) => {
                sorted(shards.locate_everywhere(pattern.as_pattern())?.take(limit), watch)
            }
        };
        hits?.into_iter().try_for_each(|(id, hit)| {
            let (names, start) = describe(shards, id, hit)?;
            rows.push(names, [start, start + hit.end - hit.start, query])
        })
    })?;
    Ok(rows)
}

pub fn locate_inexact<'a, 'p>(
    shards: &'a Shards,
    patterns: impl ExactSizeIterator<Item = Inexact<'p>>,
    targets: Option<&[DocId]>,
    watch: &Watch,
) -> Result<Columns<'a, 3, 4>> {
    let mut rows =
        Columns::titled(["document", "record", "strand"], ["start", "end", "mismatches", "query"]);
    watch.each(patterns, |query, pattern| {
        shards.locate_inexact(pattern, targets)?.into_iter().try_for_each(|it| {
            let (names, start) = describe(shards, it.document, it.hit)?;
            rows.push(
                names,
                [start, start + it.hit.end - it.hit.start, it.mismatches.into(), query],
            )
        })
    })?;
    Ok(rows)
}

/// The document, the record and the strand of a hit, and its start in that record.
pub fn describe(shards: &Shards, id: DocId, hit: Hit) -> Result<([&str; 3], u64)> {
    let record = shards.record_at(id, hit.start)?;
    let strand = if hit.strand == Strand::Forward { "+" } else { "-" };
    Ok(([shards.name(id)?, record.name, strand], hit.start - record.span.range().start))
}

pub fn documents<'a>(
    shards: &'a Shards,
    patterns: &[Pattern],
    watch: &Watch,
) -> Result<Columns<'a, 1, 1>> {
    let mut rows = Columns::titled(["document"], ["query"]);
    watch.each(patterns.iter(), |query, pattern| {
        let ids = match pattern.degenerate() {
            Some(it) => shards.count_inexact(it, None)?.into_iter().map(|(id, _)| id).collect(),
            None => sorted(shards.documents(pattern.as_pattern())?, watch)?,
        };
        ids.into_iter().try_for_each(|id| rows.push([shards.name(id)?], [query]))
    })?;
    Ok(rows)
}

pub fn top_documents<'a>(
    shards: &'a Shards,
    patterns: &[Pattern],
    k: usize,
    watch: &Watch,
) -> Result<Columns<'a, 1, 2>> {
    let mut rows = Columns::titled(["document"], ["count", "query"]);
    watch.each(patterns.iter(), |query, pattern| {
        let mut top = match pattern.degenerate() {
            Some(it) => shards.count_inexact(it, None)?,
            None => shards.top_documents(pattern.as_pattern(), k)?,
        };
        top.sort_by_key(|&(_, count)| Reverse(count));
        top.into_iter()
            .take(k)
            .try_for_each(|(id, count)| rows.push([shards.name(id)?], [count, query]))
    })?;
    Ok(rows)
}

/// A row for each of `records`: its document's name, its own, its start in the document and its length.
pub fn describe_records<'a>(
    shards: &'a Shards,
    records: impl Iterator<Item = crossdoc::Result<Record<'a>>>,
) -> Result<Columns<'a, 2, 2>> {
    let mut rows = Columns::titled(["document", "record"], ["start", "length"]);
    for record in records {
        let Record { name, span, .. } = record?;
        rows.push([shards.name(span.document())?, name], [span.range().start, span.len()])?;
    }
    Ok(rows)
}

/// The records of the documents with these `numbers`, or else of all.
pub fn records(
    shards: &Shards,
    numbers: Option<Vec<u64>>,
) -> impl Iterator<Item = crossdoc::Result<Record<'_>>> {
    let all = shards.document_ids().take(if numbers.is_none() { usize::MAX } else { 0 });
    all.chain(numbers.into_iter().flatten().map(DocId::from)).flat_map(|id| {
        let (records, refusal) =
            shards.records(id).map_or_else(|it| (None, Some(it)), |it| (Some(it), None));
        records.into_iter().flatten().map(Ok).chain(refusal.map(Err))
    })
}

/// Extracts in parts, so that a chromosome can be interrupted.
pub fn extract(
    shards: &Shards,
    span: Span,
    reverse_complement: bool,
    watch: &Watch,
) -> Result<Vec<u8>> {
    const PART: u64 = 1 << 20;
    let whole = |span| match reverse_complement {
        true => shards.extract_reverse_complement(span),
        false => shards.extract(span),
    };
    if span.len() <= PART {
        return Ok(whole(span)?);
    }
    shards.check_span(span)?;
    let (range, mut bytes) = (span.range(), Vec::new());
    let len = usize::try_from(span.len()).unwrap_or(usize::MAX);
    bytes.try_reserve_exact(len).map_err(|error| PyMemoryError::new_err(error.to_string()))?;
    for done in (0..span.len()).step_by(PART as usize) {
        let len = PART.min(span.len() - done);
        let start = if reverse_complement { range.end - done - len } else { range.start + done };
        bytes.extend(whole(Span::new(span.document(), start..start + len))?);
        watch.tick("extracting", done, span.len())?;
    }
    Ok(bytes)
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>, watch: &Watch) -> Result<Vec<T>> {
    let mut all = Vec::new();
    for item in items {
        push(&mut all, item)?;
        if all.len().is_multiple_of(RESULTS_A_TICK) {
            watch.tick("searching", 0, 1)?;
        }
    }
    all.sort_unstable();
    Ok(all)
}
