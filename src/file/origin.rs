//! The file that an open index came from: whether it is still as it was, and who may read it.

use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::access::Audience;
use crate::types::error::{Error, Result};

/// Tells one file from another, and from itself once it has been written to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stamp {
    /// The device and the inode, where there are such.
    identity: Option<(u64, u64)>,
    len: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    pub fn of(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        let identity = {
            use std::os::unix::fs::MetadataExt;
            Some((metadata.dev(), metadata.ino()))
        };
        #[cfg(not(unix))]
        let identity = None;
        Self { identity, len: metadata.len(), modified: metadata.modified().ok() }
    }

    /// The stamp of the file at `path` now. It is opened, since that makes NFS ask the server.
    pub fn at(path: &Path) -> io::Result<Self> {
        Ok(Self::of(&File::open(path)?.metadata()?))
    }
}

#[derive(Default)]
pub(crate) struct Origin {
    /// Who could read the file when it was opened, or else the files that the index was built from.
    audience: Audience,
    path: Option<PathBuf>,
    /// If the file is mapped, its stamp and the checksum of its header at that time.
    mapped: Option<(Stamp, u64)>,
}

impl Origin {
    #[cfg(feature = "build")]
    pub fn built(audience: Audience) -> Self {
        Self { audience, ..Self::default() }
    }

    pub(super) fn file(path: &Path, audience: Audience) -> Self {
        Self { audience, path: std::path::absolute(path).ok(), mapped: None }
    }

    pub(super) fn mapped(self, metadata: &Metadata, checksum: u64) -> Self {
        Self { mapped: Some((Stamp::of(metadata), checksum)), ..self }
    }

    /// Who may read a copy of the index.
    pub fn audience(&self) -> Audience {
        let mut audience = self.audience.clone();
        self.path.iter().for_each(|path| audience.narrow(path));
        audience
    }

    /// Fails if the mapped file has been written to. `checksum` reads its header.
    pub(super) fn check(&self, checksum: impl FnOnce() -> u64) -> Result<()> {
        let (Some(path), Some((then, expected))) = (&self.path, self.mapped) else { return Ok(()) };
        // Another file at the path has only replaced this one, which stays whole.
        let now = path.metadata().ok().map(|it| Stamp::of(&it));
        let now = now.filter(|now| now.identity.is_some() && now.identity == then.identity);
        // The header is read last, since reading past the end of a mapped file kills the process.
        if now.is_some_and(|now| now != then) || checksum() != expected {
            return Err(Error::Changed { path: path.clone() });
        }
        Ok(())
    }
}
