//! Maps and loads files.

use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use bytes::Bytes;
use memmap2::{Mmap, MmapMut};

use super::Container;
use super::access::Audience;
use super::origin::Origin;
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
    let bytes = read_with(path, |file, metadata| {
        let (map, _) = mapped.insert((Arc::new(map_open(&file)?), metadata.clone()));
        Ok(Bytes::from_owner(SharedMap(map.clone())))
    })?;
    let mut container = Container::new(bytes)?;
    let (mapped, metadata) = mapped.unzip();
    container.origin = metadata.map(|it| {
        Origin::file(path, Audience::of_file(path)).mapped(&it, container.checksum()).into()
    });
    if let Some(go_on) = verifying {
        container.verify_in_parts(&mut || {
            mapped.iter().for_each(|map| release(map));
            container.check_unchanged().and_then(|()| go_on())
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
    // `Index::open` asks the same of other programs, and `Index::check_unchanged` tells if one has not kept to it.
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

/// Reads a file in the container of an index into memory, and checks every checksum.
pub(crate) fn load(path: &Path) -> Result<Container> {
    let mut origin = None;
    let mut container = Container::new(read_with(path, |mut file, metadata| {
        let mut memory = allocate(metadata.len()).map_err(|_| io::ErrorKind::OutOfMemory)?;
        file.read_exact(&mut memory)?;
        origin = Some(Origin::file(path, Audience::of_file(path)).into());
        Ok(Bytes::from_owner(memory))
    })?)?;
    container.origin = origin;
    container.verify().map(|()| container)
}

/// Whether `path` is an ordinary file that is empty, or starts as an index does.
#[cfg(feature = "input")]
pub(crate) fn starts_as_index(path: &Path) -> bool {
    let start = path.is_file().then(|| File::open(path).and_then(|file| first_bytes(&file)));
    matches!(start, Some(Ok(start)) if super::container::MAGIC.starts_with(&start))
}

/// Whether `file` could be a partly written index. The header is written last, so it may start with zeros.
pub(crate) fn starts_as_unfinished_index(file: &File) -> bool {
    first_bytes(file).is_ok_and(|start| {
        [super::container::MAGIC, [0; 8]].iter().any(|it| it.starts_with(&start))
    })
}

fn first_bytes(file: &File) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    file.take(8).read_to_end(&mut start).map(|_| start)
}

/// Hands an ordinary file and its metadata to `read`. A pipe has no length, and is read to its end.
fn read_with(
    path: &Path,
    read: impl FnOnce(File, &Metadata) -> io::Result<Bytes>,
) -> Result<Bytes> {
    let attempt = || {
        let mut file = File::open(path)?;
        let metadata = file.metadata()?;
        if metadata.is_file() {
            return read(file, &metadata);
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
