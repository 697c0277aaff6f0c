//! Where a build keeps its long arrays: in memory while an allowance lasts, then in temporary files.
//!
//! The files have no name, or lose it at once, so nothing is left of them however the process ends.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use bytes::Bytes;
use memmap2::Mmap;

use super::mapping;
use crate::types::error::{Error, Result};

/// A handle that all the arrays of one build share. The default keeps everything in memory.
#[derive(Clone, Default)]
pub(crate) struct Scratch(Option<Arc<Limited>>);

struct Limited {
    folder: PathBuf,
    /// The bytes of memory that arrays may still take.
    allowance: AtomicU64,
    /// The temporary files that are mapped.
    maps: Mutex<Vec<Weak<Mmap>>>,
}

impl Scratch {
    /// Keeps `allowance` bytes in memory, and the rest in `folder`.
    pub fn new(folder: &Path, allowance: u64) -> Self {
        let (allowance, maps) = (AtomicU64::new(allowance), Mutex::default());
        Self(Some(Arc::new(Limited { folder: folder.into(), allowance, maps })))
    }

    /// A scratch in the same folder, with an `allowance` of its own.
    pub fn beside(&self, allowance: u64) -> Self {
        Self::new(self.folder(), allowance)
    }

    /// Takes `bytes` of the allowance, if there are as many left.
    pub fn claim(&self, bytes: u64) -> bool {
        self.0.as_ref().is_none_or(|limited| {
            let take = |left: u64| left.checked_sub(bytes);
            limited.allowance.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take).is_ok()
        })
    }

    pub fn file(&self) -> io::Result<TempFile> {
        let file = tempfile::tempfile_in(self.folder())?;
        Ok(TempFile { file: Mutex::new(file), len: 0, scratch: self.clone() })
    }

    /// Gives back the memory that reading mapped temporary files has taken.
    pub fn release(&self) {
        if let Some(limited) = &self.0 {
            let mut maps = limited.maps.lock().unwrap_or_else(PoisonError::into_inner);
            maps.retain(|map| map.upgrade().inspect(|map| mapping::release(map)).is_some());
        }
    }

    pub fn error(&self, cause: io::Error) -> Error {
        Error::TemporaryFile { folder: self.folder().into(), cause }
    }

    fn folder(&self) -> &Path {
        self.0.as_ref().map_or(Path::new("."), |limited| &limited.folder)
    }
}

/// A temporary file that grows at its end, and is read anywhere by any thread.
pub(crate) struct TempFile {
    file: Mutex<File>,
    len: u64,
    scratch: Scratch,
}

impl TempFile {
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Appends `bytes`. If the write fails, the contents are as they were.
    pub fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        let file = self.file.get_mut().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.len))?;
        file.write_all(bytes)?;
        self.len += bytes.len() as u64;
        Ok(())
    }

    pub fn read_at(&self, at: u64, out: &mut [u8]) -> Result<()> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let read = file.seek(SeekFrom::Start(at)).and_then(|_| file.read_exact(out));
        read.map_err(|cause| self.scratch.error(cause))
    }

    /// Maps the file. Its pages take memory only once they are read, and [`Scratch::release`] gives that back.
    pub fn map(self) -> Result<Bytes> {
        let file = self.file.into_inner().unwrap_or_else(PoisonError::into_inner);
        let map = Arc::new(mapping::map_open(&file).map_err(|cause| match cause.kind() {
            io::ErrorKind::OutOfMemory => Error::OutOfMemory { bytes: self.len },
            _ => self.scratch.error(cause),
        })?);
        if let Some(limited) = &self.scratch.0 {
            limited.maps.lock().unwrap_or_else(PoisonError::into_inner).push(Arc::downgrade(&map));
        }
        Ok(Bytes::from_owner(mapping::SharedMap(map)).slice(..self.len as usize))
    }
}
