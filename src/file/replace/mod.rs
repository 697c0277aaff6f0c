//! Replaces a file in one step, or leaves it whole.
//!
//! The new bytes go to a temporary file in the same folder, which is synced and then renamed. On
//! Linux that file has no name until just before the rename, so not even a kill leaves it behind.

mod guard;
pub(crate) mod hidden;
pub(crate) mod sync;
#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "portable.rs")]
mod system;

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use guard::Guard;
use tempfile::TempPath;

use super::access::{Access, Audience, Readers};
use super::faults;
use super::lock::{Wait, Waiting, WriteLock};
use super::mapping::GoOn;
use crate::types::error::{Error, Result};

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

/// Checks now whether [`Index::save`](crate::Index::save) to `path` would fail, so that a long build is not wasted. The
/// check leaves nothing behind, and cannot foresee a full disk.
///
/// # Errors
///
/// [`Io`](Error::Io), if `path` is a folder or a device, its name is too long, its folder is missing
/// or cannot be written, or the file there is protected from being replaced.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// crossdoc::check_writable(folder.path().join("new.xdoc"))?;
/// assert!(crossdoc::check_writable(folder.path().join("nowhere/new.xdoc")).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn check_writable(path: impl AsRef<Path>) -> Result<()> {
    Replacement::create(path.as_ref(), &Audience::default()).map(drop)
}

/// Writes `bytes` to `path` as [`Index::save`](crate::Index::save) writes an index: whole, or else not at all.
///
/// # Errors
///
/// As [`check_writable`], or if the disk is full. Any old file is then as it was.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// let path = folder.path().join("counts.tsv");
/// crossdoc::write_whole(&path, b"a\t2\n")?;
/// assert_eq!(std::fs::read(&path)?, b"a\t2\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_whole(path: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
    let mut new = Replacement::create(path.as_ref(), &Audience::default())?;
    new.write(bytes)?;
    new.sync(&mut || Ok(()))?;
    new.commit(None, &mut || Wait::Block, || Ok(()))
}

/// A new file that will replace the one at a path. Dropping it early keeps the old file and leaves nothing behind.
pub(crate) struct Replacement {
    /// The path as the caller gave it, which errors name.
    path: PathBuf,
    /// The path that the new file will have.
    target: PathBuf,
    /// `None` while the file has no name.
    name: Option<TempPath>,
    /// The new file. It stays locked until it has its final name, so that no other writer deletes it as abandoned.
    file: File,
    /// Those who may read the files that it is made from.
    readers: Readers,
}

impl Replacement {
    /// Starts to replace `path`, or its target if it is a symbolic link. The new file gets the old one's access, for
    /// those in `audience`.
    pub fn create(path: &Path, audience: &Audience) -> Result<Self> {
        let attempt =
            || has_file(path).and_then(|_| Self::at(path, follow_links(path)?, path, audience));
        attempt().map_err(|cause| Error::Io { path: path.into(), cause })
    }

    /// Starts to replace a file in a folder of shards. A symbolic link at `path` is itself replaced, since its target
    /// may belong to another folder. The new file gets the access of `model`, if that exists.
    #[cfg(feature = "input")]
    pub fn in_place(path: &Path, model: &Path, audience: &Audience) -> Result<Self> {
        let attempt = || has_file(path).and_then(|_| Self::at(path, path.into(), model, audience));
        attempt().map_err(|cause| Error::Io { path: path.into(), cause })
    }

    fn at(path: &Path, target: PathBuf, model: &Path, audience: &Audience) -> io::Result<Self> {
        if target.is_file() {
            system::check_removable(&target)?;
        }
        faults::point()?;
        let folder = folder_of(&target);
        let mut readers = audience.of_copy_in(folder);
        let access = match has_file(model)? {
            true => Some(Access::at(model)?),
            false if readers.is_everybody() => None,
            // An empty file shows what a new one gets from the umask and the folder.
            false => Some(Access::at(&hidden::create(folder, 0o666)?.1)?),
        };
        // Whoever opens a file can go on reading it, so it is private until it has its access.
        let mode = if access.is_some() { 0o600 } else { 0o666 };
        let (file, name) = match system::create_unnamed(folder, mode) {
            Some(file) => (hidden::hold(file), None),
            None => hidden::create(folder, mode).map(|(file, name)| (file, Some(name)))?,
        };
        // A file system such as FAT ignores that mode. Its mount says who may read, and a change would be refused.
        if !Access::is_private(&file)? {
            readers = Readers::default();
        }
        access.map_or(Ok(()), |access| access.give_to(&file, &readers))?;
        Ok(Self { path: path.into(), target, name, file, readers })
    }

    /// The path that errors name.
    #[cfg(feature = "build")]
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The folder that the new file is in.
    pub fn folder(&self) -> &Path {
        folder_of(&self.target)
    }

