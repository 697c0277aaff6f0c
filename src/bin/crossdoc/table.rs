//! Rows of output, tab-separated or as JSON Lines.

use std::borrow::Cow;
use std::io::{self, Write};

#[derive(Clone, Copy, clap::Args)]
pub struct Style {
    /// Start with a `#` line of column names
    #[arg(long)]
    header: bool,

    /// Write JSON Lines, keyed by the column names
    #[arg(long, conflicts_with = "header")]
    json: bool,
}

#[derive(Clone, Copy)]
pub enum Cell<'a> {
    Text(&'a [u8]),
    Number(u64),
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text.as_bytes())
    }
}

impl From<u64> for Cell<'_> {
    fn from(number: u64) -> Self {
        Self::Number(number)
    }
}

impl From<crossdoc::Strand> for Cell<'_> {
    fn from(strand: crossdoc::Strand) -> Self {
        Self::Text(if strand == crossdoc::Strand::Reverse { b"-" } else { b"+" })
    }
}

#[derive(Clone, Copy)]
pub struct Table {
    style: Style,
    columns: &'static [&'static str],
}

impl Table {
    /// Writes the header to `out`, if one is wanted.
    pub fn start(
        style: Style,
        columns: &'static [&'static str],
        out: &mut impl Write,
    ) -> io::Result<Self> {
        if style.header {
            writeln!(out, "#{}", columns.join("\t"))?;
        }
        Ok(Self { style, columns })
    }

    pub fn row<'a>(
        &self,
        out: &mut impl Write,
        cells: impl IntoIterator<Item = Cell<'a>>,
    ) -> io::Result<()> {
        let json = self.style.json;
        for (at, (column, cell)) in self.columns.iter().zip(cells).enumerate() {
            if json {
                write!(out, "{}\"{column}\":", if at == 0 { '{' } else { ',' })?;
            } else if at > 0 {
                out.write_all(b"\t")?;
            }
            match cell {
                Cell::Number(number) => serde_json::to_writer(&mut *out, &number)?,
                Cell::Text(text) if json => {
                    serde_json::to_writer(&mut *out, &String::from_utf8_lossy(text))?
                }
                Cell::Text(text) => out.write_all(&escape(text))?,
            }
        }
        out.write_all(if json { b"}\n" } else { b"\n" })
    }
}

/// Each byte that would break a row, and the letter that stands for it after a backslash.
const ESCAPES: [(u8, u8); 5] =
    [(b'\t', b't'), (b'\n', b'n'), (b'\r', b'r'), (b'\\', b'\\'), (b'#', b'#')];

fn escape(text: &[u8]) -> Cow<'_, [u8]> {
    let letter = |(at, &byte): (usize, &u8)| {
        let found = ESCAPES.iter().find(|&&(raw, _)| raw == byte && (raw != b'#' || at == 0));
        found.map(|&(_, letter)| letter)
    };
    if text.iter().enumerate().all(|byte| letter(byte).is_none()) {
        return text.into();
    }
    let spell = |byte: (usize, &u8)| match letter(byte) {
        Some(letter) => [Some(b'\\'), Some(letter)],
        None => [Some(*byte.1), None],
    };
    text.iter().enumerate().flat_map(spell).flatten().collect()
}

/// Undoes the escapes of a row. Any other backslash stays.
pub fn unescape(text: &[u8]) -> Cow<'_, [u8]> {
    if !text.contains(&b'\\') {
        return text.into();
    }
    let mut bytes = text.iter().copied().peekable();
    let next = || {
        let byte = bytes.next()?;
        let mut escapes = ESCAPES.iter().filter(|_| byte == b'\\');
        let found = escapes.find(|&&(_, letter)| bytes.next_if_eq(&letter).is_some());
        Some(found.map_or(byte, |&(raw, _)| raw))
    };
    std::iter::from_fn(next).collect()
}
