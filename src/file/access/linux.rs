//! The attribute in which Linux keeps the access list of a file.

use std::fs::File;
use std::io;
use std::mem::MaybeUninit;
use std::path::Path;

use rustix::fs::{XattrFlags, fremovexattr, fsetxattr, getxattr};
use rustix::io::Errno;

const NAME: &str = "system.posix_acl_access";

/// A file with no list, or on a file system with none, gives no bytes.
pub fn read_list(path: &Path) -> io::Result<Vec<u8>> {
    const MAX_BYTES: usize = 1 << 16;
    match getxattr(path, NAME, &mut [MaybeUninit::uninit(); MAX_BYTES]) {
        Err(Errno::NODATA | Errno::NOTSUP) => Ok(Vec::new()),
        read => Ok(read?.0.to_vec()),
    }
}

pub fn write_list(file: &File, list: Option<&[u8]>) -> io::Result<()> {
    match list {
        Some(list) => Ok(fsetxattr(file, NAME, list, XattrFlags::empty())?),
        None => match fremovexattr(file, NAME) {
            Err(Errno::NODATA | Errno::NOTSUP) => Ok(()),
            removed => Ok(removed?),
        },
    }
}
