//! A writer's hold on its output, from the first check of it to the commit.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::output::{Output, real_folder};
use super::shards::Folder;
use super::watcher::Watcher;
use crate::file::lock::WriteLock;
use crate::file::mapping;
use crate::file::replace::{Replacement, check_writable, hidden};
use crate::types::error::{Error, Result};

pub(super) enum Claim {
    Memory,
    File(FileClaim),
    Folder(Box<Folder>),
}

impl Claim {
    /// Fails now if `output` could not be replaced later, so that no long build is lost. A folder is
    /// locked from now on.
    pub fn new(output: &Output, watcher: &mut Watcher<'_>) -> Result<Self> {
        match (&output.path, output.shard_size) {
            (None, _) => Ok(Self::Memory),
            (Some(path), None) => FileClaim::new(path, output.force).map(Self::File),
            (Some(path), Some(_)) => Ok(Self::Folder(
                Folder::lock_ours(path, output.force, &mut watcher.waiting(path))?.into(),
            )),
        }
    }
}

/// The claim on a single file. A new index takes the lock only to replace the old one, so that a long build keeps
/// nobody waiting. An index that is made from the old one takes the lock before reading it.
pub(super) struct FileClaim {
    pub path: PathBuf,
    force: bool,
    held: Option<WriteLock>,
}

impl FileClaim {
    pub fn new(path: &Path, force: bool) -> Result<Self> {
        let claim = Self { path: path.into(), force, held: None };
        claim.check_replaceable()?;
        check_writable(path).map_err(|error| match error {
            Error::Io { path, cause } => Error::Unwritable { path, cause },
            error => error,
        })?;
        hidden::clear_abandoned(&real_folder(path));
        Ok(claim)
    }

    /// Keeps other writers away from now on, if there is a file to lock.
    pub fn lock(&mut self, watcher: &mut Watcher<'_>) -> Result<()> {
        self.held = WriteLock::of_index(&self.path, &mut watcher.waiting(&self.path))?;
        Ok(())
    }

    /// Moves the finished file `new` into place. If a file is there by now, it is locked and checked again first.
    pub fn commit(mut self, mut new: Replacement, watcher: &mut Watcher<'_>) -> Result<()> {
        new.commit(self.held.take(), &mut watcher.waiting(&self.path), || self.check_replaceable())
    }

    fn check_replaceable(&self) -> Result<()> {
        let (path, Ok(metadata)) = (self.path.clone(), self.path.metadata()) else { return Ok(()) };
        if !metadata.is_file() {
            let kind =
                if metadata.is_dir() { ErrorKind::IsADirectory } else { ErrorKind::InvalidInput };
            return Err(Error::Unwritable {
                path,
                cause: io::Error::new(kind, "it is not an ordinary file"),
            });
        }
        if self.force || mapping::starts_as_index(&path) {
            Ok(())
        } else {
            Err(Error::Occupied { path })
        }
    }
}
