//! Finds out what a file is, and readies its text.

use std::io;
use std::sync::Arc;

use super::container::Container;
use super::decode::{self, Encoding};
use super::decompress::{decompress, is_compressed};
use super::error::{Fault, in_line};
use super::feed::Feed;
use super::format::Format;
use super::notices::NoticeKind;
use super::options::Options;
use super::stream::{Ahead, AnyRead, HEAD_BYTES, Stream};
use super::table::Titles;
use super::{array, jsonl};

/// Compressed bytes that are enough to give some text, even in the largest block of bzip2.
const BLOCK_BYTES: usize = 1 << 20;

pub struct Survey<'a> {
    /// The format that was stated or detected, never [`Format::Auto`].
    pub format: Format,
    pub text: Stream<'a>,
    pub notices: Vec<NoticeKind>,
    /// Whether the file is a known binary format, whose encoding and line ends mean nothing.
    pub is_binary: bool,
}

/// Looks at the start of the `bytes` of a file. `by_name` is what its extension says that it is.
pub fn survey<'a>(
    by_name: Option<Format>,
    mut bytes: Stream<'a>,
    feed: &Feed<'_>,
) -> io::Result<Survey<'a>> {
    let options = feed.options;
    let as_bytes =
        |format, text, is_binary| Survey { format, text, notices: Vec::new(), is_binary };
    if options.is_raw() {
        if options.flag().is_some() || !has_own_format(by_name, &mut bytes, feed)? {
            return Ok(as_bytes(Format::Raw, bytes, false));
        }
        bytes = decompress(bytes, feed.memory)?;
    }
    let binary = Container::of(bytes.peek(HEAD_BYTES)?);
    let may_be_left_out = options.files.no_binary && bytes.peek(HEAD_BYTES)?.contains(&0);
    let decoded = decode::to_utf8(bytes, options.encoding.as_ref())
        .and_then(|(mut text, mark)| text.peek(HEAD_BYTES).map(drop).map(|()| (text, mark)));
    if binary.is_some() && options.files.no_binary || may_be_left_out && decoded.is_err() {
        return Ok(as_bytes(Format::Text, Stream::new(io::empty()), true));
    }
    let (mut text, mark) = decoded.map_err(|cause| binary.map_or(cause, Container::refusal))?;

    let own = own_format(by_name, &mut text, feed)?;
    let head = text.peek(HEAD_BYTES)?;
    let expected = expected_format(options);
    let last_resort =
        expected.filter(|&it| !options.stored.has_fields || may_be(it, head, options));
    let format = own.or(last_resort).unwrap_or(Format::Text);
    let container = binary.or_else(|| Container::of_text(head).filter(|_| !format.is_structured()));
    match container {
        Some(it) if format.is_structured() || it.is_refused() && own.is_none() => {
            return Err(it.refusal());
        }
        None if format.is_structured() => refuse_wide(head)?,
        _ => {}
    }
    let doubt = match container {
        Some(container) => Some(NoticeKind::Container(container)),
        None if own == Some(Format::Jsonl) && by_name.or(expected) != own => {
            Some(NoticeKind::TakenForJson)
        }
        None if own.is_some() || last_resort.is_some_and(Format::is_structured) => None,
        None if last_resort != expected => Some(NoticeKind::NoFields),
        None if expected.is_some() => None,
        None => Format::resembled_by(head).or(by_name).map(NoticeKind::Resembles),
    };
    let notices = mark.into_iter().chain(doubt).collect();
    Ok(Survey { format, text, notices, is_binary: binary.is_some() })
}

/// The text of a table that holds no documents, decompressed and in UTF-8.
pub fn open_table<'a>(source: AnyRead<'a>, encoding: Option<&Encoding>) -> io::Result<Stream<'a>> {
    let mut bytes = decompress(Stream::traced(source, &Arc::default()), u64::MAX)?;
    Container::of(bytes.peek(HEAD_BYTES)?).map_or(Ok(()), |it| Err(it.refusal()))?;
    let (mut text, _) = decode::to_utf8(bytes, encoding)?;
    refuse_wide(text.peek(HEAD_BYTES)?).map(|()| text)
}

