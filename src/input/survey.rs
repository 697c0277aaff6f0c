//! Finds out what a file is, and readies its text.

use std::io;

use encoding_rs::UTF_8;

use super::container::Container;
use super::decode::{self, Unmarked};
use super::format::Format;
use super::notices::NoticeKind;
use super::options::Options;
use super::stream::{HEAD_BYTES, Stream};
use super::titles;

pub struct Survey<'a> {
    /// The format that was stated or detected, never [`Format::Auto`].
    pub format: Format,
    pub text: Stream<'a>,
    pub notices: Vec<NoticeKind>,
    /// Whether the file is a known binary format, whose encoding and line ends mean nothing.
    pub is_binary: bool,
}

/// Looks at the start of the decompressed `bytes` of a file. `by_name` is what its extension says that it is.
pub fn survey<'a>(
    by_name: Option<Format>,
    mut bytes: Stream<'a>,
    options: &Options,
) -> io::Result<Survey<'a>> {
    if options.is_raw() {
        return Ok(Survey {
            format: Format::Raw,
            text: bytes,
            notices: Vec::new(),
            is_binary: false,
        });
    }
    let undecoded = bytes.peek(HEAD_BYTES)?;
    let (wanted, container) = (stated_format(by_name, options), Container::of(undecoded));
    let lacks_fields = options.is_inherited
        && by_name != Some(wanted)
        && !may_have_fields(wanted, undecoded, options);
    let stated = if lacks_fields { by_name.unwrap_or_default() } else { wanted };
    if let Some(container) = container {
        if options.files.no_binary {
            return Ok(Survey {
                format: Format::Text,
                text: bytes,
                notices: Vec::new(),
                is_binary: true,
            });
        }
        if stated.is_structured() {
            return Err(container.refusal().into_io(None));
        }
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
    let resembled = || Format::resembled_by(head).or(by_name);
    let overruled =
        || by_name.into_iter().chain([Format::of_content(head)]).find(|it| it.is_sequence());
    let (is_text, annotated) = (!format.is_structured(), Container::of_annotated(head));
    let is_converted = as_utf8.is_some_and(|undecoded| found.is_none() && undecoded != head);
    let notices = match container {
        Some(container) => vec![Some(container.notice())],
        None => vec![
            annotated
                .filter(|_| fell_back || is_text && options.is_inherited)
                .map(Container::notice),
            (fell_back && annotated.is_none()).then(resembled).flatten().map(NoticeKind::Resembles),
            (fell_back && lacks_fields).then_some(NoticeKind::NoFields),
            (is_text && !fell_back && options.is_inherited)
                .then(overruled)
                .flatten()
                .map(NoticeKind::ReadAsStored),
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
fn stated_format(by_name: Option<Format>, options: &Options) -> Format {
    let names_fields = options.names_fields();
    match (options.format.unwrap_or_default(), by_name) {
        // A table is a document like any other, until one of its columns is asked for.
        (Format::Auto, Some(Format::Csv)) if !names_fields => Format::Auto,
        (Format::Auto, Some(format)) => format,
        (Format::Auto, None) if options.no_headers => Format::Csv,
        (Format::Auto, None) if names_fields => Format::Jsonl,
        (format, _) => format,
    }
}

/// False only if `format` is JSON or CSV, and a file that starts with `head` plainly is not.
fn may_have_fields(format: Format, head: &[u8], options: &Options) -> bool {
    // Keep only the ASCII bytes other than NUL, so that UTF-16 and a byte-order mark make no difference.
    let ascii = || head.iter().filter(|byte| matches!(byte, 1..0x80)).map(u8::to_ascii_lowercase);
    match format {
        Format::Jsonl => {
            let text: Vec<u8> = ascii().filter(|byte| !b" \t\r".contains(byte)).collect();
            let mut lines = text.split(|&byte| byte == b'\n').filter(|line| !line.is_empty());
            matches!(
                lines.clone().next(),
                None | Some(b"{" | b"[" | b"[]" | [b'[', b'{' | b'[' | b'"', ..])
            ) || lines.by_ref().take(3).any(|line| line.starts_with(b"{\""))
        }
        Format::Csv if !options.no_headers && options.text_path().is_ascii() => {
            titles::has_title(&ascii().collect::<Vec<_>>(), options)
        }
        _ => true,
    }
}

/// Whether `head` is UTF-8 and more than ASCII. Its last character may be cut.
fn is_utf8(head: &[u8]) -> bool {
    str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none())
        && head.utf8_chunks().any(|chunk| !chunk.valid().is_ascii())
}
