//! Lets one writer at a time check a file and replace it, even where locks do not hold.
//!
//! The guard is a file that is created exclusively, and names the hidden file that its holder is about to rename. It is
//! held only for a few system calls, so one that stays is a killed writer's. Whoever takes it over first deletes that
//! hidden file, so that a holder who was only slow can no longer commit.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use xxhash_rust::xxh3::xxh3_64;

use super::{folder_of, hidden};
use crate::file::lock::POLL;

/// How long a guard may stay the same before it is taken over.
const PATIENCE: Duration = Duration::from_secs(if cfg!(test) { 1 } else { 10 });

pub(super) struct Guard {
    path: PathBuf,
    holder: String,
}

impl Guard {
    /// Takes the guard of `target` for the writer of the `hidden` file beside it.
    pub fn take(target: &Path, hidden: &Path) -> io::Result<Self> {
        let name =
            |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        // On some file systems, the letter case of a name makes no difference.
        let key = xxh3_64(name(target).to_lowercase().as_bytes());
        let path = folder_of(target).join(format!("{}commit{key:016x}", hidden::PREFIX));
        let guard = Self { path, holder: name(hidden) };
        let (mut rival, mut since) = (String::new(), Instant::now());
        loop {
            match File::create_new(&guard.path) {
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
                created => created?
                    .write_all(guard.holder.as_bytes())
                    .inspect_err(|_| drop(remove(&guard.path)))?,
            }
            match guard.read() {
                holder if holder == guard.holder => return Ok(guard),
                holder if holder != rival => (rival, since) = (holder, Instant::now()),
                _ => guard.wait_for(&rival, since.elapsed() > PATIENCE)?,
            }
        }
    }

    /// Waits a moment for `rival`, and removes its guard if it is dead or late.
    fn wait_for(&self, rival: &str, is_late: bool) -> io::Result<()> {
        let file = hidden::is_hidden(OsStr::new(rival)).then(|| self.path.with_file_name(rival));
        match &file {
            Some(file) if is_late => remove(file)?,
            Some(file) => hidden::clear_if_abandoned(file),
            None => {}
        }
        let cannot_commit = file.map_or(is_late, |file| !file.exists());
        // A rival that has just committed needs a moment to remove the guard itself.
        std::thread::sleep(POLL);
        if cannot_commit && self.read() == rival { remove(&self.path) } else { Ok(()) }
    }

    fn read(&self) -> String {
        let is_file = self.path.symlink_metadata().is_ok_and(|it| it.is_file());
        is_file.then(|| fs::read_to_string(&self.path).ok()).flatten().unwrap_or_default()
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        if self.read() == self.holder {
            let _ = remove(&self.path);
        }
    }
}

fn remove(path: &Path) -> io::Result<()> {
    fs::remove_file(path).or_else(|cause| match cause.kind() {
        ErrorKind::NotFound => Ok(()),
        kind => Err(io::Error::new(
            kind,
            format!("another writer has left {}: {cause}", path.display()),
        )),
    })
}
