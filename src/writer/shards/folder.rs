//! A folder of shards that one writer has to itself.
//!
//! A writer first lists in the journal every shard that it will write or retire. Whenever it ends, the
//! same rule tidies up: of the journal's shards, delete those that the manifest does not have. So a
//! killed writer's leavings go, and nothing else ever does.
//!
//! Locks do not hold on every file system. So in one exclusive step with its commit, a writer checks that the
//! manifest, the journal and its shards are as it left them, and gives up if another writer has been there.

use std::cell::OnceCell;
use std::collections::HashSet;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::file::access::Audience;
use crate::file::lock::{self, Waiting, WriteLock};
use crate::file::replace::{self, Replacement, hidden, sync};
use crate::file::{faults, mapping};
use crate::search::shards::manifest::{Entry, FileName, FolderFile, Journal, LOCK, Manifest};
use crate::types::error::{Error, Result};

/// Every new volume of some file systems has this folder.
const LOST_AND_FOUND: &str = "lost+found";

#[cfg(test)]
std::thread_local! {
    /// Lets a test make every shard resist deletion.
    pub(crate) static SHARDS_ARE_HELD: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

pub(crate) struct Folder {
    pub path: PathBuf,
    pub manifest: Option<Manifest>,
    _lock: WriteLock,
    /// Who may read all the shards before the change.
    audience: OnceCell<Audience>,
    /// Whether a manifest or a journal that cannot be read is taken for none.
    force: bool,
    was_created: bool,
    /// The bytes of the manifest and of the journal as this writer last saw or wrote them.
    seen: [Option<Vec<u8>>; 2],
    /// The shards that this writer has put into the folder.
    written: Vec<FileName>,
    /// Retired shards that could not be deleted, as on Windows while a reader maps them.
    undeleted: Vec<FileName>,
}

impl Folder {
    /// [Locks](Self::lock) `path` if it is missing, has nothing of anyone else's in it, or has held shards. With `force`
    /// it may hold anything.
    pub fn lock_ours(path: &Path, force: bool, waiting: Waiting<'_>) -> Result<Self> {
        let is_foreign = |entry: io::Result<fs::DirEntry>| {
            entry.map_or(true, |it| {
                it.file_name() != LOST_AND_FOUND && !hidden::is_hidden(&it.file_name())
            })
        };
        let is_ours = [LOCK, Manifest::FILE].iter().any(|name| path.join(name).exists());
        let is_free = || fs::read_dir(path).map_or(!path.exists(), |mut all| !all.any(is_foreign));
        if force || is_ours || is_free() {
            Self::lock(path, force, waiting)
        } else {
            Err(Error::NotShards { path: path.into() })
        }
    }

    /// Creates the folder if need be, and waits for any other writer as `waiting` says.
    pub fn lock(path: &Path, force: bool, waiting: Waiting<'_>) -> Result<Self> {
        let mut was_created = false;
        // A first writer that fails takes the folder away with it, so each try may have to create it.
        let create = || match faults::point().and_then(|()| fs::create_dir(path)) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => Ok(()),
            created => created.map(|()| was_created = true),
        };
        let unusable = |cause| lock::failure(path, cause);
        let lock = WriteLock::of_lock_file(&path.join(LOCK), create, waiting).map_err(unusable)?;
        let (seen, written, undeleted) = (watched_files(path), Vec::new(), Vec::new());
        let mut folder = Self {
            path: path.into(),
            manifest: None,
            _lock: lock,
            audience: OnceCell::new(),
            force,
            was_created,
            seen,
            written,
            undeleted,
        };
        if was_created {
            sync::folder(replace::folder_of(path)).map_err(unusable)?;
        }
        // Where locks do not hold, a journal may be that of a writer who is about to commit its shards.
        let guard = folder.seen[1].is_some().then(|| folder.exclude_commits());
        let _guard = guard.transpose().map_err(unusable)?;
        folder.tidy()?;
        Ok(folder)
    }

    /// The shards before the change.
    pub fn present(&self) -> &[Entry] {
        self.manifest.as_ref().map_or(&[], |manifest| &manifest.shards)
    }

    /// Picks names for `count` new shards, and returns them with the next unused number. The new and the present
    /// shards all go in the journal, so any that the final manifest lacks will be deleted.
    pub fn begin(&mut self, count: usize) -> Result<(Vec<FileName>, u64)> {
        let mut numbers =
            self.manifest.as_ref().map_or(1, |manifest| manifest.next_number)..u64::MAX;
        let names =
            numbers.by_ref().filter_map(|number| FileName::new(&format!("{number:06}.xdoc")));
        let names: Vec<_> = names
            .filter(|name| self.path_of(name).symlink_metadata().is_err())
            .take(count)
            .collect();
        let present = self.present().iter().map(|shard| shard.file.clone());
        let journal = Journal(present.chain(names.clone()).chain(self.undeleted.clone()).collect());
        self.save(&journal, 1, &[])?;
        Ok((names, numbers.start))
    }

    /// Creates the file for the new shard `name`. It is no more readable than the files of the `added` documents, and
    /// than the shards that it is made `from`, or else than all.
    pub fn new_shard(
        &self,
        name: &FileName,
        from: &[&Entry],
        added: &Audience,
    ) -> Result<Replacement> {
        let mut audience = match from {
            [] => self.audience.get_or_init(|| self.audience_of(self.present())).clone(),
            // It gets that shard's access as it is.
            [_] => Audience::default(),
            _ => self.audience_of(from.iter().copied()),
        };
        audience.intersect(added);
        let model = from.first().copied().or(self.present().last());
        let model = model.map_or(Manifest::FILE, |shard| shard.file.as_str());
        Replacement::in_place(&self.path_of(name), &self.path.join(model), &audience)
    }

    fn audience_of<'a>(&self, shards: impl IntoIterator<Item = &'a Entry>) -> Audience {
        Audience::of(shards.into_iter().map(|shard| self.path_of(&shard.file)))
    }

    /// Gives a new shard, which is on disk, its `name`.
    pub fn place(&mut self, mut shard: Replacement, name: &FileName) -> Result<()> {
        if !shard.place_if_free()? {
            // The journal names the other writer's shard, so this one must not tidy by it.
            self.seen[1] = None;
            return Err(self.conflict());
        }
        self.written.push(name.clone());
        Ok(())
    }

    /// Makes the change. The shards that `manifest` names are already on disk.
    pub fn commit(&mut self, manifest: &Manifest) -> Result<()> {
        self.save(manifest, 0, &manifest.shards)
    }

    /// Replaces the watched file `number`, unless another writer has been here or has taken one of `shards`.
    fn save<F: FolderFile>(&mut self, contents: &F, number: usize, shards: &[Entry]) -> Result<()> {
        let (bytes, manifest) = (contents.to_bytes()?, self.path.join(Manifest::FILE));
        let present: HashSet<_> = self.present().iter().collect();
        let new_shards = shards.iter().filter(|shard| !present.contains(shard));
        let audience = self.audience_of(new_shards.clone());
        let mut new = Replacement::in_place(&self.path.join(F::FILE), &manifest, &audience)?;
        new.write(&bytes)?;
        new.sync(&mut || Ok(()))?;
        let is_intact = |shard: &Entry| {
            shard.open(&self.path, &mut |path| crate::Index::open_unverified(path)).is_ok()
        };
        let is_unchanged =
            || new_shards.clone().all(is_intact) && watched_files(&self.path) == self.seen;
        // If the new name cannot be synced, the file may or may not outlast a crash. It then differs from
        // what was seen, so that nothing is deleted on the strength of it.
        new.replace_if(&manifest, || if is_unchanged() { Ok(()) } else { Err(self.conflict()) })?;
        self.seen[number] = Some(bytes.into());
        Ok(())
    }

    fn exclude_commits(&self) -> io::Result<impl Sized + use<>> {
        replace::exclude_commits(&self.path.join(Manifest::FILE))
    }

    fn conflict(&self) -> Error {
        Error::Conflict { path: self.path.clone() }
    }

    fn path_of(&self, name: &FileName) -> PathBuf {
        self.path.join(name.as_str())
    }

    fn load<F: FolderFile>(&self) -> Result<Option<F>> {
        match F::load(&self.path) {
            Err(Error::InFile { .. }) if self.force => Ok(None),
            loaded => loaded,
        }
    }

    /// Reads the manifest afresh, and deletes what a change has left over.
    fn tidy(&mut self) -> Result<()> {
        self.manifest = self.load()?;
        hidden::clear_abandoned(&self.path);
        // A journal that has appeared since is another writer's.
        let Some(Journal(listed)) = self.load()?.filter(|_| self.seen[1].is_some()) else {
            return Ok(());
        };
        // Only a manifest that is sure to last may decide which shards go.
        sync::folder(&self.path).map_err(|cause| Error::Io { path: self.path.clone(), cause })?;
        self.undeleted = self.delete_unless_kept(listed);
        if self.undeleted.is_empty() && delete(&self.path.join(Journal::FILE)) {
            self.seen[1] = None;
        }
        Ok(())
    }

    /// Deletes those of `shards` that the manifest does not have, and returns any that could not be deleted.
    fn delete_unless_kept(&self, mut shards: Vec<FileName>) -> Vec<FileName> {
        let kept: HashSet<_> = self.present().iter().map(|shard| shard.file.as_str()).collect();
        shards.retain(|name| {
            let path = self.path_of(name);
            let is_left_over = !kept.contains(name.as_str()) && mapping::starts_as_index(&path);
            #[cfg(test)]
            if SHARDS_ARE_HELD.get() {
                return is_left_over;
            }
            is_left_over && !delete(&path)
        });
        shards
    }
}

