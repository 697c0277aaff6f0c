//! One row of a BED or CSV file.

use std::borrow::Cow;
use std::ops::Range;

use anyhow::{Context, Result, ensure};
use csv_core::{ReadFieldResult, ReaderBuilder};

use super::number;

/// No column after these is used.
const COLUMNS: usize = 4;

/// The first columns as written, and whether each is there.
pub struct Row<'a> {
    fields: [Option<Cow<'a, [u8]>>; COLUMNS],
}

pub enum Kind {
    /// Blank, a comment, or a setting for a genome browser or a spreadsheet.
    Nothing,
    /// Has words where the start and the end should be.
    Titles,
    /// Has a number for its start or its end.
    Data,
    Other,
}

impl<'a> Row<'a> {
    /// Splits on tabs if there are any; otherwise in whichever way yields a start and an end.
    pub fn split(line: &'a [u8]) -> Self {
        if line.contains(&b'\t') {
            let row = Self::of(line.split(|&byte| byte == b'\t').map(Cow::Borrowed));
            let words = Self::words(line);
            // Tabs may only pad a row that is otherwise split on spaces.
            return if row.positions() < words.positions()
                && words.positions() == 2
                && row.field(2).is_none()
            {
                words
            } else {
                row
            };
        }
        // If several splits work, the separator that comes first is the real one.
        let name_len = |row: &Self| {
            row.raw(0).filter(|name| !name.starts_with(b"\"")).map_or(usize::MAX, <[u8]>::len)
        };
        let fit = |row: &Self| {
            let (positions, columns) = (row.positions(), row.fields.iter().flatten().count());
            (
                positions,
                row.numbers(),
                if positions == 2 { usize::MAX - name_len(row) } else { columns },
            )
        };
        let csvs = [b',', b';'].into_iter().filter(|separator| line.contains(separator));
        let candidates = csvs.map(|separator| Self::csv(line, separator));
        candidates.fold(
            Self::words(line),
            |best, other| if fit(&other) >= fit(&best) { other } else { best },
        )
    }

    pub fn kind(&self, line: &[u8]) -> Kind {
        let line = line.trim_ascii();
        let first_word = line.split(|byte| b" \t,;".contains(byte)).next().unwrap_or_default();
        let is_keyword =
            [&b"track"[..], b"browser"].contains(&first_word) || first_word.starts_with(b"sep=");
        let quotes_comment = self.field(0).is_some_and(|first| first.starts_with(b"#"));
        match self.numbers() {
            _ if line.starts_with(b"#") || is_keyword && is_browser_setting(line) => Kind::Nothing,
            0 if is_keyword || quotes_comment => Kind::Nothing,
            0 if line.iter().all(|byte| b" \t,;\"\x1a".contains(byte)) => Kind::Nothing,
            0 if self.field(1).is_some() && self.field(2).is_some() => Kind::Titles,
            0 => Kind::Other,
            _ => Kind::Data,
        }
    }

    /// A column exactly as written, since a name may have spaces or quotes of its own.
    pub fn raw(&self, column: usize) -> Option<&[u8]> {
        self.fields[column].as_deref()
    }

    /// A column without the spaces and quotes around it, unless nothing is left.
    pub fn field(&self, column: usize) -> Option<&[u8]> {
        let field = self.raw(column)?.trim_ascii();
        let unquoted = field.strip_prefix(b"\"").and_then(|rest| rest.strip_suffix(b"\""));
        Some(unquoted.unwrap_or(field)).filter(|field| !field.is_empty())
    }

    pub fn range(&self) -> Result<Range<u64>> {
        let [start, end] = [(1, "start"), (2, "end")].map(|(column, what)| {
            let field = self.field(column).context(
                "expected a name, a start and an end, split by tabs, spaces, commas or semicolons",
            )?;
            self.position(column).with_context(|| {
                format!(
                    "the {what}, {:?}, is not plainly a whole number from 0 up",
                    String::from_utf8_lossy(field)
                )
            })
        });
        let (start, end) = (start?, end?);
        ensure!(start <= end, "the end, {end}, is before the start, {start}");
        Ok(start..end)
    }

    fn text(&self, column: usize) -> Option<&str> {
        str::from_utf8(self.field(column)?).ok()
    }

    fn position(&self, column: usize) -> Option<u64> {
        number::parse(self.text(column)?)
    }

    fn positions(&self) -> usize {
        (1..=2).filter_map(|column| self.position(column)).count()
    }

    fn numbers(&self) -> usize {
        (1..=2).filter(|&column| self.text(column).is_some_and(number::is_numeric)).count()
    }

    fn of(mut fields: impl Iterator<Item = Cow<'a, [u8]>>) -> Self {
        Self { fields: std::array::from_fn(|_| fields.next()) }
    }

    fn words(line: &'a [u8]) -> Self {
        Self::of(
            line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).map(Cow::Borrowed),
        )
    }

    fn csv(line: &'a [u8], separator: u8) -> Self {
        if !line.contains(&b'"') {
            return Self::of(line.split(|&byte| byte == separator).map(Cow::Borrowed));
        }
        // Its tables take longer to build than a row takes to read, so it runs without.
        let mut reader = ReaderBuilder::new().delimiter(separator).nfa(true).build();
        let (mut rest, mut ended) = (line, false);
        Self::of(std::iter::from_fn(|| {
            rest = rest.trim_ascii_start();
            let mut field = vec![0; rest.len() + 1];
            let (result, read, written) = reader.read_field(rest, &mut field);
            rest = &rest[read..];
            field.truncate(written);
            let last = !matches!(result, ReadFieldResult::Field { record_end: false });
            (!std::mem::replace(&mut ended, last)).then_some(Cow::Owned(field))
        }))
    }
}

/// Settings have numbers of their own, as in `track color=255,0,0`, which are no start or end.
fn is_browser_setting(line: &[u8]) -> bool {
    let mut words = line.split(|&byte| byte == b' ').filter(|word| !word.is_empty());
    match (words.next(), words.next()) {
        _ if line.contains(&b'\t') => false,
        (Some(b"track"), Some(setting)) => setting.contains(&b'='),
        (Some(b"browser"), Some(b"position" | b"pix")) => true,
        _ => false,
    }
}
