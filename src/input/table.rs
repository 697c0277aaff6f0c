//! A table under a row of titles, which show its separator.

use std::cmp::Reverse;
use std::io::{self, Read};
use std::path::Path;

use super::cells::{Cells, Row, rows_of};
use super::error::{Error, Fault, Field, ensure, in_line};
use super::stream::{self, HEAD_BYTES, Stream};
use super::survey;

/// The separators that are tried. The line feed stands for a table of one column, whose cells may hold the others.
const SEPARATORS: [u8; 4] = *b"\t,;\n";
/// The most rows of caption above the titles.
pub const MAX_CAPTION_ROWS: usize = 8;
/// The most bytes of a [`Table`].
const MAX_TABLE_BYTES: u64 = 1 << 24;
/// The rows of a table with no titles that are compared to find its separator.
const COMPARED_ROWS: usize = 32;
const TITLES_SHOWN: usize = 12;
pub const NO_TITLES: &str = "the file does not start with a row of column titles";

/// The row of column titles, as one separator cuts it.
#[derive(Default)]
pub struct Titles {
    pub separator: u8,
    pub titles: Vec<String>,
    /// This is 0 if the titles are only the numbers of the columns.
    pub line: u64,
    pub has_caption: bool,
    /// Whether a space follows each separator, as in a table typed by hand.
    is_padded: bool,
}

impl Titles {
    /// The first row of `head` with a column called `title`, or else the row that some separator cuts into the most
    /// cells.
    pub fn find(head: &[u8], title: &str) -> Option<Self> {
        let rows = SEPARATORS.into_iter().flat_map(|separator| Self::candidates(head, separator));
        // A row of one cell counts only as the title of a one-column table.
        rows.filter(|row| row.titles.len() > 1 || row.separator == b'\n').min_by_key(|row| {
            (if row.has(title) { row.line } else { u64::MAX }, Reverse(row.titles.len()))
        })
    }

    /// For a table with no titles, the numbers of its columns. Its separator is the one that cuts the first rows
    /// most alike. `is_tsv` says that the name of the file speaks for tabs.
    pub fn numbers(head: &[u8], is_tsv: bool) -> Option<Self> {
        let line = head.trim_ascii_start().split(|byte| b"\r\n".contains(byte)).next()?;
        let cut = |separator| {
            let rows: Vec<Row> = rows_of(head, separator).take(COMPARED_ROWS).collect();
            let (width, is_tab, is_whole) =
                (rows.first()?.len(), separator == b'\t', separator == b'\n');
            let ragged = rows.iter().filter(|it| it.len() != width || it.flaw.is_some()).count();
            // It may be punctuation, as in `yes, no`, or a decimal comma.
            let may_be_text = line
                .windows(3)
                .filter(|bytes| bytes[1] == separator)
                .all(|bytes| matches!(bytes, [_, _, b' '] | [b'0'..=b'9', b',', b'0'..=b'9']));
            let fits = is_whole || width > 1 && (is_tab || !is_tsv || ragged == 0 && !may_be_text);
            let rank =
                (is_whole, !(is_tab && is_tsv), ragged, !is_tab, may_be_text, Reverse(width));
            fits.then_some((rank, separator, width))
        };
        let (_, separator, width) = SEPARATORS.into_iter().filter_map(cut).min()?;
        let titles = (1..=width).map(|number| number.to_string()).collect();
        Some(Self { separator, titles, ..Self::default() })
    }

    /// The rows of `head` down to the first with several cells that is no comment. Those above it may be a caption.
    fn candidates(head: &[u8], separator: u8) -> Vec<Self> {
        let mut found = Vec::new();
        for row in rows_of(head, separator).take(MAX_CAPTION_ROWS + 1) {
            found.push(Self {
                separator,
                titles: row.fields().map(|it| String::from_utf8_lossy(it).into()).collect(),
                line: row.line,
                has_caption: !found.is_empty(),
                is_padded: row.filled() > 1
                    && (1..row.filled()).all(|at| row.cell(at).starts_with(b" ")),
            });
            let filled = row.fields().filter(|field| !field.is_empty()).count();
            if filled > 1 && !row.field(0).starts_with(b"#") {
                break;
            }
        }
        found
    }

