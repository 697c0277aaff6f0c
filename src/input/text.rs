//! Plain text, whole or by line.

use std::borrow::Cow;
use std::io;

use super::cells::Row;
use super::container::Container;
use super::feed::Feed;
use super::lines::{Ending, Lines};
use super::notices::NoticeKind;
use super::queries;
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
) -> io::Result<()> {
    // GFF has its sequences after all its features, so the line that begins them must be watched for.
    let mut gff = (checks.is_some() && is_gff(text.peek(HEAD_BYTES)?)).then(Vec::new);
    feed.start(None, None)?;
    text.drain(|chunk| {
        if gff.take_if(|seen| has_sequences(seen, chunk)).is_some() {
            feed.note(NoticeKind::Container(Container::GFF_WITH_SEQUENCES), None);
        }
        checks.iter_mut().for_each(|checks| checks.check_utf8(chunk));
        Ok(feed.append_text(chunk)?)
    })?;
    checks.into_iter().for_each(|checks| checks.report(feed));
    Ok(feed.end()?)
}

/// Whether `head` starts with the header of GFF, or with one of its rows under any comments.
fn is_gff(head: &[u8]) -> bool {
    let mut lines = head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let row =
        lines.find(|line| !matches!(line, [] | [b'#', ..])).filter(|line| line.contains(&b'\t'));
    head.starts_with(b"##gff-version") || row.is_some_and(|it| queries::is_gff(&Row::of(it, b'\t')))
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
) -> io::Result<()> {
    // Logs have lone CRs inside their lines, so a CR ends lines only in a file with no LF.
    let head = text.peek(HEAD_BYTES)?;
    let returns_end =
        feed.options.normalize_newlines || head.contains(&b'\r') && !head.contains(&b'\n');
    let mut check = |part: &[u8]| checks.iter_mut().for_each(|checks| checks.check_utf8(part));
    Lines::read(text, if returns_end { Ending::Any } else { Ending::LineFeed }, |lines| {
        loop {
            // A CR is held back until it is known not to end the line.
            let (mut unstarted, mut held) = (Some(lines.number + 1), &b""[..]);
            let more = lines.next(|part| {
                unstarted.take().map_or(Ok(()), |line| feed.start(None, Some(line)))?;
                check(part);
                let Some(&last) = part.last() else { return Ok(()) };
                feed.append(held)?;
                held = if last == b'\r' { b"\r" } else { b"" };
                Ok(feed.append(&part[..part.len() - held.len()])?)
            })?;
            if !more {
                return Ok(());
            }
            check(b"\n");
            feed.end()?;
        }
    })?;
    checks.into_iter().for_each(|checks| checks.report(feed));
    Ok(())
}
