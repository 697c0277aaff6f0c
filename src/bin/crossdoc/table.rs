//! Rows of output, tab-separated, as CSV or as JSON Lines.

use std::io::{self, Write};

use anyhow::Result;
use crossdoc::input::escape;

use crate::excerpt::{Excerpt, PIECE};

#[derive(Clone, Copy, Default, PartialEq, clap::Args)]
pub struct Style {
    /// Start with a `#` line of column names
    #[arg(long, help_heading = "Output")]
    header: bool,

    /// Write JSON Lines, keyed by the column names
    #[arg(long, conflicts_with = "header", help_heading = "Output")]
    json: bool,

    /// Write CSV for a spreadsheet: with column titles, and with text that stays text
    #[arg(long, conflicts_with = "json", help_heading = "Output")]
    csv: bool,
}

#[derive(Clone, Copy)]
pub enum Cell<'a> {
    Text(&'a [u8]),
    Excerpt(&'a Excerpt<'a>),
    Number(u64),
    Fraction(f64),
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

/// The names of some `columns`, and then those of the `optional` ones that are wanted.
pub fn columns(columns: &[&'static str], optional: &[(bool, &'static str)]) -> Vec<&'static str> {
    columns.iter().copied().chain(optional.iter().filter(|it| it.0).map(|it| it.1)).collect()
}

#[derive(Default)]
pub struct Table {
    style: Style,
    columns: Vec<&'static str>,
}

impl Table {
    /// Writes the header to `out`, if one is wanted.
    pub fn start(style: Style, columns: &[&'static str], out: &mut impl Write) -> io::Result<Self> {
        if style.csv {
            writeln!(out, "{}", columns.join(","))?;
        } else if style.header {
            writeln!(out, "#{}", columns.join("\t"))?;
        }
        Ok(Self { style, columns: columns.into() })
    }

    pub fn row<'a>(
        &self,
        out: &mut impl Write,
        cells: impl IntoIterator<Item = Cell<'a>>,
    ) -> Result<()> {
        if !self.style.json {
            return self.style.write_line(out, cells);
        }
        for (at, (column, cell)) in self.columns.iter().zip(cells).enumerate() {
            write!(out, "{}\"{column}\":", if at == 0 { '{' } else { ',' })?;
            self.style.write(out, cell)?;
        }
        Ok(out.write_all(b"}\n")?)
    }
}

impl Style {
    /// Writes a row that is tab-separated or CSV.
    pub fn write_line<'a>(
        self,
        out: &mut impl Write,
        cells: impl IntoIterator<Item = Cell<'a>>,
    ) -> Result<()> {
        for (at, cell) in cells.into_iter().enumerate() {
            if at > 0 {
                out.write_all(if self.csv { b"," } else { b"\t" })?;
            }
            self.write(out, cell)?;
        }
        Ok(out.write_all(b"\n")?)
    }

    pub fn write(self, out: &mut impl Write, cell: Cell<'_>) -> Result<()> {
        let quote: &[u8] = if self.json || self.csv { b"\"" } else { b"" };
        let excerpt = match cell {
            Cell::Number(number) => {
                return Ok(serde_json::to_writer(out, &number).map_err(io::Error::from)?);
            }
            Cell::Fraction(fraction) => return Ok(write!(out, "{fraction:.4}")?),
            Cell::Text(text) => &Excerpt::Held(text.into()),
            Cell::Excerpt(excerpt) => excerpt,
        };
        out.write_all(quote)?;
        let mut is_first = true;
        let mut write =
            |piece: &[u8]| Ok(self.write_piece(out, piece, std::mem::take(&mut is_first))?);
        match excerpt {
            Excerpt::Held(text) if text.len() <= PIECE => write(text),
            long => long.read_characters(&mut write),
        }?;
        Ok(out.write_all(quote)?)
    }

    pub fn is_json(self) -> bool {
        self.json
    }

    /// Writes some whole characters of a cell, escaped.
    fn write_piece(self, out: &mut impl Write, text: &[u8], is_first: bool) -> io::Result<()> {
        if self.json
            && text.iter().all(|byte| matches!(byte, b' '..=b'~') && !b"\"\\".contains(byte))
        {
            return out.write_all(text);
        }
        if self.json {
            let json = serde_json::to_string(&String::from_utf8_lossy(text))?;
            let json = if json.contains(char::is_control) { escape::in_json(&json) } else { json };
            return out.write_all(&json.as_bytes()[1..json.len() - 1]);
        }
        if !self.csv {
            // A `#` needs its escape only at the start of a cell.
            let plain = text.iter().take_while(|&&byte| !is_first && byte == b'#').count();
            out.write_all(&text[..plain])?;
            return out.write_all(&escape::for_row(&text[plain..]));
        }
        out.write_all(if is_first && is_formula(text) { b"'" } else { b"" })?;
        for part in escape::for_quoted(text).split_inclusive(|&byte| byte == b'"') {
            out.write_all(part)?;
            out.write_all(if part.ends_with(b"\"") { b"\"" } else { b"" })?;
        }
        Ok(())
    }
}

/// Whether a spreadsheet might evaluate `text`. A lone sign, such as a strand, it shows as it is.
fn is_formula(text: &[u8]) -> bool {
    const SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    let text = String::from_utf8_lossy(text);
    // A piece that is all spaces may have a sign after it.
    let (rest, is_piece) = (text.trim_start(), text.len() > PIECE / 2);
    let starts_formula = text.starts_with(['\t', '\r', '\n'])
        || rest.starts_with(SIGNS)
        || is_piece && rest.is_empty();
    starts_formula && text != "+" && text != "-"
}