impl Drop for Folder {
    /// What cannot be deleted now stays in the journal, for the next writer.
    fn drop(&mut self) {
        // Another writer may have given the name of a shard to one of its own. On a disk too full for the guard,
        // nobody can commit anyway.
        let guard =
            (self.seen[1].is_some() || !self.written.is_empty()).then(|| self.exclude_commits());
        if watched_files(&self.path) != self.seen {
            // The journal is another writer's, or the manifest may not last. Only this one's own shards can go.
            if let Ok(manifest) = self.load() {
                self.manifest = manifest;
                self.delete_unless_kept(self.written.clone());
            }
        } else if self.tidy().is_ok() && self.seen == [None, None] {
            drop(guard);
            delete(&self.path.join(LOCK));
            let _ = self.was_created.then(|| fs::remove_dir(&self.path));
        }
    }
}

/// The bytes of the manifest and of the journal, where they can be read.
fn watched_files(folder: &Path) -> [Option<Vec<u8>>; 2] {
    [Manifest::FILE, Journal::FILE].map(|name| fs::read(folder.join(name)).ok())
}

/// Deletes a file, and returns whether it is gone afterwards.
fn delete(path: &Path) -> bool {
    faults::point().and_then(|()| fs::remove_file(path)).is_ok() || !path.exists()
}
