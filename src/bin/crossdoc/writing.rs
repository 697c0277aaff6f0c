//! What every command that writes an index shares: its flags, its progress bar and its summary.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, ensure};
use crossdoc::input::{Event, Options, Summary};
use crossdoc::{Builder, Error, IndexWriter, Output, Shards, WriteEvent};
use indicatif::{DecimalBytes, ProgressBar};

use crate::report::{self, counted};
use crate::{hints, machine, reading};

/// The steps of the progress bar.
const STEPS: u64 = 1000;
/// If changing a single file takes this long, a notice suggests shards.
const SLOW: Duration = Duration::from_secs(2);

#[derive(clap::Args)]
pub struct OutputArgs {
    /// Write a folder of shards, each of up to this much text, such as 1G
    #[arg(long, value_name = "BYTES", value_parser = parse_shard_size)]
    shard_size: Option<u64>,

    /// Replace a file that is not an index, or write shards into a folder that is damaged or holds other things
    #[arg(long, hide_short_help = true)]
    force: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Resources")]
pub struct Resources {
    /// Threads to use [default: one a core]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    #[arg(hide_short_help = true)]
    pub threads: u16,

    /// Keep the build within this much memory, such as 8G [default: what is free]
    #[arg(long, value_name = "BYTES", value_parser = parse_bytes)]
    max_memory: Option<u64>,

    /// The folder for temporary files, if the build does not fit in memory [default: the index's]
    #[arg(long, value_name = "FOLDER", hide_short_help = true)]
    temp_dir: Option<PathBuf>,
}

/// "40M" is 40,000,000, and "40Mi" is 40 times 2^20.
pub fn parse_bytes(text: &str) -> Result<u64, String> {
    parse_size::parse_size(text).map_err(|_| "expected a size such as 4096, 40M or 2GiB".into())
}

fn parse_shard_size(text: &str) -> Result<u64, String> {
    Some(parse_bytes(text)?)
        .filter(|&size| size > 0)
        .ok_or_else(|| "a shard cannot be empty".into())
}

impl OutputArgs {
    pub fn at(&self, path: Option<&Path>, resources: &Resources) -> Result<Output> {
        let kind = if self.shard_size.is_some() { "folder" } else { "file" };
        ensure!(
            path != Some(Path::new("-")),
            "cannot write to standard output here; name a {kind}"
        );
        let mut output = resources.at(path)?;
        (output.shard_size, output.force) = (self.shard_size, self.force);
        Ok(output)
    }
}

impl Resources {
    /// These resources, for an index at `path`.
    pub fn at(&self, path: Option<&Path>) -> Result<Output> {
        let mut output = Output::default();
        output.path = path.map(PathBuf::from);
        output.threads = self.threads.into();
        output.max_memory = self.max_memory;
        output.temp_dir.clone_from(&self.temp_dir);
        match output.equip(Builder::new()) {
            Err(Error::TemporaryFile { folder, cause, .. }) => {
                Err(anyhow!("--temp-dir {} cannot be used: {cause}", folder.display()))
            }
            _ => Ok(output),
        }
    }

    /// These resources, for an index that stays in memory. Temporary files go beside `path`.
    pub fn beside(&self, path: &Path) -> Result<Output> {
        let mut output = self.at(None)?;
        let real = path.canonicalize().unwrap_or_else(|_| path.into());
        let folder = real.ancestors().find(|it| it.is_dir()).unwrap_or(Path::new("."));
        output.temp_dir.get_or_insert_with(|| folder.into());
        Ok(output)
    }
}

/// Shows on standard error how a write is going.
pub struct Watch {
    bar: ProgressBar,
    began: Instant,
}

impl Watch {
    pub fn start() -> Self {
        Self { bar: report::bar("", STEPS), began: Instant::now() }
    }

    /// The function to give to an [`IndexWriter`].
    pub fn listener(&self) -> impl FnMut(WriteEvent<'_>) -> ControlFlow<()> {
        |event| {
            match event {
                WriteEvent::Progress(progress) => {
                    self.bar.set_message(progress.stage);
                    self.bar.set_position((progress.overall * STEPS as f64) as u64);
                }
                WriteEvent::Waiting(path) => {
                    self.notice(&format!("waiting for another writer of {}", path.display()));
                }
                _ => {}
            }
            ControlFlow::Continue(())
        }
    }

    fn notice(&self, message: &str) {
        self.bar.suspend(|| report::notice(message));
    }

    /// Reads the documents of `inputs` into `writer`.
    pub fn read(
        &self,
        writer: &mut IndexWriter<'_>,
        inputs: &[PathBuf],
        options: &Options,
    ) -> Result<Summary> {
        let on_event = |event: Event| reading::show(event, &self.bar);
        let summary = writer.read(inputs, options, on_event).map_err(hints::explain)?;
        ensure!(summary.records > 0, "found no documents in the inputs");
        Ok(summary)
    }

    /// Builds the index, and clears the bar.
    pub fn build(&self, writer: IndexWriter<'_>) -> Result<Shards> {
        let index = writer.commit();
        self.bar.finish_and_clear();
        index.map_err(hints::explain_build)
    }

    /// Builds the index at `path`, and prints a summary. `what` describes its inputs, as in "from 2 shards".
    pub fn commit(&self, writer: IndexWriter<'_>, path: &Path, what: &str) -> Result<()> {
        self.build(writer).map(|index| self.summarize(&index, path, what))
    }

    /// As [`commit`](Self::commit), for documents that were added or removed.
    pub fn commit_change(&self, writer: IndexWriter<'_>, path: &Path, what: &str) -> Result<()> {
        let index = self.build(writer)?;
        if index.shard_size().is_none() && self.began.elapsed() > SLOW {
            report::notice(
                "each change rebuilds a single file; `crossdoc merge --shard-size` makes shards, which are quick to change",
            );
        }
        self.summarize(&index, path, what);
        Ok(())
    }

    fn summarize(&self, index: &Shards, path: &Path, what: &str) {
        let bytes: u64 = index.indexes().iter().map(|shard| shard.as_bytes().len() as u64).sum();
        let shards = index
            .shard_size()
            .map(|_| format!(" in {}", counted(index.indexes().len() as u64, "shard")));
        let peak =
            machine::peak_memory().map(|bytes| format!(", peak memory {}", DecimalBytes(bytes)));
        report::line(format_args!(
            "{}: {}, {} ({what}); {} profile, {}{}, {:.2} bits a symbol; {:.2} s{}",
            path.display(),
            counted(index.document_count(), "document"),
            counted(index.symbols(), "symbol"),
            index.indexes()[0].profile(),
            DecimalBytes(bytes),
            shards.unwrap_or_default(),
            8.0 * bytes as f64 / index.symbols().max(1) as f64,
            self.began.elapsed().as_secs_f64(),
            peak.unwrap_or_default(),
        ));
    }
}
