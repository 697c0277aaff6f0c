//! Stands in for `linux` on the other systems.

use std::fs::File;
use std::io;
use std::path::Path;

pub fn create_unnamed(_: &Path, _: u32) -> Option<File> {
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

/// The host's name. Only Unix has any use for it.
pub fn machine() -> Vec<u8> {
    #[cfg(unix)]
    return rustix::system::uname().nodename().to_bytes().into();
    #[cfg(not(unix))]
    Vec::new()
}
