//! Finds the row of titles of a table, and by it the separator.

use super::cells::Cells;
use super::error::{Fault, Field};
use super::options::Options;

/// The separators that are tried. The line feed stands for a table of one column, whose cells may hold the others.
const SEPARATORS: [u8; 4] = *b"\t,;\n";
/// The most rows of caption above the titles.
const MAX_CAPTION_ROWS: usize = 8;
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
        if options.no_headers {
            return Self::numbers(head);
        }
        let rows = SEPARATORS.into_iter().flat_map(|separator| Self::candidates(head, separator));
        // A row of one cell counts only as the title of a one-column table.
        let rows = rows.filter(|row| row.titles.len() > 1 || row.separator == b'\n');
        rows.min_by_key(|row| {
            let has_text = row.matching(options.text_path()).next().is_some();
            (!has_text, if has_text { row.line } else { 0 }, usize::MAX - row.titles.len())
        })
    }

    /// For a table with no titles, the numbers of its columns. Its separator is the first that cuts the first two
    /// rows alike.
    fn numbers(head: &[u8]) -> Option<Self> {
        let widths = |separator| {
            let mut cells = Cells::new(head.trim_ascii_start(), separator, 0);
            [(); 2].map(|()| {
                (!cells.has_ended().unwrap_or(true))
                    .then(|| (1..).find(|_| cells.next(|_| {}).map_or(true, |it| it.ends_row)))?
            })
        };
        let cuts = SEPARATORS.into_iter().filter_map(|separator| {
            Some((separator, widths(separator))).filter(|(_, [first, _])| first.is_some())
        });
        let (separator, [width, _]) = cuts.min_by_key(|&(separator, [first, second])| {
            (
                first == Some(1) && separator != b'\n',
                first == Some(1),
                second.is_some() && first != second,
            )
        })?;
        let titles = (1..=width?).map(|number: usize| number.to_string()).collect();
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

/// Whether `head` is the start of a table with a column for the text.
pub fn has_title(head: &[u8], options: &Options) -> bool {
    Titles::find(head, options)
        .is_none_or(|titles| titles.matching(options.text_path()).next().is_some())
}
