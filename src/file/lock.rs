//! Keeps the writers of one index apart, by the system's advisory lock on a file.

use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use same_file::Handle;

use crate::types::error::{Error, Result};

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
    file: File,
    refusal: Option<io::Error>,
    /// The process that took the lock. A child that is forked from it shares the lock, but does not own it.
    process: u32,
}

/// How often an interruptible wait wakes up to check whether it should stop.
pub(crate) const POLL: Duration = Duration::from_millis(25);

/// What to do while another writer has the lock.
#[cfg_attr(
    not(feature = "input"),
    allow(dead_code, reason = "only an `IndexWriter` can stop waiting")
)]
pub(crate) enum Wait {
    /// Wait in the system, which only a signal interrupts.
    Block,
    /// Try again shortly.
    Retry,
    /// Give up, with an error of the kind [`ErrorKind::Interrupted`].
    Stop,
}

/// A callback that decides what to do each time another writer is found to hold the lock.
pub(crate) type Waiting<'a> = &'a mut dyn FnMut() -> Wait;

/// Makes a callback that calls `notify` and then chooses to block until the lock is free.
pub(crate) fn blocking(mut notify: impl FnMut()) -> impl FnMut() -> Wait {
    move || {
        notify();
        Wait::Block
    }
}

impl WriteLock {
    /// Locks the index file at `path`. If another writer has it, calls `waiting` and waits.
    ///
    /// # Errors
    ///
    /// [`Io`](Error::Io), if the file cannot be opened or a signal handler interrupts the wait.
    pub fn acquire(path: impl AsRef<Path>, waiting: impl FnMut()) -> Result<Self> {
        Self::acquire_by(path.as_ref(), &mut blocking(waiting))
    }

    pub(crate) fn acquire_by(path: &Path, waiting: Waiting<'_>) -> Result<Self> {
        Self::of_index(path, locks_stop_readers(path), waiting, File::try_lock)
            .map_err(|cause| Error::Io { path: path.into(), cause })
    }

    /// The error from the file system, if it refused to lock. No lock is then held, and the caller must keep other
    /// writers away by some other means.
    pub fn refusal(&self) -> Option<&io::Error> {
        self.refusal.as_ref()
    }

    /// Locks a file that serves only as a lock. `prepare` runs before each try to create it.
    pub(crate) fn of_lock_file(
        path: &Path,
        mut prepare: impl FnMut() -> io::Result<()>,
        waiting: Waiting<'_>,
    ) -> io::Result<Self> {
        let open = || prepare().and_then(|()| open_for_locking(path, true));
        Self::take(path, open, waiting, File::try_lock)
    }

    /// Locks the index at `path`. If a lock would shut readers out (`stops_readers`), locks `<path>.lock` instead.
    fn of_index(
        path: &Path,
        stops_readers: bool,
        waiting: Waiting<'_>,
        try_lock: TryLock,
    ) -> io::Result<Self> {
        if stops_readers {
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
        waiting: Waiting<'_>,
        try_lock: TryLock,
    ) -> io::Result<Self> {
        loop {
            let file = open()?;
            #[cfg(test)]
            let try_lock: TryLock =
                if super::faults::LOCKS_DO_NOT_HOLD.get() { |_| Ok(()) } else { try_lock };
            let locked = match try_lock(&file) {
                Err(TryLockError::WouldBlock) => match waiting() {
                    Wait::Block => file.lock(),
                    Wait::Retry => {
                        std::thread::sleep(POLL);
                        continue;
                    }
                    Wait::Stop => Err(ErrorKind::Interrupted.into()),
                },
                tried => tried.map_err(io::Error::from),
            };
            match locked {
                Err(cause) if cause.kind() == ErrorKind::Interrupted => return Err(cause),
                // The previous writer replaced or deleted the file that we locked, so try again with the new one.
                Ok(())
                    if Handle::from_path(path).ok()
                        != Some(Handle::from_file(file.try_clone()?)?) => {}
                _ => return Ok(Self { file, refusal: locked.err(), process: std::process::id() }),
            }
        }
    }
}

impl Drop for WriteLock {
    fn drop(&mut self) {
        // Closing the file would not do, since a child that was forked meanwhile has it open too.
        if self.process == std::process::id() {
            let _ = self.file.unlock();
        }
    }
}

/// Whether a lock on `path` would also keep its readers out, as on Windows and on its network shares.
fn locks_stop_readers(path: &Path) -> bool {
    #[cfg(target_os = "linux")]
    if let Ok(status) = rustix::fs::statfs(path) {
        /// The numbers of the file systems SMB, CIFS and SMB2.
        const SMB: [u32; 3] = [0x517b, 0xff53_4d42, 0xfe53_4d42];
        return SMB.contains(&(status.f_type as u32));
    }
    let _ = path;
    cfg!(windows)
}

/// Opens `path` for writing if possible, because NFS locks only files that are open for writing. Falls back to reading:
/// a read-only file can still be replaced, and other file systems can lock it.
pub(super) fn open_for_locking(path: &Path, create: bool) -> io::Result<File> {
    let mut options = File::options();
    options.read(true).write(create || path.is_file()).create(create).truncate(false);
    options.open(path).or_else(|cause| File::open(path).map_err(|_| cause))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn lock(path: &Path, try_lock: TryLock) -> io::Result<WriteLock> {
        WriteLock::of_index(path, false, &mut || Wait::Block, try_lock)
    }

    #[test]
    fn the_lock_is_taken_on_a_file_open_for_writing() {
        let index = tempfile::NamedTempFile::new().unwrap();
        let held = lock(index.path(), File::try_lock).unwrap();
        held.file.set_len(0).unwrap();
        assert!(matches!(index.as_file().try_lock(), Err(TryLockError::WouldBlock)));
    }

    #[test]
    fn where_locks_stop_readers_the_index_itself_stays_unlocked() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("index");
        let index = File::create(&path).unwrap();
        let take = || WriteLock::of_index(&path, true, &mut || Wait::Stop, File::try_lock);
        let _held = take().unwrap();
        index.try_lock().unwrap();
        assert_eq!(take().unwrap_err().kind(), ErrorKind::Interrupted);
    }

    /// The cloned handle stands in for the one that a forked child would inherit.
    #[test]
    fn the_lock_ends_though_a_copy_of_its_file_is_open() {
        let index = tempfile::NamedTempFile::new().unwrap();
        let held = lock(index.path(), File::try_lock).unwrap();
        let _copy = held.file.try_clone().unwrap();
        drop(held);
        index.as_file().try_lock().unwrap();
    }

    /// The test really holds the lock, so it would hang if the refusal were mistaken for a reason to wait.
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
