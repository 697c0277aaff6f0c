use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use crossdoc::Builder;

use crate::input::{self, ReadOptions, Sink};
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
    reading: ReadOptions,

    #[command(flatten)]
    resources: Resources,
}

pub fn run(args: Args) -> Result<()> {
    let (_lock, old) = update::open_locked(&args.path)?;
    let (began, memory) = (Instant::now(), args.resources.memory());
    let reading = args.reading.or(ReadOptions::of(&old));
    let mut builder = Builder::like(&old);
    let size = update::copy(&old, old.document_ids(), &mut builder)?;
    let mut sink = Sink::new(builder, size, memory, reading.rename_duplicates);
    sink.continue_from(&old)?;
    let uppercase = old.is_uppercase();
    drop(old);

    let formats = input::read(&args.inputs, Some(&args.path), &reading, &mut sink)?;
    if uppercase && formats.has_text() {
        report::notice("this index ignores case, so the new text is upper-cased");
    } else if !uppercase && formats.has_sequences() {
        report::notice("this index keeps case, so the new sequences keep theirs");
    }
    let index = update::build(sink.finish()?, args.resources.threads)?;
    update::save(&index, &args.path, &format!("added {formats}"), began)
}
