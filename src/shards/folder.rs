//! A folder of shards that one writer has to itself.
//!
//! A writer first lists in the journal every shard that it will write or retire. Whenever it ends, the
//! same rule tidies up: of the journal's shards, delete those that the manifest does not have. So a
//! killed writer's leavings go, and nothing else ever does.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::manifest::{FileName, FolderFile, Journal, Manifest};
use crate::error::{Error, Result};
use crate::store::{file, replace};

const LOCK: &str = "crossdoc.lock";

#[cfg(test)]
std::thread_local! {
    /// Lets a test kill the process after this many more steps.
    pub(crate) static ABORT_AT_STEP: std::cell::Cell<Option<u32>> = const { std::cell::Cell::new(None) };
}

/// Marks a point at which the folder has changed.
pub(super) fn step() {
    #[cfg(test)]
    ABORT_AT_STEP.set(
        ABORT_AT_STEP
            .get()
            .map(|left| left.checked_sub(1).unwrap_or_else(|| std::process::abort())),
    );
}

pub(super) struct Folder {
    pub path: PathBuf,
    pub manifest: Option<Manifest>,
    /// False on a file system that has no locks.
    pub is_locked: bool,
    was_created: bool,
    _lock: File,
}

impl Folder {
    /// Whether `path` is missing, empty, or a folder that has held shards.
    pub fn is_free_or_ours(path: &Path) -> bool {
        let is_ours = [LOCK, Manifest::FILE].iter().any(|name| path.join(name).exists());
        is_ours || fs::read_dir(path).map_or(!path.exists(), |mut entries| entries.next().is_none())
    }

    /// Creates the folder if need be, and waits for any other writer, after calling `waiting`.
    pub fn lock(path: &Path, waiting: &mut dyn FnMut()) -> Result<Self> {
        let (lock, is_locked, was_created) =
            take_lock(path, waiting).map_err(|cause| Error::Io { path: path.into(), cause })?;
        let mut folder =
            Self { path: path.into(), manifest: None, is_locked, was_created, _lock: lock };
        step();
        folder.tidy()?;
        Ok(folder)
    }

    /// Names `count` new shards, and returns them with the number to go on from. Neither they nor the
    /// present shards will outlast the change, unless the manifest then has them.
    pub fn begin(&self, count: usize) -> Result<(Vec<FileName>, u64)> {
        let mut numbers =
            self.manifest.as_ref().map_or(1, |manifest| manifest.next_number)..u64::MAX;
        let names =
            numbers.by_ref().filter_map(|number| FileName::new(&format!("{number:06}.xdoc")));
        let names: Vec<_> = names
            .filter(|name| self.path.join(name.as_str()).symlink_metadata().is_err())
            .take(count)
            .collect();
        let present = self
            .manifest
            .iter()
            .flat_map(|manifest| &manifest.shards)
            .map(|shard| shard.file.clone());
        Journal(present.chain(names.clone()).collect()).save(&self.path)?;
        step();
        Ok((names, numbers.start))
    }

    /// Makes the change. The shards that `manifest` names are already on disk.
    pub fn commit(&self, manifest: &Manifest) -> Result<()> {
        manifest.save(&self.path)?;
        step();
        Ok(())
    }

    /// Reads the manifest afresh, and deletes what a change has left over.
    fn tidy(&mut self) -> Result<()> {
        self.manifest = Manifest::load(&self.path)?;
        let remove = |path: PathBuf| match fs::remove_file(&path) {
            Err(cause) if cause.kind() != ErrorKind::NotFound => Err(Error::Io { path, cause }),
            _ => {
                step();
                Ok(())
            }
        };
        let Some(Journal(listed)) = Journal::load(&self.path)? else {
            return self.hidden_copies().try_for_each(remove);
        };
        let is_kept = |name: &FileName| {
            self.manifest.iter().flat_map(|it| &it.shards).any(|shard| shard.file == *name)
        };
        let unwanted =
            listed.iter().filter(|name| !is_kept(name)).map(|name| self.path.join(name.as_str()));
        unwanted
            .filter(|path| file::starts_as_index(path))
            .chain(self.hidden_copies())
            .try_for_each(remove)?;
        remove(self.path.join(Journal::FILE))
    }

    /// Files that a writer was killed just before renaming.
    fn hidden_copies(&self) -> impl Iterator<Item = PathBuf> {
        let entries = fs::read_dir(&self.path).into_iter().flatten().flatten();
        entries
            .map(|entry| entry.path())
            .filter(|path| replace::has_hidden_name(path) && file::starts_as_index(path))
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // What cannot be deleted now stays in the journal, for the next writer.
        if self.tidy().is_ok() && self.manifest.is_none() {
            let _ = fs::remove_file(self.path.join(LOCK));
            let _ = self.was_created.then(|| fs::remove_dir(&self.path));
        }
    }
}

/// The lock's file, whether it is really locked, and whether the folder is new.
fn take_lock(folder: &Path, waiting: &mut dyn FnMut()) -> io::Result<(File, bool, bool)> {
    let path = folder.join(LOCK);
    loop {
        let was_created = match fs::create_dir(folder) {
            Err(cause) if cause.kind() != ErrorKind::AlreadyExists => return Err(cause),
            created => created.and_then(|()| replace::sync_folder_of(folder)).is_ok(),
        };
        // NFS locks only a file that is open for writing. Another user's may still be locked elsewhere.
        let writable =
            File::options().read(true).write(true).create(true).truncate(false).open(&path);
        let file = writable.or_else(|cause| File::open(&path).map_err(|_| cause))?;
        let locked = file.try_lock().or_else(|refusal| match refusal {
            TryLockError::WouldBlock => {
                waiting();
                file.lock()
            }
            TryLockError::Error(cause) => Err(cause),
        });
        // A first writer that fails takes its lock away with it, and then a new one is to be locked.
        if locked.is_err() || is_at(&file, &path)? {
            return Ok((file, locked.is_ok(), was_created));
        }
    }
}

fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    let (held, Ok(named)) = (file.metadata()?, path.metadata()) else { return Ok(false) };
    #[cfg(unix)]
    return Ok(
        std::os::unix::fs::MetadataExt::ino(&held) == std::os::unix::fs::MetadataExt::ino(&named)
    );
    #[cfg(not(unix))]
    return Ok(held.created().ok() == named.created().ok());
}
