//! Asks the library about each pattern of a list, and gathers the answers as columns.

use std::time::{Duration, Instant};

use bumpalo::Bump;
use crossdoc::{DocId, Hit, Next, Query, Record, Shards, Span, Strand};
use pyo3::exceptions::PyMemoryError;

use crate::columns::{Columns, push};
use crate::failure::{Failure, Result};
use crate::patterns::{Following, Given};
use crate::watch::Watch;

/// Results taken from one iterator between two ticks.
const RESULTS_A_TICK: usize = 256;

/// Counts `len` queries, in batches that grow for as long as they are quick.
pub fn count_batches<'p, P: Into<Query<'p>> + Copy>(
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

/// The rows of the query called `what` for each pattern in turn. `join` says how those of several shards are joined.
pub fn ask<'a>(
    shards: &'a Shards,
    what: &str,
    patterns: &[Given],
    targets: Option<&[DocId]>,
    limit: usize,
    watch: &Watch,
) -> Result<Columns<'a>> {
    let mut rows = match what {
        "count" | "count_documents" => Columns::titled([], ["query", "count"]),
        "locate" => Columns::titled(
            ["document", "record", "strand"],
            ["query", "start", "end", "mismatches"],
        ),
        "documents" => Columns::titled(["document"], ["query"]),
        _ => Columns::titled(["document"], ["query", "count"]),
    };
    let arena = Bump::new();
    watch.each(patterns.iter().map(|it| it.query(&arena)), |number, query| {
        let mut tally = |(id, count)| rows.push([shards.name(id)?], [number, count]);
        match what {
            "count" => rows.push([], [number, shards.count_everywhere(query)?]),
            "count_documents" => rows.push([], [number, shards.count_documents(query)?]),
            "counts" => shards.counts(query)?.into_iter().try_for_each(&mut tally),
            "top_documents" => {
                shards.top_documents(query, limit)?.into_iter().try_for_each(&mut tally)
            }
            "documents" => {
                let ids = sorted(shards.documents(query)?, watch)?;
                ids.into_iter().try_for_each(|id| rows.push([shards.name(id)?], [number]))
            }
            "locate" => locate(shards, query, targets, limit, watch)?.into_iter().try_for_each(
                |(id, hit)| {
                    let (names, start) = describe(shards, id, hit)?;
                    rows.push(
                        names,
                        [number, start, start + hit.end - hit.start, hit.mismatches.into()],
                    )
                },
            ),
            _ => Err(Failure::value(format!("there is no query {what:?}"))),
        }
    })?;
    Ok(rows)
}

/// For each continuation its text, and then the number of its pattern, the bytes of that which were left out, and its count.
pub fn next(
    shards: &Shards,
    patterns: &[Given],
    Following { length, word, top, back_off, documents }: Following,
    watch: &Watch,
) -> Result<Vec<(String, [u64; 3])>> {
    let options = Next::new().length(length).word(word).back_off(back_off).documents(documents);
    let (arena, mut rows) = (Bump::new(), Vec::new());
    watch.each(patterns.iter().map(|it| it.query(&arena)), |number, query| {
        let found = shards.next(query, options)?;
        let skipped = found.skipped();
        found.take(top.unwrap_or(usize::MAX)).try_for_each(|it| {
            push(
                &mut rows,
                (String::from_utf8_lossy(&it.text).into(), [number, skipped, it.count]),
            )?;
            watch.tick("searching", 0, 1)
        })
    })?;
    Ok(rows)
}

fn locate(
    shards: &Shards,
    query: Query<'_>,
    targets: Option<&[DocId]>,
    limit: usize,
    watch: &Watch,
) -> Result<Vec<(DocId, Hit)>> {
    let Some(targets) = targets else {
        return sorted(shards.locate_everywhere(query)?.take(limit), watch);
    };
    let mut all = Vec::new();
    for (&id, hits) in targets.iter().zip(shards.locate_in(query, targets)?) {
        sorted(hits?.take(limit - all.len()), watch)?
            .into_iter()
            .try_for_each(|hit| push(&mut all, (id, hit)))?;
        watch.tick("searching", 0, 1)?;
        if all.len() == limit {
            break;
        }
    }
    Ok(all)
}

/// The document, the record and the strand of a hit, and its start in that record.
pub fn describe(shards: &Shards, id: DocId, hit: Hit) -> Result<([&str; 3], u64)> {
    let record = shards.record_at(id, hit.start)?;
    let strand = if hit.strand == Strand::Forward { "+" } else { "-" };
    Ok(([shards.name(id)?, record.name, strand], hit.start - record.span.range().start))
}

/// A row for each of `records`: its document's name, its own, its start in the document and its length.
pub fn describe_records<'a>(
    shards: &'a Shards,
    records: impl Iterator<Item = crossdoc::Result<Record<'a>>>,
) -> Result<Columns<'a>> {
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
