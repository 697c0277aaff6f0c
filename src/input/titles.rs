//! Finds the row of titles of a table, and by it the separator.

use std::cmp::Reverse;

use super::cells::Cells;
use super::error::{Fault, Field};
use super::options::Options;

/// The separators that are tried. The line feed stands for a table of one column, whose cells may hold the others.
const SEPARATORS: [u8; 4] = *b"\t,;\n";
/// The most rows of caption above the titles.
const MAX_CAPTION_ROWS: usize = 8;
/// The rows of a table with no titles that are compared to find its separator.
const COMPARED_ROWS: usize = 32;
const TITLES_SHOWN: usize = 12;

/// The row of column titles, as one separator cuts it.
pub struct Titles {
    pub separator: u8,
    pub titles: Vec<String>,
    pub line: u64,
    /// The rows above it, blank ones included.
    pub rows_above: usize,
    pub has_caption: bool,
    /// Whether a space follows each separator, as in a table typed by hand.
    pub is_padded: bool,
}

impl Titles {
    /// Finds the row of titles: the first row of `head` with a column for the text field, or else the row that some
    /// separator cuts into the most cells.
    pub fn find(head: &[u8], options: &Options) -> Option<Self> {
        let rows = SEPARATORS.into_iter().flat_map(|separator| Self::candidates(head, separator));
        // A row of one cell counts only as the title of a one-column table.
        let rows = rows.filter(|row| row.titles.len() > 1 || row.separator == b'\n');
        rows.min_by_key(|row| {
            let has_text = row.matching(options.text_path()).next().is_some();
            (!has_text, if has_text { row.line } else { 0 }, usize::MAX - row.titles.len())
        })
    }

    /// For a table with no titles, the numbers of its columns. Its separator is the one that cuts the first rows
    /// most alike. `is_named_tsv` says that the name of the file speaks for tabs.
    pub fn numbers(head: &[u8], is_named_tsv: bool) -> Option<Self> {
        let head = head.trim_ascii_start();
        let cuts = SEPARATORS.into_iter().filter_map(|separator| Cut::of(head, separator));
        let Cut { separator, width, .. } = cuts
            .filter(|cut| match cut.separator {
                b'\n' => true,
                b'\t' => cut.width > 1,
                _ => cut.width > 1 && (!is_named_tsv || cut.ragged_rows == 0 && !cut.may_be_text),
            })
            .min_by_key(|cut| {
                let is_tab = cut.separator == b'\t';
                let (is_whole, is_named) = (cut.separator == b'\n', is_tab && is_named_tsv);
                (is_whole, !is_named, cut.ragged_rows, !is_tab, cut.may_be_text, Reverse(cut.width))
            })?;
        let titles = (1..=width).map(|number| number.to_string()).collect();
        Some(Self {
            separator,
            titles,
            line: 0,
            rows_above: 0,
            has_caption: false,
            is_padded: false,
        })
    }

    /// The rows of `head` down to the first with several cells. Those above it may be a caption.
    fn candidates(head: &[u8], separator: u8) -> Vec<Self> {
        let (mut cells, mut rows) = (Cells::new(head, separator, 0), Vec::<Self>::new());
        for rows_above in 0.. {
            if rows.len() > MAX_CAPTION_ROWS || cells.has_ended().unwrap_or(true) {
                break;
            }
            let (line, mut titles, mut ended) = (cells.line, Vec::new(), false);
            let mut is_padded = separator != b'\n';
            while !ended {
                let mut title = Vec::new();
                ended = cells.next(|part| title.extend(part)).map_or(true, |cell| cell.ends_row);
                is_padded &= titles.is_empty() || title.starts_with(b" ");
                titles.push(String::from_utf8_lossy(&title).trim().to_owned());
            }
            let filled = titles.iter().filter(|title| !title.is_empty()).count();
            // Excel reads a first line such as `sep=;`, so some programs write one.
            if filled > 0 && !titles[0].starts_with("sep=") {
                rows.push(Self {
                    separator,
                    titles,
                    line,
                    rows_above,
                    has_caption: !rows.is_empty(),
                    is_padded,
                });
            }
            if filled > 1 && !rows.last().is_some_and(|row| row.titles[0].starts_with('#')) {
                break;
            }
        }
        rows
    }

    /// The columns called `title`, or if there are none, those called so in another letter case.
    fn matching(&self, title: &str) -> impl Iterator<Item = usize> {
        let is_exact = self.titles.iter().any(|known| known == title);
        let lower = title.to_lowercase();
        (0..self.titles.len()).filter(move |&column| match &self.titles[column] {
            known if is_exact => known == title,
            known => known.to_lowercase() == lower,
        })
    }

    pub fn column(&self, title: &str, field: Field) -> Result<usize, Fault> {
        let detail = match self.matching(title).collect::<Vec<_>>()[..] {
            [column] => return Ok(column),
            // Bytes that are not UTF-8 were replaced.
            [] if !title.is_ascii() && self.titles.concat().contains('\u{fffd}') => {
                return Err(Fault::NOT_UTF8);
            }
            [] => {
                let shown = self.titles.iter().take(TITLES_SHOWN);
                let shown: Vec<String> = shown.map(|it| it.chars().take(60).collect()).collect();
                format!("no column {title:?} among {shown:?}")
            }
            _ => format!("the column {title:?} occurs twice"),
        };
        Err(Fault::BadField { field, detail })
    }
}

/// How one separator cuts the first rows of a table with no titles.
struct Cut {
    separator: u8,
    /// The number of cells in the first row.
    width: usize,
    /// The number of rows with a broken quote or another width.
    ragged_rows: usize,
    /// Whether each separator in the first line could be punctuation, as in `yes, no`, or a decimal comma.
    may_be_text: bool,
}

impl Cut {
    fn of(head: &[u8], separator: u8) -> Option<Self> {
        let line = head.split(|byte| b"\r\n".contains(byte)).next()?;
        let (mut width, is_broken) = Self::row(&mut Cells::new(head, separator, 0))?;
        let mut cells = Cells::new(head, separator, 2 * head.len());
        if separator == b'\t' {
            // In TSV, a quote that encloses no cell is text.
            if is_broken {
                width = line.split(|&byte| byte == b'\t').count();
            }
            cells.loose_columns = Some(width);
        }
        let rows = std::iter::from_fn(|| Self::row(&mut cells)).take(COMPARED_ROWS);
        let ragged_rows = rows.filter(|&row| row != (width, false)).count();
        let may_be_text = line
            .windows(3)
            .filter(|bytes| bytes[1] == separator)
            .all(|bytes| matches!(bytes, [_, _, b' '] | [b'0'..=b'9', b',', b'0'..=b'9']));
        Some(Self { separator, width, ragged_rows, may_be_text })
    }

    /// The number of cells in the next row, and whether a quote in it is broken.
    fn row(cells: &mut Cells<&[u8]>) -> Option<(usize, bool)> {
        if cells.has_ended().ok()? {
            return None;
        }
        let (mut width, mut is_broken) = (0, false);
        loop {
            let cell = cells.next(|_| {}).ok()?;
            (width, is_broken) = (width + 1, is_broken || cell.flaw.is_some());
            if cell.ends_row {
                return Some((width, is_broken));
            }
        }
    }
}

/// Whether `head` is the start of a table with a column for the text.
pub fn has_title(head: &[u8], options: &Options) -> bool {
    Titles::find(head, options)
        .is_none_or(|titles| titles.matching(options.text_path()).next().is_some())
}
