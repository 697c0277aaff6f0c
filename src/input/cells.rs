//! Cuts CSV into cells, as RFC 4180 quotes them.
//!
//! csv-core cannot do this job. It accepts any quoting and reports nothing, so one stray quote would swallow
//! rows or drop characters in silence. Here such a quote is a flaw of its row. In TSV, where most writers quote
//! nothing, each quote is judged by what follows it.

use std::io::{self, BufRead};

use super::error::Fault;
use super::rewind::Rewind;

/// After this many lines that are all like rows, a quote in TSV is taken for text without looking further.
const ENOUGH_ROWS: u64 = 200;

/// What is known of a cell once it has been read.
pub struct Cell {
    /// Whether it was the last of its row.
    pub ends_row: bool,
    pub is_quoted: bool,
    /// Whether it starts with a quote that would have hidden other cells, and that was taken for text.
    pub has_stray_quote: bool,
    /// Whether it is a quoted cell of TSV with lines that may have been meant as rows.
    pub may_hide_rows: bool,
    pub flaw: Option<Fault>,
}

/// What a quote at the start of a TSV cell turns out to be.
#[derive(Clone, Copy, PartialEq)]
enum Quote {
    Encloses,
    /// It encloses a cell, but a later line of that cell has a tab after some text, as a row would.
    EnclosesTabbedLines,
    /// It is closed within the cell, as in `"Stop" she said`.
    Inside,
    Stray,
}

pub struct Cells<R> {
    input: Rewind<R>,
    /// The byte between cells. For a table of one column, this is a line feed.
    separator: u8,
    /// Whether spaces before a cell are only there to set it off from the separator.
    pub is_padded: bool,
    /// Set for TSV, where a quote may be an ordinary byte. It is the number of cells that a row should have.
    pub loose_columns: Option<usize>,
    /// The cells of the row so far.
    column: usize,
    /// The line that the next byte is in.
    pub line: u64,
    /// Whether the last byte was a CR, after which an LF starts no new line.
    after_return: bool,
    /// The values of `line` and `after_return` at the mark.
    marked: (u64, bool),
    is_looking_ahead: bool,
}

impl<R: BufRead> Cells<R> {
    /// Up to `max_held` bytes are held in order to be read again.
    pub fn new(input: R, separator: u8, max_held: usize) -> Self {
        Self {
            input: Rewind::new(input, max_held),
            separator,
            is_padded: false,
            loose_columns: None,
            column: 0,
            line: 1,
            after_return: false,
            marked: (1, false),
            is_looking_ahead: false,
        }
    }

    pub fn has_ended(&mut self) -> io::Result<bool> {
        Ok(self.fill()?.is_empty())
    }

    pub fn mark(&mut self) {
        self.input.mark();
        self.marked = (self.line, self.after_return);
    }

    /// Goes on from the line after the marked one. Returns false if that is too far back.
    pub fn resume_after_mark(&mut self) -> io::Result<bool> {
        if !self.rewind() {
            return Ok(false);
        }
        self.column = 0;
        if self.until([b'\n', b'\n', b'\r'], |_| {})? == Some(b'\r') {
            self.skip(b'\n')?;
        }
        Ok(true)
    }

    /// Hands `take` the next cell in parts, without its quotes.
    pub fn next(&mut self, mut take: impl FnMut(&[u8])) -> io::Result<Cell> {
        // Spaces belong to the cell unless a quote follows them.
        let mut spaces = 0u64;
        while self.skip(b' ')? {
            spaces += u64::from(!self.is_padded);
        }
        let (ends, mut flaw) = ([self.separator, b'\n', b'\r'], None);
        let is_doubtful = self.fill()?.starts_with(b"\"");
        let quote = self
            .loose_columns
            .filter(|_| is_doubtful)
            .map(|columns| self.judge_quote(columns))
            .transpose()?;
        let is_quoted = !matches!(quote, Some(Quote::Inside | Quote::Stray)) && self.skip(b'"')?;
        let end = if is_quoted {
            if !self.quoted(&mut take)? {
                flaw = Some("a quoted cell is never closed");
            }
            self.until(ends, |rest| {
                if !rest.trim_ascii().is_empty() {
                    flaw = Some("text follows a closing quote; a quote in a cell must be doubled");
                }
            })?
        } else {
            (0..spaces).for_each(|_| take(b" "));
            self.until(ends, take)?
        };
        if end == Some(b'\r') {
            self.skip(b'\n')?;
        }
        let ends_row = matches!(end, None | Some(b'\n' | b'\r'));
        self.column = if ends_row { 0 } else { self.column + 1 };
        Ok(Cell {
            ends_row,
            is_quoted,
            has_stray_quote: quote == Some(Quote::Stray),
            may_hide_rows: quote == Some(Quote::EnclosesTabbedLines),
            flaw: flaw.map(Fault::malformed),
        })
    }

