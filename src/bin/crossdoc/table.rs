//! Rows of output, tab-separated, as CSV or as JSON Lines.

use std::io::{self, Write};

use crate::escape;

#[derive(Clone, Copy, Default, clap::Args)]
pub struct Style {
    /// Start with a `#` line of column names
    #[arg(long)]
    header: bool,

    /// Write JSON Lines, keyed by the column names
    #[arg(long, conflicts_with = "header")]
    json: bool,

    /// Write CSV for a spreadsheet: with column titles, and with text that stays text
    #[arg(long, conflicts_with = "json")]
    csv: bool,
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

#[derive(Clone, Copy, Default)]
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
        if style.csv {
            writeln!(out, "{}", columns.join(","))?;
        } else if style.header {
            writeln!(out, "#{}", columns.join("\t"))?;
        }
        Ok(Self { style, columns })
    }

    pub fn row<'a>(
        &self,
        out: &mut impl Write,
        cells: impl IntoIterator<Item = Cell<'a>>,
    ) -> io::Result<()> {
        let Style { json, csv, .. } = self.style;
        for (at, (column, cell)) in self.columns.iter().zip(cells).enumerate() {
            if json {
                write!(out, "{}\"{column}\":", if at == 0 { '{' } else { ',' })?;
            } else if at > 0 {
                out.write_all(if csv { b"," } else { b"\t" })?;
            }
            match cell {
                Cell::Number(number) => serde_json::to_writer(&mut *out, &number)?,
                Cell::Text(text) if json => write_json(out, &String::from_utf8_lossy(text))?,
                Cell::Text(text) if csv => write_csv(out, text)?,
                Cell::Text(text) => out.write_all(&escape::for_row(text))?,
            }
        }
        out.write_all(if json { b"}\n" } else { b"\n" })
    }
}

fn write_json(out: &mut impl Write, text: &str) -> io::Result<()> {
    if text.contains(char::is_control) {
        return out.write_all(escape::in_json(&serde_json::to_string(text)?).as_bytes());
    }
    Ok(serde_json::to_writer(out, text)?)
}

fn write_csv(out: &mut impl Write, text: &[u8]) -> io::Result<()> {
    out.write_all(if is_formula(text) { b"\"'" } else { b"\"" })?;
    for part in escape::for_quoted(text).split_inclusive(|&byte| byte == b'"') {
        out.write_all(part)?;
        out.write_all(if part.ends_with(b"\"") { b"\"" } else { b"" })?;
    }
    out.write_all(b"\"")
}

/// Whether a spreadsheet might evaluate `text`. A lone sign, such as a strand, it shows as it is.
fn is_formula(text: &[u8]) -> bool {
    const SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    let text = String::from_utf8_lossy(text);
    let starts_formula =
        text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(SIGNS);
    starts_formula && text != "+" && text != "-"
}
