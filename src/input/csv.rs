//! Tables with a record a row. Only the cells of the text and the name are held.

use std::io::{self, BufRead};

use super::cells::Cells;
use super::error::{Error, Fault, Field};
use super::feed::{Feed, MAX_NAME_BYTES, name_from};
use super::lines::hold;
use super::notices::NoticeKind;
use super::options::Options;
use super::stream::{HEAD_BYTES, Stream};

/// The last, a line end, stands for a table of one column, whose cells may hold any of the others.
const SEPARATORS: [u8; 4] = *b"\t,;\n";
/// The most rows of caption above the titles.
const MAX_CAPTION_ROWS: usize = 8;
const TITLES_SHOWN: usize = 12;

/// The row of column titles, as one separator cuts it.
struct Titles {
    separator: u8,
    titles: Vec<String>,
    line: u64,
    /// The rows above it, blank ones included.
    rows_above: usize,
    has_caption: bool,
    /// Whether a space follows each separator, as in a table typed by hand.
    is_padded: bool,
}

impl Titles {
    /// The first row of `head` that has the text's title, or failing that the widest first row.
    fn find(head: &[u8], options: &Options) -> Option<Self> {
        let rows = SEPARATORS.into_iter().flat_map(|separator| Self::candidates(head, separator));
        // A row that no separator cuts is read with none.
        let rows = rows.filter(|row| row.titles.len() > 1 || row.separator == b'\n');
        rows.min_by_key(|row| {
            let has_text = row.matching(options.text_path()).next().is_some();
            (!has_text, if has_text { row.line } else { 0 }, usize::MAX - row.titles.len())
        })
    }

    /// The rows of `head` down to the first with several cells. Those above it may be a caption.
    fn candidates(head: &[u8], separator: u8) -> Vec<Self> {
        let (mut cells, mut rows) = (Cells::new(head, separator), Vec::<Self>::new());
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

    fn column(&self, title: &str, field: Field) -> Result<usize, Fault> {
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

/// Which columns are wanted.
#[derive(Clone, Copy)]
struct Layout {
    text: usize,
    name: Option<usize>,
    columns: usize,
}

#[derive(Default)]
struct Row {
    text: Vec<u8>,
    /// Cut a byte past the longest name.
    name: Vec<u8>,
    cells: usize,
    /// The cells up to the last that holds anything.
    filled: usize,
    flaw: Option<Fault>,
}

impl Row {
    fn read(
        &mut self,
        cells: &mut Cells<impl BufRead>,
        layout: Layout,
        max: usize,
    ) -> io::Result<()> {
        self.text.clear();
        self.name.clear();
        (self.cells, self.filled, self.flaw) = (0, 0, None);
        loop {
            let cell = cells.next(|part| {
                // DOS editors end a file with Ctrl-Z.
                if part.iter().any(|byte| !b" \t\x1a".contains(byte)) {
                    self.filled = self.cells + 1;
                }
                if self.cells == layout.text && self.flaw.is_none() {
                    self.flaw = hold(&mut self.text, part, max).err();
                }
                if Some(self.cells) == layout.name {
                    self.name.extend(part.iter().take(MAX_NAME_BYTES + 1 - self.name.len()));
                }
            })?;
            // In a table of one column, quotes are all that tells a blank cell from a blank line.
            if cell.is_quoted && layout.columns == 1 && self.cells == 0 {
                self.filled = 1;
            }
            self.flaw = cell.flaw.or(self.flaw.take());
            self.cells += 1;
            if cell.ends_row {
                return Ok(());
            }
        }
    }

    /// The name of a sound row, if a column gives it.
    fn check(&mut self, layout: Layout) -> Result<Option<&str>, Fault> {
        self.flaw.take().map_or(Ok(()), Err)?;
        let Self { cells, filled, .. } = *self;
        if filled > layout.columns || cells <= layout.text.max(layout.name.unwrap_or(0)) {
            return Err(Fault::malformed(format!(
                "the titles have {} cells and this row has {cells}; a cell with a separator or a \
                 line end in it must be quoted",
                layout.columns
            )));
        }
        match layout.name.map(|_| name_from(&self.name)).transpose()?.map(str::trim) {
            Some("") => {
                Err(Fault::BadField { field: Field::Name, detail: "the name is empty".into() })
            }
            name => Ok(name),
        }
    }
}

pub fn read(mut text: Stream<'_>, feed: &mut Feed<'_>) -> Result<(), Error> {
    let (file, options) = (feed.file, feed.options);
    let head = text.peek(HEAD_BYTES).map_err(|cause| Error::of_read(file, None, cause))?;
    let Some(titles) = Titles::find(head, options) else {
        let no_titles = Fault::malformed("the file does not start with a row of column titles");
        return if head.len() < HEAD_BYTES { Ok(()) } else { Err(no_titles.at(file, None)) };
    };
    let column = |title, field| titles.column(title, field).map_err(|fault| fault.at(file, None));
    let layout = Layout {
        text: column(options.text_path(), Field::Text)?,
        name: options.name_field.as_deref().map(|title| column(title, Field::Name)).transpose()?,
        columns: titles.titles.len(),
    };
    if titles.has_caption {
        feed.note(NoticeKind::Caption, Some(titles.line));
    }

    let (mut cells, mut row) = (Cells::new(text, titles.separator), Row::default());
    cells.is_padded = titles.is_padded;
    let mut all_utf8 = true;
    for number in 0.. {
        let line = Some(cells.line);
        let unread = |cause| Error::of_read(file, line, cause);
        if cells.has_ended().map_err(unread)? {
            break;
        }
        row.read(&mut cells, layout, feed.max_line()).map_err(unread)?;
        if number == titles.rows_above
            && let Some(flaw) = row.flaw.take()
        {
            return Err(flaw.at(file, line));
        }
        if number <= titles.rows_above || row.filled == 0 && row.flaw.is_none() {
            continue;
        }
        match row.check(layout) {
            Ok(name) => feed.start(name, line).map_err(|fault| fault.at(file, line))?,
            Err(fault) => {
                feed.skip(fault.at(file, line))?;
                continue;
            }
        }
        if all_utf8 && str::from_utf8(&row.text).is_err() {
            feed.note(NoticeKind::NotUtf8, line);
            all_utf8 = false;
        }
        feed.append_text(&row.text)
            .and_then(|()| feed.end())
            .map_err(|fault| fault.at(file, line))?;
    }
    Ok(())
}
