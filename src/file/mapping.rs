//! Maps, loads and saves files.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use bytes::Bytes;
use memmap2::{Mmap, MmapMut};

use super::Container;
use super::replace::Replacement;
use crate::types::error::{Error, Result};

/// Allocates zeroed memory, on huge pages if the system offers them. With small pages, a random access to a large array
/// spends most of its time in the page table.
pub(crate) fn allocate(bytes: u64) -> Result<MmapMut> {
    let memory = usize::try_from(bytes).ok().and_then(|len| MmapMut::map_anon(len).ok());
    let memory = memory.ok_or(Error::OutOfMemory { bytes })?;
    // A refusal costs speed only.
    #[cfg(target_os = "linux")]
    let _ = memory.advise(memmap2::Advice::HugePage);
    Ok(memory)
}

/// A callback that long operations call now and then. It cancels the operation by returning an error.
pub(crate) type GoOn<'a> = &'a mut dyn FnMut() -> Result<()>;

/// Maps an index for queries. Given `verifying`, it first checks every checksum, with only a part of the
/// file in memory at a time.
pub(crate) fn map(path: &Path, verifying: Option<GoOn<'_>>) -> Result<Container> {
    let mut mapped = None;
    let bytes = read_with(path, |file, _| {
        Ok(Bytes::from_owner(SharedMap(mapped.insert(Arc::new(map_open(&file)?)).clone())))
    })?;
    let container = Container::new(bytes)?;
    if let Some(go_on) = verifying {
        container.verify_in_parts(&mut || {
            mapped.iter().for_each(|map| release(map));
            go_on()
        })?;
    }
    // Queries read at random, so read-ahead would only fill memory. It is harmless if the advice is refused.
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

/// Whether `path` is an ordinary file that is empty, or starts as an index does.
#[cfg(feature = "build")]
pub(crate) fn starts_as_index(path: &Path) -> bool {
    let start = path.is_file().then(|| File::open(path).and_then(|file| first_bytes(&file)));
    matches!(start, Some(Ok(start)) if super::container::MAGIC.starts_with(&start))
}

/// Whether `file` could be a partly written index. The header is written last, so it may start with zeros.
#[cfg(feature = "build")]
pub(crate) fn starts_as_unfinished_index(file: &File) -> bool {
    first_bytes(file).is_ok_and(|start| {
        [super::container::MAGIC, [0; 8]].iter().any(|it| it.starts_with(&start))
    })
}

#[cfg(feature = "build")]
fn first_bytes(file: &File) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    file.take(8).read_to_end(&mut start).map(|_| start)
}

/// Waits until `file` is on disk. A sync cannot be interrupted, so a large file is synced on another thread, which is
/// left to finish alone if `go_on` returns an error.
#[cfg(feature = "build")]
pub(crate) fn sync(file: &File, go_on: GoOn<'_>) -> Result<io::Result<()>> {
    use std::sync::mpsc::{self, RecvTimeoutError};

    const LARGE: u64 = 8 << 20;
    if let Err(cause) = super::faults::point() {
        return Ok(Err(cause));
    }
    let (sender, receiver) = mpsc::channel();
    let spawn =
        |file: File| std::thread::Builder::new().spawn(move || sender.send(file.sync_all()));
    if file.metadata().is_ok_and(|it| it.len() < LARGE) || file.try_clone().and_then(spawn).is_err()
    {
        return Ok(file.sync_all());
    }
    loop {
        match receiver.recv_timeout(super::lock::POLL) {
            Err(RecvTimeoutError::Timeout) => go_on()?,
            synced => return Ok(synced.unwrap_or_else(|lost| Err(io::Error::other(lost)))),
        }
    }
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
    replacement.write(bytes)?;
    replacement.commit()
}
