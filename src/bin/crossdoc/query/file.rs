//! Cuts a file of queries into batches of rows, without its titles.

use std::collections::VecDeque;
use std::ops::Range;

use anyhow::{Context, Result};
use crossdoc::input::{self, Fault, Lines};

use super::cells::{self, CSV_SEPARATORS, TAB, is_open};
use super::dialect::Dialect;
use super::layout::{Fourth, Layout, Titles};
use super::row::{IsName, Kind, Row};

/// Room for a BED12 row of tens of thousands of blocks.
const MAX_ROW_BYTES: usize = 1 << 20;
/// Rows in a batch: enough to repay handing it to a thread, and few enough to stay in cache.
const BATCH_ROWS: usize = 2048;
const BATCH_BYTES: usize = 1 << 18;
/// The most lines of heading, titles included, that may stand above the data.
const MAX_HEADING: usize = 8;
/// The most lines that one quoted cell may take.
const MAX_CELL_LINES: usize = 1000;
const ANY_SEPARATOR: &[u8] = b"\t,;";

/// Rows of the file, in order.
#[derive(Default)]
pub struct Batch {
    text: Vec<u8>,
    /// Each row's first line, and its place in `text` unless it was too long to hold.
    rows: Vec<(u64, Option<Range<usize>>)>,
    pub dialect: Dialect,
    pub layout: Layout,
    /// The number of the line of titles, if they are titles that only tools which count from 1 write.
    pub one_based_titles: Option<u64>,
    /// The line of a row that was taken for titles, if there is any doubt of it.
    pub doubtful_titles: Option<u64>,
    /// What stopped the reading after these rows.
    pub failure: Option<anyhow::Error>,
}

impl Batch {
    /// Each row's first line, and its bytes.
    pub fn rows(&self) -> impl Iterator<Item = (u64, Result<&[u8]>)> {
        self.rows.iter().map(|(number, range)| {
            let row = range.clone().map(|range| &self.text[range]);
            let too_long = || format!("the row is longer than the limit of {MAX_ROW_BYTES} bytes");
            (*number, row.with_context(too_long))
        })
    }

    fn push(&mut self, number: u64, row: &[u8]) {
        self.rows.push((number, Some(self.text.len()..self.text.len() + row.len())));
        self.text.extend_from_slice(row);
    }
}

pub struct Batches<'a> {
    lines: Lines<'a>,
    /// Lines that were read in search of a closing quote, and are still to be taken.
    ahead: VecDeque<Result<Vec<u8>, input::Error>>,
    /// The number of the line last taken.
    number: u64,
    fourth: Fourth,
    is_name: IsName<'a>,
    /// The file's dialect. It is `None` until a line reveals it or the data begins.
    dialect: Option<Dialect>,
    layout: Layout,
    /// Whether the layout comes from titles that name a start and an end.
    is_titled: bool,
    /// The lines of heading met so far, or `None` once the data has begun.
    heading: Option<usize>,
    ended: bool,
}

impl<'a> Batches<'a> {
    pub fn new(lines: Lines<'a>, fourth: Fourth, is_name: IsName<'a>) -> Self {
        let (ahead, layout) = (VecDeque::new(), Layout::default());
        Self {
            lines,
            ahead,
            number: 0,
            fourth,
            is_name,
            dialect: None,
            layout,
            is_titled: false,
            heading: Some(0),
            ended: false,
        }
    }

    fn fill(&mut self, batch: &mut Batch) -> Result<()> {
        let mut row = Vec::new();
        while self.heading.is_some()
            || batch.rows.len() < BATCH_ROWS && batch.text.len() < BATCH_BYTES
        {
            self.number += 1;
            let number = self.number;
            let taken = match self.ahead.pop_front() {
                Some(line) => line.map(|line| row = line).map(|()| true),
                None => self.lines.next_into(&mut row, MAX_ROW_BYTES),
            };
            match taken {
                Ok(true) => self
                    .detect_dialect(&row, batch)
                    .with_context(|| format!("{}:{number}", self.lines.name()))?,
                Ok(false) => {
                    self.ended = true;
                    break;
                }
                // The row may be endless, so it is reported before the rest of it is stepped over.
                Err(input::Error { fault: Fault::TooLong { .. }, .. }) => {
                    batch.rows.push((number, None));
                    self.heading = None;
                    break;
                }
                Err(error) => return Err(error.into()),
            }
            match self.dialect.unwrap_or_default() {
                Dialect::Table => self.join_quoted_lines(&mut row),
                dialect if dialect.ends_at(&row) => {
                    self.ended = true;
                    break;
                }
                _ => {}
            }
            let is_heading = self.heading.is_some()
                && self
                    .take_heading(number, &row, batch)
                    .with_context(|| format!("{}:{number}", self.lines.name()))?;
            if !is_heading {
                batch.push(number, &row);
            }
        }
        Ok(())
    }

    fn detect_dialect(&mut self, line: &[u8], batch: &mut Batch) -> Result<()> {
        if self.dialect.is_some() {
            return Ok(());
        }
        let is_data = matches!(Row::split(line, self.layout, self.is_name).kind(line), Kind::Data);
        // Titles have said which column is which. Only a header overrules them, and a row of GFF must agree with them.
        let is_header = line.trim_ascii().starts_with(b"#");
        let allows_gff = self.layout.places[..3] == [0, 3, 4].map(Some);
        self.dialect = match Dialect::shown_by(line, self.lines.name(), self.is_name) {
            Ok(Some(dialect)) if is_header || dialect == Dialect::Gff && allows_gff => {
                Some(dialect)
            }
            _ if self.is_titled => is_data.then_some(Dialect::Table),
            shown => shown?.or((is_data || self.heading.is_none()).then_some(Dialect::Table)),
        };
        if self.dialect.is_some_and(|dialect| dialect != Dialect::Table) {
            (self.heading, batch.one_based_titles) = (None, None);
        }
        Ok(())
    }

