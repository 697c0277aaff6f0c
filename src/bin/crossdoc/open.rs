//! Opens the index that a command is given, and notices if another program writes into it.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;
use crossdoc::{Error, Shards};

use crate::report;

static SKIPPED_CHECKSUMS: AtomicBool = AtomicBool::new(false);
static OPENED: OnceLock<Shards> = OnceLock::new();

/// Fails if the command's index has changed. It comes before each batch of queries, and before any result goes out.
pub fn check() -> crossdoc::Result<()> {
    OPENED.get().map_or(Ok(()), Shards::check_unchanged)
}

/// Standard output, for answers. It takes none once the index has changed.
pub struct Answers;

impl Answers {
    /// The buffer is large, since each write checks every shard.
    pub fn buffered() -> BufWriter<Self> {
        BufWriter::with_capacity(1 << 16, Self)
    }
}

impl Write for Answers {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        check().map_err(io::Error::other)?;
        io::stdout().write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// Suggests `crossdoc verify` after a failure, if the index was opened without checking its checksums.
pub fn suggest_verifying() {
    if SKIPPED_CHECKSUMS.load(Ordering::Relaxed) {
        report::notice("the index may be damaged; `crossdoc verify` checks it");
    }
}

/// Whether the index refused a span or an id that came from the index itself, which suggests damage. The user's
/// spans and names are checked before they are passed on, so they never cause these errors.
pub fn is_inconsistency(error: &anyhow::Error) -> bool {
    matches!(
        error.downcast_ref(),
        Some(
            Error::SpanOutOfRange { .. }
                | Error::SpanAcrossRecords { .. }
                | Error::UnknownDocument { .. }
        )
    )
}

#[derive(clap::Args)]
pub struct IndexArgs {
    /// The index file, or folder of shards
    #[arg(value_name = "INDEX")]
    path: PathBuf,

    /// Skip the checksums, so that even a huge index opens at once
    #[arg(long, hide_short_help = true)]
    no_verify: bool,
}

impl IndexArgs {
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn open(&self) -> Result<Shards> {
        SKIPPED_CHECKSUMS.store(self.no_verify, Ordering::Relaxed);
        let index = match self.no_verify {
            true => Shards::open_unverified(&self.path).map_err(|it| it.in_file(&self.path))?,
            false => verified(&self.path)?,
        };
        Ok(OPENED.get_or_init(|| index).clone())
    }
}

/// Opens an index or a folder of shards, and checks every checksum.
pub fn verified(path: &Path) -> Result<Shards> {
    Ok(Shards::open(path).map_err(|it| it.in_file(path))?)
}
