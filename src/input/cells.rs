//! Cuts a table into rows and cells, as RFC 4180 quotes them.
//!
//! The csv crate accepts any quoting and reports nothing, so a stray quote would swallow rows in silence, and the checks
//! around its core come out longer than this. Each opening quote is judged by what follows it, before that is consumed.

use std::io;

use super::error::{Fault, ensure, in_line};
use super::feed::check_name_len;
use super::lines::{BYTE_ORDER_MARK, hold};
use super::notices::NoticeKind;
use super::stream::{Ahead, HEAD_BYTES};

const NEVER_CLOSED: &str = "a quoted cell is never closed";
const TEXT_FOLLOWS: &str = "text follows a closing quote; a quote in a cell must be doubled";

/// The cells of one row, without their quotes.
#[derive(Debug, Default)]
pub struct Row {
    /// The line that it starts on.
    pub line: u64,
    bytes: Vec<u8>,
    /// Where each cell ends in `bytes`, and whether it was quoted.
    ends: Vec<(usize, bool)>,
    pub separator: u8,
    /// Why it cannot be used, if it has a broken quote or is too long.
    pub flaw: Option<Box<Fault>>,
    /// A notice about a quote of TSV that may have been meant otherwise.
    pub doubt: Option<NoticeKind>,
}

impl Row {
    /// The first row of `text`.
    pub fn of(text: &[u8], separator: u8) -> Self {
        Cells::new(text, separator, usize::MAX).next().and_then(Result::ok).unwrap_or_default()
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The memory that it holds.
    pub fn weight(&self) -> usize {
        self.bytes.len() + size_of_val(&self.ends[..])
    }

    /// The cell in `column` as it was written. It is empty if the row ends before it.
    #[inline]
    pub fn cell(&self, column: usize) -> &[u8] {
        let Some(&(end, _)) = self.ends.get(column) else { return &[] };
        &self.bytes[column.checked_sub(1).map_or(0, |before| self.ends[before].0)..end]
    }

    /// The cell in `column`, without the white space around it.
    pub fn field(&self, column: usize) -> &[u8] {
        self.cell(column).trim_ascii()
    }

    pub fn fields(&self) -> impl DoubleEndedIterator<Item = &[u8]> + ExactSizeIterator + Clone {
        (0..self.len()).map(|column| self.field(column))
    }

    pub fn is_quoted(&self, column: usize) -> bool {
        self.ends.get(column).is_some_and(|&(_, is_quoted)| is_quoted)
    }

    /// The number of cells up to the last that is not blank.
    pub fn filled(&self) -> usize {
        // DOS editors end a file with Ctrl-Z.
        self.fields().rposition(|field| !matches!(field, [] | [0x1a])).map_or(0, |last| last + 1)
    }

    /// Whether it is blank, or the line such as `sep=;` that some programs write for Excel.
    pub fn is_void(&self) -> bool {
        let is_hint = self.bytes.len() <= 5 && self.bytes.starts_with(b"sep=");
        self.flaw.is_none() && (is_hint || self.filled() == 0)
    }

    /// Fails if it has a flaw.
    pub fn check(&mut self) -> Result<(), Fault> {
        self.flaw.take().map_or(Ok(()), |flaw| Err(*flaw))
    }

    /// Appends a cell of `other`.
    pub fn push(&mut self, other: &Self, column: usize) {
        self.bytes.extend(other.cell(column));
        self.ends.push((self.bytes.len(), other.is_quoted(column)));
    }
}

pub struct Cells<R> {
    input: R,
    /// The byte between cells. For a table of one column, this is a line feed.
    separator: u8,
    /// Whether a quote that encloses no cell is text, and not a flaw. Most writers of TSV quote nothing.
    pub is_loose: bool,
    /// Whether spaces before a cell are only there to set it off from the separator.
    pub is_padded: bool,
    /// The number of cells that a row should have, once that is known.
    pub width: Option<usize>,
    /// The column that holds names, which have a limit of their own.
    pub name_column: Option<usize>,
    /// The most bytes of a row, and of those that are looked at to judge a quote.
    max_row: usize,
    pub max_ahead: usize,
    /// Whether the last row was given up as too long, and if so whether that was inside quotes.
    unfinished: Option<bool>,
    /// The line that the next byte is in.
    pub line: u64,
}

impl<R: Ahead> Cells<R> {
    pub fn new(input: R, separator: u8, max_row: usize) -> Self {
        let (is_loose, is_padded) = (b"\t ".contains(&separator), separator == b' ');
        let (width, name_column, max_ahead, unfinished, line) = (None, None, max_row, None, 1);
        Self {
            input,
            separator,
            is_loose,
            is_padded,
            width,
            name_column,
            max_row,
            max_ahead,
            unfinished,
            line,
        }
    }