    /// If `row` ends inside a quoted cell, appends the lines up to the one that closes it. If none
    /// does, the quote is an ordinary byte, and those lines stay rows of their own.
    fn join_quoted_lines(&mut self, row: &mut Vec<u8>) {
        let Some(separator) = open_cell(row) else { return };
        let (mut joined, mut closed_at) = (row.clone(), None);
        for at in 0..MAX_CELL_LINES {
            let Some(Ok(line)) = self.look_ahead(at) else { break };
            // Stop at a line that is a BED row. BED does not quote, so two labels may each just contain a quote.
            let is_row = || Row::split(line, Layout::default(), &|_| true).range().is_ok();
            if joined.len() + line.len() >= MAX_ROW_BYTES
                || separator == TAB && line.contains(&b'\t') && is_row()
            {
                break;
            }
            joined.push(b'\n');
            joined.extend(line);
            let Some(quote) = cells::closing_quote(line) else { continue };
            if !cells::ends_cell(&line[quote + 1..], separator) {
                break;
            }
            closed_at = Some((at + 1, joined.len()));
            if !is_open(&line[quote + 1..], separator) {
                break;
            }
        }
        if let Some((lines, len)) = closed_at {
            row.extend(&joined[row.len()..len]);
            self.ahead.drain(..lines);
            self.number += lines as u64;
        }
    }

    /// The line `at` places after the next one to be taken.
    fn look_ahead(&mut self, at: usize) -> Option<&Result<Vec<u8>, input::Error>> {
        if at == self.ahead.len() {
            let mut line = Vec::new();
            let read = self.lines.next_into(&mut line, MAX_ROW_BYTES);
            self.ahead.extend(read.map(|more| more.then_some(line)).transpose());
        }
        self.ahead.get(at)
    }

    /// Whether `line`, which no data has come before, is to be left out.
    fn take_heading(&mut self, number: u64, line: &[u8], batch: &mut Batch) -> Result<bool> {
        let before = self.heading.unwrap_or_default();
        let row = Row::split(line, self.layout, self.is_name);
        let kind = row.kind(line);
        self.heading = match kind {
            Kind::Nothing => {
                self.take_commented_titles(number, line, batch);
                return Ok(true);
            }
            Kind::Data => None,
            Kind::Titles | Kind::Other => Some(before + 1).filter(|&lines| lines < MAX_HEADING),
        };
        if !matches!(kind, Kind::Titles) {
            return Ok(false);
        }

        let layout = Titles::of(line).layout(self.fourth)?;
        // Other words are titles only in the first row, and only if they cannot be a mistyped query.
        let first = row.field(0).unwrap_or_default();
        let record =
            first.iter().rposition(|&byte| byte == b':').map_or(first, |colon| &first[..colon]);
        if layout.is_none() && (before > 0 || (self.is_name)(first) || (self.is_name)(record)) {
            return Ok(false);
        }
        // What stood above the titles was a caption, and no bad row.
        batch.rows.clear();
        batch.doubtful_titles = (before > 0 || layout.is_none()).then_some(number);
        let is_one_based =
            Titles::of(line).look_one_based() && layout.is_none_or(|it| !it.counts_from_one);
        batch.one_based_titles = is_one_based.then_some(number);
        if let Some(layout) = layout {
            (self.layout, self.is_titled, self.heading) = (layout, true, None);
        }
        Ok(true)
    }

    /// Takes the layout from a line such as `#bin chrom chromStart chromEnd`.
    fn take_commented_titles(&mut self, number: u64, line: &[u8], batch: &mut Batch) {
        // With a space after the '#', and no tabs, it is more likely a sentence.
        let is_table = line.contains(&b'\t') || !line.contains(&b' ');
        if let Some(titles) = line.strip_prefix(b"#").filter(|_| is_table).map(Titles::of)
            && titles.has_name()
            && let Ok(Some(layout)) = titles.layout(self.fourth)
        {
            (self.layout, self.is_titled) = (layout, true);
            batch.one_based_titles =
                (titles.look_one_based() && !layout.counts_from_one).then_some(number);
        }
    }
}

impl Iterator for Batches<'_> {
    type Item = Batch;

    fn next(&mut self) -> Option<Batch> {
        if self.ended {
            return None;
        }
        let mut batch = Batch::default();
        batch.failure = self.fill(&mut batch).err();
        (batch.dialect, batch.layout) = (self.dialect.unwrap_or_default(), self.layout);
        self.ended |= batch.failure.is_some();
        Some(batch)
    }
}

/// If `line` ends inside a quoted cell when it is cut at some separator, returns that separator.
fn open_cell(line: &[u8]) -> Option<&'static [u8]> {
    if memchr::memchr_iter(b'"', line).count().is_multiple_of(2) || line.starts_with(b"#") {
        return None;
    }
    let [comma, semicolon] = CSV_SEPARATORS;
    let row = Row::split(line, Layout::default(), &|_| true);
    let is_bed = !row.is_csv() && line.contains(&b'\t') && row.range().is_ok();
    let separators = if is_bed { &[TAB][..] } else { &[comma, semicolon, TAB] };
    let open = separators.iter().copied().find(|separator| is_open(line, separator))?;
    // In a row of one cell so far, only what follows the closing quote can tell the separator.
    let is_first = line.starts_with(b"\"") && cells::closing_quote(&line[1..]).is_none();
    Some(if is_first && !is_bed { ANY_SEPARATOR } else { open })
}
