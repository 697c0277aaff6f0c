use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::Result;

use crate::change::Change;
use crate::names;
use crate::report::counted;
use crate::update::Resources;

/// Remove documents from an index
///
/// In a folder, the shards that hold them are rebuilt. A single file is rebuilt whole, so remove many
/// documents in one call. The original inputs are not needed.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  crossdoc remove notes.xdoc old/a.txt old/b.txt")]
pub struct Args {
    /// The index to change
    #[arg(value_name = "INDEX")]
    path: PathBuf,

    /// The names of the documents, as `crossdoc list` gives them
    #[arg(value_name = "DOC", required = true)]
    documents: Vec<String>,

    #[command(flatten)]
    resources: Resources,
}

pub fn run(args: Args) -> Result<()> {
    let (change, old) = Change::begin(&args.path)?;
    let removed = BTreeSet::from_iter(names::documents(&old, &args.documents)?);
    let what = format!("removed {}", counted(removed.len() as u64, "document"));
    let guard = change.keep(old, removed, &args.resources)?;
    change.commit(guard, &what)
}