    /// Reads the next row into `row`, with at most `kept(column)` bytes of each cell. Returns false at the end.
    ///
    /// A row that is too long may be endless, so its rest is stepped over only by the next call.
    pub fn read(&mut self, row: &mut Row, kept: impl Fn(usize) -> usize) -> io::Result<bool> {
        let line = self.line;
        if let Some(is_quoted) = self.unfinished.take() {
            let mut goes_on =
                self.rest_of_cell(is_quoted, |_| true).map_err(|it| in_line(it, line))?;
            while goes_on {
                let (is_quoted, _) = self.start_cell(usize::MAX, row)?;
                goes_on = self.rest_of_cell(is_quoted, |_| true)?;
            }
        }
        (row.line, row.separator, row.flaw, row.doubt) = (self.line, self.separator, None, None);
        row.bytes.clear();
        row.ends.clear();
        self.read_cells(row, kept).map_err(|cause| in_line(cause, row.line))
    }

    fn read_cells(&mut self, row: &mut Row, kept: impl Fn(usize) -> usize) -> io::Result<bool> {
        match self.input.at_least(BYTE_ORDER_MARK.len())? {
            [] => return Ok(false),
            // Joining files leaves their marks in the middle.
            next if next.starts_with(BYTE_ORDER_MARK) => self.input.consume(BYTE_ORDER_MARK.len()),
            _ => {}
        }
        let (max_row, mut goes_on) = (self.max_row, true);
        let too_long = || Fault::TooLong { limit: max_row as u64 };
        while goes_on {
            let (start, is_name) = (row.bytes.len(), self.name_column == Some(row.len()));
            let end = start.saturating_add(kept(row.len()));
            let (is_quoted, spaces) = self.start_cell(row.len(), row)?;
            let mut take = |part: &[u8]| {
                let part = &part[..part.len().min(end - row.bytes.len())];
                let held = if row.weight() > max_row {
                    Err(too_long())
                } else if is_name
                    && let Err(fault) = check_name_len(row.bytes.len() - start + part.len())
                {
                    Err(fault)
                } else {
                    hold(&mut row.bytes, part, max_row)
                };
                held.map_err(|fault| row.flaw = Some(fault.into())).is_ok()
            };
            (0..spaces).all(|_| take(b" "));
            goes_on = self.rest_of_cell(is_quoted, take)?;
            row.ends.push((row.bytes.len(), is_quoted));
        }
        Ok(true)
    }

    /// Goes past any spaces and opening quote. Returns whether the cell is quoted, and how many spaces start its text.
    #[inline]
    fn start_cell(&mut self, column: usize, row: &mut Row) -> io::Result<(bool, usize)> {
        let mut spaces = 0;
        while spaces <= self.max_row && self.skip(b' ')? {
            spaces += usize::from(!self.is_padded);
        }
        let is_quoted = self.input.fill_buf()?.starts_with(b"\"") && self.encloses(column, row)?;
        Ok(if is_quoted { (self.skip(b'"')?, 0) } else { (false, spaces) })
    }

    /// Hands `take` a cell in parts, until it refuses one. Returns whether another cell of the row follows.
    ///
    /// A quoted cell can be broken here only if it was too long to judge, and then the rows that it has swallowed are
    /// gone.
    fn rest_of_cell(
        &mut self,
        mut is_quoted: bool,
        mut take: impl FnMut(&[u8]) -> bool,
    ) -> io::Result<bool> {
        let mut is_closed = false;
        while let buffer @ [_, ..] = self.input.fill_buf()? {
            let stop = if is_quoted { b'"' } else { self.separator };
            let len = memchr::memchr3(stop, b'\n', b'\r', buffer).unwrap_or(buffer.len());
            let (stop, text) = (buffer.get(len).copied(), &buffer[..len]);
            ensure!(!is_closed || text.trim_ascii().is_empty(), "{TEXT_FOLLOWS}");
            if !is_closed && !take(text) {
                self.unfinished = Some(is_quoted);
                return Ok(false);
            }
            self.input.consume(len + usize::from(stop.is_some()));
            let Some(stop) = stop else { continue };
            let ends_line = stop == b'\n' || stop == b'\r';
            let is_pair = stop == b'\r' && self.skip(b'\n')?;
            self.line += u64::from(ends_line);
            match stop {
                _ if !is_quoted => return Ok(!ends_line),
                b'"' if !self.skip(b'"')? => (is_quoted, is_closed) = (false, true),
                _ if take(&[stop, b'\n'][..1 + usize::from(is_pair)]) => {}
                _ => {
                    self.unfinished = Some(true);
                    return Ok(false);
                }
            }
        }
        ensure!(!is_quoted, "{NEVER_CLOSED}");
        Ok(false)
    }

