//! What `count`, `locate` and `docs` share: patterns in, rows out, in order.

pub mod cells;
mod file;
mod layout;
mod number;
mod output;
mod region;
mod regions;
mod request;
mod row;

use std::ffi::OsString;
use std::io::stdout;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use crossdoc::input::{Encoding, Options};
use crossdoc::{DocId, Shards};
pub use layout::Fourth;
pub use output::Output;
use output::{Answer, Message, printer, respond};
pub use regions::{RegionFile, read_queries};
pub use request::{Request, resolve_region};

use crate::open::IndexArgs;
use crate::ordered::{self, Results};
use crate::table::{self, Cell, Style, Table};
use crate::texts::{Text, Texts};
use crate::{machine, names, reading};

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

    /// Add a column with the document of the record that the row names
    #[arg(long)]
    pub with_document: bool,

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

impl QueryArgs {
    /// The columns of a table whose rows start with their pattern, and go on with `own`.
    pub fn columns(&self, own: &[&'static str]) -> Vec<&'static str> {
        table::columns(
            &[&["source", "start", "end"], own].concat(),
            &[(self.with_document, "source_document")],
        )
    }

    /// Writes a row of such a table.
    pub fn row<const N: usize>(
        &self,
        index: &Shards,
        request: &Request<'_>,
        own: [Cell<'_>; N],
        out: &mut Output<'_>,
    ) -> Result<()> {
        let name = |record: crossdoc::Record<'_>| index.name(record.span.document());
        let document =
            self.with_document.then(|| request.record.map_or(Ok(""), name)).transpose()?;
        out.row(request.cells(own).chain(document.map(Cell::from)))
    }

    /// Answers every pattern that was given, in a table of `columns`.
    pub fn run(
        &self,
        index: &Shards,
        queries: Option<&Path>,
        columns: &[&'static str],
        answer: impl Answer,
    ) -> Result<()> {
        let table = &Table::start(self.style, columns, &mut stdout())?;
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

impl FileArgs {
    /// Answers each line or record of `path` as a literal pattern.
    fn answer_literals(
        &self,
        index: &Shards,
        path: &Path,
        table: &Table,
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
        table: &Table,
        answer: impl Answer,
    ) -> Result<()> {
        self.regions(index, path, fourth).answer(machine::threads(self.threads), table, answer)
    }

    pub fn regions<'a>(
        &'a self,
        index: &'a Shards,
        path: &'a Path,
        fourth: Fourth,
    ) -> RegionFile<'a> {
        RegionFile {
            index,
            path,
            fourth,
            encoding: self.encoding.clone(),
            skip_invalid: self.skip_invalid,
        }
    }
}
