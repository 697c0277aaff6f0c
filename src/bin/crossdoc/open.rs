//! Opens the index that a command is given.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, anyhow};
use crossdoc::{Error, Shards};

use crate::report;

static SKIPPED_CHECKSUMS: AtomicBool = AtomicBool::new(false);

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
        if self.no_verify {
            named(&self.path, Shards::open_unverified(&self.path))
        } else {
            verified(&self.path)
        }
    }
}

/// Opens an index or a folder of shards, and checks every checksum.
pub fn verified(path: &Path) -> Result<Shards> {
    named(path, Shards::open(path))
}

fn named(path: &Path, opened: crossdoc::Result<Shards>) -> Result<Shards> {
    opened.map_err(|error| match error {
        Error::Io { .. } | Error::InFile { .. } | Error::NotShards { .. } => error.into(),
        _ => anyhow!("{}: {error}", path.display()),
    })
}
