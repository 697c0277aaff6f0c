//! Plain text, whole or by line.

use std::borrow::Cow;

use anyhow::Result;

use super::format::HEAD_BYTES;
use super::lines::{Ending, Lines};
use super::notices::{Kind, Observations, Utf8Check};
use super::sequences::Records;
use super::stream::{self, Source};
use super::{ReadOptions, Sink};

pub fn read_whole(
    name: &str,
    source: &mut Source,
    options: &ReadOptions,
    sink: &mut Sink,
    seen: &mut Observations,
) -> Result<()> {
    sink.start_document(name)?;
    let (mut after_return, mut utf8) = (false, Utf8Check::default());
    let (mut crlf, mut lf) = (false, false);
    stream::for_each_chunk(name, source, |chunk| {
        utf8.feed(chunk);
        let split_pair =
            std::mem::replace(&mut after_return, chunk.ends_with(b"\r")) && chunk[0] == b'\n';
        let rest = &chunk[usize::from(split_pair)..];
        if options.normalize_newlines {
            return sink.append(&normalize_newlines(rest));
        }
        for at in memchr::memchr_iter(b'\n', rest) {
            *if rest[..at].ends_with(b"\r") { &mut crlf } else { &mut lf } = true;
        }
        crlf |= split_pair;
        sink.append(chunk)
    })?;
    seen.note_if(crlf, Kind::Crlf, name);
    seen.note_if(lf, Kind::Lf, name);
    seen.note_utf8(name, &utf8);
    Ok(())
}

pub fn read_lines(
    name: &str,
    source: Source,
    options: &ReadOptions,
    sink: &mut Sink,
    seen: &mut Observations,
) -> Result<()> {
    // Logs have lone CRs inside their lines, so a CR ends lines only in a file with no LF.
    let (head, source) =
        stream::peek(source, HEAD_BYTES).map_err(|cause| stream::failure(name, cause))?;
    let returns_end = options.normalize_newlines || head.contains(&b'\r') && !head.contains(&b'\n');
    let mut lines =
        Lines::new(name, source, if returns_end { Ending::Any } else { Ending::LineFeed });
    let mut utf8 = Utf8Check::default();
    loop {
        let mut line_name = Some(format!("{name}#{}", lines.number() + 1));
        // A CR is held back until it is known not to end the line.
        let mut held: &[u8] = &[];
        let more = lines.next_in_parts(|part| {
            line_name.take().map_or(Ok(()), |name| sink.start_document(&name))?;
            utf8.feed(part);
            let Some(&last) = part.last() else { return Ok(()) };
            sink.append(held)?;
            held = if last == b'\r' { b"\r" } else { b"" };
            sink.append(&part[..part.len() - held.len()])
        })?;
        if !more {
            seen.note_utf8(name, &utf8);
            return Ok(());
        }
        utf8.feed(b"\n");
    }
}

/// Turns CRLF and CR into LF.
pub fn normalize_newlines(text: &[u8]) -> Cow<'_, [u8]> {
    if memchr::memchr(b'\r', text).is_none() {
        return text.into();
    }
    let stretches = text.split(|&byte| byte == b'\r').enumerate();
    let lines =
        stretches.map(|(at, rest)| rest.strip_prefix(b"\n").filter(|_| at > 0).unwrap_or(rest));
    lines.collect::<Vec<_>>().join(&b'\n').into()
}
