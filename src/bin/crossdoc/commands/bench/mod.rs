mod paper;
mod pizza_chili;
mod results;
mod workload;

use std::convert::identity;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use crossdoc::{Builder, Index, Profile, Shards};
use paper::Paper;
use pizza_chili::Patterns;
use results::{Built, Results};
use workload::Workload;

use super::build::CollectionArgs;
use crate::update::{self, Resources};

/// Measure space against time on your own data
///
/// Builds each profile at each sample rate, and times the same seeded queries on one thread. Half
/// have a target that holds the pattern. Every configuration must give the same answers, and a
/// sample is checked against a scan. The profile `paper` is the index of Theorems 6 and 7 as written.
/// paper-count and paper-docs are just their binary searches, on another profile's arrays; pass
/// --scan-below 0 for them to run on short documents too.
///
/// Writes a table to standard output, and results.csv, space.svg and length.svg to a folder.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  crossdoc bench genomes/ -o results
  crossdoc bench genomes/ --profiles paper,compact
  crossdoc bench books/ --profiles compact --sample-rates 4,8,16,32,64 --lengths 10,100,1000
  crossdoc bench english.50MB --format raw --patterns english.patterns")]
pub struct Args {
    /// The folder for the CSV and the plots
    #[arg(short, long, value_name = "FOLDER", default_value = "crossdoc-bench")]
    output: PathBuf,

    /// The profiles to build
    #[arg(long, value_delimiter = ',', default_value = "tiny,small,compact,fast", value_parser = subject_parser())]
    profiles: Vec<Subject>,

    /// The sample rates to build at, but for fast [default: 8,24,64; 128,256,1024 in tiny]
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=4096))]
    sample_rates: Vec<u64>,

    /// The pattern lengths
    #[arg(long, value_name = "N,...", value_delimiter = ',', default_value = "16,128,1024,16384")]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    lengths: Vec<u64>,

    /// The most queries of each length; a measurement also ends after a fifth of a second
    #[arg(long, value_name = "N", default_value_t = 10_000, value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    queries: u32,

    /// Chooses the queries
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,

    /// Time the patterns of a Pizza&Chili file instead, in the units of that protocol
    #[arg(long, value_name = "FILE", conflicts_with_all = ["lengths", "queries"])]
    patterns: Option<PathBuf>,

    #[command(flatten)]
    collection: CollectionArgs,

    #[command(flatten)]
    resources: Resources,
}

/// A kind of index to measure.
#[derive(Clone, Copy, PartialEq)]
enum Subject {
    Paper,
    Profile(Profile),
}

fn subject_parser() -> impl TypedValueParser<Value = Subject> {
    PossibleValuesParser::new(["tiny", "small", "compact", "fast", "paper"])
        .map(|name| name.parse().map_or(Subject::Paper, Subject::Profile))
}

impl std::fmt::Display for Subject {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Paper => f.pad("paper"),
            Self::Profile(profile) => profile.fmt(f),
        }
    }
}

/// The time of one operation at one pattern length.
struct Timing {
    operation: &'static str,
    length: u64,
    queries: usize,
    micros: f64,
    /// What the time is for.
    per: &'static str,
}

/// Queries, and the answers that every configuration must give.
trait Experiment {
    fn measure(&mut self, index: &Index) -> Result<Vec<Timing>>;

    /// Measures nothing by default, since the paper's index takes only spans.
    fn measure_paper(&mut self, _: &Paper) -> Result<Vec<Timing>> {
        Ok(Vec::new())
    }
}

pub fn run(args: Args) -> Result<()> {
    anyhow::ensure!(
        args.patterns.is_none() || !args.profiles.contains(&Subject::Paper),
        "the paper's index takes only spans, so it cannot run --patterns"
    );
    // The folder of the results does not exist yet, so temporary files go beside it.
    let mut guard = args.collection.guard(args.resources.give(Builder::new(), &args.output)?);
    let memory = guard.plan().budget;
    let patterns = args.patterns.as_deref().map(|path| Patterns::read(path, memory)).transpose()?;
    let summary = args.collection.read(&mut guard, None)?;
    let builder = guard.finish(|builder| args.collection.fold(builder, &summary))?;
    let reference = build(builder)?;
    let mut experiments: Vec<Box<dyn Experiment>> = Vec::new();
    if let Some(patterns) = patterns {
        experiments.push(Box::new(patterns.prepare(&reference, args.seed)?));
    } else {
        for &length in &args.lengths {
            match Workload::draw(&reference, length, args.queries, args.seed)? {
                Some(workload) => experiments.push(Box::new(workload)),
                None => crate::report::notice(format_args!(
                    "no record has {length} symbols, so that length is left out"
                )),
            }
        }
    }
    anyhow::ensure!(
        !experiments.is_empty(),
        "there is nothing to measure; choose shorter --lengths"
    );
    std::fs::create_dir_all(&args.output).with_context(|| args.output.display().to_string())?;

    let mut results = Results::start()?;
    for &subject in &args.profiles {
        let rates: &[u64] = match (subject, &args.sample_rates[..]) {
            (Subject::Profile(Profile::Fast), _) => &[1],
            (Subject::Profile(Profile::Tiny), []) => &[128, 256, 1024],
            (_, []) => &[8, 24, 64],
            (_, given) => given,
        };
        for &rate in rates {
            measure(&args, &reference, (subject, rate), &mut experiments, &mut results)
                .with_context(|| format!("{subject} at sample rate {rate}"))?;
        }
    }
    results.save(&args.output)
}

/// Builds the documents of `reference` in one configuration, and runs every experiment on that.
fn measure(
    args: &Args,
    reference: &Index,
    (subject, sample_rate): (Subject, u64),
    experiments: &mut [Box<dyn Experiment>],
    results: &mut Results,
) -> Result<()> {
    let bits = |bytes: u64| 8.0 * bytes as f64 / reference.symbols().max(1) as f64;
    let Subject::Profile(profile) = subject else {
        let (paper, time) = Paper::build(reference, sample_rate)?;
        let components = paper.index.components();
        components.iter().for_each(|it| results.add_component(sample_rate, it, bits(it.bytes)));
        let bits = bits(components.iter().map(|it| it.bytes).sum());
        let built = Built { subject, sample_rate, bits, time };
        return experiments
            .iter_mut()
            .try_for_each(|it| results.add(built, it.measure_paper(&paper)?));
    };
    let source = Shards::from(reference);
    let mut guard = args.resources.rebuilding(&source, &args.output, identity)?;
    guard.copy(&source, reference.document_ids())?;
    let builder = guard.finish(|builder| builder.profile(profile).sample_rate(sample_rate))?;
    let began = std::time::Instant::now();
    let index = build(builder)?;
    let built = Built {
        subject,
        sample_rate,
        bits: bits(index.as_bytes().len() as u64),
        time: began.elapsed(),
    };
    experiments.iter_mut().try_for_each(|it| results.add(built, it.measure(&index)?))
}

fn build(builder: Builder) -> Result<Index> {
    update::watch(|control| builder.build_with_control(None, control), || Ok(()))
}
