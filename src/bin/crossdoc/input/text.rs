//! Plain text, whole or by line, and what is worth saying about it.

use std::borrow::Cow;
use std::collections::BTreeMap;

use anyhow::{Context, Result};
use encoding_rs::{Encoding, UTF_8};

use super::format::HEAD_BYTES;
use super::lines::{Ending, Lines};
use super::sequences::Records;
use super::stream::{self, Source};
use super::{ReadOptions, Sink, decode};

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
    sink: &mut Sink,
    seen: &mut Observations,
) -> Result<()> {
    // Logs have lone CRs inside their lines, so a CR ends lines only in a file with no LF.
    let (head, source) = stream::peek(source, HEAD_BYTES).with_context(|| name.to_owned())?;
    let only_returns = head.contains(&b'\r') && !head.contains(&b'\n');
    let mut lines =
        Lines::new(name, source, if only_returns { Ending::Any } else { Ending::LineFeed });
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

/// Finds the first line that is not UTF-8, in text that comes in chunks.
#[derive(Default)]
struct Utf8Check {
    lines: usize,
    /// The start of a character that the last chunk cut.
    partial: Vec<u8>,
    failed: bool,
}

impl Utf8Check {
    fn feed(&mut self, chunk: &[u8]) {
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
        self.lines += memchr::memchr_iter(b'\n', valid).count();
        self.failed = error.is_some_and(|error| error.error_len().is_some());
        self.partial = rest[..rest.len().min(3)].to_vec();
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Marked,
    Converted,
    UnmarkedUtf16,
    Archive,
    NotUtf8,
    Empty,
    Crlf,
    Lf,
}

/// For each kind of surprise, the first place with it and how many files have it. A folder of a
/// thousand such files gets one notice.
#[derive(Default)]
pub struct Observations(BTreeMap<Kind, (String, u64)>);

impl Observations {
    /// Looks at the decoded `head` of a file that showed itself to be in the encoding `found`.
    pub fn start(&mut self, name: &str, head: &[u8], found: Option<&'static Encoding>) {
        let is_tar = head.get(257..262) == Some(b"ustar");
        self.note_if(found == Some(UTF_8), Kind::Marked, name);
        self.note_if(found.is_some_and(|found| found != UTF_8), Kind::Converted, name);
        self.note_if(decode::guess_utf16(head).is_some(), Kind::UnmarkedUtf16, name);
        self.note_if(is_tar || head.starts_with(b"PK\x03\x04"), Kind::Archive, name);
    }

    pub fn empty(&mut self, name: &str) {
        self.note_if(true, Kind::Empty, name);
    }

    pub fn notices(&self) -> Vec<String> {
        let places = |kind| match self.0.get(&kind)? {
            (first, 1) => Some(first.clone()),
            (first, files) => Some(format!("{first} and {} more", files - 1)),
        };
        let notice = |kind| {
            let what = match kind {
                Kind::Marked => "dropped a byte-order mark, so offsets start after it",
                Kind::Converted => "converted from UTF-16, so offsets are those of UTF-8",
                Kind::UnmarkedUtf16 => {
                    "looks like UTF-16 but is kept as bytes; --encoding utf-16le or utf-16be converts it"
                }
                Kind::Archive => "an archive, kept as bytes; unpack it to index its files",
                Kind::NotUtf8 => "not UTF-8, and kept as bytes; --encoding converts it",
                Kind::Empty => "holds no documents",
                Kind::Crlf => &format!(
                    "lines end in CRLF, but in LF in {}; --normalize-newlines makes them match",
                    places(Kind::Lf)?
                ),
                Kind::Lf => return None,
            };
            Some(format!("{}: {what}", places(kind)?))
        };
        self.0.keys().copied().filter_map(notice).collect()
    }

    fn note_utf8(&mut self, name: &str, check: &Utf8Check) {
        self.note_if(
            !check.partial.is_empty(),
            Kind::NotUtf8,
            &format!("{name}:{}", check.lines + 1),
        );
    }

    fn note_if(&mut self, holds: bool, kind: Kind, place: &str) {
        if holds {
            self.0.entry(kind).or_insert_with(|| (place.into(), 0)).1 += 1;
        }
    }
}
