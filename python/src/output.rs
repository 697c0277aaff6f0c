//! Where a new index goes, locked against other writers as the command locks it.

use std::path::{Path, PathBuf};

use crossdoc::{Builder, ShardWriter, Shards, WriteLock};

use crate::failure::Result;
use crate::watch::{Watch, warn};

#[expect(clippy::large_enum_variant, reason = "a call has only one")]
pub enum Output {
    Memory,
    File { path: PathBuf, _lock: Option<WriteLock> },
    Folder(ShardWriter),
}

impl Output {
    /// Fails now if `path` could not be replaced later, so that no long build is lost.
    pub fn claim(path: Option<&Path>, is_folder: bool, watch: &Watch) -> Result<Self> {
        let Some(path) = path else { return Ok(Self::Memory) };
        if is_folder {
            let writer = watch.wait(|| ShardWriter::lock(path, || {}))?;
            return warn_unless(writer.is_locked(), path).map(|()| Self::Folder(writer));
        }
        crossdoc::check_writable(path)?;
        Ok(Self::File { path: path.into(), _lock: lock_if_present(path, watch)? })
    }

    /// Builds the documents of `builder` in place of whatever was there.
    pub fn replace(self, builder: Builder, watch: &Watch) -> Result<Shards> {
        watch.control(|control| match self {
            Self::Memory => builder.build_with_control(None, control).map(Shards::from),
            Self::File { ref path, .. } => {
                builder.build_with_control(Some(path), control).map(Shards::from)
            }
            Self::Folder(writer) => writer.replace(builder, control),
        })
    }
}

pub fn lock_if_present(path: &Path, watch: &Watch) -> Result<Option<WriteLock>> {
    if !path.is_file() {
        return Ok(None);
    }
    let lock = watch.wait(|| WriteLock::acquire(path, || {}))?;
    warn_unless(lock.refusal().is_none(), path).map(|()| Some(lock))
}

fn warn_unless(is_locked: bool, path: &Path) -> Result<()> {
    match is_locked {
        true => Ok(()),
        false => {
            warn(format_args!("{} cannot be locked, so run no other writer of it", path.display()))
        }
    }
}
