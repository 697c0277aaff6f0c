//! Builds an index and puts it in place: what `build`, `add` and `remove` share.

use std::fs::File;
use std::path::Path;
use std::time::Instant;

use anyhow::{Result, anyhow};
use crossdoc::{Builder, Error, Index};
use indicatif::DecimalBytes;

use crate::lock::lock;
use crate::report::{self, counted};
use crate::{machine, open};

#[derive(clap::Args)]
#[command(next_help_heading = "Resources")]
pub struct Resources {
    /// Threads to use [default: one a core]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    pub threads: u16,

    /// Refuse a build estimated to need more memory than this, such as 8G [default: what is free]
    #[arg(long, value_name = "BYTES", value_parser = parse_bytes)]
    max_memory: Option<u64>,
}

/// "40M" is 40,000,000, and "40Mi" is 40 times 2^20.
pub fn parse_bytes(text: &str) -> Result<u64, String> {
    parse_size::parse_size(text).map_err(|_| "expected a size such as 4096, 40M or 2GiB".into())
}

impl Resources {
    pub fn memory(&self) -> u64 {
        self.max_memory.or_else(machine::available_memory).unwrap_or(u64::MAX)
    }
}

/// Locks the index at `path` for a change, and opens it.
pub fn open_locked(path: &Path) -> Result<(File, Index)> {
    let lock = lock(path)?;
    let index = open::verified(path)?;
    check_writable(path)?;
    Ok((lock, index))
}

/// Fails now as saving would later, so that no long build is lost.
pub fn check_writable(path: &Path) -> Result<()> {
    anyhow::ensure!(path != Path::new("-"), "cannot write to standard output here; name a file");
    crossdoc::check_writable(path).map_err(|error| anyhow!("cannot write {error}"))
}

pub fn build(builder: Builder, threads: u16) -> Result<Index> {
    const STEPS: u64 = 1000;
    let bar = report::bar("", STEPS);
    let built = builder.threads(threads.into()).build_with_progress(|progress| {
        bar.set_message(progress.stage);
        bar.set_position((progress.fraction * STEPS as f64) as u64);
    });
    built.map_err(|error| match error {
        Error::OverBudget { .. } => anyhow!("{error}, so --max-size must be at least that"),
        Error::NotNucleotides { .. } | Error::MixedDnaAndRna { .. } => {
            anyhow!("--both-strands: {error}")
        }
        _ => error.into(),
    })
}

/// Saves `index`, and says what was made of what was `read`.
pub fn save(index: &Index, path: &Path, read: &str, began: Instant) -> Result<()> {
    index.save(path)?;
    let bits: f64 = index.components().map(|component| component.bits_per_symbol).sum();
    let peak = machine::peak_memory().map(|bytes| format!(", peak memory {}", DecimalBytes(bytes)));
    report::line(format_args!(
        "{}: {}, {} ({read}); {} profile, {}, {bits:.2} bits a symbol; {:.2} s{}",
        path.display(),
        counted(index.document_count(), "document"),
        counted(index.symbols(), "symbol"),
        index.profile(),
        DecimalBytes(index.as_bytes().len() as u64),
        began.elapsed().as_secs_f64(),
        peak.unwrap_or_default(),
    ));
    Ok(())
}
