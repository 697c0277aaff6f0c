//! Files that a command writes beside its rows, such as pictures. One that cannot be written leaves the old one whole.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};

/// Enough of an old file to tell what it is, with room for a licence at its start.
const HEAD_BYTES: u64 = 1 << 16;

/// Fails now if `path` could not be written later, so that no long work is lost. A file that is there must be empty, or
/// start as `is_same_kind` expects of `what` will replace it.
pub fn check(path: &Path, what: &str, is_same_kind: impl Fn(&[u8]) -> bool) -> Result<()> {
    ensure!(path != Path::new("-"), "cannot write to standard output here; name a file");
    if path.is_file() {
        let (name, mut head) = (path.display(), Vec::new());
        let file = File::options().read(true).write(true).open(path);
        file.and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head))
            .with_context(|| format!("cannot write {name}"))?;
        let is_replaceable = head.is_empty() || is_same_kind(&head);
        ensure!(is_replaceable, "{name} exists and is not {what}; choose another name");
    }
    if is_stream(path) {
        return Ok(());
    }
    crossdoc::check_writable(path).map_err(|error| anyhow!("cannot write {error}"))
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    if !is_stream(path) {
        return Ok(crossdoc::write_whole(path, bytes)?);
    }
    // The error becomes a plain message, so that `main` does not take a broken pipe here for closed standard output.
    fs::write(path, bytes).map_err(|cause| anyhow!("{}: {cause}", path.display()))
}

/// Whether `path` is a pipe or a device, or stands for a file that is open already. None of those can be replaced.
fn is_stream(path: &Path) -> bool {
    let is_open =
        ["/dev", "/dev/fd", "/proc/self/fd"].iter().any(|it| path.parent() == Some(Path::new(it)));
    path.exists() && !path.is_dir() && (is_open || !path.is_file())
}
