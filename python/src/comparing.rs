//! Passages, repeats, coverage and depth, from the library's comparison.
//!
//! A row's start and end count from the start of its source, and its `query` is the source's place in the list.

use crossdoc::input::{Format, Options};
use crossdoc::{Batch, Comparison, DepthOf, DocId, Shards, Source, Span};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::columns::Columns;
use crate::failure::Result;
use crate::patterns::Spans;
use crate::queries::describe;
use crate::watch::Watch;

const STAGE: &str = "comparing";

/// The options of a comparison.
#[derive(FromPyObject)]
pub struct Search {
    length: Option<u64>,
    break_at: Option<PyBackedBytes>,
    targets: Option<Vec<u64>>,
    keep_first: bool,
    word: bool,
    together: bool,
    max_documents: Option<u64>,
    top: Option<usize>,
    min_fraction: f64,
    threads: usize,
}

#[derive(FromPyObject)]
pub enum Sources {
    Spans(Spans),
    Texts(Vec<PyBackedBytes>),
    /// The records of each text.
    Records(Vec<Vec<PyBackedBytes>>),
}

/// Where a source stands in its list, and the offset that its rows count from.
#[derive(Clone, Copy)]
struct Label {
    query: u64,
    origin: u64,
}

pub fn start(shards: &Shards) -> Comparison<'_> {
    shards.compare().whole_characters(Options::of(shards).format != Some(Format::Raw))
}

/// One comparison of some sources.
pub struct Run<'a, 'w> {
    shards: &'a Shards,
    comparison: Comparison<'a>,
    sources: Vec<(Label, Source)>,
    total: u64,
    watch: &'w Watch,
}

impl<'a, 'w> Run<'a, 'w> {
    pub fn new(shards: &'a Shards, sources: Sources, search: Search, watch: &'w Watch) -> Self {
        let mut comparison = search.length.into_iter().fold(start(shards), Comparison::window);
        comparison = search.break_at.iter().fold(comparison, Comparison::break_at);
        comparison = search.max_documents.into_iter().fold(comparison, Comparison::max_documents);
        comparison = search.top.into_iter().fold(comparison, Comparison::top);
        let targets = search.targets.map(|numbers| numbers.into_iter().map(DocId::from));
        let comparison = targets
            .into_iter()
            .fold(comparison, Comparison::targets)
            .keep_first(search.keep_first)
            .whole_words(search.word)
            .together(search.together)
            .min_fraction(search.min_fraction)
            .threads(search.threads);

        // A whole document may have several records, which a span may not.
        let of_span = |span: Span| match shards.document_len(span.document()) {
            Ok(len) if span.range() == (0..len) => Source::from(span.document()),
            _ => Source::from(span),
        };
        let (total, sources): (u64, Vec<_>) = match sources {
            Sources::Spans(Spans(spans)) => (
                spans.iter().map(|it| it.len()).sum(),
                spans.into_iter().map(|it| (it.range().start, of_span(it))).collect(),
            ),
            Sources::Texts(texts) => (
                texts.iter().map(|it| it.len() as u64).sum(),
                texts.into_iter().map(|it| (0, Source::text(it))).collect(),
            ),
            Sources::Records(texts) => (
                texts.iter().flatten().map(|it| it.len() as u64).sum(),
                texts.into_iter().map(|it| (0, Source::records(it))).collect(),
            ),
        };
        let sources = (0..)
            .zip(sources)
            .map(|(query, (origin, source))| (Label { query, origin }, source))
            .collect();
        Self { shards, comparison, sources, total, watch }
    }

    pub fn shared(mut self) -> Result<Columns<'a>> {
        let numbers = ["start", "end", "target_start", "count", "query"];
        let mut rows = Columns::titled(["target", "target_record", "strand"], numbers);
        let batches = self.comparison.shared_many(std::mem::take(&mut self.sources))?;
        self.each(batches, |Label { query, origin }, it| {
            let (names, target_start) = describe(self.shards, it.target, it.hit)?;
            rows.push(
                names,
                [it.source.start - origin, it.source.end - origin, target_start, it.count, query],
            )
        })?;
        Ok(rows)
    }

    pub fn repeats(mut self) -> Result<Columns<'a>> {
        let mut rows = Columns::titled([], ["start", "end", "query"]);
        let batches = self.comparison.repeats_many(std::mem::take(&mut self.sources))?;
        self.each(batches, |Label { query, origin }, it| {
            rows.push([], [it.start - origin, it.end - origin, query])
        })?;
        Ok(rows)
    }

    pub fn coverage(mut self) -> Result<Columns<'a>> {
        let mut rows = Columns::titled(["target"], ["covered", "query"]);
        let batches = self.comparison.coverage_many(std::mem::take(&mut self.sources))?;
        self.each(batches, |label, it| {
            rows.push(
                [it.target.map_or(Ok("*"), |id| self.shards.name(id))?],
                [it.covered, label.query],
            )
        })?;
        Ok(rows)
    }

    pub fn depth(mut self, of: DepthOf) -> Result<Columns<'a>> {
        let mut rows = Columns::titled([], ["start", "end", "depth", "query"]);
        let batches = self.comparison.depth_many(std::mem::take(&mut self.sources), of)?;
        self.each(batches, |Label { query, origin }, it| {
            rows.push([], [it.starts.start - origin, it.starts.end - origin, it.depth, query])
        })?;
        Ok(rows)
    }

    fn each<R>(
        &self,
        batches: impl Iterator<Item = crossdoc::Result<Batch<Label, R>>>,
        mut take: impl FnMut(Label, R) -> Result<()>,
    ) -> Result<()> {
        let mut done = 0;
        for batch in batches {
            let Batch { label, rows, searched, .. } = batch?;
            rows.into_iter().try_for_each(|row| take(label, row))?;
            done += searched;
            self.watch.tick(STAGE, done, self.total)?;
        }
        self.watch.report(STAGE, 1.0)
    }
}