    /// Whether the quote that comes next encloses a cell. If not it is text, so it can cost no more than its own line.
    fn encloses(&mut self, column: usize, row: &mut Row) -> io::Result<bool> {
        let (max, separator) = (self.max_ahead, self.separator);
        let is_padding = |byte: &u8| *byte == b' ' && separator != b' ';
        let after_cell = |text: &[u8]| {
            let after = closing_quote(text)? + 1;
            Some(after + text[after..].iter().position(|it| !is_padding(it))?)
        };
        let text = self.input.up_to(max, |text| Some(after_cell(text)? + 1))?;
        let is_cut = text.len() == max;
        let flaw = match after_cell(text).map(|at| text[at]) {
            Some(next) if ![separator, b'\n', b'\r'].contains(&next) => Some(TEXT_FOLLOWS),
            None if !is_cut && closing_quote(text).is_none() => Some(NEVER_CLOSED),
            _ => None,
        };
        if !self.is_loose {
            row.flaw = row.flaw.take().or(flaw.map(|it| Fault::malformed(it).into()));
            return Ok(flaw.is_none());
        }
        let len = closing_quote(text).unwrap_or(text.len());
        if memchr::memchr3(b'\t', b'\n', b'\r', &text[..len]).is_none() {
            return Ok(flaw.is_none());
        }
        let is_in_table = column < self.width.unwrap_or(HEAD_BYTES);
        if flaw.is_none() && is_in_table {
            let end = |text: &[u8]| Some(len + memchr::memchr2(b'\n', b'\r', text.get(len..)?)?);
            let text = self.input.up_to(max, end)?;
            let has_tab = |line: &[u8]| line.iter().skip(1).any(|&it| it == b'\t');
            if !are_rows(text, column, self.width) {
                let may_hide_rows = lines(&text[..len]).skip(1).any(has_tab);
                row.doubt = row.doubt.or(may_hide_rows.then_some(NoticeKind::QuotedRows));
                return Ok(true);
            }
        }
        row.doubt = Some(NoticeKind::StrayQuote);
        Ok(false)
    }

    /// Consumes the next byte if it is `byte`.
    fn skip(&mut self, byte: u8) -> io::Result<bool> {
        let is_next = self.input.fill_buf()?.first() == Some(&byte);
        self.input.consume(is_next.into());
        Ok(is_next)
    }
}

impl<R: Ahead> Iterator for Cells<R> {
    type Item = io::Result<Row>;

    fn next(&mut self) -> Option<io::Result<Row>> {
        let ends = Vec::with_capacity(self.width.unwrap_or_default());
        let mut row = Row { bytes: Vec::with_capacity(64), ends, ..Row::default() };
        self.read(&mut row, |_| usize::MAX).map(|more| more.then_some(row)).transpose()
    }
}

/// The rows that are not void in `head`, the start of a file. One that it may have cut short is left out, unless that
/// is the first.
pub fn rows_of(head: &[u8], separator: u8) -> impl Iterator<Item = Row> {
    let end = memchr::memrchr2(b'\n', b'\r', head).filter(|_| head.len() >= HEAD_BYTES);
    let cells = Cells::new(&head[..end.unwrap_or(head.len())], separator, usize::MAX);
    cells.map_while(Result::ok).filter(|row| !row.is_void())
}

/// The offset of the quote that closes the one at the start of `text`.
fn closing_quote(text: &[u8]) -> Option<usize> {
    let mut quotes = memchr::memchr_iter(b'"', text).skip(1);
    loop {
        let at = quotes.next()?;
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        quotes.next();
    }
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    text.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_empty())
}

/// Whether the lines of `text`, which starts in `column`, all have tabs and are mostly rows of `width` cells. With no
/// width, the first line sets it for the others.
fn are_rows(text: &[u8], column: usize, width: Option<usize>) -> bool {
    let mut widths = lines(text).enumerate().map(|(number, line)| match line {
        // A row seldom starts with an empty cell, and a line of code often starts with a tab.
        [b'\t', ..] => 1,
        _ => memchr::memchr_iter(b'\t', line).count() + 1 + if number == 0 { column } else { 0 },
    });
    let width = width.or_else(|| widths.next());
    let vote =
        |lead, cells| (cells > 1).then(|| if Some(cells) == width { lead + 1 } else { lead - 1 });
    widths.try_fold(0i64, vote).is_some_and(|lead| lead > 0)
}
