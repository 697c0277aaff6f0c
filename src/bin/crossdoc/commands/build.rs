use std::io::{Write, stdout};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use crossdoc::input::{Collector, Summary};
use crossdoc::{Builder, Error, Index, Profile};
use indicatif::DecimalBytes;

use crate::lock::lock;
use crate::memory::Guard;
use crate::reading::{self, ReadArgs};
use crate::report::{self, counted};
use crate::update::{self, Resources, parse_bytes};

/// Index files, folders or standard input
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  crossdoc build notes/ -o notes.xdoc
  crossdoc build *.fna.xz --by file --both-strands -o genomes.xdoc
  crossdoc build pages.jsonl.zst --name-field url --max-size 40M -o pages.xdoc
  zcat access.log.gz | crossdoc build - --format lines --profile small -o log.xdoc")]
pub struct Args {
    /// The index to write
    #[arg(short, long, value_name = "INDEX", required_unless_present = "dry_run")]
    output: Option<PathBuf>,

    /// Replace the output even if it is not an index
    #[arg(long)]
    force: bool,

    /// Read the inputs, print the memory that the build would need, and stop
    #[arg(long)]
    dry_run: bool,

    /// small is smaller than the text; fast is about 12 times the text [default: compact]
    #[arg(long, value_parser = profile_parser())]
    profile: Option<Profile>,

    /// Keep one position in N: higher is smaller and slower [default: 24; 64 in small]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=4096))]
    sample_rate: Option<u64>,

    /// Build the fastest configuration whose file fits, such as 40M
    #[arg(long, value_name = "BYTES", value_parser = parse_bytes)]
    max_size: Option<u64>,

    #[command(flatten)]
    collection: CollectionArgs,

    #[command(flatten)]
    resources: Resources,
}

/// What is indexed, whatever the profile.
#[derive(clap::Args)]
pub struct CollectionArgs {
    /// Files and folders; - is standard input
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,

    /// Give no suffix array to documents under N bytes [default: 65536; 1024 for compact DNA]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(0..=1 << 20))]
    scan_below: Option<u64>,

    /// Also find reverse complements; doubles the index
    #[arg(long)]
    both_strands: bool,

    /// Upper-case ASCII in documents and patterns [default: when all inputs are sequences]
    #[arg(long)]
    ignore_case: bool,

    /// Keep the case of sequences
    #[arg(long, conflicts_with = "ignore_case")]
    keep_case: bool,

    #[command(flatten)]
    reading: ReadArgs,
}

pub fn profile_parser() -> impl TypedValueParser<Value = Profile> {
    PossibleValuesParser::new(["small", "compact", "fast"]).map(|name| match name.as_str() {
        "small" => Profile::Small,
        "fast" => Profile::Fast,
        _ => Profile::Compact,
    })
}

impl CollectionArgs {
    /// Reads the inputs, but for the file `index`, into `builder`, as far as `memory` allows.
    pub fn read(
        &self,
        builder: Builder,
        index: Option<&Path>,
        memory: u64,
    ) -> Result<(Guard, Summary)> {
        let builder = self.scan_below.into_iter().fold(builder, Builder::scan_below);
        let (builder, options) = (builder.both_strands(self.both_strands), self.reading.options());
        let mut guard = Guard::new(Collector::new(builder, &options), memory);
        let summary = reading::read(&self.inputs, index, &options, &mut guard)?;
        Ok((guard, summary))
    }

    /// The builder of what was read, with its letter case settled.
    pub fn finish(&self, guard: Guard, summary: &Summary) -> Result<Builder> {
        let is_open = !self.ignore_case && !self.keep_case;
        if is_open && summary.has_sequences() && summary.has_text() {
            report::notice(
                "the inputs mix sequences and text, so case is kept; --ignore-case folds it",
            );
        }
        Ok(guard.finish()?.uppercase(self.ignore_case || is_open && !summary.has_text()))
    }
}

pub fn run(args: Args) -> Result<()> {
    let began = Instant::now();
    let mut builder = args.profile.into_iter().fold(Builder::new(), Builder::profile);
    builder = args.sample_rate.into_iter().fold(builder, Builder::sample_rate);
    builder = args.max_size.into_iter().fold(builder, Builder::max_size);
    let memory = args.resources.memory();

    let Some(output) = args.output.as_deref().filter(|_| !args.dry_run) else {
        let (guard, summary) = args.collection.read(builder, args.output.as_deref(), memory)?;
        let (size, needed) = (counted(guard.bytes, "symbol"), guard.needed());
        let (records, formats) = (counted(guard.records, "record"), reading::describe(&summary));
        writeln!(
            stdout(),
            "{size} in {records} ({formats}) need about {} of memory",
            DecimalBytes(needed)
        )?;
        guard.check().unwrap_or_else(report::warning);
        return Ok(());
    };
    check_replaceable(output, args.force)?;
    update::check_writable(output)?;
    let (guard, summary) = args.collection.read(builder, Some(output), memory)?;
    let index = update::build(args.collection.finish(guard, &summary)?, args.resources.threads)?;

    let _lock = output.exists().then(|| lock(output)).transpose()?;
    check_replaceable(output, args.force)?;
    update::save(&index, output, &reading::describe(&summary), began)
}

fn check_replaceable(output: &Path, force: bool) -> Result<()> {
    let Ok(metadata) = output.metadata() else { return Ok(()) };
    if !metadata.is_file() {
        bail!("{} is not an ordinary file, and cannot be replaced", output.display());
    }
    if !force && matches!(Index::open_unverified(output), Err(Error::NotAnIndex | Error::Io { .. }))
    {
        bail!("{} exists and is not an index; --force replaces it", output.display());
    }
    Ok(())
}
