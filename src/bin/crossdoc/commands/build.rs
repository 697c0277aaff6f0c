use std::io::{Write, stdout};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use crossdoc::input::{Collector, Summary};
use crossdoc::{Builder, Profile, StoreText};
use indicatif::DecimalBytes;

use crate::memory::{self, Guard};
use crate::output::OutputArgs;
use crate::reading::{self, ReadArgs};
use crate::report::{self, counted};
use crate::settings::{LinkThreshold, profile_parser, scan_below_parser, store_text_parser};
use crate::update::{self, Resources, parse_bytes};

/// Index files, folders or standard input
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  crossdoc build notes/ -o notes.xdoc
  crossdoc build *.fna.xz --by file --both-strands -o genomes.xdoc
  crossdoc build pages.jsonl.zst --name-field url --max-size 40M -o pages.xdoc
  crossdoc build crawl/ --shard-size 1G --max-memory 8G -o crawl.shards
  zcat access.log.gz | crossdoc build - --format lines --profile small -o log.xdoc")]
pub struct Args {
    /// The index to write
    #[arg(short, long, value_name = "INDEX", required_unless_present = "dry_run")]
    output: Option<PathBuf>,

    #[command(flatten)]
    shape: OutputArgs,

    /// Read the inputs, print the memory and the disk that the build would need, and stop
    #[arg(long)]
    dry_run: bool,

    /// From the smallest index to the fastest [default: compact]
    #[arg(long, value_parser = profile_parser(), overrides_with = "profile")]
    profile: Option<Profile>,

    /// Keep one position in N: higher is smaller and slower [default: 24; 64 in small; from the data in tiny]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=4096))]
    sample_rate: Option<u64>,

    /// Give no suffix array to documents under N bytes [default: 65536, or 32768]
    #[arg(long, value_name = "N", value_parser = scan_below_parser())]
    scan_below: Option<u64>,

    /// Keep the text of these documents, to read and scan it quickly [default: all; needed in small; none in tiny]
    #[arg(long, value_name = "WHICH", value_parser = store_text_parser())]
    store_text: Option<StoreText>,

    /// Link matches of N symbols or more, or none; links make long spans quick [default: auto]
    #[arg(long, value_name = "N|none|auto", default_value = "auto", hide_default_value = true)]
    link_threshold: LinkThreshold,

    /// Build the fastest configuration whose file fits, such as 40M
    #[arg(long, value_name = "BYTES", value_parser = parse_bytes, conflicts_with = "shard_size")]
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

impl CollectionArgs {
    /// A guard that fills `builder`.
    pub fn guard(&self, builder: Builder) -> Guard {
        // Until the case is decided, the guard must not refuse what would fit once folded.
        let builder = builder.both_strands(self.both_strands).uppercase(!self.keep_case);
        Guard::new(Collector::new(builder, &self.reading.options()))
    }

    /// Reads the inputs, but for the file `index`, into `guard`.
    pub fn read(&self, guard: &mut Guard, index: Option<&Path>) -> Result<Summary> {
        reading::read(&self.inputs, index, &self.reading.options(), guard)
    }

    /// Decides the letter case of `builder`, by what was read.
    pub fn fold(&self, builder: Builder, summary: &Summary) -> Builder {
        let is_open = !self.ignore_case && !self.keep_case;
        if is_open && summary.has_sequences() && summary.has_text() {
            report::notice(
                "the inputs mix sequences and text, so case is kept; --ignore-case folds it",
            );
        }
        builder.uppercase(self.ignore_case || is_open && !summary.has_text())
    }
}

pub fn run(args: Args) -> Result<()> {
    let began = Instant::now();
    let mut builder = args.profile.into_iter().fold(Builder::new(), Builder::profile);
    builder = args.sample_rate.into_iter().fold(builder, Builder::sample_rate);
    builder = args.scan_below.into_iter().fold(builder, Builder::scan_below);
    builder = args.store_text.into_iter().fold(builder, Builder::store_text);
    builder = args.link_threshold.apply(builder);
    builder = args.max_size.into_iter().fold(builder, Builder::max_size);
    builder = args.shape.apply(builder);
    let guard =
        |output: &Path| args.resources.give(builder, output).map(|it| args.collection.guard(it));
    let Some(path) = args.output.as_deref().filter(|_| !args.dry_run) else {
        return dry_run(
            &args,
            guard(args.output.as_deref().unwrap_or(Path::new("")))?.for_dry_run(),
        );
    };

    let output = args.shape.claim(path)?;
    let mut guard = guard(path)?;
    let summary = args.collection.read(&mut guard, Some(path))?;
    let index = output.replace(guard.finish(|builder| args.collection.fold(builder, &summary))?)?;
    update::summarize(&index, path, &reading::describe(&summary), began);
    Ok(())
}

fn dry_run(args: &Args, mut guard: Guard) -> Result<()> {
    let summary = args.collection.read(&mut guard, args.output.as_deref())?;
    let (builder, size) = guard.sample(|builder| args.collection.fold(builder, &summary));
    let (plan, formats) = (size.plan(&builder), reading::describe(&summary));
    let (symbols, records) = (counted(size.bytes, "symbol"), counted(size.records, "record"));
    let (memory, least) = (DecimalBytes(plan.memory), memory::megabytes(plan.least_memory));
    let disk =
        if plan.disk > 0 { DecimalBytes(plan.disk).to_string() + " of" } else { "no".into() };
    writeln!(
        stdout(),
        "{symbols} in {records} ({formats}) need about {memory} of memory and {disk} temporary disk; \
         the least --max-memory is {least}M"
    )?;
    memory::check(plan).unwrap_or_else(report::warning);
    Ok(())
}
