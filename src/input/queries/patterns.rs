//! Lists and tables of patterns, for an index of sequences.

use std::io;

use super::layout::Titles;
use super::letters::{LONGER_THAN_A_NAME, Letters, Named, bases};
use crate::Typing;
use crate::input::cells::{Cells, Row, rows_of};
use crate::input::error::{Fault, ensure, in_line};
use crate::input::feed::{Feed, name_from};
use crate::input::notices::NoticeKind;
use crate::input::stream::{HEAD_BYTES, Stream};
use crate::input::survey::refuse_wide;
use crate::input::table::MAX_CAPTION_ROWS;

/// Words of the titles of sequences, and of their names.
const SEQUENCES: &str = "sequence sequences seq";
const OTHER_SEQUENCES: &str = "pattern primer oligo probe guide spacer rna barcode kmer motif peptide epitope \
                               forward reverse fwd rev f r";
const NAMES: &str = "name id label";
/// A column of sequences that are shorter than this is a remark, such as F or a PAM, if titles also choose others.
const SHORTEST: f64 = 5.0;

pub fn read_sequences(mut text: Stream<'_>, typing: Typing, feed: &mut Feed<'_>) -> io::Result<()> {
    let head = text.peek(HEAD_BYTES)?;
    let letters = refuse_wide(head).map(|()| Letters::new(typing, head))?;
    let rows = |separator| Vec::from_iter(rows_of(head, separator).filter(|row| !is_comment(row)));
    // The separator is the one that sets off most sequence. With none, each line is one cell.
    let set_off = |separator| {
        let cut = Vec::from_iter(rows(separator).into_iter().filter(|row| row.len() > 1));
        let sequence: usize =
            cut.iter().flat_map(Row::fields).filter_map(|it| letters.meant(it)).sum();
        sequence + usize::from(Columns::titled(&cut, letters).is_some())
    };
    let best = b",;\t".map(|it| (set_off(it), it)).into_iter().max_by_key(|it| it.0);
    let separator = best.filter(|it| it.0 > 0).map_or(b'\n', |it| it.1);
    let rows = rows(separator);
    let columns =
        Columns::titled(&rows, letters).unwrap_or_else(|| Columns::untitled(&rows, letters));
    let titles = columns.titles.map_or(0, |(line, _)| line);
    if rows.first().is_some_and(|first| first.line < titles) {
        feed.note(NoticeKind::Caption, Some(titles));
    }
    let has_names =
        rows.iter().any(|row| letters.split(row.field(0), false).is_ok_and(|it| !it.0.is_empty()));

    let mut cells = Cells::new(text, separator, feed.max_line());
    (cells.width, cells.max_ahead) = (rows.last().map(Row::len), feed.max_ahead());
    for row in cells {
        let mut row = row?;
        if row.line <= titles || row.is_void() || is_comment(&row) {
            continue;
        }
        let patterns = row.check().and_then(|()| match separator {
            b'\n' => Ok(vec![letters.split(row.field(0), has_names)?]),
            _ => columns.patterns(&row),
        });
        let patterns = patterns.or_else(|fault| feed.skip(fault, row.line).map(|()| vec![]))?;
        for (name, pattern) in patterns {
            let name =
                if name.is_empty() { String::from_utf8_lossy(&pattern) } else { name.into() };
            if bases(&pattern) < pattern.len()
                && let Err(cause) = typing.read(&pattern)
            {
                feed.skip(Fault::malformed(format!("{name}: {cause}")), row.line)?;
                continue;
            }
            let added =
                feed.start(Some(&name), Some(row.line)).and_then(|()| feed.append(&pattern));
            added.and_then(|()| feed.end()).map_err(|fault| in_line(fault, row.line))?;
        }
    }
    Ok(())
}

fn is_comment(row: &Row) -> bool {
    row.field(0).starts_with(b"#") && !row.is_quoted(0)
}

/// Which columns of a table are read.
struct Columns {
    /// Each column of patterns, and what tells it from the others in a name.
    patterns: Vec<(usize, String)>,
    name: Option<usize>,
    /// The line of the titles and their number, if there are any.
    titles: Option<(u64, usize)>,
}

impl Columns {
    /// The columns that a row of titles chooses, if there is one above the data.
    fn titled(rows: &[Row], letters: Letters) -> Option<Self> {
        let top = rows.iter().take(MAX_CAPTION_ROWS + 1).take_while(|row| !letters.are_in(row));
        let found = top
            .zip(1..)
            .filter_map(|(row, next)| Some((row, Self::under(row, &rows[next..], letters)?)));
        // A caption may have such words too, but it fills only one cell.
        found
            .min_by_key(|(row, _)| row.fields().filter(|it| !it.is_empty()).count() == 1)
            .map(|it| it.1)
    }

