//! The table, the CSV and the plots.

use std::io::{Write, stdout};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};
use crossdoc::{Index, Profile};

use super::Timing;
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

struct Measurement {
    profile: Profile,
    sample_rate: u64,
    bits: f64,
    timing: Timing,
}

pub struct Results {
    csv: String,
    measurements: Vec<Measurement>,
}

impl Results {
    pub fn start() -> Result<Self> {
        let mut results = Self { csv: String::new(), measurements: Vec::new() };
        results.write(COLUMNS.map(String::from))?;
        Ok(results)
    }

    pub fn add(&mut self, index: &Index, build: Duration, timing: Timing) -> Result<()> {
        let bits = index.components().map(|component| component.bits_per_symbol).sum();
        self.write([
            index.profile().to_string(),
            index.sample_rate().to_string(),
            format!("{bits:.2}"),
            format!("{:.2}", build.as_secs_f64()),
            timing.operation.into(),
            timing.length.to_string(),
            timing.queries.to_string(),
            format!("{:.4}", timing.micros),
            timing.per.into(),
        ])?;
        self.measurements.push(Measurement {
            profile: index.profile(),
            sample_rate: index.sample_rate(),
            bits,
            timing,
        });
        Ok(())
    }

    pub fn save(self, folder: &Path) -> Result<()> {
        let csv = folder.join("results.csv");
        std::fs::write(&csv, &self.csv).with_context(|| csv.display().to_string())?;
        let per = self.measurements.first().map_or("query", |first| first.timing.per);
        let time = format!("µs a {per}");
        let counts = || {
            self.measurements
                .iter()
                .filter(|it| ["count", "paper-count"].contains(&it.timing.operation))
                // With no arrays to search, tiny answers paper-count as it does any count.
                .filter(|it| {
                    it.profile != crossdoc::Profile::Tiny || it.timing.operation == "count"
                })
        };

        let labels = ["Count time against space, over all lengths", "bits a symbol", &time];
        plot::lines(&folder.join("space.svg"), labels, &series(counts(), |it| it.bits))?;
        // One rate for each profile keeps the plot readable: the middle one of those tried.
        let middle_rate = |profile| {
            let mut rates: Vec<u64> =
                counts().filter(|it| it.profile == profile).map(|it| it.sample_rate).collect();
            rates.sort_unstable();
            rates[rates.len() / 2]
        };
        let at_middle = counts().filter(|it| it.sample_rate == middle_rate(it.profile));
        let labels =
            ["Count time against length, at the middle sample rate", "pattern length", &time];
        plot::lines(
            &folder.join("length.svg"),
            labels,
            &series(at_middle, |it| it.timing.length as f64),
        )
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

/// A line for each profile and operation, through the geometric mean of the times at each `x`.
fn series<'a>(
    measurements: impl Iterator<Item = &'a Measurement>,
    x: fn(&Measurement) -> f64,
) -> Vec<Series> {
    let name = |it: &Measurement| match it.timing.operation {
        "count" => it.profile.to_string(),
        _ => format!("{}, paper's search", it.profile),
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
