//! What `count`, `locate` and `docs` share: patterns in, rows out, in order.

mod cells;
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

use anyhow::{Context, Result, ensure};
use crossdoc::input::{self, Encoding, Lines, Options};
use crossdoc::{DocId, Index};
use file::{Batch, Batches};
use layout::Fourth;
pub use request::{Request, resolve_region};
use row::{Kind, Row};

use crate::open::IndexArgs;
use crate::ordered::{self, Results};
use crate::table::{Cell, Style, Table};
use crate::{hints, machine, names, report};

/// Output is handed on in pieces of this size, so that one query's many rows are never all held.
const FLUSH_BYTES: usize = 1 << 17;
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

    /// The pattern, as literal text
    #[arg(long, value_name = "TEXT", group = "patterns", allow_hyphen_values = true)]
    pattern: Option<OsString>,

    /// A pattern a row, as BED or CSV: name, start, end, 0-based and half-open; - is standard input
    #[arg(long, value_name = "FILE", group = "patterns")]
    regions: Option<PathBuf>,

    /// Warn of a bad row in a file, and go on
    #[arg(long)]
    skip_invalid: bool,

    /// The encoding of that file, if it has no byte-order mark and is not UTF-8
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,

    /// Threads to answer a file with [default: one a core]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    threads: u16,

    #[command(flatten)]
    style: Style,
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
    pub fn find(&self, index: &Index) -> Result<Vec<DocId>> {
        self.targets.iter().map(|name| names::document(index, name)).collect()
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
        index: &Index,
        queries: Option<&Path>,
        columns: &'static [&'static str],
        answer: impl Answer,
    ) -> Result<()> {
        let file = queries
            .map(|path| (path, Fourth::Target))
            .or(self.regions.as_deref().map(|path| (path, Fourth::Label)));
        let mut out = stdout().lock();
        let mut warned = HashSet::new();
        let table = Table::start(self.style, columns, &mut out)?;
        let print = |message| {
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
        };
        let respond = |requests: &[Request<'_>], results: &Results<Message>| {
            let mut output = Output { table, rows: Vec::new(), results };
            answer(requests, &mut output)?;
            output.flush()
        };

        let Some((path, fourth)) = file else {
            let typed = self.pattern.as_deref().unwrap_or_default().as_encoded_bytes();
            let folded = Options::of(index).fold(index, typed);
            let request = match &self.region {
                Some(region) => resolve_region(index, region)
                    .map(|(record, span)| Request::span(record, span))?,
                None => Request::literal(typed, &folded),
            };
            ensure!(request.len() > 0, crossdoc::Error::EmptyPattern);
            return ordered::run(
                1,
                [request].into_iter(),
                |request, results| respond(&[request], results),
                print,
            );
        };

        let name = path.display().to_string();
        let lines = Lines::open(path, self.encoding.as_ref()).map_err(hints::explain)?;
        let is_name = |name: &[u8]| is_record(index, name);
        let batches = Batches::new(lines, fourth, &is_name);
        let work = |batch: Batch, results: &Results<Message>| {
            if let Some(line) = batch.doubtful_titles {
                let what = "this row is taken for column titles, and the data starts after it";
                results.send(Message::Notice(format!("{name}:{line}: {what}")))?;
            }
            batch
                .notice
                .iter()
                .try_for_each(|it| results.send(Message::Warning(it.to_string())))?;
            let mut requests = Vec::new();
            let parsed = self.parse(index, &name, fourth, &batch, &mut requests, results);
            respond(&requests, results)?;
            let explain = |failure: anyhow::Error| {
                failure.downcast::<input::Error>().map_or_else(|other| other, hints::explain)
            };
            parsed.and(batch.failure.map(explain).map_or(Ok(()), Err))
        };
        ordered::run(machine::threads(self.threads), batches, work, print)
    }

    /// Reads a batch into `requests`, as far as a bad row that is not to be skipped.
    fn parse<'a>(
        &self,
        index: &'a Index,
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

fn is_record(index: &Index, name: &[u8]) -> bool {
    str::from_utf8(name).is_ok_and(|name| names::find_record(index, name).is_some())
}
