//! Cuts one row into cells, some of which a spreadsheet may have quoted.
//!
//! Unlike a CSV parser, this copies nothing, and takes a quote that does not enclose a whole cell
//! for an ordinary byte, as it is in BED.

use std::borrow::Cow;

pub const TAB: &[u8] = b"\t";
pub const BLANKS: &[u8] = b" \t\x0c";
pub const CSV_SEPARATORS: [&[u8]; 2] = [b",", b";"];

/// Gives the cells of a row one at a time, with their quotes still on.
#[derive(Clone)]
pub struct Cutter<'a> {
    /// `None` after the last cell.
    rest: Option<&'a [u8]>,
    /// Whether any cell so far has opened a quote that the row never closes.
    pub is_open: bool,
}

impl<'a> Cutter<'a> {
    pub fn new(row: &'a [u8]) -> Self {
        Self { rest: Some(row), is_open: false }
    }

    /// The next cell, up to any of `separators`.
    pub fn cell(&mut self, separators: &[u8]) -> Option<&'a [u8]> {
        let rest = self.rest?;
        let is_padding = |&&byte: &&u8| byte == b' ' && !separators.contains(&byte);
        let start = rest.iter().take_while(is_padding).count();
        let mut from = 0;
        if rest.get(start) == Some(&b'"') {
            let close = closing_quote(&rest[start + 1..]).map(|at| start + at + 2);
            self.is_open |= close.is_none();
            from = close.filter(|&close| ends_cell(&rest[close..], separators)).unwrap_or(0);
        }
        let end = rest[from..].iter().position(|byte| separators.contains(byte));
        self.rest = end.map(|end| &rest[from + end + 1..]);
        Some(&rest[..end.map_or(rest.len(), |end| from + end)])
    }

    /// The next cell that is not empty.
    pub fn filled(&mut self, separators: &[u8]) -> Option<&'a [u8]> {
        std::iter::from_fn(|| self.cell(separators)).find(|cell| !cell.trim_ascii().is_empty())
    }

    pub fn all(mut self, separators: &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
        std::iter::from_fn(move || match separators {
            BLANKS => self.filled(separators),
            _ => self.cell(separators),
        })
    }
}

/// The offset of the first quote that is not doubled, in text that follows an opening one.
pub fn closing_quote(text: &[u8]) -> Option<usize> {
    let mut quotes = text.iter().enumerate().filter(|&(_, &byte)| byte == b'"').map(|(at, _)| at);
    while let Some(at) = quotes.next() {
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        quotes.next();
    }
    None
}

/// Whether `rest` has only spaces before its end or one of `separators`.
pub fn ends_cell(rest: &[u8], separators: &[u8]) -> bool {
    let next = rest.iter().find(|byte| **byte != b' ' || separators.contains(byte));
    next.is_none_or(|byte| separators.contains(byte))
}

/// What lies between the quotes of `cell`, if it has them.
pub fn inside_quotes(cell: &[u8]) -> Option<&[u8]> {
    cell.trim_ascii().strip_prefix(b"\"")?.strip_suffix(b"\"")
}

/// What `cell` stands for, if it is quoted, or else the cell.
pub fn unquoted(cell: &[u8]) -> Cow<'_, [u8]> {
    match inside_quotes(cell) {
        Some(inside) if inside.contains(&b'"') => {
            let mut bytes = inside.iter().copied().peekable();
            let next =
                || bytes.next().inspect(|&byte| _ = bytes.next_if(|&it| it == byte && it == b'"'));
            std::iter::from_fn(next).collect()
        }
        inside => inside.unwrap_or(cell).into(),
    }
}

/// Whether `line` ends inside a quoted cell.
pub fn is_open(line: &[u8], separator: &[u8]) -> bool {
    let mut cutter = Cutter::new(line);
    while !cutter.is_open && cutter.cell(separator).is_some() {}
    cutter.is_open
}
