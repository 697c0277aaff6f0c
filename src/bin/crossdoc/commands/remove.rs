use std::collections::BTreeSet;
use std::convert::identity;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;

use crate::names;
use crate::report::counted;
use crate::update::{self, Resources};

/// Remove documents from an index
///
/// The index is rebuilt from itself and then replaced, which takes the time and memory of a whole
/// build, so remove many documents in one call. The original inputs are not needed.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  crossdoc remove notes.xdoc old/a.txt old/b.txt")]
pub struct Args {
    /// The index to change
    #[arg(value_name = "INDEX")]
    path: PathBuf,

    /// Their names, as `crossdoc list` gives them
    #[arg(value_name = "DOC", required = true)]
    documents: Vec<String>,

    #[command(flatten)]
    resources: Resources,
}

pub fn run(args: Args) -> Result<()> {
    let (_lock, old) = update::open_locked(&args.path)?;
    let began = Instant::now();
    let removed: BTreeSet<_> =
        args.documents.iter().map(|name| names::document(&old, name)).collect::<Result<_>>()?;
    let kept = old.document_ids().filter(|id| !removed.contains(id));
    let mut guard = args.resources.rebuilding(&old, &args.path)?;
    guard.copy(&old, kept)?;
    drop(old);

    let index = update::build(guard.finish(identity)?, Some(&args.path), || Ok(()))?;
    let removed = counted(removed.len() as u64, "document");
    update::summarize(&index, &args.path, &format!("removed {removed}"), began);
    Ok(())
}
