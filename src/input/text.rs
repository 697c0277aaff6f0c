//! Plain text, whole or by line.

use std::io;

use super::cells::Row;
use super::container::Container;
use super::feed::Feed;
use super::format::Format;
use super::lines::{Ending, Lines};
use super::notices::NoticeKind;
use super::queries;
use super::stream::{HEAD_BYTES, Stream};

pub fn read_whole(mut text: Stream<'_>, feed: &mut Feed<'_>) -> io::Result<()> {
    // GFF has its sequences after all its features, so the line that begins them must be watched for.
    let mut gff =
        (feed.file.format == Format::Text && is_gff(text.peek(HEAD_BYTES)?)).then(Vec::new);
    // The text loses half its bytes if they are all CRLF.
    feed.file.least_len = text.file_size >> u32::from(feed.options.normalize_newlines);
    feed.start(None, None)?;
    text.drain(|chunk| {
        if gff.take_if(|seen| has_sequences(seen, chunk)).is_some() {
            feed.note(NoticeKind::Container(Container::GFF_WITH_SEQUENCES), None);
        }
        Ok(feed.append_text(chunk)?)
    })?;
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

pub fn read_lines(mut text: Stream<'_>, feed: &mut Feed<'_>) -> io::Result<()> {
    // Logs have lone CRs inside their lines, so a CR ends lines only in a file with no LF.
    let head = text.peek(HEAD_BYTES)?;
    let returns_end =
        feed.options.normalize_newlines || head.contains(&b'\r') && !head.contains(&b'\n');
    Lines::read(text, if returns_end { Ending::Any } else { Ending::LineFeed }, |lines| {
        loop {
            // A CR is held back until it is known not to end the line.
            let (mut unstarted, mut held) = (Some(lines.number + 1), &b""[..]);
            let more = lines.next(|part| {
                unstarted.take().map_or(Ok(()), |line| feed.start(None, Some(line)))?;
                let Some(&last) = part.last() else { return Ok(()) };
                feed.append(held)?;
                held = if last == b'\r' { b"\r" } else { b"" };
                Ok(feed.append(&part[..part.len() - held.len()])?)
            })?;
            if !more {
                return Ok(());
            }
            feed.end()?;
        }
    })
}
