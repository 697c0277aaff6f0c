//! Replaces a file in one step, or leaves it whole.
//!
//! The new bytes go to a temporary file in the same folder, which is synced and then renamed. On
//! Linux that file has no name until just before the rename, so not even a kill leaves it behind.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use crate::error::{Error, Result};

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;
const HIDDEN_PREFIX: &str = ".crossdoc-";
const HIDDEN_LETTERS: usize = 10;

/// Fails now as [`Index::save`](crate::Index::save) to `path` would later, so that no long build is
/// lost. Leaves nothing behind, and cannot foresee a full disk.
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

/// The next contents of a path. Dropping this leaves the path as it was, and nothing else.
pub(crate) struct Replacement {
    /// The path as the caller gave it, which errors name.
    path: PathBuf,
    /// The path with its symbolic links followed, so as to write through them and not over them.
    target: PathBuf,
    file: File,
    /// `None` while the file has no name.
    name: Option<TempPath>,
}

impl Replacement {
    pub fn create(path: &Path) -> Result<Self> {
        let attempt = || {
            let old = replaceable(path)?;
            let target = follow_links(path)?;
            let (file, name) = match system::create_unnamed(folder_of(&target)) {
                Some(file) => (file, None),
                None => {
                    let named = with_hidden_name(&target, |name| File::create_new(name))?;
                    let (file, name) = named.into_parts();
                    (file, Some(name))
                }
            };
            if let Some(old) = old {
                system::check_removable(&target)?;
                system::copy_access(&target, &old, &file)?;
            }
            Ok(Self { path: path.into(), target, file, name })
        };
        attempt().map_err(|cause| Error::Io { path: path.into(), cause })
    }

    /// The folder that the new file is in.
    #[cfg(feature = "build")]
    pub fn folder(&self) -> &Path {
        folder_of(&self.target)
    }

    /// The new file, which may also be sought in and read.
    #[cfg(feature = "build")]
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Hands `write` the new file, and names the path in its error.
    pub fn write<T>(&mut self, write: impl FnOnce(&mut File) -> io::Result<T>) -> Result<T> {
        write(&mut self.file).map_err(|cause| Error::Io { path: self.path.clone(), cause })
    }

    /// Puts the new file in place, once its bytes are on disk.
    pub fn commit(self) -> Result<()> {
        let Self { path, target, file, name } = self;
        let attempt = || {
            file.sync_all()?;
            let name = match name {
                Some(name) => name,
                None => {
                    with_hidden_name(&target, |name| system::link(&file, name))?.into_temp_path()
                }
            };
            // If the rename fails, the hidden file is removed.
            match name.persist(&target) {
                Err(refusal) if cfg!(windows) && target.is_file() => {
                    replace_in_use(refusal.path, &target)?
                }
                renamed => renamed?,
            }
            sync_folder_of(&target)
        };
        attempt().map_err(|cause| Error::Io { path, cause })
    }
}

