//! The two small files that say what a folder of shards holds, and what a writer is doing to it.

use std::io::ErrorKind;
use std::path::Path;

use bytes::Bytes;

use crate::file::{Parsed, Reader, Stored};
use crate::types::error::{Error, Result};
use crate::types::options::Request;

/// The empty file that the writers of a folder lock.
#[cfg(feature = "input")]
pub(crate) const LOCK: &str = "crossdoc.lock";

/// The shards, in order. Replacing this file is what changes the collection.
#[derive(Clone)]
#[cfg_attr(not(feature = "build"), expect(dead_code, reason = "only a writer reads it all"))]
pub(crate) struct Manifest {
    /// The bytes of text that a shard is filled up to.
    pub shard_size: u64,
    /// The number in the name of the next shard to be written, so that no name is used twice.
    pub next_number: u64,
    pub both_strands: bool,
    pub request: Request,
    pub shards: Vec<Entry>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Entry {
    pub file: FileName,
    /// The checksum of the shard's header, which covers those of its sections.
    pub checksum: u64,
    pub documents: u64,
}

/// The shards that are to be deleted, unless the manifest has them.
#[cfg(feature = "input")]
pub(crate) struct Journal(pub Vec<FileName>);

/// The name of a file in the folder, which on no system can lead out of it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct FileName(String);

impl FileName {
    pub fn new(name: &str) -> Option<Self> {
        let is_plain =
            !name.contains(['/', '\\', ':', '\0']) && !name.trim_matches(['.', ' ']).is_empty();
        is_plain.then(|| Self(name.into()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// A file of one section, in the container of an index.
pub(crate) trait FolderFile: Stored {
    const FILE: &'static str;
    const SECTION: &'static str;

    /// Reads the file from `folder`, or returns `None` if it is not there.
    fn load(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(Self::FILE);
        let read = match crate::file::mapping::load(&path) {
            Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::NotFound => return Ok(None),
            loaded => loaded.and_then(|it| it.read(Self::SECTION).map_err(|error| *error)),
        };
        read.map(Some).map_err(|cause| cause.in_file(path))
    }

    #[cfg(feature = "input")]
    fn to_bytes(&self) -> Result<Bytes> {
        use crate::file::{Destination, Draft, Scratch, Section};
        let section = Section::new(Self::SECTION, self);
        Draft::new(&Destination::Memory, vec![section], &[], &Scratch::default())?.finish()
    }
}

impl FolderFile for Manifest {
    const FILE: &'static str = "crossdoc.manifest";
    const SECTION: &'static str = "shards";
}

#[cfg(feature = "input")]
impl FolderFile for Journal {
    const FILE: &'static str = "crossdoc.journal";
    const SECTION: &'static str = "journal";
}

impl Stored for Manifest {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let manifest = Self {
            shard_size: reader.read()?,
            next_number: reader.read()?,
            both_strands: reader.read()?,
            request: reader.read()?,
            shards: reader.read()?,
        };
        reader.require(
            !manifest.shards.is_empty()
                && manifest.shards.iter().all(|shard| shard.documents >> 32 == 0),
        )?;
        Ok(manifest)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.shard_size).write(&self.next_number).write(&self.both_strands);
        writer.write(&self.request).write(&self.shards);
    }
}

impl Stored for Entry {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        Ok(Self { file: reader.read()?, checksum: reader.read()?, documents: reader.read()? })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.file).write(&self.checksum).write(&self.documents);
    }
}

#[cfg(feature = "input")]
impl Stored for Journal {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        reader.read().map(Self)
    }

    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.0);
    }
}

impl Stored for FileName {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let name = str::from_utf8(&reader.read::<Bytes>()?).ok().and_then(Self::new);
        name.ok_or(Error::Malformed { section: "list of file names" }.into())
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&Bytes::from(self.0.clone()));
    }
}

impl<T: Stored> Stored for Vec<T> {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        (0..reader.read::<u64>()?).map(|_| reader.read()).collect()
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        self.iter().fold(writer.write(&(self.len() as u64)), |writer, item| writer.write(item));
    }
}
