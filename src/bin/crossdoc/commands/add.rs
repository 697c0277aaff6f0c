use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::Result;
use crossdoc::input::Options;

use crate::change::Change;
use crate::reading::{self, ReadArgs};
use crate::report;
use crate::update::Resources;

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

    #[command(flatten)]
    reading: ReadArgs,

    #[command(flatten)]
    resources: Resources,
}

pub fn run(args: Args) -> Result<()> {
    let (change, old) = Change::begin(&args.path)?;
    let (options, uppercase) = (args.reading.options().or(Options::of(&old)), old.is_uppercase());
    let mut guard = change.keep(old, BTreeSet::new(), &args.resources)?;
    let summary = reading::read(&args.inputs, Some(&args.path), &options, &mut guard)?;
    if uppercase && summary.has_text() {
        report::notice("this index ignores case, so the new text is upper-cased");
    } else if !uppercase && summary.has_sequences() {
        report::notice("this index keeps case, so the new sequences keep theirs");
    }
    change.commit(guard, &format!("added {}", reading::describe(&summary)))
}
