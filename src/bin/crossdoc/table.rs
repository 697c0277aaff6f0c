//! Rows of output, tab-separated, as CSV or as JSON Lines.

use std::io::{self, Write};

use crossdoc::input::escape;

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
    ) -> io::Result<()> {
        if !self.style.json {
            return self.style.write_line(out, cells);
        }
        for (at, (column, cell)) in self.columns.iter().zip(cells).enumerate() {
            write!(out, "{}\"{column}\":", if at == 0 { '{' } else { ',' })?;
            self.style.write(out, cell)?;
        }
        out.write_all(b"}\n")
    }
}

impl Style {
    /// Writes a row that is tab-separated or CSV.
    pub fn write_line<'a>(
        self,
        out: &mut impl Write,
        cells: impl IntoIterator<Item = Cell<'a>>,
    ) -> io::Result<()> {
        for (at, cell) in cells.into_iter().enumerate() {
            if at > 0 {
                out.write_all(if self.csv { b"," } else { b"\t" })?;
            }
            self.write(out, cell)?;
        }
        out.write_all(b"\n")
    }

    pub fn write(self, out: &mut impl Write, cell: Cell<'_>) -> io::Result<()> {
        match cell {
            Cell::Number(number) => Ok(serde_json::to_writer(out, &number)?),
            Cell::Fraction(fraction) => write!(out, "{fraction:.4}"),
            Cell::Text(text) if self.json => write_json(out, &String::from_utf8_lossy(text)),
            Cell::Text(text) if self.csv => write_csv(out, text),
            Cell::Text(text) => out.write_all(&escape::for_row(text)),
        }
    }

    pub fn is_json(self) -> bool {
        self.json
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
