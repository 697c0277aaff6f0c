//! The hidden names that a new file has just before it replaces another, and the clearing of those that
//! a killed writer has left.
//!
//! A writer holds a lock on its new file for as long as that has no proper name. So a hidden file that
//! can be locked has no writer any more.

use std::io;
use std::path::Path;

use tempfile::NamedTempFile;

const PREFIX: &str = ".crossdoc-";
const LETTERS: usize = 10;

/// Calls `make` to create a file with a random hidden name in `folder`. The name does not include the target's name,
/// which may already be as long as the file system allows.
pub(super) fn create<T>(
    folder: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(PREFIX).rand_bytes(LETTERS).make_in(folder, make)
}

/// Whether `name` is that of a hidden file of some writer.
#[cfg(feature = "build")]
pub(crate) fn is_hidden(name: &std::ffi::OsStr) -> bool {
    name.to_str().and_then(|name| name.strip_prefix(PREFIX)).is_some_and(|letters| {
        letters.len() == LETTERS && letters.bytes().all(|byte| byte.is_ascii_alphanumeric())
    })
}

/// Deletes the hidden files in `folder` whose writers are gone. One that cannot be deleted now can wait.
#[cfg(feature = "build")]
pub(crate) fn clear_abandoned(folder: &Path) {
    use std::fs::{self, TryLockError};
    use std::time::Duration;

    use crate::file::{faults, lock, mapping};

    /// Where locks cannot tell, a file that has not been written to for this long has no writer.
    const IDLE: Duration = Duration::from_secs(24 * 60 * 60);
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    for entry in entries.filter(|entry| is_hidden(&entry.file_name())) {
        let is_file = entry.file_type().is_ok_and(|kind| kind.is_file());
        let Some(Ok(file)) = is_file.then(|| lock::open_for_locking(&entry.path(), false)) else {
            continue;
        };
        let idle = || file.metadata().ok()?.modified().ok()?.elapsed().ok();
        let is_abandoned = match file.try_lock() {
            Ok(()) if cfg!(unix) => true,
            Err(TryLockError::WouldBlock) => false,
            _ => idle() > Some(IDLE),
        };
        if is_abandoned && mapping::starts_as_unfinished_index(&file) {
            let _ = faults::point().and_then(|()| fs::remove_file(entry.path()));
        }
    }
}
