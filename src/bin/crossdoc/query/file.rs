//! Cuts a file of queries into batches of rows, without its titles.

use std::ops::Range;

use anyhow::{Error, Result, bail};
use crossdoc::input::Lines;

use super::row::{Kind, Row};

/// Room for a BED12 row of tens of thousands of blocks.
const MAX_ROW_BYTES: usize = 1 << 20;
/// Enough to repay handing a batch to a thread, and few enough that its answers stay in cache.
const BATCH_ROWS: usize = 2048;
const BATCH_BYTES: usize = 1 << 18;
/// The most lines of heading, titles included, that may stand above the data.
const MAX_HEADING: usize = 8;
/// Words in the title of a column of starts.
const STARTS: &[&str] = &["start", "begin", "from"];

/// Lines of the file, in order.
#[derive(Default)]
pub struct Batch {
    text: Vec<u8>,
    lines: Vec<(u64, Range<usize>)>,
    pub notice: Option<String>,
    /// What stopped the reading after these lines.
    pub failure: Option<Error>,
}

impl Batch {
    /// Each line's number and bytes.
    pub fn lines(&self) -> impl Iterator<Item = (u64, &[u8])> {
        self.lines.iter().map(|(number, range)| (*number, &self.text[range.clone()]))
    }

    fn push(&mut self, number: u64, line: &[u8]) {
        self.lines.push((number, self.text.len()..self.text.len() + line.len()));
        self.text.extend_from_slice(line);
    }
}

pub struct Batches<F> {
    lines: Lines<'static>,
    /// Whether the fourth column is a document to search.
    with_targets: bool,
    is_name: F,
    /// The lines of heading met so far, or `None` once the data has begun.
    heading: Option<usize>,
    ended: bool,
}

impl<F: Fn(&[u8]) -> bool> Batches<F> {
    pub fn new(lines: Lines<'static>, with_targets: bool, is_name: F) -> Self {
        Self { lines, with_targets, is_name, heading: Some(0), ended: false }
    }

    fn fill(&mut self, batch: &mut Batch) -> Result<()> {
        let mut line = Vec::new();
        while self.heading.is_some()
            || batch.lines.len() < BATCH_ROWS && batch.text.len() < BATCH_BYTES
        {
            if !self.lines.next_into(&mut line, MAX_ROW_BYTES)? {
                self.ended = true;
                break;
            }
            if self.heading.is_none() || !self.take_heading(&line, batch)? {
                batch.push(self.lines.number(), &line);
            }
        }
        Ok(())
    }

    /// Whether `line`, which no data has come before, is to be left out.
    fn take_heading(&mut self, line: &[u8], batch: &mut Batch) -> Result<bool> {
        let (row, before) = (Row::split(line), self.heading.unwrap_or_default());
        let kind = row.kind(line);
        self.heading = match kind {
            Kind::Nothing => return Ok(true),
            Kind::Data => None,
            Kind::Titles | Kind::Other => Some(before + 1).filter(|&lines| lines < MAX_HEADING),
        };
        if !matches!(kind, Kind::Titles) {
            return Ok(false);
        }

        let says = |column, words: &[&str]| {
            let title =
                String::from_utf8_lossy(row.field(column).unwrap_or_default()).to_lowercase();
            words.iter().any(|word| title.contains(word))
        };
        let is_plain = says(1, STARTS) && says(2, &["end", "stop", "to"]);
        let has_target = memchr::memmem::find(&line.to_ascii_lowercase(), b"target").is_some();
        let misplaced_target =
            self.with_targets && has_target && !(0..4).any(|column| says(column, &["target"]));
        let misplaced_start = [0, 2, 3].into_iter().any(|column| says(column, &["start"]));
        if misplaced_target || !is_plain && (misplaced_start || says(2, &["len", "size", "width"]))
        {
            let last = if self.with_targets { ", target" } else { "" };
            let (name, number) = (self.lines.name(), self.lines.number());
            bail!("{name}:{number}: the columns must come in the order name, start, end{last}");
        }
        // Other words are titles only in the first row, and only if they cannot be a mistyped query.
        let first = row.field(0).unwrap_or_default();
        let record =
            first.iter().rposition(|&byte| byte == b':').map_or(first, |colon| &first[..colon]);
        if !is_plain && (before > 0 || (self.is_name)(first) || (self.is_name)(record)) {
            return Ok(false);
        }
        // What stood above plain titles was a caption, and no bad row.
        batch.lines.clear();
        if before > 0 || !is_plain {
            let place = format!("{}:{}", self.lines.name(), self.lines.number());
            batch.notice = Some(format!(
                "{place}: this row is taken for column titles, and the data starts after it"
            ));
        }
        self.heading = self.heading.filter(|_| !is_plain);
        Ok(true)
    }
}

impl<F: Fn(&[u8]) -> bool> Iterator for Batches<F> {
    type Item = Batch;

    fn next(&mut self) -> Option<Batch> {
        if self.ended {
            return None;
        }
        let mut batch = Batch::default();
        batch.failure = self.fill(&mut batch).err();
        self.ended |= batch.failure.is_some();
        Some(batch)
    }
}
