//! What Linux offers for replacing a file: unnamed files, access lists, and a check beforehand.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use rustix::fs::{AtFlags, CWD, Mode, OFlags, StatxAttributes, StatxFlags, XattrFlags};
use rustix::io::Errno;

const ACCESS_LIST: &str = "system.posix_acl_access";
const MAX_ATTRIBUTE_BYTES: usize = 1 << 16;

/// Creates an unnamed file in `folder` with `O_TMPFILE`. Returns `None` if the file system cannot, or if `/proc`, which
/// is needed to name the file later, is missing.
pub fn create_unnamed(folder: &Path) -> Option<File> {
    #[cfg(test)]
    if crate::file::faults::NO_UNNAMED_FILES.get() {
        return None;
    }
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    let file = rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?.into();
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

pub fn copy_access(from: &Path, old: &Metadata, to: &File) -> io::Result<()> {
    let has_group = super::copy_owners_and_mode(old, to)?;
    let mut list = vec![0; MAX_ATTRIBUTE_BYTES];
    // The list gives rights to the file's group too, so it is copied only along with that group.
    let len = rustix::fs::getxattr(from, ACCESS_LIST, &mut list[..]);
    let copied = if has_group { len } else { Err(Errno::NODATA) }
        .and_then(|len| rustix::fs::fsetxattr(to, ACCESS_LIST, &list[..len], XattrFlags::empty()));
    // If no access list was copied, remove the one inherited from the folder, which may let more people in.
    match copied.or_else(|_| rustix::fs::fremovexattr(to, ACCESS_LIST)) {
        Err(Errno::NODATA | Errno::NOTSUP) => Ok(()),
        outcome => Ok(outcome?),
    }
}
