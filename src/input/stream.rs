//! Buffered bytes that can be looked at before they are read.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::error::Fault;

/// The size of a buffer, and so how much of a file is looked at to tell what it is. A fuzzer's
/// inputs are short, and would never cross the end of a large one.
pub const HEAD_BYTES: usize = if cfg!(fuzzing) { 1 << 6 } else { 1 << 16 };

pub type AnyRead<'a> = Box<dyn Read + Send + 'a>;

/// What the lowest layers of a stream have seen, for whoever reads the top one.
#[derive(Default)]
pub struct Trace {
    /// The bytes read from the files so far, before decompression.
    pub bytes_read: AtomicU64,
}

/// Opens the file at `path`, or standard input for `-`.
pub fn open(path: &Path) -> io::Result<AnyRead<'static>> {
    Ok(if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
}

/// Input that can be looked at further than it has been read.
pub trait Ahead: BufRead {
    /// All that is buffered, which is `len` bytes or more unless the input ends before that.
    fn at_least(&mut self, len: usize) -> io::Result<&[u8]>;

    /// The next bytes, as far as the `end` that is found in them. With none, they reach `max` or the input's end.
    fn up_to(&mut self, max: usize, end: impl Fn(&[u8]) -> Option<usize>) -> io::Result<&[u8]> {
        let mut wanted = 1;
        let len = loop {
            let text = self.at_least(wanted)?;
            let len = text.len().min(max);
            match end(&text[..len]) {
                None if (wanted..max).contains(&len) => wanted = max.min(2 * len),
                found => break found.unwrap_or(len),
            }
        };
        Ok(&self.at_least(len)?[..len])
    }
}

impl Ahead for &[u8] {
    fn at_least(&mut self, _: usize) -> io::Result<&[u8]> {
        Ok(self)
    }
}

/// Unlike [`io::BufReader`], this can fill its buffer from a pipe that gives a little at a time.
pub struct Stream<'a> {
    source: AnyRead<'a>,
    buffer: Vec<u8>,
    unread: Range<usize>,
    /// Whether the source has ended. It is not read again after that, since a terminal would wait for more.
    ended: bool,
    /// The size of the file, if these are its bytes as they are. Otherwise 0.
    pub file_size: u64,
}

impl<'a> Stream<'a> {
    pub fn new(source: impl Read + Send + 'a) -> Self {
        let (source, buffer) = (Box::new(source), vec![0; HEAD_BYTES]);
        Self { source, buffer, unread: 0..0, ended: false, file_size: 0 }
    }

    /// The lowest layer: it counts the bytes of `source` into `trace`.
    pub fn traced(source: AnyRead<'a>, trace: &Arc<Trace>) -> Self {
        Self::new(Traced { source, trace: trace.clone() })
    }

    /// Hands `take` all the bytes that are left, in parts.
    pub fn drain(&mut self, mut take: impl FnMut(&[u8]) -> io::Result<()>) -> io::Result<()> {
        while let part @ [_, ..] = self.fill_buf()? {
            let len = take(part).map(|()| part.len())?;
            self.consume(len);
        }
        Ok(())
    }

    /// The next `len` bytes, or fewer at the end of the input.
    pub fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        self.at_least(len).map(|text| &text[..len.min(text.len())])
    }

    fn refill(&mut self, len: usize) -> io::Result<()> {
        self.buffer.copy_within(self.unread.clone(), 0);
        self.unread = 0..self.unread.len();
        while self.unread.end < len && !self.ended {
            if self.unread.end == self.buffer.len() {
                let (held, more) = (self.unread.end, self.unread.end.min(len - self.unread.end));
                let too_long = Fault::LineOutOfMemory { available: held as u64 };
                self.buffer.try_reserve_exact(more).or(Err(too_long))?;
                self.buffer.resize(held + more, 0);
            }
            let read = self.source.read(&mut self.buffer[self.unread.end..])?;
            self.unread.end += read;
            self.ended = read == 0;
        }
        Ok(())
    }
}

impl Ahead for Stream<'_> {
    #[inline]
    fn at_least(&mut self, len: usize) -> io::Result<&[u8]> {
        if self.unread.len() < len {
            self.refill(len)?;
        }
        Ok(&self.buffer[self.unread.clone()])
    }
}

impl BufRead for Stream<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.at_least(1)
    }

    fn consume(&mut self, len: usize) {
        self.unread.start += len;
    }
}

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(buffer)?;
        self.consume(len);
        Ok(len)
    }
}

struct Traced<'a> {
    source: AnyRead<'a>,
    trace: Arc<Trace>,
}

impl Read for Traced<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.source.read(buffer) {
                Ok(len) => {
                    self.trace.bytes_read.fetch_add(len as u64, Relaxed);
                    return Ok(len);
                }
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                // Wrapped, so that no decompressor above takes it for damage.
                Err(cause) => return Err(Fault::Io(cause).into()),
            }
        }
    }
}
