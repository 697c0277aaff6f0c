//! Keeps the writers of one index apart, by the system's advisory lock on a file.

use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::error::{Error, Result};

type TryLock = fn(&File) -> Result<(), TryLockError>;

/// Keeps other writers away from an index file, the command among them, until it is dropped.
///
/// Hold it from before opening the index until after replacing it, so that no other change is lost
/// in between. Readers take no lock. A folder has [`ShardWriter`](crate::ShardWriter) for this.
///
/// ```
/// use crossdoc::{Builder, Index, WriteLock};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("words.xdoc");
/// # Builder::new().build_to(&path)?;
/// let lock = WriteLock::acquire(&path, || println!("waiting"))?;
/// assert!(lock.refusal().is_none());
/// let builder = Builder::like(&Index::open(&path)?);
/// builder.build_to(&path)?;
/// drop(lock);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct WriteLock {
    _file: File,
    refusal: Option<io::Error>,
}

impl WriteLock {
    /// Locks the index file at `path`. If another writer has it, calls `waiting` and waits.
    ///
    /// # Errors
    ///
    /// [`Io`](Error::Io), if the file cannot be opened or a signal handler interrupts the wait.
    pub fn acquire(path: impl AsRef<Path>, mut waiting: impl FnMut()) -> Result<Self> {
        let path = path.as_ref();
        Self::of_index(path, &mut waiting, File::try_lock)
            .map_err(|cause| Error::Io { path: path.into(), cause })
    }

    /// What a file system without locks answered. The caller must then keep other writers away.
    pub fn refusal(&self) -> Option<&io::Error> {
        self.refusal.as_ref()
    }

    /// Locks a file that serves only as a lock. `prepare` runs before each try to create it.
    pub(crate) fn of_lock_file(
        path: &Path,
        mut prepare: impl FnMut() -> io::Result<()>,
        waiting: &mut dyn FnMut(),
    ) -> io::Result<Self> {
        let open = || prepare().and_then(|()| open_for_locking(path, true));
        Self::take(path, open, waiting, File::try_lock)
    }

    fn of_index(path: &Path, waiting: &mut dyn FnMut(), try_lock: TryLock) -> io::Result<Self> {
        // On Windows a lock also stops readers, so a file beside the index stands in for it.
        if cfg!(windows) {
            let mut beside = path.canonicalize()?.into_os_string();
            beside.push(".lock");
            let beside = PathBuf::from(beside);
            return Self::take(&beside, || open_for_locking(&beside, true), waiting, try_lock);
        }
        Self::take(path, || open_for_locking(path, false), waiting, try_lock)
    }

    fn take(
        path: &Path,
        mut open: impl FnMut() -> io::Result<File>,
        waiting: &mut dyn FnMut(),
        try_lock: TryLock,
    ) -> io::Result<Self> {
        loop {
            let file = open()?;
            let locked = try_lock(&file).or_else(|refusal| match refusal {
                TryLockError::WouldBlock => {
                    waiting();
                    file.lock()
                }
                TryLockError::Error(cause) => Err(cause),
            });
            match locked {
                Err(cause) if cause.kind() == ErrorKind::Interrupted => return Err(cause),
                // The writer before has replaced or deleted the file, so the new one is to be locked.
                Ok(())
                    if Handle::from_path(path).ok()
                        != Some(Handle::from_file(file.try_clone()?)?) => {}
                _ => return Ok(Self { _file: file, refusal: locked.err() }),
            }
        }
    }
}

/// NFS locks only a file that is open for writing. One that cannot be written can still be replaced,
/// and locked on other file systems.
fn open_for_locking(path: &Path, create: bool) -> io::Result<File> {
    let mut options = File::options();
    options.read(true).write(create || path.is_file()).create(create).truncate(false);
    options.open(path).or_else(|cause| File::open(path).map_err(|_| cause))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn lock(path: &Path, try_lock: TryLock) -> io::Result<WriteLock> {
        WriteLock::of_index(path, &mut || {}, try_lock)
    }

    #[test]
    fn the_lock_is_taken_on_a_file_open_for_writing() {
        let index = tempfile::NamedTempFile::new().unwrap();
        let held = lock(index.path(), File::try_lock).unwrap();
        held._file.set_len(0).unwrap();
        assert!(matches!(index.as_file().try_lock(), Err(TryLockError::WouldBlock)));
    }

    /// Waiting would never end, since the lock is really held.
    #[test]
    fn a_file_system_without_locks_is_not_another_writer() {
        let index = tempfile::NamedTempFile::new().unwrap();
        index.as_file().lock().unwrap();
        let no_locks = |_: &File| Err(TryLockError::Error(ErrorKind::Unsupported.into()));
        assert!(lock(index.path(), no_locks).unwrap().refusal().is_some());
    }

    #[test]
    fn a_signal_is_not_a_file_system_without_locks() {
        let index = tempfile::NamedTempFile::new().unwrap();
        let signal = |_: &File| Err(TryLockError::Error(ErrorKind::Interrupted.into()));
        assert_eq!(lock(index.path(), signal).unwrap_err().kind(), ErrorKind::Interrupted);
    }
}
