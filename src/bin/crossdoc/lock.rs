//! Takes the locks of writers, and says when that means waiting or going without.

use std::fmt::Display;
use std::path::Path;

use anyhow::Result;
use crossdoc::{ShardWriter, WriteLock};

use crate::report;

/// Keeps other writers away from the index at `path` until it is dropped.
pub fn lock(path: &Path) -> Result<WriteLock> {
    let lock = WriteLock::acquire(path, || waiting(path))?;
    lock.refusal().into_iter().for_each(|cause| unlocked(path, cause));
    Ok(lock)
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
