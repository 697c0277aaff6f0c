//! FASTA and FASTQ. Only the first word of a header is held; all else streams.

use std::io;

use super::error::{Fault, in_line};
use super::feed::{Feed, MAX_NAME_BYTES, check_name_len, name_from};
use super::lines::{BYTE_ORDER_MARK, Lines};
use super::notices::NoticeKind;
use crate::types::matching::is_residue;

/// Whether `byte` is white space or Ctrl-Z, with which DOS editors end a file.
fn is_blank(byte: u8) -> bool {
    byte.is_ascii_whitespace() || byte == 0x0b || byte == 0x1a
}

/// What a line turned out to be.
#[derive(Clone, Copy, PartialEq)]
enum Line {
    Blank,
    Residues,
    /// Starts with this mark of a header, a comment or a FASTQ separator.
    Marked(u8),
}

/// Sorts lines into residues, which it passes straight on, and marked lines.
struct Scanner<'l, 'a> {
    lines: &'l mut Lines<'a>,
    /// The first word after the mark of the last line. It is cut off at `MAX_NAME_BYTES + 1` bytes, which is enough
    /// to tell that it is too long.
    word: Vec<u8>,
}

impl Scanner<'_, '_> {
    fn next(
        &mut self,
        mut residues: impl FnMut(&[u8]) -> Result<(), Fault>,
    ) -> io::Result<Option<Line>> {
        let (mut line, mut mark, mut has_word) = (Line::Blank, BYTE_ORDER_MARK, false);
        self.word.clear();
        let more = self.lines.next(|mut part| {
            while let (Line::Blank, Some((&first, rest))) = (line, part.split_first()) {
                if mark.first() == Some(&first) {
                    mark = &mark[1..];
                } else if b">@+;#".contains(&first) {
                    line = Line::Marked(first);
                } else if !is_blank(first) {
                    line = Line::Residues;
                    break;
                }
                part = rest;
            }
            let words = part.split(|&byte| is_blank(byte));
            if line == Line::Residues {
                return Ok(words.filter(|word| !word.is_empty()).try_for_each(&mut residues)?);
            }
            let mut words = words.peekable();
            while !has_word && let Some(word) = words.next() {
                self.word.extend(word.iter().take(MAX_NAME_BYTES + 1 - self.word.len()));
                has_word = !self.word.is_empty() && words.peek().is_some();
            }
            let is_name = matches!(line, Line::Marked(b'>' | b'@'));
            Ok(check_name_len(if is_name { self.word.len() } else { 0 })?)
        })?;
        if ![0, BYTE_ORDER_MARK.len()].contains(&mark.len()) {
            return Err(Fault::NotResidue { byte: BYTE_ORDER_MARK[0] }.into());
        }
        Ok(more.then_some(line))
    }

    /// Starts the record whose header was just read.
    fn start_record(&self, feed: &mut Feed<'_>) -> Result<(), Fault> {
        let line = Some(self.lines.number);
        if self.word.is_empty() {
            feed.note(NoticeKind::Nameless, line);
        }
        feed.start(Some(name_from(&self.word)?).filter(|name| !name.is_empty()), line)
    }
}

fn append_residues(word: &[u8], feed: &mut Feed<'_>) -> Result<(), Fault> {
    // No early exit, so that the check runs on vectors.
    if word.iter().fold(true, |all, byte| all & is_residue(*byte)) {
        return feed.append(word);
    }
    Err(match word.iter().find(|&&byte| !is_residue(byte)) {
        Some(b'>') => Fault::malformed(
            "a header starts inside a line; were files joined with no line end between them?",
        ),
        other => Fault::NotResidue { byte: other.copied().unwrap_or_default() },
    })
}

pub fn read_fasta(lines: &mut Lines<'_>, feed: &mut Feed<'_>) -> io::Result<()> {
    let mut scanner = Scanner { lines, word: Vec::new() };
    let no_header = |found| Fault::NoHeader { expected: b'>', found };
    let end_record = |feed: &mut Feed<'_>| if feed.file.records == 0 { Ok(()) } else { feed.end() };
    let mut in_record = false;
    while let Some(line) = scanner.next(|word| match in_record {
        true => append_residues(word, feed),
        false => Err(no_header(word[0])),
    })? {
        match line {
            Line::Marked(b'>') => {
                end_record(feed)?;
                scanner.start_record(feed)?;
                in_record = true;
            }
            // A '#' comment stands before a header. Among residues it may be a header gone wrong.
            Line::Marked(b'#') => in_record = false,
            Line::Marked(mark @ (b'@' | b'+')) => return Err(no_header(mark).into()),
            _ => {}
        }
    }
    Ok(end_record(feed)?)
}

pub fn read_fastq(lines: &mut Lines<'_>, feed: &mut Feed<'_>) -> io::Result<()> {
    let mut scanner = Scanner { lines, word: Vec::new() };
    let no_header = |found| Fault::NoHeader { expected: b'@', found };
    while let Some(line) = scanner.next(|word| Err(no_header(word[0])))? {
        match line {
            Line::Marked(b'@') => scanner.start_record(feed)?,
            // A '#' line is a comment only before the first record. Later it is more likely a surplus quality value.
            Line::Marked(b'#') if feed.file.records == 0 => continue,
            Line::Marked(mark) if mark != b';' => return Err(no_header(mark).into()),
            _ => continue,
        }
        let (mut bases, mut base_lines) = (0, 0);
        loop {
            let line = scanner.next(|word| {
                bases += word.len() as u64;
                append_residues(word, feed)
            })?;
            match line {
                Some(Line::Marked(b'+')) => break,
                Some(Line::Residues) => base_lines += 1,
                Some(Line::Blank | Line::Marked(b';')) => {}
                _ => Err(Fault::malformed("the record is truncated: it has no '+' line"))?,
            }
        }
        skip_qualities(scanner.lines, bases, base_lines > 1)?;
        feed.end()?;
    }
    Ok(())
}

/// Reads as many qualities as there are `bases`. A line of them can start with '@' or '+', so only
/// their number says where a record ends.
///
/// If some are missing, the lines of the next record could make up the number by chance. That is assumed if the
/// bases took one line, and the qualities have uneven lines that include an '@' line and then a '+' line.
fn skip_qualities(lines: &mut Lines<'_>, bases: u64, bases_wrap: bool) -> io::Result<()> {
    let first_line = lines.number + 1;
    let damaged = |line| {
        let detail =
            format!("the record is truncated or damaged: its {bases} bases need as many qualities");
        in_line(Fault::malformed(detail), line)
    };
    let (mut qualities, mut first_width, mut is_ragged) = (0, None, false);
    let mut unseen_marks: &[u8] = b"@+";
    while qualities < bases {
        let (mut width, mut first) = (0, None);
        let more = lines.next(|part| {
            first = first.or(part.first().copied());
            width += part.iter().filter(|&&byte| !is_blank(byte)).count() as u64;
            if qualities + width > bases { Err(damaged(first_line)) } else { Ok(()) }
        })?;
        if !more {
            break;
        }
        qualities += width;
        let full = *first_width.get_or_insert(width);
        is_ragged |= width > full || width < full && qualities < bases;
        unseen_marks = unseen_marks.strip_prefix(first.as_slice()).unwrap_or(unseen_marks);
    }
    if qualities == bases && (bases_wrap || !is_ragged || !unseen_marks.is_empty()) {
        return Ok(());
    }
    Err(damaged(first_line.min(lines.number)))
}