    /// The new file, which may also be sought in and read.
    #[cfg(feature = "build")]
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Appends `bytes` to the new file.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        use std::io::Write;
        faults::point().and_then(|()| self.file.write_all(bytes)).map_err(|cause| self.error(cause))
    }

    /// The origin of an index that is mapped from the synced file, whose header has `checksum`.
    #[cfg(feature = "build")]
    pub fn origin(&self, checksum: u64, audience: Audience) -> Result<super::origin::Origin> {
        let metadata = self.file.metadata().map_err(|cause| self.error(cause))?;
        Ok(super::origin::Origin::file(&self.target, audience).mapped(&metadata, checksum))
    }

    /// Touches a hidden file that has long been idle, so that no other machine takes it for a dead writer's.
    #[cfg(feature = "build")]
    pub fn keep_alive(&self) {
        let idle = || self.file.metadata().ok()?.modified().ok()?.elapsed().ok();
        if self.name.is_some() && idle() > Some(hidden::IDLE / 24) {
            let _ = self.file.set_modified(std::time::SystemTime::now());
        }
    }

    /// Waits until the bytes are on disk. A long wait calls `go_on` now and then, and ends if it returns an error.
    pub fn sync(&self, go_on: GoOn<'_>) -> Result<()> {
        sync::file(&self.file, go_on)?.map_err(|cause| self.error(cause))
    }

    /// Puts the synced file in place of an index, under its `lock`. Without one, whatever is there by now is locked
    /// first. `check` may refuse that file.
    pub fn commit(
        &mut self,
        mut lock: Option<WriteLock>,
        waiting: Waiting<'_>,
        check: impl Fn() -> Result<()>,
    ) -> Result<()> {
        while lock.is_none() {
            if self.place_if_free()? {
                return Ok(());
            }
            has_file(&self.path).map_err(|cause| self.error(cause))?;
            check()?;
            lock = WriteLock::of_index(&self.path, waiting)?;
            // The name is taken, and yet there is no file to lock: it is a link that leads nowhere.
            if lock.is_none() && self.target.is_symlink() {
                return Err(self.conflict());
            }
        }
        let (path, target) = (self.path.clone(), self.target.clone());
        self.replace_if(&target, || {
            check()?;
            let is_current = lock.as_ref().is_some_and(|it| it.is_current(&path));
            if is_current { Ok(()) } else { Err(Error::Conflict { path }) }
        })
    }

    /// Renames the synced file over the target, with the target's present access, unless `check` fails. Of the writers
    /// that name one `guarded` file, only one at a time checks and renames.
    pub fn replace_if(&mut self, guarded: &Path, check: impl FnOnce() -> Result<()>) -> Result<()> {
        let mut prepare = || {
            if has_file(&self.target)? {
                Access::at(&self.target)?.give_to(&self.file, &self.readers)?;
            }
            faults::point()?;
            let name = match self.name.take() {
                Some(name) => name,
                None => hidden::name(self.folder(), |name| system::link(&self.file, name))?
                    .into_temp_path(),
            };
            Ok((Guard::take(guarded, &name)?, name))
        };
        // Unless it is renamed, the hidden file is removed.
        let (guard, name) = prepare().map_err(|cause| self.error(cause))?;
        check()?;
        let renamed = faults::point().and_then(|()| match name.persist(&self.target) {
            Err(refusal) if cfg!(windows) && self.target.is_file() && refusal.path.exists() => {
                replace_in_use(refusal.path, &self.target)
            }
            renamed => Ok(renamed?),
        });
        drop(guard);
        match renamed.and_then(|()| self.settle()) {
            // Another writer has taken the guard over.
            Err(cause) if cause.kind() == ErrorKind::NotFound => Err(self.conflict()),
            renamed => renamed.map_err(|cause| self.error(cause)),
        }
    }

    /// Gives the synced file its name unless something has that name, and says whether it did.
    pub fn place_if_free(&mut self) -> Result<bool> {
        let mut attempt = || {
            faults::point()?;
            let Some(name) = self.name.take() else {
                return system::link(&self.file, &self.target);
            };
            let Err(refusal) = name.persist_noclobber(&self.target) else { return Ok(()) };
            // Some file systems have neither hard links nor a rename that can refuse.
            let _guard = Guard::take(&self.target, &refusal.path)?;
            if self.target.symlink_metadata().is_err() {
                return Ok(refusal.path.persist(&self.target)?);
            }
            self.name = Some(refusal.path);
            Err(ErrorKind::AlreadyExists.into())
        };
        match attempt().and_then(|()| self.settle()) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => Ok(false),
            placed => placed.map(|()| true).map_err(|cause| self.error(cause)),
        }
    }

    /// Unlocks the renamed file, and syncs its folder so that the new name survives a crash.
    fn settle(&self) -> io::Result<()> {
        // Unlock explicitly. A mapping would keep the lock after the file is closed, and block the index's next writer.
        let _ = self.file.unlock();
        sync::folder(self.folder())
    }

    fn conflict(&self) -> Error {
        Error::Conflict { path: self.path.clone() }
    }

    fn error(&self, cause: io::Error) -> Error {
        Error::Io { path: self.path.clone(), cause }
    }
}

