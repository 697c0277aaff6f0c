//! What `count`, `locate`, `docs` and `next` share: patterns in, rows out, in order.

mod literals;
mod output;
mod regions;
mod request;
mod terms;

use std::ffi::OsString;
use std::io::stdout;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use crossdoc::input::{Encoding, Region};
use crossdoc::{DocId, Query, Shards, Typed};
use literals::Literals;
pub use output::Output;
use output::{Answer, printer, respond};
pub use regions::RegionFile;
pub use request::Request;
use terms::TermArgs;

use crate::open::IndexArgs;
use crate::ordered::{self, Results};
use crate::table::{self, Cell, Style, Table};
use crate::{machine, names};

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("patterns").required(true)))]
pub struct QueryArgs {
    #[command(flatten)]
    index: IndexArgs,

    /// The pattern, as a region: NAME, or NAME:FIRST-LAST, 1-based and inclusive
    #[arg(group = "patterns")]
    region: Option<String>,

    /// The pattern, as literal text; may be repeated
    #[arg(long, value_name = "TEXT", group = "patterns", allow_hyphen_values = true)]
    pattern: Vec<OsString>,

    /// Literal patterns: one a line, with a name if they are sequences, or the records of FASTA or FASTQ; - is standard input
    #[arg(long = "patterns", value_name = "FILE", group = "patterns")]
    literals: Option<PathBuf>,

    /// A pattern a row, as BED or CSV (0-based), or as GFF, VCF or NAME:FIRST-LAST; - is standard input
    #[arg(long, value_name = "FILE", group = "patterns")]
    regions: Option<PathBuf>,

    /// Let IUPAC codes, such as R and N, stand for their bases also in a region, in text, and in a pattern that is all N
    #[arg(long, hide_short_help = true)]
    degenerate: bool,

    /// Let the IUPAC codes in a pattern of nucleotides stand only for themselves
    #[arg(long, conflicts_with = "degenerate")]
    no_degenerate: bool,

    #[command(flatten)]
    file: FileArgs,

    /// Add a column with the document of the record that the row names
    #[arg(long)]
    pub with_document: bool,

    /// Add a last column with the label of the pattern's row, or else its region; locate always has that
    #[arg(long, hide_short_help = true)]
    with_label: bool,

    #[command(flatten)]
    pub terms: TermArgs,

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
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    encoding: Option<Encoding>,

    /// Threads to answer a file with [default: one a core]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    threads: u16,
}

/// The documents to search.
#[derive(clap::Args)]
pub struct TargetArgs {
    /// Search this document, or all in this file or folder; may be repeated [default: every one that holds the pattern]
    #[arg(long = "in", value_name = "DOC", allow_hyphen_values = true)]
    pub targets: Vec<String>,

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
    /// Opens the index, and reads the other patterns by its rules.
    pub fn open(&mut self) -> Result<Shards> {
        let index = self.index.open()?;
        if self.terms.has_others() {
            self.terms.read(&self.literals(&index))?;
        }
        Ok(index)
    }

    pub fn has_patterns(&self) -> bool {
        self.region.is_some()
            || !self.pattern.is_empty()
            || self.literals.is_some()
            || self.regions.is_some()
    }

    /// The pattern of `request`, with all the options.
    #[inline]
    pub fn of<'r>(&self, request: &Request<'r>) -> Query<'r> {
        let region =
            request.region.as_ref().map(|it| Query::new(it.span).degenerate(self.degenerate));
        self.terms.around(request.literal.map(Query::from).or(region).unwrap_or(Query::new("")))
    }

    fn literals(&self, index: &Shards) -> Literals {
        Literals::new(index, (self.degenerate || self.no_degenerate).then_some(self.degenerate))
    }

    /// The columns of a table whose rows start with their pattern, and go on with `own`.
    pub fn columns(&self, own: &[&'static str]) -> Vec<&'static str> {
        table::columns(
            &[&["source", "start", "end"], own].concat(),
            &[(self.with_document, "source_document"), (self.with_label, "label")],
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
        let name = |region: &Region<'_>| index.name(region.span.document());
        let document =
            self.with_document.then(|| request.region.as_ref().map_or(Ok(""), name)).transpose()?;
        let label = self.with_label.then(|| request.label());
        out.row(
            request
                .cells(own)
                .chain(document.map(Cell::from))
                .chain(label.as_deref().map(Cell::Text)),
        )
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
        let answer = |requests: &[Request<'_>], out: &mut Output<'_>| match self.terms.mismatches {
            0 => answer(requests, out),
            // Any one pattern may be too short for its mismatches, and the error must name it.
            _ => requests.chunks(1).try_for_each(|one| {
                answer(one, out).with_context(|| {
                    format!("pattern {}", String::from_utf8_lossy(&one[0].label()))
                })
            }),
        };
        if let Some(path) = queries.or(self.regions.as_deref()) {
            let mut file = self.file.regions(index, path);
            file.options.has_targets = queries.is_some();
            return file.answer(self.file.threads(), table, answer);
        }
        if let Some(path) = &self.literals {
            return self.literals(index).answer_file(path, &self.file, table, answer);
        }
        if !self.pattern.is_empty() {
            return self.literals(index).answer_typed(&self.pattern, table, answer);
        }
        let (nothing, region) =
            (Typed::default(), self.region.as_ref().map(|it| region(index, it)));
        let requests = [region.transpose()?.map_or(Request::literal(b"", &nothing), Request::from)];
        let work = |(), results: &Results<_>| respond(&requests, table, &answer, results);
        ordered::run(1, [()].into_iter(), work, printer())
    }
}

fn region<'a>(index: &'a Shards, text: &str) -> Result<Region<'a>> {
    let is_word = !text.contains(':') && index.resolve_document(text).is_none();
    let region = names::region(index, text).map_err(|error| match is_word {
        true => anyhow!("{error:#}; --pattern searches for text"),
        false => error,
    })?;
    ensure!(!region.span.is_empty(), crossdoc::Error::EmptyPattern);
    Ok(region)
}

impl FileArgs {
    pub fn threads(&self) -> usize {
        machine::threads(self.threads)
    }

    pub fn regions<'a>(&self, index: &'a Shards, path: &'a Path) -> RegionFile<'a> {
        RegionFile::new(index, path, self.encoding.clone(), self.skip_invalid)
    }
}
