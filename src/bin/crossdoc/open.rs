//! Opens the index that a command is given.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, anyhow};
use crossdoc::{Error, Index};

pub const VERIFY_HINT: &str = "the index may be damaged; `crossdoc verify` checks it";

static SKIPPED_CHECKSUMS: AtomicBool = AtomicBool::new(false);

/// Whether any later failure could come from damage that nobody looked for.
pub fn skipped_checksums() -> bool {
    SKIPPED_CHECKSUMS.load(Ordering::Relaxed)
}

#[derive(clap::Args)]
pub struct IndexArgs {
    /// The index file
    #[arg(value_name = "INDEX")]
    path: PathBuf,

    /// Skip the checksums, so that even a huge index opens at once
    #[arg(long)]
    no_verify: bool,
}

impl IndexArgs {
    pub fn open(&self) -> Result<Index> {
        SKIPPED_CHECKSUMS.store(self.no_verify, Ordering::Relaxed);
        if self.no_verify {
            named(&self.path, Index::open_unverified(&self.path))
        } else {
            verified(&self.path)
        }
    }
}

pub fn verified(path: &Path) -> Result<Index> {
    named(path, Index::open(path))
}

fn named(path: &Path, opened: crossdoc::Result<Index>) -> Result<Index> {
    opened.map_err(|error| match error {
        Error::Io { .. } => error.into(),
        _ => anyhow!("{}: {error}", path.display()),
    })
}
