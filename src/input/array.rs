//! Cuts JSON that is not JSON Lines into values: the elements of an array, or several values in a row.

use std::io::{self, BufRead};

use serde_json::Deserializer;
use serde_json::value::RawValue;

use super::error::Fault;
use super::json::Quoting;
use super::lines::hold;
use super::stream::Stream;

/// Whether `head` starts an array of documents, and not a line such as `[INFO] started` or `[12] started`. Such an
/// array is empty or comes to an object, though other values such as `null` may stand before that.
pub fn starts(head: &[u8]) -> bool {
    let Some(mut rest) = head.strip_prefix(b"[") else { return false };
    while !matches!(rest.trim_ascii_start(), [] | [b'{' | b']', ..]) {
        let mut values = Deserializer::from_slice(rest).into_iter::<&RawValue>();
        let Some(Ok(_)) = values.next() else { return false };
        let [b',', after @ ..] = rest[values.byte_offset()..].trim_ascii_start() else {
            return false;
        };
        rest = after;
    }
    true
}

/// The first value of the array that `text` starts, unless `text` ends inside it.
pub fn first(text: &[u8]) -> Option<Vec<u8>> {
    let (mut values, mut value) = (Values::new(Stream::new(text)), Vec::new());
    values.advance().and_then(|_| values.read(&mut value, text.len(), |it| Err(it.into()))).ok()?;
    (!values.is_cut).then_some(value)
}

/// Only brackets and quotes are looked at here. The parser checks each value afterwards.
pub struct Values<'a> {
    text: Stream<'a>,
    /// The line that the next byte is in.
    line: u64,
    /// The line that the last value starts on, or the last line once there are no more.
    pub first_line: u64,
    /// Whether the outer array has begun and not ended.
    pub is_open: bool,
    /// Whether the text has ended inside the brackets or the quotes of the last value.
    pub is_cut: bool,
}

impl<'a> Values<'a> {
    pub fn new(text: Stream<'a>) -> Self {
        Self { text, line: 1, first_line: 1, is_open: false, is_cut: false }
    }

    /// Moves to the start of the next value, and returns whether there is one.
    pub fn advance(&mut self) -> io::Result<bool> {
        while let Some(&byte) = self.text.fill_buf()?.first() {
            self.first_line = self.line;
            match (byte, self.is_open) {
                (b'[', false) | (b']', true) => self.is_open = !self.is_open,
                // DOS editors end a file with Ctrl-Z.
                (b' ' | b'\t' | b'\r' | 0x1a, _) | (b',', true) => {}
                (b'\n', _) => self.line += 1,
                _ => return Ok(true),
            }
            self.text.consume(1);
        }
        Ok(false)
    }

    /// Reads the next value into `value`, and returns whether it fitted in `max_bytes`. It may be endless, so `refuse`
    /// gets its fault at once. If that lets it pass, the rest is stepped over.
    pub fn read(
        &mut self,
        value: &mut Vec<u8>,
        max_bytes: usize,
        mut refuse: impl FnMut(Fault) -> io::Result<()>,
    ) -> io::Result<bool> {
        let (mut quoting, mut depth, mut has_begun, mut fits) =
            (Quoting::default(), 0u64, false, true);
        value.clear();
        while let part @ [_, ..] = self.text.fill_buf()? {
            let end = part.iter().position(|&byte| {
                let is_outside = quoting.is_outside(byte);
                let ends = std::mem::replace(&mut has_begun, true)
                    && is_outside
                    && depth == 0
                    && b",[]{ \t\r\n\x1a".contains(&byte);
                match byte {
                    b'[' | b'{' if is_outside => depth += 1,
                    b']' | b'}' if is_outside => depth = depth.saturating_sub(1),
                    _ => {}
                }
                ends
            });
            let len = end.unwrap_or(part.len());
            self.line += memchr::memchr_iter(b'\n', &part[..len]).count() as u64;
            if fits && let Err(fault) = hold(value, &part[..len], max_bytes) {
                fits = refuse(fault).map(|()| false)?;
            }
            self.text.consume(len);
            if end.is_some() {
                return Ok(fits);
            }
        }
        self.is_cut = depth > 0 || !quoting.is_outside(b' ');
        Ok(fits)
    }
}
