//! Turns text into UTF-8, and never replaces what it cannot decode.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use anyhow::{Context, Result};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::stream::{self, AtLine, Source};

/// What to do with a file that has no byte-order mark but looks like UTF-16.
#[derive(Clone, Copy, PartialEq)]
pub enum Unmarked {
    Keep,
    Guess,
}

pub fn named(name: &str) -> Result<&'static Encoding> {
    // Other tools also write latin-1, utf_16_le and the like.
    let squeezed = name.replace(['-', '_'], "").to_ascii_lowercase().replace("utf16", "utf-16");
    let known = [name, &squeezed]
        .into_iter()
        .find_map(|name| Encoding::for_label_no_replacement(name.as_bytes()));
    known.with_context(|| format!("unknown encoding {name:?}; try utf-8, windows-1252 or utf-16le"))
}

/// The kind of UTF-16 that `head` would be, if it starts with ASCII.
pub fn guess_utf16(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [1..0x80, 0, 1..0x80, 0, ..] => Some(UTF_16LE),
        [0, 1..0x80, 0, 1..0x80, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Drops a byte-order mark, and decodes as it says or else as `stated`. Otherwise bytes stay as
/// they are. Also returns the encoding, if the file itself showed it.
pub fn to_utf8(
    source: Source,
    stated: Option<&'static Encoding>,
    unmarked: Unmarked,
) -> io::Result<(Source, Option<&'static Encoding>)> {
    let (head, mut source) = stream::peek(source, 4)?;
    if head == [0xff, 0xfe, 0, 0] || head == [0, 0, 0xfe, 0xff] {
        return Err(io::Error::other(
            "UTF-32 cannot be read; convert it with `iconv -f UTF-32 -t UTF-8`",
        ));
    }
    let mut found = guess_utf16(&head).filter(|_| unmarked == Unmarked::Guess && stated.is_none());
    if let Some((encoding, mark)) = Encoding::for_bom(&head) {
        source.read_exact(&mut [0; 3][..mark])?;
        found = Some(encoding);
    }
    if let Some(encoding) = found.or(stated).filter(|_| found != Some(UTF_8)) {
        let decoder = encoding.new_decoder_without_bom_handling();
        let input = BufReader::new(source);
        source = Box::new(Decoding {
            input,
            decoder,
            output: Cursor::default(),
            line: 1,
            state: State::Open,
        });
    }
    Ok((source, found))
}

#[derive(PartialEq)]
enum State {
    Open,
    Ended,
    Malformed,
}

struct Decoding {
    input: BufReader<Source>,
    decoder: Decoder,
    output: Cursor<Vec<u8>>,
    line: usize,
    state: State,
}

impl Read for Decoding {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.output.fill_buf()?.is_empty() && self.state != State::Ended {
            if self.state == State::Malformed {
                let cause = format!(
                    "not valid {}; name the right --encoding",
                    self.decoder.encoding().name()
                );
                return Err(io::Error::other(AtLine { line: self.line, cause }));
            }
            let (input, mut output) = (self.input.fill_buf()?, vec![0; 1 << 15]);
            let last = input.is_empty();
            let (result, read, written) =
                self.decoder.decode_to_utf8_without_replacement(input, &mut output, last);
            self.input.consume(read);
            output.truncate(written);
            self.line += memchr::memchr_iter(b'\n', &output).count();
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
