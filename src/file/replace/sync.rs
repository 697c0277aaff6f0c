//! Waits until files and their names are on disk.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};

use crate::file::mapping::GoOn;
use crate::file::{faults, lock};
use crate::types::error::Result;

/// A sync cannot be interrupted, so a large file is synced on another thread, which is left to finish alone if
/// `go_on` returns an error.
pub(crate) fn file(file: &File, go_on: GoOn<'_>) -> Result<io::Result<()>> {
    const LARGE: u64 = 8 << 20;
    if let Err(cause) = faults::point() {
        return Ok(Err(cause));
    }
    let (sender, receiver) = mpsc::channel();
    let spawn =
        |file: File| std::thread::Builder::new().spawn(move || sender.send(file.sync_all()));
    if file.metadata().is_ok_and(|it| it.len() < LARGE) || file.try_clone().and_then(spawn).is_err()
    {
        return Ok(file.sync_all());
    }
    loop {
        match receiver.recv_timeout(lock::POLL) {
            Err(RecvTimeoutError::Timeout) => go_on()?,
            synced => return Ok(synced.unwrap_or_else(|lost| Err(io::Error::other(lost)))),
        }
    }
}

/// Makes the renames in `folder` survive a crash. Does nothing where a folder may not be opened or synced.
pub(crate) fn folder(folder: &Path) -> io::Result<()> {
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
