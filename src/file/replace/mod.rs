//! Replaces a file in one step, or leaves it whole.
//!
//! The new bytes go to a temporary file in the same folder, which is synced and then renamed. On
//! Linux that file has no name until just before the rename, so not even a kill leaves it behind.

pub(crate) mod hidden;
#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "portable.rs")]
mod system;

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::faults;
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
    Replacement::create(path.as_ref()).map(drop)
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
}

impl Replacement {
    /// Starts to replace `path`, or its target if it is a symbolic link. The new file gets the old one's permissions.
    pub fn create(path: &Path) -> Result<Self> {
        let attempt = || replaceable(path).and_then(|_| Self::at(path, follow_links(path)?, path));
        attempt().map_err(|cause| Error::Io { path: path.into(), cause })
    }

    /// Starts to replace a file in a folder of shards. A symbolic link at `path` is itself replaced, since its target
    /// may belong to another folder. The new file gets the permissions of `model`, if that exists.
    #[cfg(feature = "build")]
    pub fn in_place(path: &Path, model: &Path) -> Result<Self> {
        let attempt = || replaceable(path).and_then(|_| Self::at(path, path.into(), model));
        attempt().map_err(|cause| Error::Io { path: path.into(), cause })
    }

    fn at(path: &Path, target: PathBuf, model: &Path) -> io::Result<Self> {
        if target.is_file() {
            system::check_removable(&target)?;
        }
        faults::point()?;
        let (file, name) = match system::create_unnamed(folder_of(&target)) {
            Some(file) => (hold(file), None),
            None => create_hidden(folder_of(&target), model.is_file())
                .map(|(file, name)| (file, Some(name)))?,
        };
        let replacement = Self { path: path.into(), target, name, file };
        replacement.copy_access_of(model).map(|()| replacement)
    }

