use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::Result;
use crossdoc::IndexWriter;

use crate::report::counted;
use crate::writing::{Resources, Watch};
use crate::{hints, names};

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

    /// The names of the documents, as `crossdoc list` gives them; that of a file or a folder stands for all in it
    #[arg(value_name = "DOC", required = true)]
    documents: Vec<String>,

    #[command(flatten)]
    resources: Resources,
}

pub fn run(args: Args) -> Result<()> {
    let (output, watch, mut count) = (args.resources.at(Some(&args.path))?, Watch::start(), 0);
    let choose = |old: &crossdoc::Shards| -> Result<_> {
        let removed = BTreeSet::from_iter(names::documents(old, &args.documents)?);
        count = removed.len() as u64;
        Ok(removed)
    };
    let writer = IndexWriter::change(&output, choose, watch.listener())
        .map_err(|error| error.downcast().map_or_else(|other| other, hints::explain_build))?;
    watch.commit_change(writer, &args.path, &format!("removed {}", counted(count, "document")))
}
