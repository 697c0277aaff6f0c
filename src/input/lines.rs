//! Reads lines however they end, and knows where it is.

use std::io::{self, BufRead};

use super::error::{Fault, in_line};
use super::stream::Stream;

pub const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    /// LF, CRLF or CR.
    Any,
    /// LF, so that line numbers are those of `grep -n`. A CR before it stays in the line.
    LineFeed,
}

pub struct Lines<'a> {
    input: Stream<'a>,
    ending: Ending,
    /// The number of the line last started, counted from 1.
    pub number: u64,
    /// Whether the last line ended in a CR, to which an LF may belong.
    after_return: bool,
}

impl<'a> Lines<'a> {
    /// Runs `read` on the lines of `input`, and places its failure in the line that it has come to.
    pub fn read(
        input: Stream<'a>,
        ending: Ending,
        read: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut lines = Self { input, ending, number: 0, after_return: false };
        read(&mut lines).map_err(|cause| in_line(cause, lines.number.max(1)))
    }

    /// Hands `take` the next line in parts, so that no line need fit in memory. Returns false at the end of the input.
    pub fn next(&mut self, mut take: impl FnMut(&[u8]) -> io::Result<()>) -> io::Result<bool> {
        if std::mem::take(&mut self.after_return) && self.input.fill_buf()?.starts_with(b"\n") {
            self.input.consume(1);
        }
        if self.input.fill_buf()?.is_empty() {
            return Ok(false);
        }
        self.number += 1;
        let other_end = if self.ending == Ending::Any { b'\r' } else { b'\n' };
        while let buffer @ [_, ..] = self.input.fill_buf()? {
            let end = memchr::memchr2(b'\n', other_end, buffer);
            let len = end.unwrap_or(buffer.len());
            self.after_return = buffer.get(len) == Some(&b'\r');
            take(&buffer[..len])?;
            self.input.consume(len + usize::from(end.is_some()));
            if end.is_some() {
                break;
            }
        }
        Ok(true)
    }
}

/// Appends `part` to `held`, whose length and capacity never pass `max_bytes`.
#[inline]
pub fn hold(held: &mut Vec<u8>, part: &[u8], max_bytes: usize) -> Result<(), Fault> {
    let len = held.len() + part.len();
    if len > max_bytes {
        return Err(Fault::TooLong { limit: max_bytes as u64 });
    }
    if len > held.capacity() {
        let more = len.saturating_mul(2).min(max_bytes) - held.len();
        let available = held.capacity() as u64;
        held.try_reserve_exact(more).map_err(|_| Fault::LineOutOfMemory { available })?;
    }
    held.extend_from_slice(part);
    Ok(())
}
