use std::io::{Write, stdout};

use anyhow::Result;

use crate::open::IndexArgs;
use crate::query::resolve_region;
use crate::spans::{EXTRACT_BYTES, parts};

/// Write the bytes of a region, and nothing else
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  crossdoc extract genomes.xdoc chr1:1k-2k
  crossdoc extract notes.xdoc draft.txt > draft.txt")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,

    /// NAME, or NAME:FIRST-LAST, 1-based and inclusive
    region: String,
}

pub fn run(args: Args) -> Result<()> {
    let index = args.index.open()?;
    let (_, span) = resolve_region(&index, &args.region)?;
    let mut out = stdout().lock();
    for part in parts(span, EXTRACT_BYTES) {
        out.write_all(&index.extract(part)?)?;
    }
    Ok(out.flush()?)
}