/// Windows refuses the usual rename over a file that is open or mapped. The standard library's rename
/// knows a way round on most volumes. Failing that, such a file can still be moved aside, which leaves
/// a moment with no file at `target`.
fn replace_in_use(new: TempPath, target: &Path) -> io::Result<()> {
    if fs::rename(&new, target).is_ok() {
        return Ok(());
    }
    let old = with_hidden_name(target, |name| fs::rename(target, name))?.into_temp_path();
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

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes the name of `path` last. Some systems cannot open a folder, or cannot sync one.
pub(crate) fn sync_folder_of(path: &Path) -> io::Result<()> {
    match File::open(folder_of(path)).map_or(Ok(()), |folder| folder.sync_all()) {
        Err(cause) if matches!(cause.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => {
            Ok(())
        }
        synced => synced,
    }
}

/// Has `make` create a file beside `target`. Its name is not made from the target's, which may
/// already be as long as a name can be.
fn with_hidden_name<T>(
    target: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new()
        .prefix(HIDDEN_PREFIX)
        .rand_bytes(HIDDEN_LETTERS)
        .make_in(folder_of(target), make)
}

/// Whether `path` is named as a new file is just before it replaces another.
#[cfg(feature = "build")]
pub(crate) fn has_hidden_name(path: &Path) -> bool {
    let letters = path.file_name().and_then(|name| name.to_str()?.strip_prefix(HIDDEN_PREFIX));
    letters.is_some_and(|it| {
        it.len() == HIDDEN_LETTERS && it.bytes().all(|byte| byte.is_ascii_alphanumeric())
    })
}

#[cfg(target_os = "linux")]
mod system {
    use std::fs::{self, File, Metadata};
    use std::io::{self, ErrorKind};
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, StatxAttributes, StatxFlags, XattrFlags};

    const ACCESS_LIST: &str = "system.posix_acl_access";
    const MAX_ATTRIBUTE_BYTES: usize = 1 << 16;

    /// `None` where the file system has no such files, or where they could not be named later.
    pub fn create_unnamed(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?.into();
        path_of(&file).exists().then_some(file)
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, path_of(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn path_of(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    /// Refuses a file that a rename could not replace.
    pub fn check_removable(file: &Path) -> io::Result<()> {
        let status = rustix::fs::statx(CWD, file, AtFlags::empty(), StatxFlags::empty());
        if status.is_ok_and(|status| status.stx_attributes.contains(StatxAttributes::MOUNT_ROOT)) {
            return Err(io::Error::other("the file is a mount point; mount its folder instead"));
        }
        // rmdir never removes a file, but first makes the checks that a rename would: a sticky
        // folder, and the immutable and append-only flags.
        match fs::remove_dir(file) {
            Err(cause) if cause.raw_os_error() == Some(rustix::io::Errno::PERM.raw_os_error()) => {
                let why = "the file is immutable, or another user's in a sticky folder";
                Err(io::Error::new(ErrorKind::PermissionDenied, why))
            }
            _ => Ok(()),
        }
    }

    pub fn copy_access(from: &Path, old: &Metadata, to: &File) -> io::Result<()> {
        super::copy_owners_and_mode(old, to)?;
        let mut list = vec![0; MAX_ATTRIBUTE_BYTES];
        if let Ok(len) = rustix::fs::getxattr(from, ACCESS_LIST, &mut list[..]) {
            // Without its list, the file still has its mode.
            let _ = rustix::fs::fsetxattr(to, ACCESS_LIST, &list[..len], XattrFlags::empty());
        }
        Ok(())
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::fs::{File, Metadata};
    use std::io;
    use std::path::Path;

    pub fn create_unnamed(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Windows does not replace a file that is marked read-only.
    pub fn check_removable(file: &Path) -> io::Result<()> {
        if cfg!(windows) && file.metadata()?.permissions().readonly() {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        Ok(())
    }

    pub fn copy_access(_: &Path, old: &Metadata, to: &File) -> io::Result<()> {
        super::copy_owners_and_mode(old, to)
    }
}

/// Only root may give a file away, but any member of its group may keep that.
fn copy_owners_and_mode(old: &Metadata, to: &File) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let group = Some(old.gid());
        let _ = fchown(to, Some(old.uid()), group).or_else(|_| fchown(to, None, group));
    }
    // A file system with no modes gives every file the same, and refuses to change it.
    if to.metadata()?.permissions() == old.permissions() {
        return Ok(());
    }
    to.set_permissions(old.permissions())
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_file_that_is_open_and_mapped_is_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("index");
        crate::store::file::save(&path, b"old").unwrap();
        let (_open, mapped) = (
            File::open(&path).unwrap(),
            crate::store::file::map_open(&File::open(&path).unwrap()).unwrap(),
        );
        crate::store::file::save(&path, b"new").unwrap();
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
        replacement.write(|file| file.write_all(b"new")).unwrap();
        fs::create_dir(&path).unwrap();
        assert!(matches!(replacement.commit(), Err(Error::Io { .. })));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
