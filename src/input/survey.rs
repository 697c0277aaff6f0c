//! Finds out what a file is, and readies its text.

use std::io;

use encoding_rs::UTF_8;

use super::container::Container;
use super::decode::{self, Unmarked};
use super::format::Format;
use super::notices::NoticeKind;
use super::options::Options;
use super::stream::{HEAD_BYTES, Stream};

pub struct Survey<'a> {
    /// The format that was stated or detected, never [`Format::Auto`].
    pub format: Format,
    pub text: Stream<'a>,
    pub notices: Vec<NoticeKind>,
    /// Whether the file is a known binary format, whose encoding and line ends mean nothing.
    pub is_binary: bool,
}

/// Looks at the start of the decompressed `bytes` of the file `name`.
pub fn survey<'a>(name: &str, mut bytes: Stream<'a>, options: &Options) -> io::Result<Survey<'a>> {
    let stated = stated_format(name, options);
    let undecoded = bytes.peek(HEAD_BYTES)?;
    let container = Container::of(undecoded);
    if let Some(container) = container.filter(|_| stated.is_structured()) {
        return Err(container.refusal().into_io(None));
    }
    let as_utf8 = (options.encoding.is_some() && is_utf8(undecoded)).then(|| undecoded.to_vec());

    let unmarked = if stated.is_structured() { Unmarked::Guess } else { Unmarked::Keep };
    let decoded = decode::to_utf8(bytes, options.encoding.as_ref(), unmarked)
        .and_then(|(mut text, found)| text.peek(HEAD_BYTES).map(drop).map(|()| (text, found)));
    let (mut text, found) =
        decoded.map_err(|cause| container.map_or(cause, |it| it.refusal().into_io(None)))?;
    let head = text.peek(HEAD_BYTES)?;
    let format = if stated == Format::Auto { Format::of_content(head) } else { stated };

    let fell_back = stated == Format::Auto && format == Format::Text;
    let resembled = || Format::resembled_by(head).or(Format::of_name(name));
    let is_converted = as_utf8.is_some_and(|undecoded| found.is_none() && undecoded != head);
    let notices = match container {
        Some(Container { what, remedy }) => vec![Some(NoticeKind::Container { what, remedy })],
        None => vec![
            fell_back.then(resembled).flatten().map(NoticeKind::Resembles),
            (found == Some(UTF_8)).then_some(NoticeKind::ByteOrderMark),
            found.filter(|&found| found != UTF_8).map(|_| NoticeKind::FromUtf16),
            decode::guess_utf16(head).map(|_| NoticeKind::UnmarkedUtf16),
            is_converted.then_some(NoticeKind::AlreadyUtf8),
        ],
    };
    let notices = notices.into_iter().flatten().collect();
    Ok(Survey { format, text, notices, is_binary: container.is_some() })
}

/// The format that the options or the name give, or [`Format::Auto`] if only the content can.
fn stated_format(name: &str, options: &Options) -> Format {
    let names_fields = options.text_field.is_some() || options.name_field.is_some();
    match (options.format.unwrap_or_default(), Format::of_name(name)) {
        // A table is a document like any other, until one of its columns is asked for.
        (Format::Auto, Some(Format::Csv)) if !names_fields => Format::Auto,
        (Format::Auto, Some(format)) => format,
        (Format::Auto, None) if names_fields => Format::Jsonl,
        (format, _) => format,
    }
}

/// Whether `head` is UTF-8 and more than ASCII. Its last character may be cut.
fn is_utf8(head: &[u8]) -> bool {
    str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none())
        && head.utf8_chunks().any(|chunk| !chunk.valid().is_ascii())
}
