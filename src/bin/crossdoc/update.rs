//! The resources, the progress bar and the summary: what every command that builds shares.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, anyhow};
use crossdoc::input::Collector;
use crossdoc::{Builder, Progress, Shards};
use indicatif::DecimalBytes;

use crate::memory::Guard;
use crate::report::{self, counted};
use crate::{hints, machine};

#[derive(clap::Args)]
#[command(next_help_heading = "Resources")]
pub struct Resources {
    /// Threads to use [default: one a core]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    pub threads: u16,

    /// Keep the build within this much memory, such as 8G [default: what is free]
    #[arg(long, value_name = "BYTES", value_parser = parse_bytes)]
    max_memory: Option<u64>,

    /// The folder for temporary files, if the build does not fit in memory [default: the index's]
    #[arg(long, value_name = "FOLDER")]
    temp_dir: Option<PathBuf>,
}

/// "40M" is 40,000,000, and "40Mi" is 40 times 2^20.
pub fn parse_bytes(text: &str) -> Result<u64, String> {
    parse_size::parse_size(text).map_err(|_| "expected a size such as 4096, 40M or 2GiB".into())
}

impl Resources {
    /// Gives these resources to `builder`, whose index will be at `output`.
    pub fn give(&self, builder: Builder, output: &Path) -> Result<Builder> {
        if let Some(folder) = &self.temp_dir {
            crossdoc::check_writable(folder.join(".crossdoc-trial")).map_err(|error| {
                anyhow!("--temp-dir {} cannot be used: {error}", folder.display())
            })?;
        }
        let real = output.canonicalize().unwrap_or_else(|_| output.into());
        let folder = if real.is_dir() { Some(&*real) } else { real.parent() };
        let beside = folder.filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        let builder = builder
            .threads(self.threads.into())
            .temp_dir(self.temp_dir.as_deref().unwrap_or(beside));
        Ok(self.max_memory.into_iter().fold(builder, Builder::max_memory))
    }

    /// A builder with these resources and the options of `old`, for an index at `output`.
    pub fn like(&self, old: &Shards, output: &Path) -> Result<Builder> {
        self.give(Builder::like(&old.indexes()[0]).metadata(old.metadata()), output)
    }

    /// A guard that fills such a builder, once `adjust` has been applied to it.
    pub fn rebuilding(
        &self,
        old: &Shards,
        output: &Path,
        adjust: impl FnOnce(Builder) -> Builder,
    ) -> Result<Guard> {
        Ok(Guard::new(Collector::rebuilding(adjust(self.like(old, output)?), old)))
    }
}

/// Fails now as saving would later, so that no long build is lost.
pub fn check_writable(path: &Path) -> Result<()> {
    anyhow::ensure!(path != Path::new("-"), "cannot write to standard output here; name a file");
    crossdoc::check_writable(path).map_err(|error| anyhow!("cannot write {error}"))
}

/// Runs `build` under a progress bar. `before_replacing` may still refuse the finished index.
pub fn watch<T>(
    build: impl FnOnce(&mut dyn FnMut(Progress) -> ControlFlow<()>) -> crossdoc::Result<T>,
    mut before_replacing: impl FnMut() -> Result<()>,
) -> Result<T> {
    const STEPS: u64 = 1000;
    let (bar, mut refusal) = (report::bar("", STEPS), None);
    let built = build(&mut |progress| {
        bar.set_message(progress.stage);
        bar.set_position((progress.overall * STEPS as f64) as u64);
        if progress.is_last {
            refusal = bar.suspend(&mut before_replacing).err();
        }
        if refusal.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    built.map_err(|error| refusal.unwrap_or_else(|| hints::explain_build(error)))
}

/// Says what was made of what was `read`.
pub fn summarize(index: &Shards, path: &Path, read: &str, began: Instant) {
    let bytes: u64 = index.indexes().iter().map(|shard| shard.as_bytes().len() as u64).sum();
    let shards = index
        .shard_size()
        .map(|_| format!(" in {}", counted(index.indexes().len() as u64, "shard")));
    let peak = machine::peak_memory().map(|bytes| format!(", peak memory {}", DecimalBytes(bytes)));
    report::line(format_args!(
        "{}: {}, {} ({read}); {} profile, {}{}, {:.2} bits a symbol; {:.2} s{}",
        path.display(),
        counted(index.document_count(), "document"),
        counted(index.symbols(), "symbol"),
        index.indexes()[0].profile(),
        DecimalBytes(bytes),
        shards.unwrap_or_default(),
        8.0 * bytes as f64 / index.symbols().max(1) as f64,
        began.elapsed().as_secs_f64(),
        peak.unwrap_or_default(),
    ));
}