    pub fn has(&self, title: &str) -> bool {
        self.matching(title).next().is_some()
    }

    /// The columns called `title`, or if there are none, those called so in another letter case.
    pub fn matching(&self, title: &str) -> impl Iterator<Item = usize> {
        let is_exact = self.titles.iter().any(|known| known == title);
        fn lower(text: &str) -> impl Iterator<Item = char> {
            text.chars().flat_map(char::to_lowercase)
        }
        (0..self.titles.len()).filter(move |&column| match &self.titles[column] {
            known if is_exact => known == title,
            known => lower(known).eq(lower(title)),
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
        Err(field.unfit(detail))
    }

    /// The cells under these titles in `text`, the whole file.
    pub fn cells<'a>(&self, text: Stream<'a>, max_row: usize) -> io::Result<Cells<Stream<'a>>> {
        let (mut cells, mut row) = (Cells::new(text, self.separator, max_row), Row::default());
        cells.max_ahead = HEAD_BYTES;
        while row.line < self.line && cells.read(&mut row, |_| 0)? {}
        (cells.is_padded, cells.width) = (self.is_padded, Some(self.titles.len()));
        row.check().map(|()| cells).map_err(|flaw| in_line(flaw, row.line))
    }

    /// Fails if `row` is broken, has more cells than there are titles, or has fewer than `least`.
    pub fn check(&self, row: &mut Row, least: usize) -> Result<(), Fault> {
        row.check()?;
        let (columns, cells) = (self.titles.len(), row.len());
        ensure!(
            row.filled() <= columns && cells >= least,
            "the table has {columns} columns and this row has {cells} cells; a cell with a separator or a line end in \
             it must be quoted"
        );
        Ok(())
    }
}

/// A small table of your own, read as [`Format::Csv`](super::Format::Csv) is.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// std::fs::write(folder.path().join("runs.csv"), "Runs\nName;Seconds\n\"a;b\"; 1,5\n")?;
/// let table = crossdoc::input::Table::read(folder.path().join("runs.csv"), "seconds")?;
/// assert_eq!((table.separator, &table.rows[1]), (b';', &(3, vec!["a;b".into(), "1,5".into()])));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Table {
    /// The byte between cells.
    pub separator: u8,
    /// The line of each row, and its cells without the white space around them. The first row has the titles.
    pub rows: Vec<(u64, Vec<String>)>,
}

impl Table {
    /// Reads a file of up to 16 MiB. Its titles are the first row that has `title` in any letter case, or else the
    /// widest of its first rows.
    pub fn read(path: impl AsRef<Path>, title: &str) -> Result<Self, Error> {
        let as_text = |cell: &[u8]| String::from_utf8(cell.into()).or(Err(Fault::NOT_UTF8));
        let read = || {
            let mut text = Vec::new();
            survey::open_table(stream::open(path.as_ref())?, None)?
                .take(MAX_TABLE_BYTES + 1)
                .read_to_end(&mut text)?;
            ensure!(
                text.len() as u64 <= MAX_TABLE_BYTES,
                "the table has over {MAX_TABLE_BYTES} bytes"
            );
            let titles = Titles::find(&text, title).ok_or(Fault::malformed(NO_TITLES))?;
            let mut rows = vec![(titles.line, titles.titles.clone())];
            for row in titles.cells(Stream::new(&text[..]), usize::MAX)? {
                let mut row = row?;
                let cells =
                    titles.check(&mut row, 0).and_then(|()| row.fields().map(as_text).collect());
                rows.extend(
                    (!row.is_void())
                        .then_some((row.line, cells.map_err(|it| in_line(it, row.line))?)),
                );
            }
            Ok(Self { separator: titles.separator, rows })
        };
        read().map_err(|cause| Error::of_read(&path.as_ref().display().to_string(), None, cause))
    }
}
