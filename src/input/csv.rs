//! Tables with a record a row. Only the cells of the text and the name are held.

use std::io::{self, BufRead};

use super::cells::Cells;
use super::error::{Error, Fault, Field};
use super::feed::{Feed, MAX_NAME_BYTES, name_from};
use super::lines::{BYTE_ORDER_MARK, hold};
use super::notices::NoticeKind;
use super::options::Options;
use super::stream::{HEAD_BYTES, Stream};
use super::titles::Titles;

/// The most bytes that are held in case a quote turns out to be broken.
const MAX_REREAD_BYTES: usize = 1 << 26;
/// A row that runs over several lines and has this many cells too many is taken for a broken quote.
const MAX_EXCESS_CELLS: usize = 64;

/// Which columns are wanted.
struct Layout {
    texts: Vec<usize>,
    name: Option<usize>,
    titles: Vec<String>,
    /// The most bytes of a cell that may repeat a title. There is room for a byte-order mark, quotes and padding.
    max_title_bytes: usize,
}

impl Layout {
    fn new(titles: Titles, options: &Options) -> Result<Self, Fault> {
        let is_only_column =
            options.no_headers && options.text_field.is_none() && titles.titles.len() == 1;
        let texts = options
            .text_paths()
            .map(|title| if is_only_column { Ok(0) } else { titles.column(title, Field::Text) });
        let name = options.name_field.as_deref().map(|title| titles.column(title, Field::Name));
        Ok(Self {
            texts: texts.collect::<Result<_, _>>()?,
            name: name.transpose()?,
            max_title_bytes: titles.titles.iter().map(String::len).max().unwrap_or(0) + 32,
            titles: titles.titles,
        })
    }

    /// The column whose title `cell` repeats, in any letter case. The cell's own `column` is tried first.
    fn titled(&self, cell: &[u8], column: usize) -> Option<usize> {
        let cell = cell.strip_prefix(BYTE_ORDER_MARK).unwrap_or(cell).trim_ascii();
        let cell = cell.strip_prefix(b"\"").and_then(|it| it.strip_suffix(b"\"")).unwrap_or(cell);
        let is_alike = |title: &str| match title.is_ascii() {
            true => title.as_bytes().eq_ignore_ascii_case(cell),
            false => str::from_utf8(cell).is_ok_and(|it| it.to_lowercase() == title.to_lowercase()),
        };
        let columns = || [column].into_iter().chain(0..self.titles.len());
        let exact = columns().find(|&at| self.titles[at].as_bytes() == cell);
        exact.or_else(|| columns().find(|&at| is_alike(&self.titles[at])))
    }

    /// Goes over to a new row of titles, where `order` has the old column of each. Returns false, and changes
    /// nothing, unless `order` has every column once.
    fn reorder(&mut self, order: &[usize]) -> bool {
        if order.len() != self.titles.len() {
            return false;
        }
        let mut places = vec![None; order.len()];
        order.iter().enumerate().for_each(|(new, &old)| places[old] = Some(new));
        let Some(places) = places.into_iter().collect::<Option<Vec<_>>>() else { return false };
        self.texts.iter_mut().chain(&mut self.name).for_each(|column| *column = places[*column]);
        self.titles = order.iter().map(|&old| std::mem::take(&mut self.titles[old])).collect();
        true
    }
}

#[derive(Default)]
struct Row {
    /// The text of each of the layout's text columns.
    texts: Vec<Vec<u8>>,
    /// The name, cut off at `MAX_NAME_BYTES + 1` bytes, which is enough to tell that it is too long.
    name: Vec<u8>,
    cells: usize,
    /// The number of cells up to and including the last that is not blank.
    filled: usize,
    /// These two detect a repeated row of titles. For each leading cell that is a title, `like_titles` has that
    /// title's column. `maybe_title` holds the start of the cell being compared.
    like_titles: Vec<usize>,
    maybe_title: Vec<u8>,
    has_stray_quote: bool,
    may_hide_rows: bool,
    has_broken_quote: bool,
    flaw: Option<Fault>,
}

impl Row {
    fn read(
        &mut self,
        cells: &mut Cells<impl BufRead>,
        layout: &Layout,
        max_bytes: usize,
    ) -> io::Result<()> {
        self.texts.resize(layout.texts.len(), Vec::new());
        self.texts.iter_mut().chain([&mut self.name]).for_each(Vec::clear);
        self.like_titles.clear();
        (self.cells, self.filled, self.flaw) = (0, 0, None);
        (self.has_stray_quote, self.may_hide_rows, self.has_broken_quote) = (false, false, false);
        let (first_line, max_bytes) = (cells.line, max_bytes / layout.texts.len());
        loop {
            let may_be_title =
                self.like_titles.len() == self.cells && self.cells < layout.titles.len();
            self.maybe_title.clear();
            let cell = cells.next(|part| self.take(part, layout, may_be_title, max_bytes))?;
            if may_be_title {
                self.like_titles.extend(layout.titled(&self.maybe_title, self.cells));
            }
            // In a table of one column, quotes are all that tells a blank cell from a blank line.
            if cell.is_quoted && layout.titles.len() == 1 && self.cells == 0 {
                self.filled = 1;
            }
            self.cells += 1;
            let runs_away = cells.line > first_line
                && !cell.ends_row
                && self.filled > layout.titles.len() + MAX_EXCESS_CELLS;
            self.has_stray_quote |= cell.has_stray_quote;
            self.may_hide_rows |= cell.may_hide_rows;
            self.has_broken_quote |= cell.flaw.is_some() || runs_away;
            self.flaw = cell.flaw.or(self.flaw.take());
            if cell.ends_row || runs_away {
                return Ok(());
            }
        }
    }