/// The format that a flag gives, or else the extension, or else the content.
fn own_format(
    by_name: Option<Format>,
    text: &mut Stream<'_>,
    feed: &Feed<'_>,
) -> io::Result<Option<Format>> {
    // A table is a document like any other, until one of its columns is asked for.
    let wants_fields = matches!(expected_format(feed.options), Some(Format::Csv | Format::Jsonl));
    let by_name = by_name.filter(|&format| format != Format::Csv || wants_fields);
    let head = text.peek(HEAD_BYTES)?;
    if let Some(format) = feed.options.flag().or(by_name).or_else(|| Format::of_content(head)) {
        return Ok(Some(format));
    }
    let start = head.len() - head.trim_ascii_start().len();
    if array::starts(&head[start..]) {
        let text = text.up_to(feed.max_ahead(), |text| array::first(text).map(|_| text.len()))?;
        return Ok(array::first(text)
            .filter(|it| jsonl::has_text(it, feed))
            .map(|_| Format::Jsonl));
    }
    if head.get(start) != Some(&b'{') {
        return Ok(None);
    }
    let end = |text: &[u8]| Some(start + memchr::memchr2(b'\n', b'\r', text.get(start..)?)?);
    Ok(jsonl::has_text(text.up_to(feed.max_ahead(), end)?, feed).then_some(Format::Jsonl))
}

/// Whether a file would be something else than text, were it decompressed and decoded. Consumes nothing.
fn has_own_format(
    by_name: Option<Format>,
    bytes: &mut Stream<'_>,
    feed: &Feed<'_>,
) -> io::Result<bool> {
    let is_packed = is_compressed(bytes)?;
    let may_go_on =
        is_packed || matches!(bytes.peek(HEAD_BYTES)?.trim_ascii_start(), [b'{' | b'[', ..]);
    let start = Stream::new(bytes.peek(if may_go_on { BLOCK_BYTES } else { HEAD_BYTES })?);
    let trial = || {
        let (mut text, _) = decode::to_utf8(decompress(start, feed.memory)?, None)?;
        let head = text.peek(HEAD_BYTES)?;
        let is_refused =
            Container::of(head).or(Container::of_text(head)).is_some_and(Container::is_refused);
        io::Result::Ok(is_refused || own_format(by_name, &mut text, feed)?.is_some())
    };
    Ok(!feed.options.stored.has_fields || trial().unwrap_or(by_name.is_some()))
}

/// The format of a file that shows none of its own: that of the fields which were asked for, or the index's.
fn expected_format(options: &Options) -> Option<Format> {
    match options.format.filter(|&format| format != Format::Auto) {
        Some(format) if options.stored.has_fields => Some(format),
        Some(Format::Csv) => Some(Format::Csv),
        _ if options.no_headers => Some(Format::Csv),
        format => options.names_fields().then_some(Format::Jsonl).or(format),
    }
}

/// False only if `format` is JSON or CSV, and a file that starts with `head` plainly is not.
fn may_be(format: Format, head: &[u8], options: &Options) -> bool {
    let (head, title) = (head.trim_ascii_start(), options.text_path());
    let is_json = |line: &[u8]| match line.trim_ascii() {
        [b'{', rest @ ..] => matches!(rest.trim_ascii(), [] | [b'"', ..]),
        line => line.starts_with(b"[\"") || line.starts_with(b"[["),
    };
    match format {
        Format::Jsonl => {
            head.is_empty()
                || array::starts(head)
                || head.split(|&it| it == b'\n').take(3).any(is_json)
        }
        Format::Csv => {
            options.no_headers || Titles::find(head, title).is_none_or(|it| it.has(title))
        }
        _ => true,
    }
}

/// Formats with a syntax start with ASCII, so a NUL there shows an encoding that nobody has named.
pub fn refuse_wide(head: &[u8]) -> io::Result<()> {
    if head.iter().take(2).any(|&byte| byte == 0) {
        Err(in_line(Fault::NOT_UTF8, 1))
    } else {
        Ok(())
    }
}
