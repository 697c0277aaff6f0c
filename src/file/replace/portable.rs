//! Stands in for `linux` on the other systems.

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
    super::copy_owners_and_mode(old, to).map(drop)
}
