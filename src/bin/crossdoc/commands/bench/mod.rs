mod paper;
mod pizza_chili;
mod plots;
mod results;
mod rival;
mod stopwatch;
mod sweep;
mod workload;
mod workload_file;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use crossdoc::{Builder, Index, IndexWriter, Profile};
use indicatif::DecimalBytes;
use paper::Paper;
use pizza_chili::Patterns;
use results::{Built, Component, Results};
use stopwatch::{Stopwatch, Timing};
use sweep::{Configuration, Subject, Sweep};
use workload::{Query, Workload};

use super::build::CollectionArgs;
use crate::settings::Threshold;
use crate::writing::{Resources, Watch};
use crate::{hints, report};

/// Measure space against time on your own data
///
/// Builds each profile with each combination of the settings, and times the same seeded queries in
/// all of them, on one thread. Half have a target that holds the pattern. Every configuration must
/// give the same answers, and a sample is checked against a scan. The profile `paper` is the index of
/// Theorems 6 and 7 as written. paper-count and paper-docs are just their binary searches, on another
/// profile's arrays; pass --scan-below 0 for them to run on short documents too.
///
/// Writes a table to standard output, and results.csv, components.csv, space.svg and length.svg to a
/// folder.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  crossdoc bench genomes/ -o results
  crossdoc bench genomes/ --profiles paper,compact
  crossdoc bench genomes/ --profiles compact --link-threshold auto,none
  crossdoc bench books/ --profiles compact --sample-rates 4,8,16,32,64 --lengths 10,100,1000
  crossdoc bench books/ --write-workload queries.tsv
  crossdoc bench books/ --workload queries.tsv --rival r-index.csv
  crossdoc bench english.50MB --format raw --patterns english.patterns")]
pub struct Args {
    /// The folder for the CSV files and the plots
    #[arg(short, long, value_name = "FOLDER", default_value = "crossdoc-bench")]
    output: PathBuf,

    #[command(flatten)]
    sweep: Sweep,

    /// The pattern lengths
    #[arg(long, value_name = "N,...", value_delimiter = ',', default_value = "16,128,1024,16384")]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    lengths: Vec<u64>,

    /// The queries of each length
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    queries: u32,

    /// How many times each measurement is made
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..=100))]
    repeats: u32,

    /// Chooses the queries
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    /// Write the queries to a file, as rows of record, start, end and target
    #[arg(long, value_name = "FILE", conflicts_with = "patterns")]
    write_workload: Option<PathBuf>,

    /// Time the queries of such a file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["lengths", "queries", "patterns"])]
    workload: Option<PathBuf>,

    /// Time the patterns of a Pizza&Chili file instead, in the units of that protocol
    #[arg(long, value_name = "FILE", conflicts_with_all = ["lengths", "queries"])]
    patterns: Option<PathBuf>,

    /// Also draw another program's count times, from the columns name, bits_per_symbol, length and microseconds
    #[arg(long, value_name = "FILE.csv")]
    rival: Vec<PathBuf>,

    #[command(flatten)]
    collection: CollectionArgs,

    #[command(flatten)]
    resources: Resources,
}

