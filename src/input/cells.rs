//! Cuts CSV into cells, as RFC 4180 quotes them.
//!
//! The csv crates accept any quoting, so one stray quote would silently swallow rows or drop
//! characters. Here it is a flaw of its row.

use std::io::{self, BufRead};

use super::error::Fault;

/// What is known of a cell once it has been read.
pub struct Cell {
    /// Whether it was the last of its row.
    pub ends_row: bool,
    pub is_quoted: bool,
    pub flaw: Option<Fault>,
}

pub struct Cells<R> {
    input: R,
    /// A line end for a table of one column.
    separator: u8,
    /// Whether spaces before a cell are only there to set it off from the separator.
    pub is_padded: bool,
    /// The line that the next byte is in.
    pub line: u64,
    /// Whether the last byte was a CR, after which an LF starts no new line.
    after_return: bool,
}

impl<R: BufRead> Cells<R> {
    pub fn new(input: R, separator: u8) -> Self {
        Self { input, separator, is_padded: false, line: 1, after_return: false }
    }

    pub fn has_ended(&mut self) -> io::Result<bool> {
        Ok(self.input.fill_buf()?.is_empty())
    }

    /// Hands `take` the next cell in parts, without its quotes.
    pub fn next(&mut self, mut take: impl FnMut(&[u8])) -> io::Result<Cell> {
        // Spaces belong to the cell unless a quote follows them.
        let mut spaces = 0u64;
        while self.skip(b' ')? {
            spaces += u64::from(!self.is_padded);
        }
        let (ends, mut flaw) = ([self.separator, b'\n', b'\r'], None);
        let is_quoted = self.skip(b'"')?;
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
        Ok(Cell { ends_row, is_quoted, flaw: flaw.map(Fault::malformed) })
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
        while let buffer @ [_, ..] = self.input.fill_buf()? {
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
        let is_next = self.input.fill_buf()?.first() == Some(&byte);
        if is_next {
            self.input.consume(1);
            self.line += u64::from(byte == b'\r' || byte == b'\n' && !self.after_return);
            self.after_return = byte == b'\r';
        }
        Ok(is_next)
    }
}
