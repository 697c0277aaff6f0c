//! Maps, loads and saves files.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Arc;

use bytes::Bytes;
use memmap2::{Mmap, MmapMut};

use super::Container;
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

/// Maps an index for queries. With `verifies`, it first checks every checksum, with only a part of the
/// file in memory at a time.
pub(crate) fn map(path: &Path, verifies: bool) -> Result<Container> {
    let mut mapped = None;
    let bytes = read_with(path, |file, _| {
        Ok(Bytes::from_owner(SharedMap(mapped.insert(Arc::new(map_open(&file)?)).clone())))
    })?;
    let container = Container::new(bytes)?;
    if verifies {
        container.verify_in_parts(|| mapped.iter().for_each(|map| release(map)))?;
    }
    // Queries jump about, so reading ahead would only fill memory. A refusal costs just that.
    #[cfg(unix)]
    let _ = mapped.map(|map| map.advise(memmap2::Advice::Random));
    Ok(container)
}

#[allow(unsafe_code)]
pub(super) fn map_open(file: &File) -> io::Result<Mmap> {
    // SAFETY: the bytes must not change while they are mapped. This crate maps its own files only
    // once it has finished them, and replaces a file only by renaming another over it.
    // `Index::open` asks the same of other programs.
    unsafe { Mmap::map(file) }
}

/// Takes the pages of a mapped file out of this process's memory, until they are next read.
#[allow(unsafe_code)]
pub(super) fn release(map: &Mmap) {
    // SAFETY: the mapping is a shared, read-only one of a file, so each page comes back as it was.
    #[cfg(unix)]
    let _ = unsafe { map.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) };
    let _ = map;
}

/// A mapping that can still be [released](release) once [`Bytes`] own it.
pub(super) struct SharedMap(pub Arc<Mmap>);

impl AsRef<[u8]> for SharedMap {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

pub(crate) fn load(path: &Path) -> Result<Bytes> {
    read_with(path, |mut file, len| {
        let mut memory = allocate(len).map_err(|_| io::ErrorKind::OutOfMemory)?;
        file.read_exact(&mut memory)?;
        Ok(Bytes::from_owner(memory))
    })
}

/// Whether `path` is an ordinary file that starts as an index does, or as one that is being written.
#[cfg(feature = "build")]
pub(crate) fn starts_as_index(path: &Path) -> bool {
    let mut start = [1; 8];
    let read =
        path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    read && [super::container::MAGIC, [0; 8]].contains(&start)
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
