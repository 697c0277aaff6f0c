//! Opens the index that a command is given.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, anyhow};
use crossdoc::{Error, Index};

use crate::report;

static SKIPPED_CHECKSUMS: AtomicBool = AtomicBool::new(false);

/// Points to damage as the cause of a failure, if nobody has looked for any.
pub fn suggest_verifying() {
    if SKIPPED_CHECKSUMS.load(Ordering::Relaxed) {
        report::notice("the index may be damaged; `crossdoc verify` checks it");
    }
}

/// Whether the index refused something that it had itself given. Spans and names are checked
/// before they are passed on, so no mistake of the user's comes back as one of these.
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

/// As [`verified`], leaving out of memory what no query reads.
pub fn verified_in_parts(path: &Path) -> Result<Index> {
    named(path, Index::verify_file(path).and_then(|()| Index::open_unverified(path)))
}

fn named(path: &Path, opened: crossdoc::Result<Index>) -> Result<Index> {
    opened.map_err(|error| match error {
        Error::Io { .. } => error.into(),
        _ => anyhow!("{}: {error}", path.display()),
    })
}
