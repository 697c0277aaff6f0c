use std::io::{Write, stdout};
use std::path::PathBuf;

use anyhow::Result;

use crossdoc::input::escape;

use crate::open;

/// Check that an index is whole: its header, its length and every checksum
#[derive(clap::Args)]
#[command(after_help = "Example:\n  crossdoc verify genomes.xdoc")]
pub struct Args {
    /// The index file, or folder of shards
    #[arg(value_name = "INDEX")]
    path: PathBuf,
}

pub fn run(args: Args) -> Result<()> {
    open::verified(&args.path)?;
    Ok(writeln!(stdout(), "{}: ok", escape::for_message(&args.path.to_string_lossy()))?)
}