    /// Decides what the quote that comes next means, by looking ahead. Consumes nothing.
    fn judge_quote(&mut self, columns: usize) -> io::Result<Quote> {
        self.mark();
        self.is_looking_ahead = true;
        let quote = self.follow_quote(columns)?;
        // If the look-ahead ran out of room, assume a quoted cell: little else is likely to go on for so long.
        let quote = if self.input.is_full() { Quote::Encloses } else { quote };
        self.is_looking_ahead = false;
        self.rewind();
        Ok(quote)
    }

    /// Reads on from an opening quote to classify it. It encloses a cell if its closing quote ends a cell, unless
    /// the lines that it spans all have tabs, and most would be sound rows with the quote taken as text.
    fn follow_quote(&mut self, columns: usize) -> io::Result<Quote> {
        let count_tabs = |part: &[u8]| memchr::memchr_iter(b'\t', part).count();
        let (first_line, mut tabs, mut is_blank, mut are_rows) =
            (self.line, self.column, false, columns > 1);
        // `lead` is by how many the sound rows outnumber the ragged ones.
        let (mut lead, mut is_indented, mut has_tabbed_line) = (0i64, false, false);
        let vote = |tabs: usize| if tabs + 1 == columns { 1 } else { -1 };
        self.skip(b'"')?;
        loop {
            let is_later_line = self.line > first_line;
            let stop = self.until([b'"', b'\n', b'\r'], |part| {
                (tabs, is_blank) = (tabs + count_tabs(part), is_blank && part.is_empty())
            })?;
            has_tabbed_line |= is_later_line && tabs > 0 && !is_indented;
            match stop {
                Some(b'"') if self.skip(b'"')? => is_blank = false,
                Some(b'"') => break,
                Some(_) if !are_rows || lead <= 0 || self.line - first_line < ENOUGH_ROWS => {
                    // A row seldom starts with an empty cell, and a line of code often starts with a tab.
                    is_indented = self.fill()?.starts_with(b"\t");
                    are_rows &= (is_blank || tabs > 0) && !is_indented;
                    lead += if is_blank { 0 } else { vote(tabs) };
                    (tabs, is_blank) = (0, true);
                }
                _ => return Ok(Quote::Stray),
            }
        }
        while self.skip(b' ')? {}
        let hides_cells = self.line > first_line || tabs > self.column;
        if !matches!(self.fill()?, [] | [b'\t' | b'\n' | b'\r', ..]) {
            return Ok(if hides_cells { Quote::Stray } else { Quote::Inside });
        }
        if hides_cells && are_rows {
            self.until([b'\n', b'\n', b'\r'], |part| tabs += count_tabs(part))?;
            if tabs > 0 && lead + vote(tabs) > 0 {
                return Ok(Quote::Stray);
            }
        }
        Ok(if has_tabbed_line { Quote::EnclosesTabbedLines } else { Quote::Encloses })
    }

    fn rewind(&mut self) -> bool {
        let is_back = self.input.rewind();
        if is_back {
            (self.line, self.after_return) = self.marked;
        }
        is_back
    }

    /// While looking ahead, the input seems to end where the mark would be lost.
    fn fill(&mut self) -> io::Result<&[u8]> {
        if self.is_looking_ahead && self.input.is_full() { Ok(&[]) } else { self.input.fill() }
    }

    /// Reads on from an opening quote. Returns whether it is closed.
    fn quoted(&mut self, take: &mut impl FnMut(&[u8])) -> io::Result<bool> {
        while let Some(stop) = self.until([b'"', b'\n', b'\r'], &mut *take)? {
            if stop == b'"' && !self.skip(b'"')? {
                return Ok(true);
            }
            take(&[stop]);
        }
        Ok(false)
    }

    /// Hands `take` all before the first of `stops`, which must include both line ends. Consumes
    /// that byte and returns it, or `None` at the end of the input.
    fn until(&mut self, stops: [u8; 3], mut take: impl FnMut(&[u8])) -> io::Result<Option<u8>> {
        while let buffer @ [_, ..] = self.fill()? {
            let found = memchr::memchr3(stops[0], stops[1], stops[2], buffer);
            let (len, stop) = (found.unwrap_or(buffer.len()), found.map(|at| buffer[at]));
            take(&buffer[..len]);
            self.input.consume(len);
            self.after_return &= len == 0;
            if let Some(stop) = stop {
                return self.skip(stop).map(|_| Some(stop));
            }
        }
        Ok(None)
    }

    /// Consumes the next byte if it is `byte`.
    fn skip(&mut self, byte: u8) -> io::Result<bool> {
        let is_next = self.fill()?.first() == Some(&byte);
        if is_next {
            self.input.consume(1);
            self.line += u64::from(byte == b'\r' || byte == b'\n' && !self.after_return);
            self.after_return = byte == b'\r';
        }
        Ok(is_next)
    }
}
