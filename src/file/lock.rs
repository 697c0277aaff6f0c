//! Keeps the writers of one index apart, by the system's advisory lock on a file.

use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::origin::Stamp;
use crate::types::error::{Error, Result};

type TryLock = fn(&File) -> Result<(), TryLockError>;

/// Keeps other writers away from an index until it is dropped. Readers take no lock.
///
/// Where the file system has no locks this holds none, and of two writers the later fails at its commit.
#[derive(Debug)]
pub(crate) struct WriteLock {
    file: File,
    /// The index file as it was once it was locked.
    stamp: Option<Stamp>,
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
    /// Give up, with [`Error::Stopped`].
    Stop,
}

/// A callback that decides what to do each time another writer is found to hold the lock.
pub(crate) type Waiting<'a> = &'a mut dyn FnMut() -> Wait;

impl WriteLock {
    /// Locks the index file at `path`, if there is one.
    pub fn of_index(path: &Path, waiting: Waiting<'_>) -> Result<Option<Self>> {
        match Self::of_file(path, locks_stop_readers(path), waiting, File::try_lock) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
            taken => taken.map(Some).map_err(|cause| failure(path, cause)),
        }
    }

    /// Whether the index at `path` is still the one that was locked.
    pub fn is_current(&self, path: &Path) -> bool {
        Stamp::at(path).ok() == self.stamp
    }

    /// Locks a file that serves only as a lock. `prepare` runs before each try to create it.
    #[cfg(feature = "input")]
    pub fn of_lock_file(
        path: &Path,
        mut prepare: impl FnMut() -> io::Result<()>,
        waiting: Waiting<'_>,
    ) -> io::Result<Self> {
        let open = || prepare().and_then(|()| open_for_locking(path, true));
        Self::take(path, open, waiting, File::try_lock)
    }

    /// Locks the file at `path`. If a lock would shut readers out (`stops_readers`), locks `<path>.lock` instead.
    fn of_file(
        path: &Path,
        stops_readers: bool,
        waiting: Waiting<'_>,
        try_lock: TryLock,
    ) -> io::Result<Self> {
        let mut locked = PathBuf::from(path);
        if stops_readers {
            locked = path.canonicalize()?;
            locked.as_mut_os_string().push(".lock");
        }
        let mut lock =
            Self::take(&locked, || open_for_locking(&locked, stops_readers), waiting, try_lock)?;
        lock.stamp = Some(Stamp::at(path)?);
        Ok(lock)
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
                    if path.metadata().ok().as_ref().map(Stamp::of)
                        != Some(Stamp::of(&file.metadata()?)) => {}
                _ => return Ok(Self { file, stamp: None, process: std::process::id() }),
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

/// The error for a lock on `path` that was not taken.
pub(crate) fn failure(path: &Path, cause: io::Error) -> Error {
    match cause.kind() {
        ErrorKind::Interrupted => Error::Stopped,
        _ => Error::Io { path: path.into(), cause },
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
        WriteLock::of_file(path, false, &mut || Wait::Block, try_lock)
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
        let take = || WriteLock::of_file(&path, true, &mut || Wait::Stop, File::try_lock);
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
        assert!(lock(index.path(), no_locks).unwrap().is_current(index.path()));
    }

    #[test]
    fn a_signal_is_not_a_file_system_without_locks() {
        let index = tempfile::NamedTempFile::new().unwrap();
        let signal = |_: &File| Err(TryLockError::Error(ErrorKind::Interrupted.into()));
        assert_eq!(lock(index.path(), signal).unwrap_err().kind(), ErrorKind::Interrupted);
    }
}
