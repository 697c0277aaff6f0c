//! Tables with a record a row. Only the cells of the text and the name are held whole.

use std::io;

use super::cells::Row;
use super::error::{Fault, Field, in_line};
use super::feed::{Feed, name_from};
use super::format::extension;
use super::notices::NoticeKind;
use super::options::Options;
use super::stream::{HEAD_BYTES, Stream};
use super::table::{NO_TITLES, Titles};

/// Which columns are wanted.
struct Columns {
    texts: Vec<usize>,
    name: Option<usize>,
}

impl Columns {
    fn new(titles: &Titles, options: &Options) -> Result<Self, Fault> {
        let is_only_column =
            options.no_headers && options.text_field.is_none() && titles.titles.len() == 1;
        let texts = options
            .text_paths()
            .map(|title| if is_only_column { Ok(0) } else { titles.column(title, Field::Text) });
        let name = options.name_path(|it| titles.has(it)).map(|it| titles.column(it, Field::Name));
        Ok(Self { texts: texts.collect::<Result<_, _>>()?, name: name.transpose()? })
    }

    fn has(&self, column: usize) -> bool {
        self.name == Some(column) || self.texts.contains(&column)
    }

    /// Fails if `row` is malformed. Otherwise returns its name, if a column gives one.
    fn name<'r>(&self, row: &'r mut Row, titles: &Titles) -> Result<Option<&'r str>, Fault> {
        titles.check(row, self.texts.iter().chain(&self.name).max().map_or(0, |last| last + 1))?;
        match self.name.map(|column| name_from(row.cell(column))).transpose()?.map(str::trim) {
            Some("") => Err(Field::Name.unfit("the name is empty")),
            name => Ok(name),
        }
    }
}

pub fn read(mut text: Stream<'_>, feed: &mut Feed<'_>) -> io::Result<()> {
    let (options, head) = (feed.options, text.peek(HEAD_BYTES)?);
    let is_tsv = extension(&feed.file.name).is_some_and(|it| it == "tsv");
    let titles = match options.no_headers {
        true => Titles::numbers(head, is_tsv),
        false => Titles::find(head, options.text_path()),
    };
    let Some(mut titles) = titles else {
        return if head.len() < HEAD_BYTES {
            Ok(())
        } else {
            Err(Fault::malformed(NO_TITLES).into())
        };
    };
    if titles.has_caption {
        feed.note(NoticeKind::Caption, Some(titles.line));
    }
    let mut columns = Columns::new(&titles, options)?;
    let mut cells = titles.cells(text, feed.max_line())?;
    cells.is_loose |= is_tsv && titles.separator == b'\n';
    (cells.max_ahead, cells.name_column) = (feed.max_ahead(), columns.name);

    // Enough of any other cell to tell whether it repeats a title, with room for padding.
    let title_bytes = titles.titles.iter().map(String::len).max().unwrap_or(0) + 32;
    let mut row = Row::default();
    while cells
        .read(&mut row, |column| if columns.has(column) { usize::MAX } else { title_bytes })?
    {
        // In a table of one column, quotes are all that tells a blank cell from a blank line.
        let is_blank_cell = titles.titles.len() == 1 && row.is_quoted(0);
        let line = row.line;
        if row.flaw.is_none() && row.filled() == 0 && !is_blank_cell {
            continue;
        }
        if let Some(again) = repeated(&titles, &row) {
            titles.titles = again;
            columns = Columns::new(&titles, options)?;
            cells.name_column = columns.name;
            feed.note(NoticeKind::RepeatedTitles, Some(line));
            continue;
        }
        let started = match columns.name(&mut row, &titles) {
            Ok(name) => feed.start(name, Some(line)),
            Err(fault) => {
                feed.skip(fault, line)?;
                continue;
            }
        };
        let texts = columns.texts.iter().map(|&column| row.cell(column));
        row.doubt.into_iter().for_each(|doubt| feed.note(doubt, Some(line)));
        let mut add = |(place, text)| feed.start_field(place).and_then(|()| feed.append_text(text));
        let added = started.and_then(|()| texts.enumerate().try_for_each(&mut add));
        added.and_then(|()| feed.end()).map_err(|fault| in_line(fault, line))?;
    }
    Ok(())
}

/// The titles in the order of `row`, if that has them all again, as where exports were joined. In a table of one
/// column, any word may be a document.
fn repeated(titles: &Titles, row: &Row) -> Option<Vec<String>> {
    let known = &titles.titles;
    if titles.line == 0 || known.len() == 1 || row.len() != known.len() {
        return None;
    }
    let title = |field| Some(known[titles.matching(str::from_utf8(field).ok()?).next()?].clone());
    let again: Vec<String> = row.fields().map(title).collect::<Option<_>>()?;
    known.iter().all(|title| again.contains(title)).then_some(again)
}