/// Keeps other writers from committing under the `guarded` file, until the result is dropped.
#[cfg(feature = "input")]
pub(crate) fn exclude_commits(guarded: &Path) -> io::Result<impl Sized + use<>> {
    let (held, name) = hidden::create(folder_of(guarded), 0o666)?;
    Ok((Guard::take(guarded, &name)?, name, held))
}

/// Windows refuses the usual rename over a file that is open or mapped. The standard library's rename
/// knows a way round on most volumes. Failing that, such a file can still be moved aside, which leaves
/// a moment with no file at `target`.
fn replace_in_use(new: TempPath, target: &Path) -> io::Result<()> {
    if fs::rename(&new, target).is_ok() {
        return Ok(());
    }
    let old = hidden::name(folder_of(target), |name| fs::rename(target, name))?.into_temp_path();
    let Err(refusal) = new.persist(target) else { return Ok(()) };
    // If even putting the old file back fails, it must not be deleted.
    let _ = old.persist(target).map_err(|stuck| stuck.path.keep());
    Err(refusal.error)
}

/// Whether there is an ordinary file at `path`. Anything else there is an error.
fn has_file(path: &Path) -> io::Result<bool> {
    match path.metadata() {
        Ok(old) if old.is_file() => Ok(true),
        Ok(_) => Err(io::Error::other("not an ordinary file")),
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(false),
        Err(cause) => Err(cause),
    }
}

/// Unlike [`Path::canonicalize`], this also follows a link to a file that does not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        // `file_name` sees through a last `/` or `/.`, so look at how the path is spelled.
        let spelling = path.as_os_str().as_encoded_bytes();
        if !path.file_name().is_some_and(|name| spelling.ends_with(name.as_encoded_bytes())) {
            return Err(io::Error::new(ErrorKind::IsADirectory, "names a folder, not a file"));
        }
        let Ok(next) = path.read_link() else { return Ok(path) };
        path = folder_of(&path).join(next);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(test)]
mod tests {
    use tempfile::NamedTempFile;

    use super::*;

    fn holding(path: &Path, bytes: &[u8]) -> Replacement {
        let mut replacement = Replacement::create(path, &Audience::default()).unwrap();
        replacement.write(bytes).unwrap();
        replacement
    }

    fn commit(mut replacement: Replacement) -> Result<()> {
        replacement.commit(None, &mut || Wait::Block, || Ok(()))
    }

    #[test]
    fn a_writer_that_stalls_after_its_check_blocks_nobody_for_good_and_cannot_commit() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("index");
        fs::write(&path, "old").unwrap();
        let stall = || commit(holding(&path, b"quick"));
        let outcome = holding(&path, b"slow").replace_if(&path, stall);
        assert!(matches!(outcome, Err(Error::Conflict { .. })));
        assert_eq!(
            (fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()),
            (b"quick".into(), 1)
        );
    }

    #[test]
    #[cfg(feature = "build")]
    fn a_hidden_file_is_kept_from_looking_idle() {
        let folder = tempfile::tempdir().unwrap();
        faults::NO_UNNAMED_FILES.set(true);
        let new = holding(&folder.path().join("index"), b"");
        new.file.set_modified(std::time::SystemTime::UNIX_EPOCH).unwrap();
        new.keep_alive();
        assert!(new.file.metadata().unwrap().modified().unwrap().elapsed().unwrap() < hidden::IDLE);
    }

    #[test]
    fn a_file_that_is_open_and_mapped_has_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("index");
        commit(holding(&path, b"old")).unwrap();
        let (_open, mapped) = (
            File::open(&path).unwrap(),
            crate::file::mapping::map_open(&File::open(&path).unwrap()).unwrap(),
        );
        commit(holding(&path, b"new")).unwrap();
        assert_eq!((&mapped[..], &fs::read(&path).unwrap()[..]), (&b"old"[..], &b"new"[..]));
    }

    #[test]
    fn a_file_that_was_moved_aside_in_vain_is_put_back() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("index");
        fs::write(&path, "old").unwrap();
        let vanished = NamedTempFile::new_in(&folder).unwrap().into_temp_path();
        fs::remove_file(&vanished).unwrap();
        assert!(replace_in_use(vanished, &path).is_err());
        assert_eq!(
            (fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()),
            (b"old".into(), 1)
        );
    }

    #[test]
    fn a_failed_rename_leaves_no_copy() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("index");
        let replacement = holding(&path, b"new");
        fs::create_dir(&path).unwrap();
        assert!(matches!(commit(replacement), Err(Error::Io { .. })));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
