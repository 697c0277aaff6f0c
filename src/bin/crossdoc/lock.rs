//! Keeps the writers of one index apart.

use std::fmt::Display;
use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;

use anyhow::{Context, Result};
use crossdoc::ShardWriter;
use same_file::Handle;

use crate::report;

/// Keeps other writers away from the index at `path` until it is dropped.
pub fn lock(path: &Path) -> Result<File> {
    lock_with(path, File::try_lock).with_context(|| path.display().to_string())
}

/// As [`lock`], for a folder of shards, which is created if need be.
pub fn lock_folder(path: &Path) -> Result<ShardWriter> {
    let writer = ShardWriter::lock(path, || waiting(path))?;
    if !writer.is_locked() {
        unlocked(path, "its file system has no locks");
    }
    Ok(writer)
}

fn waiting(path: &Path) {
    report::notice(format_args!("waiting for another writer of {}", path.display()));
}

fn unlocked(path: &Path, cause: impl Display) {
    let path = path.display();
    report::warning(format_args!(
        "{path} cannot be locked ({cause}); going on, so run no other writer of it meanwhile"
    ));
}

fn lock_with(path: &Path, try_lock: fn(&File) -> Result<(), TryLockError>) -> io::Result<File> {
    loop {
        // NFS locks only a file that is open for writing. A read-only one can still be replaced.
        let writable = File::options().read(true).write(path.is_file()).open(path);
        let file = writable.or_else(|_| File::open(path))?;
        let locked = try_lock(&file).or_else(|refusal| match refusal {
            TryLockError::WouldBlock => {
                waiting(path);
                file.lock()
            }
            TryLockError::Error(cause) => Err(cause),
        });
        if let Err(cause) = locked {
            unlocked(path, cause);
            return Ok(file);
        }
        // The writer before may have replaced the file, and then the new one is to be locked.
        if Handle::from_file(file.try_clone()?)? == Handle::from_path(path)? {
            return Ok(file);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lock_is_taken_on_a_file_open_for_writing() {
        let index = tempfile::NamedTempFile::new().unwrap();
        let held = lock(index.path()).unwrap();
        held.set_len(0).unwrap();
        assert!(matches!(index.as_file().try_lock(), Err(TryLockError::WouldBlock)));
    }

    /// Waiting would never end, since the lock is really held.
    #[test]
    fn a_file_system_without_locks_is_not_another_writer() {
        let index = tempfile::NamedTempFile::new().unwrap();
        index.as_file().lock().unwrap();
        let no_locks = |_: &File| Err(TryLockError::Error(io::ErrorKind::Unsupported.into()));
        assert!(lock_with(index.path(), no_locks).is_ok());
    }
}
