//! What `count`, `locate` and `docs` share: patterns in, rows out, in order.

pub mod cells;
mod file;
mod layout;
mod number;
mod region;
mod request;
mod row;

use std::collections::HashSet;
use std::ffi::OsString;
use std::io::{Write, stdout};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use crossdoc::input::{self, Encoding, Lines, Options};
use crossdoc::{DocId, Pattern, Shards, Span};
use file::{Batch, Batches};
pub use layout::Fourth;
pub use request::{Request, resolve_region};
use row::{Kind, Row};

use crate::open::IndexArgs;
use crate::ordered::{self, Results};
use crate::table::{Cell, Style, Table};
use crate::texts::{Text, Texts};
use crate::{hints, machine, names, reading, report};

/// Output is handed on in pieces of this size, so that one query's many rows are never all held.
const FLUSH_BYTES: usize = 1 << 17;
const DOUBTFUL_TITLES: &str = "this row is taken for column titles, and the data starts after it";
const EMPTY_ROW: &str = "a row of length zero occurs nowhere; starts are 0-based";
const FOREIGN_LABEL: &str = "a label is not UTF-8, and is kept as bytes; --encoding converts it";

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("patterns").required(true)))]
pub struct QueryArgs {
    #[command(flatten)]
    pub index: IndexArgs,

    /// The pattern, as a region: NAME, or NAME:FIRST-LAST, 1-based and inclusive
    #[arg(group = "patterns")]
    region: Option<String>,

    /// The pattern, as literal text; may be repeated
    #[arg(long, value_name = "TEXT", group = "patterns", allow_hyphen_values = true)]
    pattern: Vec<OsString>,

    /// Literal patterns: one a line, or the records of FASTA or FASTQ; - is standard input
    #[arg(long = "patterns", value_name = "FILE", group = "patterns")]
    literals: Option<PathBuf>,

    /// A pattern a row, as BED or CSV: name, start, end, 0-based and half-open; - is standard input
    #[arg(long, value_name = "FILE", group = "patterns")]
    regions: Option<PathBuf>,

    #[command(flatten)]
    file: FileArgs,

    #[command(flatten)]
    style: Style,
}

/// How a file of patterns or regions is read.
#[derive(clap::Args)]
pub struct FileArgs {
    /// Warn of a bad row in a file, and go on
    #[arg(long)]
    skip_invalid: bool,

    /// The encoding of that file, if it has no byte-order mark and is not UTF-8
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,

    /// Threads to answer a file with [default: one a core]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    threads: u16,
}

/// The documents to search.
#[derive(clap::Args)]
pub struct TargetArgs {
    /// Search this document; may be repeated [default: every one that holds the pattern]
    #[arg(long = "in", value_name = "DOC", allow_hyphen_values = true)]
    targets: Vec<String>,

    /// As --regions, with the document to search in a fourth column
    #[arg(long, value_name = "FILE", group = "patterns", conflicts_with = "targets")]
    pub queries: Option<PathBuf>,
}

impl TargetArgs {
    pub fn find(&self, index: &Shards) -> Result<Vec<DocId>> {
        names::documents(index, &self.targets)
    }
}

enum Message {
    Rows(Vec<u8>),
    Notice(String),
    Warning(String),
    /// A place, and a warning that is given only for the first place that earns it.
    Once(String, &'static str),
}

/// Takes the rows of one batch.
pub struct Output<'a> {
    table: Table,
    rows: Vec<u8>,
    results: &'a Results<Message>,
}

impl Output<'_> {
    pub fn row<'c>(&mut self, cells: impl IntoIterator<Item = Cell<'c>>) -> Result<()> {
        self.table.row(&mut self.rows, cells)?;
        self.bytes(&[])
    }

    /// Writes bytes that are no row.
    pub fn bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.rows.extend_from_slice(bytes);
        if self.rows.len() >= FLUSH_BYTES { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        self.results.send(Message::Rows(std::mem::take(&mut self.rows)))
    }
}

