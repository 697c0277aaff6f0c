use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use crossdoc::input::Options;
use crossdoc::{Builder, IndexWriter};

use crate::hints;
use crate::reading::{self, RereadArgs};
use crate::settings::StrandArgs;
use crate::writing::{Resources, Watch, parse_bytes};

/// Add documents to an index
///
/// Inputs are read with the options that the index was built with, unless others are given. A folder
/// of shards gets a new one. A single file is rebuilt from itself, which takes as long as a whole
/// build, so add many files in one call. The original inputs are not needed.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  crossdoc add genomes.xdoc new/*.fna.xz")]
pub struct Args {
    /// The index to change
    #[arg(value_name = "INDEX")]
    path: PathBuf,

    /// Files and folders; - is standard input
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,

    /// Keep the file within this size from now on, in place of the size that it was built for
    #[arg(long, value_name = "BYTES", value_parser = parse_bytes)]
    max_size: Option<u64>,

    #[command(flatten)]
    strands: StrandArgs,

    #[command(flatten)]
    reading: RereadArgs,

    #[command(flatten)]
    resources: Resources,
}

pub fn run(args: Args) -> Result<()> {
    ensure!(
        args.max_size.is_none() || !args.path.is_dir(),
        "--max-size is for a single file, and not for shards"
    );
    let (output, watch) = (args.resources.at(Some(&args.path))?, Watch::start());
    let (mut stored, mut has_both) = (Options::default(), false);
    let keep_all = |old: &crossdoc::Shards| {
        (stored, has_both) = (Options::of(old), old.has_both_strands());
        Ok(BTreeSet::new())
    };
    let writer =
        IndexWriter::change(&output, keep_all, watch.listener()).map_err(hints::explain_build)?;
    ensure!(
        args.strands.both().is_none_or(|both| both == has_both),
        "an index keeps the strands that it was built with"
    );
    let mut writer = writer.configure(|builder| {
        let builder = args.strands.both().into_iter().fold(builder, Builder::both_strands);
        args.max_size.into_iter().fold(builder, Builder::max_size)
    });
    let summary = watch.read(&mut writer, &args.inputs, &args.reading.over(stored))?;
    watch.commit_change(writer, &args.path, &format!("added {}", reading::describe(&summary)))
}
