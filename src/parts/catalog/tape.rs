//! The bytes of the documents as they are added: in memory, until they are moved to a file.

use crate::file::{Scratch, Stash, TempFile};
use crate::types::error::{Error, Result};

/// The bytes that go to the file at a time.
const BUFFER: usize = 1 << 16;

/// A growing byte string. A call that fails leaves the contents as they were.
#[derive(Default)]
pub(super) struct Tape {
    file: Option<(TempFile, Scratch)>,
    /// The bytes that have not been written to the file, which is all of them while there is no file.
    buffer: Vec<u8>,
}

impl Tape {
    pub fn len(&self) -> u64 {
        self.file.as_ref().map_or(0, |(file, _)| file.len()) + self.buffer.len() as u64
    }

    pub fn is_in_memory(&self) -> bool {
        self.file.is_none()
    }

    pub fn move_to_file(&mut self, scratch: Scratch) -> Result<()> {
        let written = scratch.file().and_then(|mut file| file.append(&self.buffer).map(|()| file));
        *self = Self {
            file: Some((written.map_err(|cause| scratch.error(cause))?, scratch)),
            buffer: Vec::new(),
        };
        Ok(())
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        if self.buffer.len() + bytes.len() > BUFFER {
            self.flush()?;
        }
        if let Some((file, scratch)) = self.file.as_mut().filter(|_| bytes.len() > BUFFER) {
            return file.append(bytes).map_err(|cause| scratch.error(cause));
        }
        let total = self.len() + bytes.len() as u64;
        self.buffer.try_reserve(bytes.len()).map_err(|_| Error::OutOfMemory { bytes: total })?;
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    pub fn finish(mut self) -> Result<Stash> {
        self.flush()?;
        Ok(self
            .file
            .map_or_else(|| Stash::Memory(self.buffer.into()), |(file, _)| Stash::File(file)))
    }

    fn flush(&mut self) -> Result<()> {
        if let Some((file, scratch)) = &mut self.file {
            file.append(&self.buffer).map_err(|cause| scratch.error(cause))?;
            self.buffer.clear();
        }
        Ok(())
    }
}