    /// Takes a `part` of the current cell. `may_be_title` holds while the row may still turn out to repeat the titles.
    fn take(&mut self, part: &[u8], layout: &Layout, may_be_title: bool, max_bytes: usize) {
        // DOS editors end a file with Ctrl-Z.
        if part.iter().any(|byte| !b" \t\x1a".contains(byte)) {
            self.filled = self.cells + 1;
        }
        for (text, _) in
            self.texts.iter_mut().zip(&layout.texts).filter(|&(_, &column)| column == self.cells)
        {
            self.flaw = self.flaw.take().or_else(|| hold(text, part, max_bytes).err());
        }
        if Some(self.cells) == layout.name {
            self.name.extend(part.iter().take(MAX_NAME_BYTES + 1 - self.name.len()));
        }
        if may_be_title {
            self.maybe_title
                .extend(part.iter().take(layout.max_title_bytes - self.maybe_title.len()));
        }
    }

    /// Fails if the row is malformed. Otherwise returns its name, if a column gives one.
    fn check(&mut self, layout: &Layout) -> Result<Option<&str>, Fault> {
        self.flaw.take().map_or(Ok(()), Err)?;
        let Self { cells, filled, .. } = *self;
        if filled > layout.titles.len()
            || layout.texts.iter().chain(&layout.name).any(|&column| column >= cells)
        {
            return Err(Fault::malformed(format!(
                "the table has {} columns and this row has {cells} cells; a cell with a separator or a \
                 line end in it must be quoted",
                layout.titles.len()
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
    let (file, options) = (&*feed.file.clone(), feed.options);
    let head = text.peek(HEAD_BYTES).map_err(|cause| Error::of_read(file, None, cause))?;
    let is_named_tsv = file.to_ascii_lowercase().contains(".tsv");
    let titles = if options.no_headers {
        Titles::numbers(head, is_named_tsv)
    } else {
        Titles::find(head, options)
    };
    let Some(titles) = titles else {
        let no_titles = Fault::malformed("the file does not start with a row of column titles");
        return if head.len() < HEAD_BYTES { Ok(()) } else { Err(no_titles.at(file, None)) };
    };
    if titles.has_caption {
        feed.note(NoticeKind::Caption, Some(titles.line));
    }
    let is_tsv = titles.separator == b'\t' || titles.separator == b'\n' && is_named_tsv;
    let heading_rows = if options.no_headers { 0 } else { titles.rows_above + 1 };
    let mut cells = Cells::new(text, titles.separator, MAX_REREAD_BYTES.min(feed.max_line() / 4));
    cells.is_padded = titles.is_padded;
    let mut layout = Layout::new(titles, options).map_err(|fault| fault.at(file, None))?;

    let (mut row, mut all_utf8) = (Row::default(), true);
    for number in 1.. {
        let line = Some(cells.line);
        let (unread, placed) =
            (|cause| Error::of_read(file, line, cause), |fault: Fault| fault.at(file, line));
        if cells.has_ended().map_err(unread)? {
            break;
        }
        cells.loose_columns = (is_tsv && number > heading_rows).then_some(layout.titles.len());
        if options.skip_invalid && !is_tsv {
            cells.mark();
        }
        row.read(&mut cells, &layout, feed.max_line()).map_err(unread)?;
        if let Some(flaw) = row.flaw.take_if(|_| number == heading_rows) {
            return Err(placed(flaw));
        }
        if number <= heading_rows || row.filled == 0 && row.flaw.is_none() {
            continue;
        }
        if heading_rows > 0 && layout.reorder(&row.like_titles) {
            feed.note(NoticeKind::RepeatedTitles, line);
            continue;
        }
        // A broken quote may have swallowed later rows. It can be skipped only if those can be read again.
        let has_swallowed = row.has_broken_quote;
        match row.check(&layout) {
            Ok(name) => feed.start(name, line).map_err(placed)?,
            Err(fault) if has_swallowed && !cells.resume_after_mark().map_err(unread)? => {
                return Err(placed(fault));
            }
            Err(fault) => {
                feed.skip(placed(fault))?;
                continue;
            }
        }
        if row.has_stray_quote {
            feed.note(NoticeKind::StrayQuote, line);
        }
        if row.may_hide_rows {
            feed.note(NoticeKind::QuotedRows, line);
        }
        if all_utf8 && row.texts.iter().any(|text| str::from_utf8(text).is_err()) {
            feed.note(NoticeKind::NotUtf8, line);
            all_utf8 = false;
        }
        for (place, text) in row.texts.iter().enumerate() {
            feed.append_between_fields(place)
                .and_then(|()| feed.append_text(text))
                .map_err(placed)?;
        }
        feed.end().map_err(placed)?;
    }
    Ok(())
}