/// Queries, and the answers that every configuration must give.
trait Experiment {
    fn measure(&mut self, index: &Index, watch: &Stopwatch<'_>) -> Result<Vec<Timing>>;

    /// Measures nothing by default, since the paper's index takes only spans.
    fn measure_paper(&mut self, _: &Paper, _: &Stopwatch<'_>) -> Result<Vec<Timing>> {
        Ok(Vec::new())
    }
}

/// An index to measure.
enum Contender {
    Paper(Box<Paper>),
    Index(Box<Index>),
}

pub fn run(args: Args) -> Result<()> {
    ensure!(
        args.patterns.is_none() || !args.sweep.profiles.contains(&Subject::Paper),
        "the paper's index takes only spans, so it cannot run --patterns"
    );
    let mut rivals = Vec::new();
    args.rival.iter().try_for_each(|path| rival::read(path).map(|points| rivals.extend(points)))?;
    let (output, watch) = (args.resources.beside(&args.output)?, Watch::start());
    let writer = args.collection.create(&output, Builder::new(), &watch)?;
    let memory = writer.plan().budget;
    let patterns = args.patterns.as_deref().map(|path| Patterns::read(path, memory)).transpose()?;
    let (writer, _) = args.collection.fill(writer, &watch)?;
    // Create the folder first, since the workload file may be meant to go in it.
    std::fs::create_dir_all(&args.output).with_context(|| args.output.display().to_string())?;
    args.write_workload.as_deref().map_or(Ok(()), workload_file::check_replaceable)?;

    let reference = build(writer, &watch)?;
    let mut experiments: Vec<Box<dyn Experiment>> = Vec::new();
    if let Some(patterns) = patterns {
        experiments.push(Box::new(patterns.prepare(&reference, args.seed)?));
    } else {
        for queries in args.queries(&reference, memory)?.chunk_by(|a, b| a.0.len() == b.0.len()) {
            experiments.push(Box::new(Workload::new(&reference, queries)?));
        }
    }

    let watch = Stopwatch::new(args.repeats, reference.as_bytes());
    let mut results = Results::start(reference.symbols(), rivals)?;
    for configuration in args.sweep.configurations() {
        let name = format!("{} at sample rate {}", configuration.line, configuration.sample_rate);
        let (contender, built) = args.build(&reference, configuration).context(name.clone())?;
        results.add_components(&built);
        for experiment in &mut experiments {
            let timings = match &contender {
                Contender::Paper(paper) => experiment.measure_paper(paper, &watch),
                Contender::Index(index) => experiment.measure(index, &watch),
            };
            timings.context(name.clone())?.iter().try_for_each(|it| results.add(&built, it))?;
        }
    }
    results.save(&args.output)
}

impl Args {
    /// Reads or draws the queries, with those of one length together, and writes them if asked to.
    fn queries(&self, index: &Index, memory: u64) -> Result<Vec<Query>> {
        let mut queries = Vec::new();
        if let Some(path) = &self.workload {
            queries = workload_file::read(index, path)?;
            queries.sort_by_key(|(span, _)| span.len());
        }
        for &length in self.lengths.iter().filter(|_| self.workload.is_none()) {
            let drawn = workload::draw(index, length, self.queries, self.seed)?;
            if drawn.is_empty() {
                report::notice(format_args!(
                    "no record has {length} symbols, so that length is left out"
                ));
            }
            queries.extend(drawn);
        }
        ensure!(!queries.is_empty(), "there is nothing to measure; choose shorter --lengths");
        let bytes: u64 = queries.iter().map(|(span, _)| span.len()).sum();
        ensure!(
            bytes <= memory / 2,
            "the patterns take {} as literals, over half of the memory; choose fewer or shorter queries",
            DecimalBytes(bytes)
        );
        if let Some(path) = &self.write_workload {
            workload_file::write(index, &queries, path)?;
        }
        Ok(queries)
    }

    /// Builds the documents of `reference` in one configuration.
    fn build(&self, reference: &Index, configuration: Configuration) -> Result<(Contender, Built)> {
        let Subject::Profile(profile) = configuration.subject else {
            let (paper, time) = Paper::build(reference, configuration.sample_rate)?;
            let components = paper.index.components().into_iter();
            let components = components
                .map(|it| Component { name: it.name.into(), term: it.term, bytes: it.bytes })
                .collect();
            let (link_threshold, scan_below, store_text, summary_rows) = Default::default();
            let built = Built {
                configuration,
                link_threshold,
                scan_below,
                store_text,
                summary_rows,
                time,
                components,
            };
            return Ok((Contender::Paper(paper.into()), built));
        };
        let (output, watch) = (self.resources.beside(&self.output)?, Watch::start());
        let writer = IndexWriter::rebuild(&output, &reference.into(), [].into(), watch.listener())
            .map_err(hints::explain_build)?
            .configure(|builder| configuration.apply(builder.profile(profile)));
        let began = Instant::now();
        let index = build(writer, &watch)?;
        let scan_below = (profile != Profile::Tiny).then(|| index.scan_below().to_string());
        let built = Built {
            configuration,
            time: began.elapsed(),
            link_threshold: Threshold::Given(index.link_threshold()).to_string(),
            summary_rows: Threshold::Given(index.summary_rows()).to_string(),
            scan_below: scan_below.unwrap_or_default(),
            store_text: index.store_text().to_string(),
            components: index
                .components()
                .map(|it| Component { name: it.name.into(), term: "", bytes: it.bytes })
                .collect(),
        };
        Ok((Contender::Index(index.into()), built))
    }
}

fn build(writer: IndexWriter<'_>, watch: &Watch) -> Result<Index> {
    Ok(watch.build(writer)?.indexes()[0].clone())
}
