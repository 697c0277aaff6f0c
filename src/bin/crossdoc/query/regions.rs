//! Reads a file of regions into requests.

use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use crossdoc::input::{self, Encoding, Lines};
use crossdoc::{DocId, Pattern, Shards, Span};

use super::dialect::{Dialect, Feature};
use super::file::{Batch, Batches};
use super::output::{Answer, Message, printer, respond};
use super::request::NO_TARGET;
use super::row::{Kind, Row};
use super::{Fourth, Request};
use crate::ordered::{self, Results};
use crate::table::Table;
use crate::{hints, names, open, report};

const DOUBTFUL_TITLES: &str = "this row is taken for column titles, and the data starts after it";
const ONE_BASED: &str = "these titles are of a tool that writes 1-based starts, but starts are read as 0-based, as in BED; take 1 from each";
const NO_STRAND: &str =
    "a row has no strand, and is taken to be forward; BED has that in its sixth column";
const EMPTY_ROW: &str = "a row of length zero occurs nowhere; starts are 0-based";
const FOREIGN_LABEL: &str = "a label is not UTF-8, and is kept as bytes; --encoding converts it";

pub struct RegionFile<'a> {
    pub index: &'a Shards,
    pub path: &'a Path,
    pub fourth: Fourth,
    pub encoding: Option<Encoding>,
    pub skip_invalid: bool,
    /// Whether each row's strand is wanted, and its blocks.
    pub reads_strand: bool,
    pub reads_blocks: bool,
}

impl<'a> RegionFile<'a> {
    pub fn new(
        index: &'a Shards,
        path: &'a Path,
        fourth: Fourth,
        encoding: Option<Encoding>,
        skip_invalid: bool,
    ) -> Self {
        Self {
            index,
            path,
            fourth,
            encoding,
            skip_invalid,
            reads_strand: false,
            reads_blocks: false,
        }
    }

    /// Answers the rows on several threads, and prints the answers in order.
    pub fn answer(&self, threads: usize, table: &Table, answer: impl Answer) -> Result<()> {
        let work = |batch: Batch, results: &Results<Message>| {
            let mut requests = Vec::new();
            let parsed = self.parse(batch, &mut requests, &mut |message| results.send(message));
            respond(&requests, table, &answer, results).and(parsed)
        };
        self.with_batches(|batches| ordered::run(threads, batches, work, printer()))
    }

    /// Hands `take` the rows as they are read. An error comes after the rows before it.
    pub fn read<T>(
        &self,
        take: impl FnOnce(&mut dyn Iterator<Item = Result<Request<'a>>>) -> Result<T>,
    ) -> Result<T> {
        let mut say = printer();
        self.with_batches(|batches| {
            take(&mut batches.flat_map(|batch| {
                let mut requests = Vec::new();
                let failure = self.parse(batch, &mut requests, &mut say).err();
                requests.into_iter().map(Ok).chain(failure.map(Err))
            }))
        })
    }

    fn with_batches<T>(&self, take: impl FnOnce(Batches<'_>) -> Result<T>) -> Result<T> {
        let lines = Lines::open(self.path, self.encoding.as_ref()).map_err(hints::explain)?;
        take(Batches::new(lines, self.fourth, &|name| {
            open::check().is_ok() && is_record(self.index, name)
        }))
    }

    /// The request of one `line` of `batch`, unless that is blank or a comment.
    fn request(&self, line: &[u8], batch: &Batch) -> Result<Option<Request<'a>>> {
        /// Where BED has the number of blocks, their sizes and their starts.
        const BLOCKS: [Option<usize>; 3] = [Some(9), Some(10), Some(11)];
        let (index, suggests) = (self.index, !self.skip_invalid);
        let is_nothing = matches!(line.trim_ascii(), [] | [b'#' | 0x1a, ..]);
        let feature = match batch.dialect {
            Dialect::Table => {
                let row = Row::split(line, batch.layout, &|name| is_record(index, name));
                if matches!(row.kind(line), Kind::Nothing) {
                    return Ok(None);
                }
                let mut request = Request::row(index, &row, self.fourth, suggests)?;
                if self.reads_strand {
                    request.set_strand(row.others(line, batch.layout, [batch.layout.strand])[0])?;
                }
                if self.reads_blocks {
                    request.set_blocks(row.others(line, batch.layout, BLOCKS))?;
                }
                return Ok(Some(request));
            }
            _ if is_nothing => return Ok(None),
            Dialect::Regions => return Request::typed(index, line, self.fourth).map(Some),
            Dialect::Gff => Feature::of_gff(line)?,
            Dialect::Vcf => Feature::of_vcf(line)?,
        };
        ensure!(self.fourth == Fourth::Label, NO_TARGET);
        let mut request = Request::feature(index, &feature, suggests)?;
        request.set_strand(feature.strand.filter(|_| self.reads_strand))?;
        Ok(Some(request))
    }

    /// Reads a batch into `requests`, as far as a bad row that is not to be skipped.
    fn parse(
        &self,
        batch: Batch,
        requests: &mut Vec<Request<'a>>,
        say: &mut dyn FnMut(Message) -> Result<()>,
    ) -> Result<()> {
        open::check()?;
        let (file, mut warned) = (self.path.display(), [false; 3]);
        if let Some(line) = batch.doubtful_titles {
            say(Message::Notice(format!("{file}:{line}: {DOUBTFUL_TITLES}")))?;
        }
        if let Some(line) = batch.one_based_titles {
            say(Message::Notice(format!("{file}:{line}: {ONE_BASED}")))?;
        }
        for (number, line) in batch.rows() {
            match line.and_then(|line| self.request(line, &batch)) {
                Ok(None) => {}
                Ok(Some(request)) => {
                    let doubts = [
                        (request.len() == 0, EMPTY_ROW),
                        (request.has_foreign_label(), FOREIGN_LABEL),
                        (self.reads_strand && request.strand.is_none(), NO_STRAND),
                    ];
                    for ((holds, warning), warned) in doubts.into_iter().zip(&mut warned) {
                        if holds && !std::mem::replace(warned, true) {
                            say(Message::Once(format!("{file}:{number}"), warning))?;
                        }
                    }
                    requests.push(request);
                }
                Err(cause) if self.skip_invalid => {
                    say(Message::Warning(format!("{file}:{number}: {cause:#}")))?
                }
                Err(cause) => anyhow::bail!(
                    "{file}:{number}: {cause:#} (--skip-invalid goes on past bad rows)"
                ),
            }
        }
        let explain = |failure: anyhow::Error| {
            failure.downcast::<input::Error>().map_or_else(|other| other, hints::explain)
        };
        batch.failure.map(explain).map_or(Ok(()), Err)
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
        batch.failure.map_or(Ok(()), Err)?;
    }
    Ok(queries)
}

fn is_record(index: &Shards, name: &[u8]) -> bool {
    str::from_utf8(name).is_ok_and(|name| names::find_record(index, name).is_some())
}
