//! A writer's hold on its output, from the first check of it to the commit.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::output::{Output, real_folder};
use super::watcher::Watcher;
use crate::build::shards::ShardWriter;
use crate::file::lock::WriteLock;
use crate::file::mapping;
use crate::file::replace::{Replacement, check_writable, hidden};
use crate::types::error::{Error, Result};

pub(super) enum Claim {
    Memory,
    File(FileClaim),
    Folder(Box<ShardWriter>),
}

impl Claim {
    /// Fails now if `output` could not be replaced later, so that no long build is lost. A folder is
    /// locked from now on.
    pub fn new(output: &Output, watcher: &mut Watcher<'_>) -> Result<Self> {
        match (&output.path, output.shard_size) {
            (None, _) => Ok(Self::Memory),
            (Some(path), None) => FileClaim::new(path, output.force).map(Self::File),
            (Some(path), Some(_)) => {
                Ok(Self::Folder(lock_folder(path, output.force, watcher)?.into()))
            }
        }
    }
}

pub(super) fn lock_folder(
    path: &Path,
    force: bool,
    watcher: &mut Watcher<'_>,
) -> Result<ShardWriter> {
    watcher.lock(
        path,
        |waiting| ShardWriter::lock_by(path, force, waiting),
        ShardWriter::write_lock,
    )
}

/// The claim on a single file. A new index takes the lock only to replace the old one, so that a long build keeps
/// nobody waiting. An index that is made from the old one takes the lock before reading it.
pub(super) struct FileClaim {
    path: PathBuf,
    force: bool,
    /// The lock, and the file that was at the path when it was taken.
    held: Option<(WriteLock, Handle)>,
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
        let path = &self.path;
        if !path.is_file() {
            return Ok(());
        }
        let lock = watcher.lock(path, |waiting| WriteLock::acquire_by(path, waiting), |lock| lock);
        let identified = |lock| match Handle::from_path(path) {
            Ok(handle) => Ok((lock, handle)),
            Err(cause) => Err(Error::Io { path: path.clone(), cause }),
        };
        self.held = match lock.and_then(identified) {
            Err(Error::Io { cause, .. }) if cause.kind() == ErrorKind::NotFound => None,
            held => Some(held?),
        };
        Ok(())
    }

    pub fn new_file(&self) -> Result<Replacement> {
        Replacement::create(&self.path)
    }

    /// Moves the finished file `new` into place. If a file is there by now, it is locked and checked again first.
    pub fn commit(mut self, mut new: Replacement, watcher: &mut Watcher<'_>) -> Result<()> {
        while self.held.is_none() {
            if new.place_if_free()? {
                return Ok(());
            }
            self.check_replaceable()?;
            self.lock(watcher)?;
            // The name is taken, and yet there is no file to lock: it is a link that leads nowhere.
            if self.held.is_none() && self.path.is_symlink() {
                return Err(Error::Conflict { path: self.path });
            }
        }
        if self.held.as_ref().map(|(_, handle)| handle)
            != Handle::from_path(&self.path).ok().as_ref()
        {
            return Err(Error::Conflict { path: self.path });
        }
        self.check_replaceable()?;
        new.replace()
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