    fn copy_access_of(&self, model: &Path) -> io::Result<()> {
        replaceable(model)?.map_or(Ok(()), |old| system::copy_access(model, &old, &self.file))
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

    /// Puts the new file in place, once its bytes are on disk.
    pub fn commit(mut self) -> Result<()> {
        faults::point().and_then(|()| self.file.sync_all()).map_err(|cause| self.error(cause))?;
        self.replace()
    }

    /// Waits until the bytes are on disk. A long wait calls `go_on` now and then, and ends if it returns an error.
    #[cfg(feature = "build")]
    pub fn sync(&self, go_on: &mut dyn FnMut() -> Result<()>) -> Result<()> {
        super::mapping::sync(&self.file, go_on)?.map_err(|cause| self.error(cause))
    }

    /// Renames the synced file over the target, after copying the target's current permissions to it.
    pub fn replace(&mut self) -> Result<()> {
        let mut attempt = || {
            self.copy_access_of(&self.target)?;
            let name = match self.name.take() {
                Some(name) => name,
                None => {
                    faults::point()?;
                    hidden::create(self.folder(), |name| system::link(&self.file, name))?
                        .into_temp_path()
                }
            };
            // If the rename fails, the hidden file is removed.
            faults::point()?;
            match name.persist(&self.target) {
                Err(refusal) if cfg!(windows) && self.target.is_file() => {
                    replace_in_use(refusal.path, &self.target)?
                }
                renamed => renamed?,
            }
            self.settle()
        };
        attempt().map_err(|cause| self.error(cause))
    }

    /// Gives the synced file its name unless something has that name, and says whether it did.
    #[cfg(feature = "build")]
    pub fn place_if_free(&mut self) -> Result<bool> {
        let mut attempt = || {
            faults::point()?;
            let Some(name) = self.name.take() else {
                return system::link(&self.file, &self.target);
            };
            match name.persist_noclobber(&self.target) {
                Ok(()) => Ok(()),
                // Some file systems have neither hard links nor a rename that can refuse.
                Err(refusal) if self.target.symlink_metadata().is_err() => {
                    Ok(refusal.path.persist(&self.target)?)
                }
                Err(refusal) => {
                    self.name = Some(refusal.path);
                    Err(ErrorKind::AlreadyExists.into())
                }
            }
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
        sync_folder(self.folder())
    }

    fn error(&self, cause: io::Error) -> Error {
        Error::Io { path: self.path.clone(), cause }
    }
}

/// Locks a new file to mark it as in use, if the file system can. Windows is left out: its locks block readers.
fn hold(file: File) -> File {
    if cfg!(unix) {
        let _ = file.lock();
    }
    file
}

/// Creates and locks a hidden file. With `is_private`, only its owner can open it until its permissions are set.
fn create_hidden(folder: &Path, is_private: bool) -> io::Result<(File, TempPath)> {
    let mut options = File::options();
    options.read(true).write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, if is_private { 0o600 } else { 0o666 });
    let _ = is_private;
    loop {
        let (file, name) = hidden::create(folder, |name| options.open(name))?.into_parts();
        let file = hold(file);
        // Another writer may have cleared it away in the moment before it was locked.
        if name.try_exists()? {
            return Ok((file, name));
        }
    }
}

/// Windows refuses the usual rename over a file that is open or mapped. The standard library's rename
/// knows a way round on most volumes. Failing that, such a file can still be moved aside, which leaves
/// a moment with no file at `target`.
fn replace_in_use(new: TempPath, target: &Path) -> io::Result<()> {
    if fs::rename(&new, target).is_ok() {
        return Ok(());
    }
    let old = hidden::create(folder_of(target), |name| fs::rename(target, name))?.into_temp_path();
    let Err(refusal) = new.persist(target) else { return Ok(()) };
    // If even putting the old file back fails, it must not be deleted.
    let _ = old.persist(target).map_err(|stuck| stuck.path.keep());
    Err(refusal.error)
}

/// The ordinary file at `path`, if there is one.
fn replaceable(path: &Path) -> io::Result<Option<Metadata>> {
    match path.metadata() {
        Ok(old) if old.is_file() => Ok(Some(old)),
        Ok(_) => Err(io::Error::other("not an ordinary file")),
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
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

/// Syncs `folder`, so that renames in it survive a crash. Does nothing where a folder may not be opened or synced.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    faults::point()?;
    match File::open(folder) {
        Err(cause) if cause.kind() == ErrorKind::PermissionDenied => Ok(()),
        opened => unless_unsupported(opened?.sync_all()),
    }
}

/// Treats a failed sync as a success if the file system does not support syncing.
pub(crate) fn unless_unsupported(synced: io::Result<()>) -> io::Result<()> {
    synced.or_else(|cause| match cause.kind() {
        ErrorKind::InvalidInput | ErrorKind::Unsupported => Ok(()),
        _ => Err(cause),
    })
}

/// Copies the owner, group and mode of `old`, and returns whether the group was kept. Only root can change the owner,
/// so others try for the group alone.
fn copy_owners_and_mode(old: &Metadata, to: &File) -> io::Result<bool> {
    #[cfg(unix)]
    let (has_group, mode) = {
        use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
        let group = Some(old.gid());
        let _ = fchown(to, Some(old.uid()), group).or_else(|_| fchown(to, None, group));
        let has_group = to.metadata()?.gid() == old.gid();
        // Another group must not gain the rights of the old one, so it gets no more than everybody had.
        let allowed = if has_group { !0 } else { !0o070 | old.mode() << 3 };
        (has_group, fs::Permissions::from_mode(old.mode() & allowed))
    };
    #[cfg(not(unix))]
    let (has_group, mode) = (true, old.permissions());
    // A file system with no modes gives every file the same, and refuses to change it.
    if to.metadata()?.permissions() != mode {
        to.set_permissions(mode)?;
    }
    Ok(has_group)
}

#[cfg(test)]
mod tests {
    use tempfile::NamedTempFile;

    use super::*;

    #[test]
    fn a_file_that_is_open_and_mapped_is_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("index");
        crate::file::mapping::save(&path, b"old").unwrap();
        let (_open, mapped) = (
            File::open(&path).unwrap(),
            crate::file::mapping::map_open(&File::open(&path).unwrap()).unwrap(),
        );
        crate::file::mapping::save(&path, b"new").unwrap();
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
        let mut replacement = Replacement::create(&path).unwrap();
        replacement.write(b"new").unwrap();
        fs::create_dir(&path).unwrap();
        assert!(matches!(replacement.commit(), Err(Error::Io { .. })));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
