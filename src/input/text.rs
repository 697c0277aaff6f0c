//! Plain text, whole or by line.

use std::borrow::Cow;
use std::io::BufRead;

use super::container::Container;
use super::error::{Error, Fault};
use super::feed::Feed;
use super::lines::{Ending, Lines};
use super::notices::NoticeKind;
use super::stream::{HEAD_BYTES, Stream};

/// Watches text that comes in chunks for bytes that are not UTF-8.
#[derive(Default)]
pub struct Checks {
    /// The number of line feeds before the first byte that is not UTF-8.
    valid_lines: u64,
    /// The start of a character that the last chunk cut, or of the bytes that are not UTF-8.
    partial: Vec<u8>,
    failed: bool,
}

impl Checks {
    fn check_utf8(&mut self, chunk: &[u8]) {
        if self.failed {
            return;
        }
        let text: Cow<[u8]> = if self.partial.is_empty() {
            chunk.into()
        } else {
            [&self.partial, chunk].concat().into()
        };
        let error = str::from_utf8(&text).err();
        let (valid, rest) = text.split_at(error.map_or(text.len(), |error| error.valid_up_to()));
        self.valid_lines += memchr::memchr_iter(b'\n', valid).count() as u64;
        self.failed = error.is_some_and(|error| error.error_len().is_some());
        self.partial = rest[..rest.len().min(3)].to_vec();
    }

    fn report(self, feed: &mut Feed<'_>) {
        if !self.partial.is_empty() {
            feed.note(NoticeKind::NotUtf8, Some(self.valid_lines + 1));
        }
    }
}

pub fn read_whole(
    mut text: Stream<'_>,
    mut checks: Option<Checks>,
    feed: &mut Feed<'_>,
) -> Result<(), Error> {
    let name = &*feed.file.clone();
    let placed = |fault: Fault| fault.at(name, None);
    let unread = |cause| Error::of_read(name, None, cause);
    // GFF has its sequences after all its features, so the line that begins them must be watched for.
    let mut gff =
        (checks.is_some() && is_gff(text.peek(HEAD_BYTES).map_err(unread)?)).then(Vec::new);
    feed.start(None, None).map_err(placed)?;
    while let chunk @ [_, ..] = text.fill_buf().map_err(unread)? {
        if gff.take_if(|seen| has_sequences(seen, chunk)).is_some() {
            feed.note(Container::GFF_WITH_SEQUENCES.notice(), None);
        }
        checks.iter_mut().for_each(|checks| checks.check_utf8(chunk));
        feed.append_text(chunk).map_err(placed)?;
        let len = chunk.len();
        text.consume(len);
    }
    checks.into_iter().for_each(|checks| checks.report(feed));
    feed.end().map_err(placed)
}

/// Whether `head` starts with the header of GFF, or with one of its rows under any comments.
fn is_gff(head: &[u8]) -> bool {
    let mut lines = head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let row = lines.find(|line| !matches!(line, [] | [b'#', ..])).unwrap_or_default();
    let cells: Vec<_> = row.splitn(9, |&byte| byte == b'\t').collect();
    let is_number = |cell: &[u8]| !cell.is_empty() && cell.iter().all(u8::is_ascii_digit);
    head.starts_with(b"##gff-version")
        || matches!(cells[..], [_, _, _, start, end, _, b"+" | b"-" | b"." | b"?", _, ..] if is_number(start) && is_number(end))
}

/// Whether the sequences of a GFF file begin in `chunk`. `seen` keeps the end of the chunks before it.
fn has_sequences(seen: &mut Vec<u8>, chunk: &[u8]) -> bool {
    const MARK: &[u8] = b"\n##FASTA";
    seen.drain(..seen.len().saturating_sub(MARK.len()));
    seen.extend_from_slice(chunk);
    memchr::memmem::find(seen, MARK).or_else(|| memchr::memmem::find(seen, b"\n>")).is_some()
}

pub fn read_lines(
    mut text: Stream<'_>,
    mut checks: Option<Checks>,
    feed: &mut Feed<'_>,
) -> Result<(), Error> {
    // Logs have lone CRs inside their lines, so a CR ends lines only in a file with no LF.
    let head = text.peek(HEAD_BYTES).map_err(|cause| Error::of_read(&feed.file, None, cause))?;
    let returns_end =
        feed.options.normalize_newlines || head.contains(&b'\r') && !head.contains(&b'\n');
    let ending = if returns_end { Ending::Any } else { Ending::LineFeed };
    let mut lines = Lines::of_text(&feed.file, text, ending);
    let mut check = |part: &[u8]| checks.iter_mut().for_each(|checks| checks.check_utf8(part));
    loop {
        let mut unstarted = Some(lines.number() + 1);
        // A CR is held back until it is known not to end the line.
        let mut held: &[u8] = &[];
        let more = lines.next_in_parts(|part| {
            unstarted.take().map_or(Ok(()), |line| feed.start(None, Some(line)))?;
            check(part);
            let Some(&last) = part.last() else { return Ok(()) };
            feed.append(held)?;
            held = if last == b'\r' { b"\r" } else { b"" };
            feed.append(&part[..part.len() - held.len()])
        })?;
        if !more {
            checks.into_iter().for_each(|checks| checks.report(feed));
            return Ok(());
        }
        check(b"\n");
        feed.end().map_err(|fault| lines.error(fault))?;
    }
}
