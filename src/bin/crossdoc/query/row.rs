//! One row of a BED or CSV file.

use std::borrow::Cow;
use std::ops::Range;

use anyhow::{Context, Result, ensure};

use super::cells::{self, BLANKS, CSV_SEPARATORS, Cutter, TAB};
use super::layout::Layout;
use super::number;

/// Says whether the index has a record of some name.
pub type IsName<'a> = &'a (dyn Fn(&[u8]) -> bool + Sync);

/// The name, the start, the end and the fourth column as written, and whether each is there.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    cells: [Option<&'a [u8]>; 4],
    is_csv: bool,
    counts_from_one: bool,
}

pub enum Kind {
    /// Blank, a comment, or a setting for a genome browser or a spreadsheet.
    Nothing,
    /// A row of column titles: it has words where the start and the end should be.
    Titles,
    /// A row of data: it has a number for its start or its end.
    Data,
    Other,
}

impl<'a> Row<'a> {
    /// Splits on tabs if that yields a start and an end; otherwise in whichever way does.
    pub fn split(line: &'a [u8], layout: Layout, is_name: IsName<'_>) -> Self {
        if !line.contains(&b'\t') {
            return Self::without_tabs(line, layout);
        }
        let tabbed = Self::of(Cutter::new(line).all(TAB), layout);
        let has_space = tabbed.cells[0].is_some_and(|name| name.contains(&b' '));
        if tabbed.positions() == 2 && !has_space {
            return tabbed;
        }
        let is_known = |row: &Self| row.spellings(0).any(|name| is_name(&name));
        // A space in a name that exists is no separator.
        let keeps_name = has_space && is_known(&tabbed);
        let mixed = (layout == Layout::default()).then(|| Self::mixed(line, keeps_name));
        let unquoted = Self::of(line.split(|&byte| byte == b'\t'), layout);
        let csvs = CSV_SEPARATORS.map(|separator| Self::csv(line, separator, layout));
        let rows = [tabbed, unquoted].into_iter().chain(mixed).chain(csvs);
        let mut sound = rows.filter(|row| row.positions() == 2);
        sound.clone().find(is_known).or(sound.next()).unwrap_or(tabbed)
    }

    fn without_tabs(line: &'a [u8], layout: Layout) -> Self {
        // If several splits work, the separator that comes first is the real one.
        let name_len = |row: &Self| {
            let is_whole = |name: &&[u8]| name.starts_with(b"\"") == name.ends_with(b"\"");
            row.cells[0].filter(is_whole).map_or(usize::MAX, <[u8]>::len)
        };
        let fit = |row: &Self| match row.positions() {
            2 => (2, 2, usize::MAX - name_len(row)),
            positions => (positions, row.numbers(), row.cells.iter().flatten().count()),
        };
        let words = || Self::of(Cutter::new(line).all(BLANKS), layout);
        let has = |separator: &[u8]| line.contains(&separator[0]);
        let csvs = CSV_SEPARATORS.into_iter().filter(|separator| has(separator));
        let csvs = csvs.map(|separator| Self::csv(line, separator, layout));
        // Most rows have one kind of separator, and then no fit is worked out.
        let rows = has(b" ").then(words).into_iter().chain(csvs);
        rows.max_by(|a, b| fit(a).cmp(&fit(b))).unwrap_or_else(words)
    }

    /// A row of BED that is padded with tabs, or has spaces for some of them.
    fn mixed(line: &'a [u8], keeps_name: bool) -> Self {
        let mut cutter = Cutter::new(line);
        let name = cutter.filled(if keeps_name { TAB } else { BLANKS });
        let start = cutter.filled(BLANKS);
        // A fourth column that follows a tab may have spaces of its own.
        let up_to_tab = cutter.clone().filled(TAB).map(<[u8]>::trim_ascii);
        let end = cutter.filled(BLANKS);
        let fourth = cutter.filled(if up_to_tab == end { TAB } else { BLANKS });
        Self { cells: [name, start, end, fourth], is_csv: false, counts_from_one: false }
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

    pub fn is_csv(&self) -> bool {
        self.is_csv
    }

    /// The names that the cell in `column` may stand for, the most literal first, since a name may have spaces,
    /// quotes or an apostrophe of its own.
    pub fn spellings(&self, column: usize) -> impl Iterator<Item = Cow<'a, [u8]>> {
        let (cell, is_csv) = (self.cells[column].unwrap_or_default(), self.is_csv);
        let tidy = move |step| {
            let text = cells::unquoted(cell);
            match step {
                0 => Some(text),
                1 => Some(text.trim_ascii().to_vec().into()),
                // An apostrophe keeps a spreadsheet from taking text for a formula.
                _ => Some(text.strip_prefix(b"'")?.to_vec().into()),
            }
        };
        (!is_csv).then_some(cell.into()).into_iter().chain((0..3).filter_map(tidy))
    }

    /// A column without the spaces and quotes around it, unless nothing is left.
    pub fn field(&self, column: usize) -> Option<&'a [u8]> {
        let cell = self.cells[column]?;
        Some(cells::inside_quotes(cell).unwrap_or(cell).trim_ascii()).filter(|it| !it.is_empty())
    }

    /// The fourth column as text, unless it is empty.
    pub fn label(&self) -> Option<Cow<'a, [u8]>> {
        self.field(3).and(self.cells[3]).map(|cell| cells::unquoted(cell.trim_ascii()))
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
        let start = start?
            .checked_sub(self.counts_from_one.into())
            .context("the start is 0, but GFF counts from 1")?;
        let end = end?;
        ensure!(start <= end, "the end, {end}, is before the start, {start}");
        Ok(start..end)
    }

    /// The cells of the row's `line` at some other `places`, without their quotes.
    pub fn others<const N: usize>(
        &self,
        line: &'a [u8],
        layout: Layout,
        places: [Option<usize>; N],
    ) -> [Option<&'a [u8]>; N] {
        let cut = |separators| Cutter::new(line).all(separators);
        let is_ours = |&separators: &&'a [u8]| {
            Self::of(cut(separators), layout).cells[1..3] == self.cells[1..3]
        };
        let separators =
            [TAB, CSV_SEPARATORS[0], CSV_SEPARATORS[1]].into_iter().find(is_ours).unwrap_or(BLANKS);
        places.map(|place| {
            cut(separators)
                .nth(place?)
                .map(|cell| cells::inside_quotes(cell).unwrap_or(cell).trim_ascii())
        })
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

    fn of(cells: impl Iterator<Item = &'a [u8]>, layout: Layout) -> Self {
        let mut row =
            Self { cells: [None; 4], is_csv: false, counts_from_one: layout.counts_from_one };
        let last = layout.places.into_iter().flatten().max().unwrap_or_default();
        for (at, cell) in (0..=last).zip(cells) {
            if let Some(column) = layout.places.iter().position(|&place| place == Some(at)) {
                row.cells[column] = Some(cell);
            }
        }
        row
    }

    fn csv(line: &'a [u8], separator: &'a [u8], layout: Layout) -> Self {
        Self { is_csv: true, ..Self::of(Cutter::new(line).all(separator), layout) }
    }
}

/// Whether `line` is a genome browser's setting, such as `track color=255,0,0`, whose numbers are not positions.
fn is_browser_setting(line: &[u8]) -> bool {
    let mut words = line.split(|&byte| byte == b' ').filter(|word| !word.is_empty());
    match (words.next(), words.next()) {
        _ if line.contains(&b'\t') => false,
        (Some(b"track"), Some(setting)) => setting.contains(&b'='),
        (Some(b"browser"), Some(b"position" | b"pix")) => true,
        _ => false,
    }
}
