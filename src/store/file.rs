//! Maps, loads and saves files.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use bytes::Bytes;
use memmap2::{Mmap, MmapMut};

use super::replace::Replacement;
use crate::error::{Error, Result};

/// Zeroed memory on huge pages where they are offered: most of a random access to a large array
/// is otherwise spent on the page table.
pub(crate) fn allocate(bytes: u64) -> Result<MmapMut> {
    let memory = usize::try_from(bytes).ok().and_then(|len| MmapMut::map_anon(len).ok());
    let memory = memory.ok_or(Error::OutOfMemory { bytes })?;
    // A refusal costs speed only.
    #[cfg(target_os = "linux")]
    let _ = memory.advise(memmap2::Advice::HugePage);
    Ok(memory)
}

#[allow(unsafe_code)]
pub(crate) fn map(path: &Path) -> Result<Bytes> {
    read_with(path, |file, _| {
        // SAFETY: the bytes must not change while they are mapped. This crate only ever replaces a
        // file by renaming another over it, and `Index::open` asks the same of other programs.
        Ok(Bytes::from_owner(unsafe { Mmap::map(&file) }?))
    })
}

pub(crate) fn load(path: &Path) -> Result<Bytes> {
    read_with(path, |mut file, len| {
        let mut memory = allocate(len).map_err(|_| io::ErrorKind::OutOfMemory)?;
        file.read_exact(&mut memory)?;
        Ok(Bytes::from_owner(memory))
    })
}

/// Hands an ordinary file and its length to `read`. A pipe has no length, and is read to its end.
fn read_with(path: &Path, read: impl FnOnce(File, u64) -> io::Result<Bytes>) -> Result<Bytes> {
    let attempt = || {
        let mut file = File::open(path)?;
        let metadata = file.metadata()?;
        if metadata.is_file() {
            return read(file, metadata.len());
        }
        let mut bytes = Vec::new();
        // A device may never end, so read on only if it starts as an index.
        let magic = super::container::MAGIC;
        (&file).take(magic.len() as u64).read_to_end(&mut bytes)?;
        if bytes == magic {
            file.read_to_end(&mut bytes)?;
        }
        Ok(bytes.into())
    };
    attempt().map_err(|cause| Error::Io { path: path.into(), cause })
}

/// Replaces the file at `path` in one step, once the new bytes are on disk.
pub(crate) fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut replacement = Replacement::create(path)?;
    replacement.write(|file| file.write_all(bytes))?;
    replacement.commit()
}
