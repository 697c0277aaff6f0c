//! Buffered bytes that can be looked at before they are read.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::error::{Error, Fault};

/// The size of a buffer, and so how much of a file is looked at to tell what it is. A fuzzer's
/// inputs are short, and would never cross the end of a large one.
pub const HEAD_BYTES: usize = if cfg!(fuzzing) { 1 << 6 } else { 1 << 16 };

pub type Source<'a> = Box<dyn Read + Send + 'a>;

/// What the lowest layers of a stream have seen, for whoever reads the top one.
#[derive(Default)]
pub struct Trace {
    /// The bytes read from the files so far, before decompression.
    pub bytes_read: AtomicU64,
}

/// Opens the file at `path`, or standard input for `-`.
pub fn open(path: &Path, name: &str) -> Result<Source<'static>, Error> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path).map_err(|cause| Fault::Io(cause).at(name, None))?))
}

/// Unlike [`io::BufReader`], this can fill its buffer from a pipe that gives a little at a time.
pub struct Stream<'a> {
    source: Source<'a>,
    buffer: Box<[u8]>,
    unread: Range<usize>,
    /// Whether the source has ended. It is not read again after that, since a terminal would wait for more.
    ended: bool,
}

impl<'a> Stream<'a> {
    pub fn new(source: impl Read + Send + 'a) -> Self {
        let buffer = vec![0; HEAD_BYTES].into();
        Self { source: Box::new(source), buffer, unread: 0..0, ended: false }
    }

    /// The lowest layer: it counts the bytes of `source` into `trace`.
    pub fn traced(source: Source<'a>, trace: &Arc<Trace>) -> Self {
        Self::new(Traced { source, trace: trace.clone() })
    }

    /// The next `len` bytes, or fewer at the end of the input or past [`HEAD_BYTES`].
    pub fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        let len = len.min(HEAD_BYTES);
        if self.unread.len() < len {
            self.refill(len)?;
        }
        Ok(&self.buffer[self.unread.clone()][..len.min(self.unread.len())])
    }

    /// What [`fill_buf`](BufRead::fill_buf) last returned, less what has been consumed.
    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.unread.clone()]
    }

    fn refill(&mut self, len: usize) -> io::Result<()> {
        self.buffer.copy_within(self.unread.clone(), 0);
        self.unread = 0..self.unread.len();
        while self.unread.end < len && !self.ended {
            let read = self.source.read(&mut self.buffer[self.unread.end..])?;
            self.unread.end += read;
            self.ended = read == 0;
        }
        Ok(())
    }
}

impl BufRead for Stream<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.unread.is_empty() {
            self.refill(1)?;
        }
        Ok(self.buffered())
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
    source: Source<'a>,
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
                Err(cause) => return Err(Fault::Io(cause).into_io(None)),
            }
        }
    }
}
