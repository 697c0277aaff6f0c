//! Lists and tables of patterns, for an index of sequences.

use std::io;

use super::layout::Titles;
use super::number::is_numeric;
use crate::input::cells::{Cells, Row, rows_of};
use crate::input::error::{Fault, ensure, in_line};
use crate::input::feed::{Feed, name_from};
use crate::input::notices::NoticeKind;
use crate::input::stream::{HEAD_BYTES, Stream};
use crate::input::survey::refuse_wide;
use crate::input::table::MAX_CAPTION_ROWS;
use crate::{Kind, Typing};

/// Words of the titles of sequences, and of their names.
const SEQUENCES: &str = "sequence sequences seq";
const OTHER_SEQUENCES: &str = "pattern primer oligo probe guide spacer rna barcode kmer motif peptide epitope \
                               forward reverse fwd rev f r";
const NAMES: &str = "name id label";
const LONGER_THAN_A_NAME: usize = 8;

const AMBIGUOUS: &str =
    "spaces do not show which words are the name and which the sequence; put a tab between those";

/// A pattern's name, which may be empty, and its sequence as it was typed.
type Named = (String, Vec<u8>);

pub fn read_sequences(mut text: Stream<'_>, typing: Typing, feed: &mut Feed<'_>) -> io::Result<()> {
    let (head, letters) = (text.peek(HEAD_BYTES)?, Letters(typing));
    refuse_wide(head)?;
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
    if rows.first().is_some_and(|first| first.line < columns.line) {
        feed.note(NoticeKind::Caption, Some(columns.line));
    }
    let has_names =
        rows.iter().any(|row| letters.split(row, false).is_ok_and(|it| !it.0.is_empty()));

    let mut cells = Cells::new(text, separator, feed.max_line());
    (cells.width, cells.max_ahead) = (rows.last().map(Row::len), feed.max_ahead());
    for row in cells {
        let mut row = row?;
        if row.line <= columns.line || row.is_void() || is_comment(&row) {
            continue;
        }
        let patterns = row.check().and_then(|()| match separator {
            b'\n' => Ok(vec![letters.split(&row, has_names)?]),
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
    /// The line of the titles, or 0.
    line: u64,
}

impl Columns {
    /// The columns that a row of titles chooses, if there is one above the data.
    fn titled(rows: &[Row], letters: Letters) -> Option<Self> {
        // Titles such as Strand and Batch are nucleotides by their letters.
        let has_data =
            |row: &Row| letters.are_nucleotides() && row.fields().any(|it| bases(it) > 3);
        let top = rows.iter().take(MAX_CAPTION_ROWS + 1).take_while(|it| !has_data(it)).enumerate();
        let candidates = top.filter_map(|(place, row)| {
            let (titles, below) = (Titles::of(row), &rows[place + 1..]);
            let [names, plain, others] =
                [NAMES, SEQUENCES, OTHER_SEQUENCES].map(|it| titles.with(it));
            // The name of a peptide is a sequence too.
            let others =
                if plain.is_empty() || letters.are_nucleotides() { others } else { vec![] };
            // A row of data may have a name such as `fwd`, or a sequence such as `PEPTIDE`.
            let is_word =
                |it: &[u8]| letters.count(it).is_none() || it.iter().any(u8::is_ascii_lowercase);
            let is_full = |at| {
                Column::of(below, at, letters).is_some() || below.is_empty() && !names.is_empty()
            };
            let mut chosen = [plain, others].concat();
            names.iter().chain(&chosen).find(|&&at| is_word(row.field(at)))?;
            chosen.retain(|&at| !names.contains(&at) && is_full(at));
            chosen.sort_unstable();
            chosen.dedup();
            let name = NAMES.split(' ').find_map(|word| titles.with(word).first().copied());
            let found =
                Self::new(&chosen, below, |at| String::from_utf8_lossy(row.field(at)).into());
            let columns = Self { name: name.or(found.name), line: row.line, ..found };
            // A caption may have such words too, but it fills only one cell.
            let may_be_caption = row.fields().filter(|it| !it.is_empty()).count() == 1;
            chosen.first().map(|_| (may_be_caption, columns))
        });
        candidates.min_by_key(|it| it.0).map(|(_, columns)| columns)
    }

    /// The columns whose every cell is a sequence, and that are at least half as long as the longest.
    fn untitled(rows: &[Row], letters: Letters) -> Self {
        let width = rows.iter().map(Row::len).max().unwrap_or(0);
        // A mistake among long sequences must be an error, and not a reason to search for something else.
        let is_sound = |it: &Column| !it.has_mistakes || it.length >= LONGER_THAN_A_NAME as f64;
        let length =
            |at| Column::of(rows, at, letters).filter(is_sound).map_or(0.0, |it| it.length);
        let longest = (0..width).map(length).fold(1.0, f64::max);
        let mut chosen = Vec::from_iter((0..width).filter(|&at| 2.0 * length(at) >= longest));
        if chosen.is_empty() {
            let bytes = |&at: &usize| rows.iter().map(|row| row.field(at).len()).sum::<usize>();
            chosen.extend((0..width).max_by_key(bytes));
        }
        Self::new(&chosen, rows, |at| (chosen.partition_point(|&it| it <= at)).to_string())
    }

    /// The name is in the first other column that is not just numbers, if there is one.
    fn new(chosen: &[usize], rows: &[Row], suffix: impl Fn(usize) -> String) -> Self {
        let width = rows.iter().map(Row::len).max().unwrap_or(0);
        let mut others = (0..width).filter(|at| !chosen.contains(at));
        let has_words = |&at: &usize| {
            rows.iter().any(|row| !row.field(at).is_empty() && !is_numeric(row.field(at)))
        };
        let suffix = |at| if chosen.len() > 1 { format!("/{}", suffix(at)) } else { String::new() };
        let patterns = chosen.iter().map(|&at| (at, suffix(at))).collect();
        Self { patterns, name: others.clone().find(has_words).or(others.next()), line: 0 }
    }

    fn patterns(&self, row: &Row) -> Result<Vec<Named>, Fault> {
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

/// A column in which at least half of the cells that are filled are sequences.
struct Column {
    /// The mean length of those.
    length: f64,
    has_mistakes: bool,
}

impl Column {
    fn of(rows: &[Row], column: usize, letters: Letters) -> Option<Self> {
        let cells = rows.iter().map(|row| row.field(column)).filter(|it| !is_missing(it));
        let lengths = Vec::from_iter(cells.clone().filter_map(|it| letters.meant(it)));
        let (filled, sound) = (cells.count(), lengths.len());
        let length = lengths.iter().sum::<usize>() as f64 / sound as f64;
        (sound > 0 && 2 * sound >= filled).then_some(Self { length, has_mistakes: sound < filled })
    }
}

/// The most plain bases that `cell` has in a row.
fn bases(cell: &[u8]) -> usize {
    cell.split(|it| !matches!(it | 0x20, b'a' | b'c' | b'g' | b't' | b'u'))
        .map(<[u8]>::len)
        .max()
        .unwrap_or(0)
}

/// R writes `NA` for an empty cell.
fn is_missing(cell: &[u8]) -> bool {
    matches!(cell, b"" | b"NA" | b"-")
}

/// Tells sequences from words.
#[derive(Clone, Copy)]
struct Letters(Typing);

impl Letters {
    fn are_nucleotides(self) -> bool {
        self.0.letters() == Kind::Nucleotides
    }

    /// The length of `cell`, if it is a sequence. Any word is a protein by its letters, but is not written as one.
    fn count(self, cell: &[u8]) -> Option<usize> {
        let count = |is: fn(&u8) -> bool| cell.iter().filter(|it| is(it)).count();
        let (small, capitals) = (count(u8::is_ascii_lowercase), count(u8::is_ascii_uppercase));
        let is_prose =
            !self.are_nucleotides() && small > capitals && (capitals > 0 || cell.contains(&b' '));
        (small + capitals > 0 && !is_prose && self.0.is_sequence(cell)).then_some(small + capitals)
    }

    /// As [`count`](Self::count), and also for a long sequence with a modification or a mistake in it.
    fn meant(self, cell: &[u8]) -> Option<usize> {
        let has_brackets = cell.iter().any(|it| b"([".contains(it));
        let capitals = cell.iter().filter(|it| has_brackets && it.is_ascii_uppercase()).count();
        let len = if self.are_nucleotides() { bases(cell) } else { capitals };
        self.count(cell).or((len >= LONGER_THAN_A_NAME).then_some(len))
    }

    /// The name and the sequence in a line with only spaces, in either order. The sequence may be in blocks.
    /// `has_names` says that other lines have names, so that a first block may be one.
    fn split(self, row: &Row, has_names: bool) -> Result<Named, Fault> {
        if !row.field(0).iter().any(u8::is_ascii_whitespace) {
            return Ok((String::new(), row.field(0).into()));
        }
        let has_letters = |word: &&[u8]| word.iter().any(u8::is_ascii_alphabetic);
        // A mark such as 5' may stand apart.
        let is_word =
            |it: &&[u8]| has_letters(it) || it.iter().all(|it| it.is_ascii() && *it != b'\'');
        let words = row.field(0).split(u8::is_ascii_whitespace).filter(|it| !it.is_empty());
        let words = Vec::from_iter(words.filter(is_word));
        let counts = Vec::from_iter(words.iter().map(|word| self.count(word)));
        let last = counts.iter().rposition(Option::is_some).or(words.len().checked_sub(1));
        let last = last.ok_or(Fault::malformed("the line has no sequence"))?;
        // Only the last block may be shorter than the others.
        let is_block = |&at: &usize| {
            counts[at] > counts[last] && at + 1 == last
                || counts[at].is_some() && counts[at] == counts[at + 1]
        };
        let first = (0..last).rev().take_while(is_block).last().unwrap_or(last);
        let (before, blocks, after) = (&words[..first], &words[first..=last], &words[last + 1..]);
        // A word beside the blocks may be one that was mistyped.
        let is_like_block = |word: &[u8]| blocks.len() > 1 && word.len() == blocks[0].len();
        let is_ambiguous = match (before, after) {
            ([], []) => {
                blocks.len() > 1 && (has_names || !self.are_nucleotides() && blocks.len() == 2)
            }
            ([], _) => blocks.len() > 1,
            (_, _) if after.iter().any(has_letters) => true,
            ([_], _) => false,
            ([.., word], _) => is_like_block(word) || counts[..first].iter().any(Option::is_some),
        };
        ensure!(!is_ambiguous, "{AMBIGUOUS}");
        let name = if before.is_empty() { after } else { before };
        Ok((name_from(&name.join(&b' '))?.into(), blocks.join(&b' ')))
    }
}
