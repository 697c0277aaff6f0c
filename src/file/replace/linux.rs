//! What Linux offers for replacing a file: unnamed files, a check beforehand, and a name for the machine.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use rustix::fs::{AtFlags, CWD, Mode, OFlags, StatxAttributes, StatxFlags};
use rustix::io::Errno;

/// Creates an unnamed file in `folder` with `O_TMPFILE`. Returns `None` if the file system cannot, or if `/proc`, which
/// is needed to name the file later, is missing.
pub fn create_unnamed(folder: &Path, mode: u32) -> Option<File> {
    #[cfg(test)]
    if crate::file::faults::NO_UNNAMED_FILES.get() {
        return None;
    }
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    let file = rustix::fs::open(folder, flags, Mode::from_raw_mode(mode)).ok()?.into();
    path_of(&file).exists().then_some(file)
}

pub fn link(file: &File, name: &Path) -> io::Result<()> {
    Ok(rustix::fs::linkat(CWD, path_of(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
}

fn path_of(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}

/// Refuses a file that a rename could not replace.
pub fn check_removable(file: &Path) -> io::Result<()> {
    let status = rustix::fs::statx(CWD, file, AtFlags::SYMLINK_NOFOLLOW, StatxFlags::empty());
    if status.is_ok_and(|status| status.stx_attributes.contains(StatxAttributes::MOUNT_ROOT)) {
        return Err(io::Error::other("the file is a mount point; mount its folder instead"));
    }
    // rmdir never removes a file, but first makes the checks that a rename would: a sticky
    // folder, and the immutable and append-only flags.
    match fs::remove_dir(file) {
        Err(cause) if cause.raw_os_error() == Some(Errno::PERM.raw_os_error()) => {
            let why = "the file is immutable, or another user's in a sticky folder";
            Err(io::Error::new(ErrorKind::PermissionDenied, why))
        }
        _ => Ok(()),
    }
}

/// Bytes that no other machine has. Clones of one image share a host name, but not the id of their boot.
pub fn machine() -> Vec<u8> {
    let boot = fs::read("/proc/sys/kernel/random/boot_id").unwrap_or_default();
    [rustix::system::uname().nodename().to_bytes(), &boot].concat()
}