/// Writes the rows for some requests. One of length zero occurs nowhere.
pub trait Answer: Fn(&[Request<'_>], &mut Output<'_>) -> Result<()> + Sync {}

impl<F: Fn(&[Request<'_>], &mut Output<'_>) -> Result<()> + Sync> Answer for F {}

impl QueryArgs {
    /// Answers every pattern that was given, in a table of `columns`.
    pub fn run(
        &self,
        index: &Shards,
        queries: Option<&Path>,
        columns: &'static [&'static str],
        answer: impl Answer,
    ) -> Result<()> {
        let table = Table::start(self.style, columns, &mut stdout())?;
        match (queries, &self.regions, &self.literals) {
            (Some(path), ..) => {
                return self.file.answer_rows(index, path, Fourth::Target, table, answer);
            }
            (_, Some(path), _) => {
                return self.file.answer_rows(index, path, Fourth::Label, table, answer);
            }
            (.., Some(path)) => return self.file.answer_literals(index, path, table, answer),
            _ => {}
        }
        let typed = self.pattern.iter().map(|pattern| pattern.as_encoded_bytes());
        let folded: Vec<_> =
            typed.clone().map(|typed| Options::of(index).fold(index, typed)).collect();
        let mut requests: Vec<_> =
            typed.zip(&folded).map(|(typed, folded)| Request::literal(typed, folded)).collect();
        if let Some(region) = &self.region {
            requests.push(
                resolve_region(index, region).map(|(record, span)| Request::span(record, span))?,
            );
        }
        ensure!(requests.iter().all(|request| request.len() > 0), crossdoc::Error::EmptyPattern);
        let work =
            |requests: Vec<_>, results: &Results<_>| respond(&requests, table, &answer, results);
        ordered::run(1, [requests].into_iter(), work, printer())
    }
}

/// Prints the messages of all the batches.
fn printer() -> impl FnMut(Message) -> Result<()> {
    let (mut out, mut warned) = (stdout().lock(), HashSet::new());
    move |message| {
        match message {
            Message::Rows(rows) => out.write_all(&rows).context("standard output")?,
            Message::Notice(notice) => report::notice(notice),
            Message::Warning(warning) => report::warning(warning),
            Message::Once(place, warning) if warned.insert(warning) => {
                report::warning(format_args!("{place}: {warning}"));
            }
            Message::Once(..) => {}
        }
        Ok(())
    }
}

fn respond(
    requests: &[Request<'_>],
    table: Table,
    answer: &impl Answer,
    results: &Results<Message>,
) -> Result<()> {
    let mut output = Output { table, rows: Vec::new(), results };
    answer(requests, &mut output)?;
    output.flush()
}

impl FileArgs {
    /// Answers each line or record of `path` as a literal pattern.
    fn answer_literals(
        &self,
        index: &Shards,
        path: &Path,
        table: Table,
        answer: impl Answer,
    ) -> Result<()> {
        let (mut options, stored) = (Options::default(), Options::of(index));
        (options.encoding, options.skip_invalid) = (self.encoding.clone(), self.skip_invalid);
        let work = |texts: Result<Vec<Text>>, results: &Results<Message>| {
            let texts = texts?;
            let is_padded = |text: &Text| text.bytes.trim_ascii().len() < text.bytes.len();
            if texts.iter().any(is_padded) {
                let warning =
                    "a pattern starts or ends with white space, which is searched for too";
                results.send(Message::Once(path.display().to_string(), warning))?;
            }
            let folded: Vec<_> = texts.iter().map(|text| stored.fold(index, &text.bytes)).collect();
            let shown = texts
                .iter()
                .map(|text| text.name.as_ref().map_or(&text.bytes[..], String::as_bytes));
            let requests: Vec<_> =
                shown.zip(&folded).map(|(shown, folded)| Request::literal(shown, folded)).collect();
            respond(&requests, table, &answer, results)
        };
        Texts { inputs: &[path.into()], options: &options, by_line: true }.stream(
            reading::reader_beside_rows,
            |batches| {
                ordered::run(machine::threads(self.threads), batches.into_iter(), work, printer())
            },
        )
    }

    /// Answers each row of `path` as a region.
    pub fn answer_rows(
        &self,
        index: &Shards,
        path: &Path,
        fourth: Fourth,
        table: Table,
        answer: impl Answer,
    ) -> Result<()> {
        let name = path.display().to_string();
        let lines = Lines::open(path, self.encoding.as_ref()).map_err(hints::explain)?;
        let is_name = |name: &[u8]| is_record(index, name);
        let batches = Batches::new(lines, fourth, &is_name);
        let work = |batch: Batch, results: &Results<Message>| {
            if let Some(line) = batch.doubtful_titles {
                results.send(Message::Notice(format!("{name}:{line}: {DOUBTFUL_TITLES}")))?;
            }
            batch
                .notice
                .iter()
                .try_for_each(|it| results.send(Message::Warning(it.to_string())))?;
            let mut requests = Vec::new();
            let parsed = self.parse(index, &name, fourth, &batch, &mut requests, results);
            respond(&requests, table, &answer, results)?;
            let explain = |failure: anyhow::Error| {
                failure.downcast::<input::Error>().map_or_else(|other| other, hints::explain)
            };
            parsed.and(batch.failure.map(explain).map_or(Ok(()), Err))
        };
        ordered::run(machine::threads(self.threads), batches, work, printer())
    }

    /// Reads a batch into `requests`, as far as a bad row that is not to be skipped.
    fn parse<'a>(
        &self,
        index: &'a Shards,
        file: &str,
        fourth: Fourth,
        batch: &Batch,
        requests: &mut Vec<Request<'a>>,
        results: &Results<Message>,
    ) -> Result<()> {
        let mut warned = [false; 2];
        for (number, line) in batch.rows() {
            let parsed = line.and_then(|line| {
                let row = Row::split(line, batch.layout, &|name| is_record(index, name));
                let is_data = !matches!(row.kind(line), Kind::Nothing);
                is_data.then(|| Request::row(index, &row, fourth, !self.skip_invalid)).transpose()
            });
            match parsed {
                Ok(None) => {}
                Ok(Some(request)) => {
                    let doubts = [
                        (request.len() == 0, EMPTY_ROW),
                        (request.has_foreign_label(), FOREIGN_LABEL),
                    ];
                    for ((holds, warning), warned) in doubts.into_iter().zip(&mut warned) {
                        if holds && !std::mem::replace(warned, true) {
                            results.send(Message::Once(format!("{file}:{number}"), warning))?;
                        }
                    }
                    requests.push(request);
                }
                Err(cause) if self.skip_invalid => {
                    results.send(Message::Warning(format!("{file}:{number}: {cause:#}")))?
                }
                Err(cause) => anyhow::bail!(
                    "{file}:{number}: {cause:#} (--skip-invalid goes on past bad rows)"
                ),
            }
        }
        Ok(())
    }
}

/// All the rows of a file of spans and targets, none of which may be bad or empty.
pub fn read_queries(index: &Shards, path: &Path) -> Result<Vec<(Span, DocId)>> {
    let (name, is_name) = (path.display(), |name: &[u8]| is_record(index, name));
    let lines = Lines::open(path, None).map_err(|error| anyhow!("{error}"))?;
    let mut queries = Vec::new();
    for batch in Batches::new(lines, Fourth::Target, &is_name) {
        let mut take = |line: &[u8]| {
            let row = Row::split(line, batch.layout, &is_name);
            if !matches!(row.kind(line), Kind::Nothing) {
                row.range()?;
                ensure!(row.field(3).is_some(), "the target is missing from the fourth column");
                let request = Request::row(index, &row, Fourth::Target, true)?;
                ensure!(request.len() > 0, crossdoc::Error::EmptyPattern);
                if let (Pattern::Span(span), Some(target)) = (request.pattern, request.target) {
                    queries.push((span, target));
                }
            }
            Ok(())
        };
        for (number, line) in batch.rows() {
            line.and_then(&mut take).with_context(|| format!("{name}:{number}"))?;
        }
        if let Some(line) = batch.doubtful_titles {
            report::notice(format_args!("{name}:{line}: {DOUBTFUL_TITLES}"));
        }
        batch.notice.into_iter().for_each(report::warning);
        batch.failure.map_or(Ok(()), Err)?;
    }
    Ok(queries)
}

fn is_record(index: &Shards, name: &[u8]) -> bool {
    str::from_utf8(name).is_ok_and(|name| names::find_record(index, name).is_some())
}