    /// The columns of the rows `below`, if `row` is their titles.
    fn under(row: &Row, below: &[Row], letters: Letters) -> Option<Self> {
        let titles = Titles::of(row);
        let [mut names, plain, others] =
            [NAMES, SEQUENCES, OTHER_SEQUENCES].map(|it| titles.with(it));
        // A row of data may have a name such as `fwd` or `id7`, or a sequence such as `PEPTIDE`.
        names.retain(|&at| !row.field(at).iter().any(u8::is_ascii_digit));
        let is_word =
            |it: &[u8]| letters.count(it).is_none() || it.iter().any(u8::is_ascii_lowercase);
        names.iter().chain(&plain).chain(&others).find(|&&at| is_word(row.field(at)))?;

        // Beside a title `Sequence`, a peptide is a name. With no such title, one that is unknown may be a primer.
        let has_sequence = titles.titled(SEQUENCES, &[]).is_some();
        let is_called = |at| {
            plain.contains(&at)
                || others.contains(&at) && (letters.are_nucleotides() || !has_sequence)
        };
        let columns = Column::all(below, row.len(), letters);
        let is_chosen = |&at: &usize| match &columns[at] {
            it if it.is_long() && letters.are_nucleotides() => is_called(at) || plain.is_empty(),
            it => {
                is_called(at)
                    && !names.contains(&at)
                    && (it.is_sound() || it.has_long || it.filled == 0)
            }
        };
        let mut chosen = Vec::from_iter((0..row.len()).filter(is_chosen));
        if chosen.iter().any(|&at| columns[at].is_long()) {
            chosen.retain(|&at| !columns[at].is_remark());
        } else if chosen.iter().all(|&at| columns[at].filled == 0) {
            names.first()?;
            chosen = if below.is_empty() { chosen } else { Column::longest(&columns) };
        }
        chosen.first()?;
        let found = Self::new(&chosen, below, |at| String::from_utf8_lossy(row.field(at)).into());
        let by_word = NAMES.split(' ').flat_map(|word| titles.with(word));
        let name = by_word.into_iter().find(|at| !chosen.contains(at)).or(found.name);
        Some(Self { name, titles: Some((row.line, row.len())), ..found })
    }

    fn untitled(rows: &[Row], letters: Letters) -> Self {
        let width = rows.iter().map(Row::len).max().unwrap_or(0);
        let mut chosen = Column::longest(&Column::all(rows, width, letters));
        // With no sequences at all, the errors are to be about the likeliest column.
        let bytes = |&at: &usize| rows.iter().map(|row| row.field(at).len()).sum::<usize>();
        chosen.extend((0..width).max_by_key(bytes).filter(|_| chosen.is_empty()));
        Self::new(&chosen, rows, |at| (chosen.partition_point(|&it| it <= at)).to_string())
    }

    /// The name is in the first other column that has words, and if it can be, not the same in every row.
    fn new(chosen: &[usize], rows: &[Row], suffix: impl Fn(usize) -> String) -> Self {
        let width = rows.iter().map(Row::len).max().unwrap_or(0);
        let rank = |&at: &usize| {
            let has_words =
                rows.iter().any(|row| row.field(at).iter().any(u8::is_ascii_alphabetic));
            (
                !has_words,
                rows.len() > 2 && rows.iter().all(|row| row.field(at) == rows[0].field(at)),
            )
        };
        let suffix = |at| if chosen.len() > 1 { format!("/{}", suffix(at)) } else { String::new() };
        let patterns = chosen.iter().map(|&at| (at, suffix(at))).collect();
        Self {
            patterns,
            name: (0..width).filter(|at| !chosen.contains(at)).min_by_key(rank),
            titles: None,
        }
    }

    fn patterns(&self, row: &Row) -> Result<Vec<Named>, Fault> {
        let fits = self.titles.is_none_or(|(_, titles)| row.filled() <= titles);
        ensure!(fits, "the row has more cells than there are titles, as with R's row names");
        let name = name_from(self.name.map_or(&[], |at| row.field(at)))?;
        let named =
            |suffix| if name.is_empty() { String::new() } else { format!("{name}{suffix}") };
        let filled = self.patterns.iter().filter(|&&(at, _)| !is_missing(row.field(at)));
        let patterns =
            Vec::from_iter(filled.map(|(at, suffix)| (named(suffix), row.field(*at).into())));
        ensure!(!patterns.is_empty(), "the row has nothing where the others have their sequences");
        Ok(patterns)
    }
}

/// What the first rows have in one column.
struct Column {
    filled: usize,
    /// How many cells are meant as sequences, and their mean length.
    sequences: usize,
    length: f64,
    /// Whether any of those is longer than a name.
    has_long: bool,
}

impl Column {
    fn all(rows: &[Row], width: usize, letters: Letters) -> Vec<Self> {
        let of = |column| {
            let cells = rows.iter().map(|row| row.field(column)).filter(|it| !is_missing(it));
            let lengths = Vec::from_iter(cells.clone().filter_map(|it| letters.meant(it)));
            let length = lengths.iter().sum::<usize>() as f64 / lengths.len().max(1) as f64;
            let has_long = lengths.iter().any(|&it| it >= LONGER_THAN_A_NAME);
            Self { filled: cells.count(), sequences: lengths.len(), length, has_long }
        };
        (0..width).map(of).collect()
    }

    /// The columns whose every cell is a sequence, and that are at least half as long as the longest.
    fn longest(columns: &[Self]) -> Vec<usize> {
        let length = |it: &Self| if it.is_sound() || it.is_long() { it.length } else { 0.0 };
        let longest = columns.iter().map(length).fold(1.0, f64::max);
        (0..columns.len()).filter(|&at| 2.0 * length(&columns[at]) >= longest).collect()
    }

    fn is_sound(&self) -> bool {
        self.sequences == self.filled && self.filled > 0
    }

    fn is_remark(&self) -> bool {
        self.filled > 0 && self.length < SHORTEST && !self.has_long
    }

    /// A mistake among long sequences must be an error, and not a reason to search for something else.
    fn is_long(&self) -> bool {
        self.length >= LONGER_THAN_A_NAME as f64 && 2 * self.sequences >= self.filled
    }
}

/// Whether `cell` is what some program writes for no value.
fn is_missing(cell: &[u8]) -> bool {
    ["", "-", ".", "NA", "N/A", "NaN", "ND", "TBD", "none", "null"]
        .iter()
        .any(|it| cell.eq_ignore_ascii_case(it.as_bytes()))
}
