use std::convert::identity;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use crossdoc::input::Options;

use crate::reading::{self, ReadArgs};
use crate::report;
use crate::update::{self, Resources};

/// Add documents to an index
///
/// Inputs are read with the options that the index was built with, unless others are given. The
/// index is rebuilt from itself and then replaced, which takes the time and memory of a whole build,
/// so add many files in one call. The original inputs are not needed.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  crossdoc add genomes.xdoc new/*.fna.xz")]
pub struct Args {
    /// The index to change
    #[arg(value_name = "INDEX")]
    path: PathBuf,

    /// Files and folders; - is standard input
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,

    #[command(flatten)]
    reading: ReadArgs,

    #[command(flatten)]
    resources: Resources,
}

pub fn run(args: Args) -> Result<()> {
    let (_lock, old) = update::open_locked(&args.path)?;
    let began = Instant::now();
    let options = args.reading.options().or(Options::of(&old));
    let mut guard = args.resources.rebuilding(&old, &args.path)?;
    guard.copy(&old, old.document_ids())?;
    let uppercase = old.is_uppercase();
    drop(old);

    let summary = reading::read(&args.inputs, Some(&args.path), &options, &mut guard)?;
    if uppercase && summary.has_text() {
        report::notice("this index ignores case, so the new text is upper-cased");
    } else if !uppercase && summary.has_sequences() {
        report::notice("this index keeps case, so the new sequences keep theirs");
    }
    let index = update::build(guard.finish(identity)?, Some(&args.path), || Ok(()))?;
    update::summarize(&index, &args.path, &format!("added {}", reading::describe(&summary)), began);
    Ok(())
}
