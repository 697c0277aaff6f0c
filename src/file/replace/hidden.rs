//! The hidden names that a new file has before it replaces another, and the clearing of those that a killed
//! writer has left.
//!
//! A writer holds a lock on its new file for as long as that has no proper name. Locks may be local to each machine,
//! so the name says which machine made it. Only there does a free lock mean that the writer is gone.

use std::ffi::OsStr;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;

use tempfile::{NamedTempFile, TempPath};
use xxhash_rust::xxh3::xxh3_64;

use super::system;
use crate::file::{faults, lock, mapping};

pub(super) const PREFIX: &str = ".crossdoc-";
const RANDOM_LETTERS: usize = 10;
/// Where locks cannot tell, a file that has not been touched for this long has no writer.
pub(super) const IDLE: Duration = Duration::from_secs(24 * 60 * 60);

/// How the names of this machine start.
static OWN_PREFIX: LazyLock<String> =
    LazyLock::new(|| format!("{PREFIX}{:08x}", xxh3_64(&system::machine()) as u32));

/// Calls `make` to give a file a random hidden name in `folder`. The name does not include the target's name,
/// which may already be as long as the file system allows.
pub(super) fn name<T>(
    folder: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(&*OWN_PREFIX).rand_bytes(RANDOM_LETTERS).make_in(folder, make)
}

/// Creates a hidden file with `mode`, and [holds](hold) it.
pub(super) fn create(folder: &Path, mode: u32) -> io::Result<(File, TempPath)> {
    let mut options = File::options();
    options.read(true).write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
    let _ = mode;
    loop {
        let (file, name) = name(folder, |name| options.open(name))?.into_parts();
        let file = hold(file);
        // Another writer may have cleared it away in the moment before it was locked.
        if name.try_exists()? {
            return Ok((file, name));
        }
    }
}

/// Locks a new file to mark it as in use, if the file system can. Windows is left out: its locks block readers.
pub(super) fn hold(file: File) -> File {
    if cfg!(unix) {
        let _ = file.lock();
    }
    file
}

/// Whether `name` is that of a hidden file of some writer.
pub(crate) fn is_hidden(name: &OsStr) -> bool {
    name.to_str().and_then(|name| name.strip_prefix(PREFIX)).is_some_and(|letters| {
        letters.len() >= RANDOM_LETTERS && letters.bytes().all(|byte| byte.is_ascii_alphanumeric())
    })
}

/// Deletes the hidden files in `folder` whose writers are gone.
#[cfg(feature = "input")]
pub(crate) fn clear_abandoned(folder: &Path) {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter(|it| is_hidden(&it.file_name())).for_each(|it| clear_if_abandoned(&it.path()));
}

/// Deletes the hidden file at `path` if its writer is gone. If it cannot be deleted now, it can wait.
pub(super) fn clear_if_abandoned(path: &Path) {
    let open = || lock::open_for_locking(path, false);
    let is_file = path.symlink_metadata().is_ok_and(|it| it.is_file());
    let Some(Ok(file)) = is_file.then(open) else { return };
    let is_busy = |file: &File| matches!(file.try_lock(), Err(TryLockError::WouldBlock));
    if is_busy(&file) {
        return;
    }
    let is_own = path.file_name().is_some_and(|it| it.to_string_lossy().starts_with(&*OWN_PREFIX));
    // Some file systems refuse every lock, and some grant every one. A second try shows whether this one holds.
    let locks_hold = || cfg!(unix) && open().is_ok_and(|again| is_busy(&again));
    let idle = || file.metadata().ok()?.modified().ok()?.elapsed().ok();
    if (is_own && locks_hold() || idle() > Some(IDLE)) && mapping::starts_as_unfinished_index(&file)
    {
        let _ = faults::point().and_then(|()| fs::remove_file(path));
    }
}
