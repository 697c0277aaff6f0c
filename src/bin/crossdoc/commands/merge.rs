use std::path::PathBuf;

use anyhow::Result;
use crossdoc::{IndexWriter, Shards};

use crate::hints;
use crate::report::counted;
use crate::writing::{OutputArgs, Resources, Watch};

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
    let (output, watch) = (args.shape.at(Some(&args.output), &args.resources)?, Watch::start());
    let writer =
        IndexWriter::merge(&output, &args.path, watch.listener()).map_err(hints::explain_build)?;
    let shards = Shards::open_unverified(&args.path)?.indexes().len();
    watch.commit(writer, &args.output, &format!("from {}", counted(shards as u64, "shard")))
}
