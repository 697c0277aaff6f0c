//! Turns text into UTF-8, and never replaces what it cannot decode.

use std::fmt;
use std::io::{self, BufRead, Cursor, Read};
use std::str::FromStr;

use encoding_rs::{Decoder, DecoderResult, UTF_8};

use super::container::Container;
use super::error::{Fault, UnknownChoice, in_line};
use super::notices::NoticeKind;
use super::stream::Stream;

/// A character encoding of the WHATWG standard. Displays as the label that it was parsed from.
///
/// ```
/// use crossdoc::input::{Options, Reader};
///
/// let (mut options, mut documents) = (Options::default(), vec![]);
/// options.encoding = Some("windows-1252".parse()?);
/// Reader::new(&options).read_from("menu", &b"caf\xe9"[..], &mut documents)?;
/// assert_eq!(documents[0].1, "café".as_bytes());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Encoding {
    label: String,
    charset: &'static encoding_rs::Encoding,
}

impl Encoding {
    pub(super) fn utf8() -> Self {
        Self { label: "utf-8".into(), charset: UTF_8 }
    }
}

impl FromStr for Encoding {
    type Err = UnknownChoice;

    fn from_str(label: &str) -> Result<Self, UnknownChoice> {
        // Other tools also write latin-1, utf_16_le and the like.
        let normalized =
            label.replace(['-', '_'], "").to_ascii_lowercase().replace("utf16", "utf-16");
        let known = [label, &normalized]
            .into_iter()
            .find_map(|label| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()));
        known.map(|charset| Self { label: label.into(), charset }).ok_or_else(|| UnknownChoice {
            what: "encoding",
            word: label.into(),
            choices: "utf-8, windows-1252 or utf-16le",
        })
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.label)
    }
}

/// Drops a byte-order mark, and decodes as it says or else as `stated`. Otherwise bytes stay as
/// they are. A mark moves offsets, so it gets a notice.
pub fn to_utf8<'a>(
    mut input: Stream<'a>,
    stated: Option<&Encoding>,
) -> io::Result<(Stream<'a>, Option<NoticeKind>)> {
    let head = input.peek(4)?;
    if head == [0xff, 0xfe, 0, 0] || head == [0, 0, 0xfe, 0xff] {
        return Err(
            Container::new("UTF-32", "convert it with `iconv -f UTF-32 -t UTF-8`").refusal()
        );
    }
    let (charset, mark, notice) = match encoding_rs::Encoding::for_bom(head) {
        Some((charset, mark)) if charset == UTF_8 => (None, mark, Some(NoticeKind::ByteOrderMark)),
        Some((charset, mark)) => (Some(charset), mark, Some(NoticeKind::FromUtf16)),
        None => (stated.map(|it| it.charset), 0, None),
    };
    input.consume(mark);
    if let Some(charset) = charset {
        let (decoder, output) = (charset.new_decoder_without_bom_handling(), Cursor::default());
        input = Stream::new(Decoding { input, decoder, output, line: 1, state: State::Open });
    }
    Ok((input, notice))
}

#[derive(PartialEq)]
enum State {
    Open,
    Ended,
    Malformed,
}

struct Decoding<'a> {
    input: Stream<'a>,
    decoder: Decoder,
    output: Cursor<Vec<u8>>,
    line: u64,
    state: State,
}

impl Read for Decoding<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.output.fill_buf()?.is_empty() && self.state != State::Ended {
            if self.state == State::Malformed {
                let encoding = self.decoder.encoding().name();
                return Err(in_line(Fault::Undecodable { encoding }, self.line));
            }
            let input = self.input.fill_buf()?;
            let (last, mut output) = (input.is_empty(), vec![0; 2 * input.len() + 16]);
            let (result, read, written) =
                self.decoder.decode_to_utf8_without_replacement(input, &mut output, last);
            self.input.consume(read);
            output.truncate(written);
            self.line += memchr::memchr_iter(b'\n', &output).count() as u64;
            self.output = Cursor::new(output);
            self.state = match result {
                DecoderResult::Malformed(..) => State::Malformed,
                DecoderResult::InputEmpty if last => State::Ended,
                _ => State::Open,
            };
        }
        self.output.read(buffer)
    }
}
