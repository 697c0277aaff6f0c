//! Reads lines however they end, and knows where it is.

use std::fmt::Display;
use std::io::{BufRead, BufReader};

use anyhow::{Error, Result, anyhow};

use super::stream::Source;

pub const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    /// LF, CRLF or CR.
    Any,
    /// LF, so that line numbers are those of `grep -n`. A CR before it stays in the line.
    LineFeed,
}

pub struct Lines {
    name: String,
    input: BufReader<Source>,
    ending: Ending,
    /// Of the line last started.
    number: u64,
    /// Whether the last line ended in a CR, to which an LF may belong.
    after_return: bool,
}

impl Lines {
    pub fn new(name: &str, source: Source, ending: Ending) -> Self {
        let input = BufReader::with_capacity(1 << 16, source);
        Self { name: name.into(), input, ending, number: 0, after_return: false }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn number(&self) -> u64 {
        self.number
    }

    /// `cause`, after `FILE:LINE` of the current line.
    pub fn error(&self, cause: impl Display) -> Error {
        anyhow!("{}:{}: {cause:#}", self.name, self.number)
    }

    /// Hands `take` the next line in parts, so that no line need fit in memory. Its errors get the
    /// line's place. Returns false at the end of the input.
    pub fn next_in_parts(&mut self, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<bool> {
        if std::mem::take(&mut self.after_return) && self.fill(self.number + 1)?.starts_with(b"\n")
        {
            self.input.consume(1);
        }
        if self.fill(self.number + 1)?.is_empty() {
            return Ok(false);
        }
        self.number += 1;
        let other_end = if self.ending == Ending::Any { b'\r' } else { b'\n' };
        loop {
            let buffer = self.fill(self.number)?;
            let end = memchr::memchr2(b'\n', other_end, buffer);
            let (len, after_return) =
                (end.unwrap_or(buffer.len()), end.is_some_and(|at| buffer[at] == b'\r'));
            take(&buffer[..len]).map_err(|cause| self.error(cause))?;
            self.input.consume(len + usize::from(end.is_some()));
            if end.is_some() || len == 0 {
                self.after_return = after_return;
                return Ok(true);
            }
        }
    }

    /// Reads the next line into `line`, less the byte-order mark that joining files leaves.
    /// Returns false at the end of the input.
    pub fn next_into(&mut self, line: &mut Vec<u8>, max_bytes: usize) -> Result<bool> {
        line.clear();
        let more = self.next_in_parts(|part| {
            anyhow::ensure!(
                line.len() + part.len() <= max_bytes,
                "the line is longer than the limit of {max_bytes} bytes"
            );
            line.extend_from_slice(part);
            Ok(())
        })?;
        if line.starts_with(BYTE_ORDER_MARK) {
            line.drain(..BYTE_ORDER_MARK.len());
        }
        Ok(more)
    }

    fn fill(&mut self, line: u64) -> Result<&[u8]> {
        self.input.fill_buf().map_err(|cause| anyhow!("{}:{line}: {cause}", self.name))
    }
}
