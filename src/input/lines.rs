//! Reads lines however they end, and knows where it is.

use std::fmt;
use std::io::{BufRead, Read};
use std::path::Path;
use std::sync::Arc;

use super::container::Container;
use super::decode::{self, Encoding, Unmarked};
use super::decompress::decompress;
use super::error::{Error, Fault};
use super::stream::{self, Stream};

pub(super) const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
/// How many bytes are examined for a format's signature. This is enough to reach that of tar, at offset 257.
const SIGNATURE_BYTES: usize = 512;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    /// LF, CRLF or CR.
    Any,
    /// LF, so that line numbers are those of `grep -n`. A CR before it stays in the line.
    LineFeed,
}

/// The lines of a text file, decompressed and in UTF-8, for formats that a
/// [`Reader`](super::Reader) does not know, such as BED. LF, CRLF and CR all end a line.
///
/// ```
/// let mut lines = crossdoc::input::Lines::new("q.bed", "a 0 4\r\nb 2 6".as_bytes(), None)?;
/// let mut line = Vec::new();
/// while lines.next_into(&mut line, 1000)? {
///     assert_eq!(line.len(), 5);
/// }
/// assert_eq!((lines.name(), lines.number()), ("q.bed", 2));
/// # Ok::<(), crossdoc::input::Error>(())
/// ```
pub struct Lines<'a> {
    name: String,
    input: Stream<'a>,
    ending: Ending,
    number: u64,
    /// Whether the last line ended in a CR, to which an LF may belong.
    after_return: bool,
    /// Whether the last line was given up before its end.
    unfinished: bool,
}

impl<'a> Lines<'a> {
    /// Opens a file, or standard input for `-`, as [`new`](Self::new) does a stream.
    pub fn open(path: impl AsRef<Path>, encoding: Option<&Encoding>) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        Self::new(&name, stream::open(path.as_ref(), &name)?, encoding)
    }

    /// Reads `source`, and calls it `name` in errors. `encoding` is for text with no byte-order
    /// mark; without one, UTF-16 is recognised and other bytes stay as they are.
    pub fn new(
        name: &str,
        source: impl Read + Send + 'a,
        encoding: Option<&Encoding>,
    ) -> Result<Self, Error> {
        let attempt = || {
            let mut bytes =
                decompress(Stream::traced(Box::new(source), &Arc::default()), u64::MAX)?;
            match Container::of(bytes.peek(SIGNATURE_BYTES)?) {
                Some(container) => Err(container.refusal().into_io(None)),
                None => decode::to_utf8(bytes, encoding, Unmarked::Guess),
            }
        };
        let (text, _) = attempt().map_err(|cause| Error::of_read(name, None, cause))?;
        Ok(Self::of_text(name, text, Ending::Any))
    }

    /// The name of the input.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of the line last started, counted from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Reads the next line into `line`, less its end and the byte-order mark that joining files
    /// leaves. Returns false at the end of the input.
    ///
    /// # Errors
    ///
    /// [`TooLong`](Fault::TooLong) past `max_bytes`, or [`LineOutOfMemory`](Fault::LineOutOfMemory);
    /// after those two, the next call gives the next line. Any other error is final.
    pub fn next_into(&mut self, line: &mut Vec<u8>, max_bytes: usize) -> Result<bool, Error> {
        line.clear();
        let more = self.next_in_parts(|part| hold(line, part, max_bytes))?;
        if line.starts_with(BYTE_ORDER_MARK) {
            line.drain(..BYTE_ORDER_MARK.len());
        }
        Ok(more)
    }

    pub(super) fn of_text(name: &str, input: Stream<'a>, ending: Ending) -> Self {
        Self { name: name.into(), input, ending, number: 0, after_return: false, unfinished: false }
    }

    /// `fault`, placed in the current line.
    pub(super) fn error(&self, fault: Fault) -> Error {
        fault.at(&self.name, Some(self.number))
    }

    /// Hands `take` the next line in parts, so that no line need fit in memory. Its faults get the
    /// line's place. Returns false at the end of the input.
    pub(super) fn next_in_parts(
        &mut self,
        take: impl FnMut(&[u8]) -> Result<(), Fault>,
    ) -> Result<bool, Error> {
        if self.unfinished {
            self.rest_of_line(|_| Ok(()))?;
        }
        if std::mem::take(&mut self.after_return) && self.fill(self.number + 1)?.starts_with(b"\n")
        {
            self.input.consume(1);
        }
        if self.fill(self.number + 1)?.is_empty() {
            return Ok(false);
        }
        self.number += 1;
        self.rest_of_line(take).map(|()| true)
    }

    fn rest_of_line(
        &mut self,
        mut take: impl FnMut(&[u8]) -> Result<(), Fault>,
    ) -> Result<(), Error> {
        let other_end = if self.ending == Ending::Any { b'\r' } else { b'\n' };
        self.unfinished = true;
        while self.unfinished {
            let buffer = self.fill(self.number)?;
            let end = memchr::memchr2(b'\n', other_end, buffer);
            let (len, after_return) =
                (end.unwrap_or(buffer.len()), end.is_some_and(|at| buffer[at] == b'\r'));
            take(&buffer[..len]).map_err(|fault| self.error(fault))?;
            self.input.consume(len + usize::from(end.is_some()));
            (self.unfinished, self.after_return) = (end.is_none() && len > 0, after_return);
        }
        Ok(())
    }

    fn fill(&mut self, line: u64) -> Result<&[u8], Error> {
        self.input.fill_buf().map_err(|cause| Error::of_read(&self.name, Some(line), cause))
    }
}

impl fmt::Debug for Lines<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Lines");
        fields.field("name", &self.name).field("number", &self.number).finish_non_exhaustive()
    }
}

/// Appends `part` to `held`, whose length and capacity never pass `max_bytes`.
pub(super) fn hold(held: &mut Vec<u8>, part: &[u8], max_bytes: usize) -> Result<(), Fault> {
    let len = held.len() + part.len();
    if len > max_bytes {
        return Err(Fault::TooLong { what: "line", limit: max_bytes as u64 });
    }
    if len > held.capacity() {
        let more = len.saturating_mul(2).min(max_bytes) - held.len();
        let available = held.capacity() as u64;
        held.try_reserve_exact(more).map_err(|_| Fault::LineOutOfMemory { available })?;
    }
    held.extend_from_slice(part);
    Ok(())
}
