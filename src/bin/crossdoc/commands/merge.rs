use std::convert::identity;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;

use crate::open;
use crate::output::OutputArgs;
use crate::report::counted;
use crate::update::{self, Resources};

/// Join shards into one file, or cut an index into shards afresh
///
/// The output is built from the index itself, with its options. It may be the same path.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  crossdoc merge genomes/ -o genomes.xdoc
  crossdoc merge genomes.xdoc --shard-size 1G -o genomes/")]
pub struct Args {
    /// The index file, or folder of shards
    #[arg(value_name = "INDEX")]
    path: PathBuf,

    /// The index to write
    #[arg(short, long, value_name = "OUTPUT")]
    output: PathBuf,

    #[command(flatten)]
    shape: OutputArgs,

    #[command(flatten)]
    resources: Resources,
}

pub fn run(args: Args) -> Result<()> {
    // The output may be the input, so no other writer may come between reading and replacing it.
    let (output, began) = (args.shape.claim(&args.output)?.locked()?, Instant::now());
    let old = open::verified(&args.path)?;
    let mut guard =
        args.resources.rebuilding(&old, &args.output, |builder| args.shape.apply(builder))?;
    guard.copy(&old, old.document_ids())?;
    let merged = format!("from {}", counted(old.indexes().len() as u64, "shard"));
    drop(old);

    update::summarize(&output.replace(guard.finish(identity)?)?, &args.output, &merged, began);
    Ok(())
}
