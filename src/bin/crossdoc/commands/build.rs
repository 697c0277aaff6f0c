use std::io::{Write, stdout};
use std::path::PathBuf;

use anyhow::Result;
use crossdoc::input::Summary;
use crossdoc::{Builder, Fold, IndexWriter, Output, Profile, StoreText};
use indicatif::DecimalBytes;

use crate::hints;
use crate::reading::{self, ReadArgs};
use crate::report::{self, counted};
use crate::settings::{
    StrandArgs, Threshold, fold_parser, profile_parser, scan_below_parser, store_text_parser,
};
use crate::writing::{OutputArgs, Resources, Watch, parse_bytes};

/// Index files, folders or standard input
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  crossdoc build notes/ --fold case,space -o notes.xdoc
  crossdoc build *.fna.xz --by file -o genomes.xdoc
  crossdoc build pages.jsonl.zst --name-field url --max-size 40M -o pages.xdoc
  crossdoc build crawl/ --shard-size 1G --max-memory 8G -o crawl.shards
  zcat access.log.gz | crossdoc build - --format lines -o log.xdoc")]
pub struct Args {
    /// The index to write
    #[arg(short, long, value_name = "INDEX", required_unless_present = "dry_run")]
    output: Option<PathBuf>,

    #[command(flatten)]
    shape: OutputArgs,

    /// Read the inputs, print the memory and the disk that the build would need, and stop
    #[arg(long, hide_short_help = true)]
    dry_run: bool,

    /// From the smallest index to the fastest [default: compact; small for near-copies]
    #[arg(long, value_parser = profile_parser(), overrides_with = "profile")]
    profile: Option<Profile>,

    /// Keep one position in N: higher is smaller and slower [default: 24; 64 in small; from the data in tiny]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=4096), hide_short_help = true, help_heading = "Tuning")]
    sample_rate: Option<u64>,

    /// Give no suffix array to documents under N bytes [default: 65536, or 32768]
    #[arg(long, value_name = "N", value_parser = scan_below_parser(), hide_short_help = true, help_heading = "Tuning")]
    scan_below: Option<u64>,

    /// Keep the text of these documents, to read and scan it quickly [default: all; needed in small; none in tiny]
    #[arg(long, value_name = "WHICH", value_parser = store_text_parser(), hide_short_help = true, help_heading = "Tuning")]
    store_text: Option<StoreText>,

    /// Link matches of N bytes or more, or none; links make long spans quick [default: auto]
    #[arg(long, value_name = "N|none|auto", default_value = "auto", hide_default_value = true)]
    #[arg(hide_short_help = true, help_heading = "Tuning")]
    link_threshold: Threshold,

    /// Store the counts of frequent patterns, so that at most N occurrences are looked up [default: auto]
    #[arg(long, value_name = "N|none|auto", default_value = "auto", hide_default_value = true)]
    #[arg(hide_short_help = true, help_heading = "Tuning")]
    summary_rows: Threshold,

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

    #[command(flatten)]
    strands: StrandArgs,

    /// Also ignore these differences in a match, or with none drop the defaults; the documents keep every byte
    /// [default: crlf; in sequences also case, gaps and uracil]
    #[arg(long, value_name = "WHAT,...", value_delimiter = ',', ignore_case = true, value_parser = fold_parser())]
    fold: Vec<Option<Fold>>,

    /// The same as --fold case
    #[arg(long, hide_short_help = true)]
    ignore_case: bool,

    /// Let case matter in sequences
    #[arg(long, conflicts_with = "ignore_case", hide_short_help = true)]
    keep_case: bool,

    #[command(flatten)]
    reading: ReadArgs,
}

impl CollectionArgs {
    /// A writer of `output`, with the options of `builder` and no documents yet.
    pub fn create<'w>(
        &self,
        output: &Output,
        builder: Builder,
        watch: &'w Watch,
    ) -> Result<IndexWriter<'w>> {
        IndexWriter::create(output, builder, &self.reading.options(), watch.listener())
            .map_err(hints::explain_build)
    }

    /// Reads the inputs into `writer`.
    pub fn fill<'w>(
        &self,
        writer: IndexWriter<'w>,
        watch: &Watch,
    ) -> Result<(IndexWriter<'w>, Summary)> {
        let mut writer = writer.configure(|mut builder| {
            for &fold in Fold::ALL {
                let is_case = fold == Fold::Case;
                let is_on = self.fold.contains(&Some(fold)) || is_case && self.ignore_case;
                if is_on || self.fold.contains(&None) || is_case && self.keep_case {
                    builder = builder.fold(fold, is_on);
                }
            }
            self.strands.both().into_iter().fold(builder, Builder::both_strands)
        });
        let summary = watch.read(&mut writer, &self.inputs, &self.reading.options())?;
        Ok((writer, summary))
    }
}

pub fn run(args: Args) -> Result<()> {
    let mut builder = args.profile.into_iter().fold(Builder::new(), Builder::profile);
    builder = args.sample_rate.into_iter().fold(builder, Builder::sample_rate);
    builder = args.scan_below.into_iter().fold(builder, Builder::scan_below);
    builder = args.store_text.into_iter().fold(builder, Builder::store_text);
    builder = args.link_threshold.apply(builder, Builder::link_threshold);
    builder = args.summary_rows.apply(builder, Builder::summary_rows);
    builder = args.max_size.into_iter().fold(builder, Builder::max_size);
    let (output, watch) = (args.shape.at(args.output.as_deref(), &args.resources)?, Watch::start());
    let Some(path) = args.output.as_deref().filter(|_| !args.dry_run) else {
        return dry_run(&args, output, builder, watch);
    };
    let (writer, summary) =
        args.collection.fill(args.collection.create(&output, builder, &watch)?, &watch)?;
    watch.commit(writer, path, &reading::describe(&summary))
}

fn dry_run(args: &Args, mut output: Output, builder: Builder, watch: Watch) -> Result<()> {
    // With no output named, the plan is for one in this folder.
    output.path.get_or_insert_default();
    let writer = IndexWriter::dry_run(&output, builder, &args.collection.reading.options())?;
    let (writer, summary) = args.collection.fill(writer, &watch)?;
    drop(watch);
    let (plan, formats) = (writer.plan(), reading::describe(&summary));
    let (symbols, records) =
        (counted(writer.symbols(), "symbol"), counted(summary.records, "record"));
    let (memory, least) = (DecimalBytes(plan.memory), hints::megabytes(plan.least_memory));
    let disk =
        if plan.disk > 0 { DecimalBytes(plan.disk).to_string() + " of" } else { "no".into() };
    writeln!(
        stdout(),
        "{symbols} in {records} ({formats}) need about {memory} of memory and {disk} temporary disk; \
         the least --max-memory is {least}M"
    )?;
    if plan.least_memory > plan.budget {
        report::warning(hints::too_little("the build", plan.budget, plan.least_memory));
    }
    Ok(())
}
