//! Arrays of bytes that are written in order, and lie wherever the [`Scratch`] has room.

use std::io;
use std::ops::Range;

use bytes::Bytes;

use super::scratch::{Scratch, TempFile};
use crate::types::error::Result;

/// The bytes that go to a file or come from it at a time. Tests use few, so that small texts spill.
const BUFFER: usize = if cfg!(test) { 1 << 6 } else { 1 << 16 };

/// An array that is being written.
pub(crate) struct Spool {
    scratch: Scratch,
    /// The bytes that have not been written to the file, which is all of them while there is no file.
    buffer: Vec<u8>,
    file: Option<TempFile>,
    /// The length of `buffer` at which it needs more of the allowance, or is written out.
    limit: usize,
    /// The first write error. Callers append from their innermost loops, so only [`Spool::finish`] reports it.
    failure: Option<io::Error>,
}

impl Spool {
    pub fn new(scratch: &Scratch) -> Self {
        Self {
            scratch: scratch.clone(),
            buffer: Vec::new(),
            file: None,
            limit: BUFFER,
            failure: None,
        }
    }

    pub fn len(&self) -> u64 {
        self.file.as_ref().map_or(0, TempFile::len) + self.buffer.len() as u64
    }

    #[inline(always)]
    pub fn extend(&mut self, bytes: &[u8]) {
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() >= self.limit {
            self.make_room();
        }
    }

    pub fn finish(mut self) -> Result<Stash> {
        if self.file.is_some() {
            self.write_out();
        }
        match (self.failure, self.file) {
            (Some(cause), _) => Err(self.scratch.error(cause)),
            (None, Some(file)) => Ok(Stash::File(file)),
            (None, None) => Ok(Stash::Memory(self.buffer.into_boxed_slice().into())),
        }
    }

    pub fn into_bytes(self) -> Result<Bytes> {
        self.finish()?.into_bytes()
    }

    #[cold]
    fn make_room(&mut self) {
        let more = self.buffer.len() - self.limit + BUFFER.max(self.limit / 8);
        if self.file.is_none()
            && self.scratch.claim(more as u64)
            && self.buffer.try_reserve_exact(more).is_ok()
        {
            self.limit += more;
        } else {
            self.write_out();
        }
    }

    fn write_out(&mut self) {
        if self.failure.is_none() {
            let file = self.file.take().map_or_else(|| self.scratch.file(), Ok);
            self.failure = file.and_then(|file| self.file.insert(file).append(&self.buffer)).err();
        }
        self.buffer.clear();
        self.buffer.shrink_to(2 * BUFFER);
        self.limit = BUFFER;
    }
}

/// An array that has been written.
pub(crate) enum Stash {
    Memory(Bytes),
    File(TempFile),
}

impl Stash {
    /// Keeps `bytes` where they are if the allowance has room, and otherwise moves them to a file.
    pub fn new(bytes: Bytes, scratch: &Scratch) -> Result<Self> {
        if scratch.claim(bytes.len() as u64) {
            return Ok(Self::Memory(bytes));
        }
        let written = scratch.file().and_then(|mut file| file.append(&bytes).map(|()| file));
        written.map(Self::File).map_err(|cause| scratch.error(cause))
    }

    pub fn len(&self) -> u64 {
        match self {
            Self::Memory(bytes) => bytes.len() as u64,
            Self::File(file) => file.len(),
        }
    }

    pub fn read_at(&self, at: u64, out: &mut [u8]) -> Result<()> {
        match self {
            Self::Memory(bytes) => out.copy_from_slice(&bytes[at as usize..][..out.len()]),
            Self::File(file) => file.read_at(at, out)?,
        }
        Ok(())
    }

    /// A buffered view, for reading from front to back.
    pub fn window(&self) -> Window<'_> {
        Window { stash: self, start: 0, buffer: Vec::new() }
    }

    /// Calls `visit` on the bytes of `range` in order. Every chunk but the last has the same power-of-two length.
    pub fn for_each_part(&self, range: Range<u64>, mut visit: impl FnMut(&[u8])) -> Result<()> {
        let mut window = self.window();
        range
            .clone()
            .step_by(BUFFER)
            .try_for_each(|at| window.get(at..range.end.min(at + BUFFER as u64)).map(&mut visit))
    }

    /// Shows `visit` each little-endian `u64`, in order.
    pub fn for_each_number(&self, mut visit: impl FnMut(u64)) -> Result<()> {
        self.for_each_part(0..self.len(), |part| {
            part.as_chunks().0.iter().for_each(|&number| visit(u64::from_le_bytes(number)));
        })
    }

    pub fn into_bytes(self) -> Result<Bytes> {
        match self {
            Self::Memory(bytes) => Ok(bytes),
            Self::File(file) => file.map(),
        }
    }
}

/// A read buffer over a [`Stash`]. It holds the range that was last asked for, and reads ahead of it.
pub(crate) struct Window<'a> {
    stash: &'a Stash,
    start: u64,
    buffer: Vec<u8>,
}

impl Window<'_> {
    pub fn get(&mut self, range: Range<u64>) -> Result<&[u8]> {
        let len = (range.end - range.start) as usize;
        let file = match self.stash {
            Stash::Memory(bytes) => return Ok(&bytes[range.start as usize..][..len]),
            Stash::File(file) => file,
        };
        if range.start < self.start || range.end > self.start + self.buffer.len() as u64 {
            self.start = range.start;
            self.buffer.resize((file.len() - range.start).min(len.max(BUFFER) as u64) as usize, 0);
            file.read_at(range.start, &mut self.buffer)?;
        }
        Ok(&self.buffer[(range.start - self.start) as usize..][..len])
    }
}
