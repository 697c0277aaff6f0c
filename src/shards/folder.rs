//! A folder of shards that one writer has to itself.
//!
//! A writer first lists in the journal every shard that it will write or retire. Whenever it ends, the
//! same rule tidies up: of the journal's shards, delete those that the manifest does not have. So a
//! killed writer's leavings go, and nothing else ever does.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::manifest::{FileName, FolderFile, Journal, Manifest};
use crate::error::{Error, Result};
use crate::store::lock::WriteLock;
use crate::store::{file, replace};

const LOCK: &str = "crossdoc.lock";

#[cfg(test)]
std::thread_local! {
    /// Lets a test kill the process after this many more steps.
    pub(crate) static ABORT_AT_STEP: std::cell::Cell<Option<u32>> = const { std::cell::Cell::new(None) };
    /// Lets a test make every shard resist deletion.
    pub(crate) static SHARDS_ARE_HELD: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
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
    pub lock: WriteLock,
    was_created: bool,
    /// Retired shards that could not be deleted, as on Windows while a reader maps them.
    undeleted: Vec<FileName>,
}

impl Folder {
    /// Whether `path` is missing, empty, or a folder that has held shards.
    pub fn is_free_or_ours(path: &Path) -> bool {
        let is_ours = [LOCK, Manifest::FILE].iter().any(|name| path.join(name).exists());
        is_ours || fs::read_dir(path).map_or(!path.exists(), |mut entries| entries.next().is_none())
    }

    /// Creates the folder if need be, and waits for any other writer, after calling `waiting`.
    pub fn lock(path: &Path, waiting: &mut dyn FnMut()) -> Result<Self> {
        let mut was_created = false;
        // A first writer that fails takes the folder away with it, so each try may have to create it.
        let create = || match fs::create_dir(path) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => Ok(()),
            created => created.map(|()| was_created = replace::sync_folder_of(path).is_ok()),
        };
        let lock = WriteLock::of_lock_file(&path.join(LOCK), create, waiting)
            .map_err(|cause| Error::Io { path: path.into(), cause })?;
        let mut folder =
            Self { path: path.into(), manifest: None, lock, was_created, undeleted: Vec::new() };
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
        Journal(present.chain(names.clone()).chain(self.undeleted.clone()).collect())
            .save(&self.path)?;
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
        let is_deleted = |path: &Path| {
            #[cfg(test)]
            if SHARDS_ARE_HELD.get() && file::starts_as_index(path) {
                return false;
            }
            let is_deleted = fs::remove_file(path).is_ok() || !path.exists();
            step();
            is_deleted
        };
        self.hidden_copies().for_each(|path| _ = is_deleted(&path));
        let Some(Journal(mut listed)) = Journal::load(&self.path)? else { return Ok(()) };
        listed.retain(|name| {
            let is_kept =
                self.manifest.iter().flat_map(|it| &it.shards).any(|shard| shard.file == *name);
            let path = self.path.join(name.as_str());
            !is_kept && file::starts_as_index(&path) && !is_deleted(&path)
        });
        if listed.is_empty() {
            is_deleted(&self.path.join(Journal::FILE));
        }
        self.undeleted = listed;
        Ok(())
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
        if self.tidy().is_ok() && self.manifest.is_none() && self.undeleted.is_empty() {
            let _ = fs::remove_file(self.path.join(LOCK));
            let _ = self.was_created.then(|| fs::remove_dir(&self.path));
        }
    }
}
