//! The table, the CSV and the plots.

use std::io::{Write, stdout};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};
use crossdoc::{Profile, paper};

use super::{Subject, Timing};
use crate::plot::{self, Series};

const COLUMNS: [&str; 9] = [
    "profile",
    "sample_rate",
    "bits_per_symbol",
    "build_seconds",
    "operation",
    "length",
    "queries",
    "microseconds",
    "per",
];

/// One configuration, and what its build took.
#[derive(Clone, Copy)]
pub struct Built {
    pub subject: Subject,
    pub sample_rate: u64,
    /// Its size, in bits a symbol.
    pub bits: f64,
    pub time: Duration,
}

struct Measurement {
    built: Built,
    timing: Timing,
}

pub struct Results {
    csv: String,
    measurements: Vec<Measurement>,
    /// The rows of the table of the paper's components.
    components: Vec<[String; 4]>,
}

impl Results {
    pub fn start() -> Result<Self> {
        let mut results =
            Self { csv: String::new(), measurements: Vec::new(), components: Vec::new() };
        results.write(COLUMNS.map(String::from))?;
        Ok(results)
    }

    pub fn add(&mut self, built: Built, timings: Vec<Timing>) -> Result<()> {
        for timing in timings {
            self.write([
                built.subject.to_string(),
                built.sample_rate.to_string(),
                format!("{:.2}", built.bits),
                format!("{:.2}", built.time.as_secs_f64()),
                timing.operation.into(),
                timing.length.to_string(),
                timing.queries.to_string(),
                format!("{:.4}", timing.micros),
                timing.per.into(),
            ])?;
            self.measurements.push(Measurement { built, timing });
        }
        Ok(())
    }

    pub fn add_component(&mut self, sample_rate: u64, component: &paper::Component, bits: f64) {
        let paper::Component { name, term, .. } = *component;
        self.components.push([
            sample_rate.to_string(),
            name.into(),
            term.into(),
            format!("{bits:.3}"),
        ]);
    }

    pub fn save(self, folder: &Path) -> Result<()> {
        write_file(&folder.join("results.csv"), &self.csv)?;
        self.save_components(folder)?;
        let per = self.measurements.first().map_or("query", |first| first.timing.per);
        let time = format!("µs a {per}");
        let counts = || {
            self.measurements
                .iter()
                .filter(|it| ["count", "paper-count"].contains(&it.timing.operation))
                // With no arrays to search, tiny answers paper-count as it does any count.
                .filter(|it| {
                    it.built.subject != Subject::Profile(Profile::Tiny)
                        || it.timing.operation == "count"
                })
        };

        let labels = ["Count time against space, over all lengths", "bits a symbol", &time];
        plot::lines(&folder.join("space.svg"), labels, &series(counts(), |it| it.built.bits))?;
        // One rate for each profile keeps the plot readable: the middle one of those tried.
        let middle_rate = |subject| {
            let mut rates: Vec<u64> = counts()
                .filter(|it| it.built.subject == subject)
                .map(|it| it.built.sample_rate)
                .collect();
            rates.sort_unstable();
            rates[rates.len() / 2]
        };
        let at_middle = counts().filter(|it| it.built.sample_rate == middle_rate(it.built.subject));
        let labels =
            ["Count time against length, at the middle sample rate", "pattern length", &time];
        plot::lines(
            &folder.join("length.svg"),
            labels,
            &series(at_middle, |it| it.timing.length as f64),
        )
    }

    fn save_components(&self, folder: &Path) -> Result<()> {
        if self.components.is_empty() {
            return Ok(());
        }
        let titles =
            ["sample_rate", "paper_component", "term", "bits_per_symbol"].map(String::from);
        let (mut out, mut csv) = (stdout().lock(), String::new());
        writeln!(out)?;
        for row @ [rate, name, term, bits] in [&titles].into_iter().chain(&self.components) {
            writeln!(out, "{rate:>11}  {name:17}{term:17}{bits:>16}")?;
            csv += &(row.join(",") + "\n");
        }
        write_file(&folder.join("components.csv"), &csv)
    }

    fn write(&mut self, cells: [String; 9]) -> Result<()> {
        self.csv += &(cells.join(",") + "\n");
        let [profile, rate, bits, build, operation, length, queries, micros, per] = cells;
        let configuration = format!("{profile:8}{rate:>12}{bits:>17}{build:>15}");
        Ok(writeln!(
            stdout(),
            "{configuration}  {operation:12}{length:>7}{queries:>9}{micros:>14}  {per}"
        )?)
    }
}

fn write_file(path: &Path, text: &str) -> Result<()> {
    std::fs::write(path, text).with_context(|| path.display().to_string())
}

/// A line for each profile and operation, through the geometric mean of the times at each `x`.
fn series<'a>(
    measurements: impl Iterator<Item = &'a Measurement>,
    x: fn(&Measurement) -> f64,
) -> Vec<Series> {
    let name = |it: &Measurement| match it.timing.operation {
        "count" => it.built.subject.to_string(),
        _ => format!("{}, paper's search", it.built.subject),
    };
    let mut points: Vec<(String, f64, f64)> =
        measurements.map(|it| (name(it), x(it), it.timing.micros.max(1e-4))).collect();
    points.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mean = |same: &[(String, f64, f64)]| {
        (same[0].1, (same.iter().map(|point| point.2.ln()).sum::<f64>() / same.len() as f64).exp())
    };
    let lines = points.chunk_by(|a, b| a.0 == b.0);
    lines
        .map(|line| (line[0].0.clone(), line.chunk_by(|a, b| a.1 == b.1).map(mean).collect()))
        .collect()
}
