//! Bytes that can be read again from a mark.

use std::io::{self, BufRead};

pub struct Rewind<R> {
    input: R,
    /// Bytes that have been taken from the input. Once all are read, and there is no mark, it is read directly.
    tape: Vec<u8>,
    /// The place in the tape of the next byte, and that of the mark.
    next: usize,
    mark: Option<usize>,
    /// The mark is given up once more than this many bytes follow it.
    max_bytes: usize,
}

impl<R: BufRead> Rewind<R> {
    pub fn new(input: R, max_bytes: usize) -> Self {
        Self { input, tape: Vec::new(), next: 0, mark: None, max_bytes }
    }

    pub fn mark(&mut self) {
        self.mark = Some(self.next);
    }

    /// Whether reading any further may lose the mark.
    pub fn is_full(&self) -> bool {
        self.mark.is_none_or(|mark| self.next - mark > self.max_bytes)
    }

    /// Goes back to the mark and removes it. Returns false if it has been lost.
    pub fn rewind(&mut self) -> bool {
        self.mark.take().map(|mark| self.next = mark).is_some()
    }

    /// As [`BufRead::fill_buf`].
    #[inline]
    pub fn fill(&mut self) -> io::Result<&[u8]> {
        if self.next == self.tape.len() {
            let mark = self.mark.filter(|_| !self.is_full());
            self.tape.drain(..mark.unwrap_or(self.next));
            (self.next, self.mark) = (self.tape.len(), mark.map(|_| 0));
            if mark.is_none() {
                return self.input.fill_buf();
            }
            self.tape.extend_from_slice(self.input.fill_buf()?);
            self.input.consume(self.tape.len() - self.next);
        }
        Ok(&self.tape[self.next..])
    }

    #[inline]
    pub fn consume(&mut self, len: usize) {
        if self.tape.is_empty() { self.input.consume(len) } else { self.next += len }
    }
}
