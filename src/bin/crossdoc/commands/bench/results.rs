//! The table on standard output, and the CSV files.

use std::io::{Write, stdout};
use std::path::Path;
use std::time::Duration;

use anyhow::Result;

use super::plots::{self, Point};
use super::stopwatch::Timing;
use super::sweep::{Configuration, Subject};
use crate::saving;

/// Each column's title, and its width on standard output. A negative width marks a column of words, not numbers.
const COLUMNS: [(&str, i8); 17] = [
    ("profile", -8),
    ("sample_rate", 12),
    ("bits_per_symbol", 17),
    ("build_seconds", 15),
    ("operation", -12),
    ("length", 7),
    ("queries", 9),
    ("microseconds", 14),
    ("per", -14),
    ("link_threshold", 15),
    ("scan_below", 12),
    ("median", 12),
    ("p99", 12),
    ("spread", 8),
    ("timed_queries", 15),
    ("store_text", 12),
    ("summary_rows", 14),
];
const COMPONENT_COLUMNS: [&str; 10] = [
    "sample_rate",
    "paper_component",
    "term",
    "bits_per_symbol",
    "profile",
    "link_threshold",
    "scan_below",
    "bytes",
    "store_text",
    "summary_rows",
];

/// One configuration, as it was built.
pub struct Built {
    pub configuration: Configuration,
    /// These four settings are as the build chose them, and are empty where they do not apply.
    pub link_threshold: String,
    pub scan_below: String,
    pub store_text: String,
    pub summary_rows: String,
    pub time: Duration,
    pub components: Vec<Component>,
}

pub struct Component {
    pub name: String,
    /// The component's term in the paper's space bound. It is empty for any index but the paper's.
    pub term: &'static str,
    pub bytes: u64,
}

pub struct Results {
    symbols: u64,
    csv: String,
    components: Vec<(Subject, [String; COMPONENT_COLUMNS.len()])>,
    points: Vec<Point>,
    /// The unit of work of the points.
    per: &'static str,
}

impl Results {
    /// For a collection of this many `symbols`. The plots will show the `rivals` too.
    pub fn start(symbols: u64, rivals: Vec<Point>) -> Result<Self> {
        let (csv, components) = Default::default();
        let mut results = Self { symbols, csv, components, points: rivals, per: "query" };
        results.write(COLUMNS.map(|(title, _)| title.into()))?;
        Ok(results)
    }

    pub fn add_components(&mut self, built: &Built) {
        let Configuration { subject, sample_rate, .. } = built.configuration;
        for component in &built.components {
            let row = [
                sample_rate.to_string(),
                component.name.clone(),
                component.term.into(),
                format!("{:.3}", self.bits(component.bytes)),
                subject.to_string(),
                built.link_threshold.clone(),
                built.scan_below.clone(),
                component.bytes.to_string(),
                built.store_text.clone(),
                built.summary_rows.clone(),
            ];
            self.components.push((subject, row));
        }
    }

    pub fn add(&mut self, built: &Built, timing: &Timing) -> Result<()> {
        let (configuration, task) = (&built.configuration, timing.task);
        let bits = self.bits(built.components.iter().map(|component| component.bytes).sum());
        let line = match task.operation {
            "count" => Some(configuration.line.clone()),
            "paper-count" if configuration.is_baseline => {
                Some(format!("{}, paper's search", configuration.subject))
            }
            _ => None,
        };
        if let Some(line) = line {
            let (length, micros) = (task.length as f64, timing.mean);
            self.points.push(Point { line, is_rival: false, bits, length, micros });
            self.per = task.per;
        }
        self.write([
            configuration.subject.to_string(),
            configuration.sample_rate.to_string(),
            format!("{bits:.2}"),
            format!("{:.2}", built.time.as_secs_f64()),
            task.operation.into(),
            task.length.to_string(),
            timing.queries.to_string(),
            format!("{:.4}", timing.mean),
            task.per.into(),
            built.link_threshold.clone(),
            built.scan_below.clone(),
            format!("{:.4}", timing.median),
            format!("{:.4}", timing.p99),
            format!("{:.3}", timing.spread),
            (timing.queries as u64 * u64::from(timing.repeats)).to_string(),
            built.store_text.clone(),
            built.summary_rows.clone(),
        ])
    }

    pub fn save(self, folder: &Path) -> Result<()> {
        saving::write(&folder.join("results.csv"), self.csv.as_bytes())?;
        let titles = COMPONENT_COLUMNS.map(String::from);
        let rows = [&titles].into_iter().chain(self.components.iter().map(|(_, row)| row));
        let csv: String = rows.map(|row| row.join(",") + "\n").collect();
        saving::write(&folder.join("components.csv"), csv.as_bytes())?;
        plots::save(self.points, self.per, folder)?;

        let of_paper = self.components.iter().filter(|(subject, _)| *subject == Subject::Paper);
        let mut of_paper = of_paper.map(|(_, row)| row).peekable();
        if of_paper.peek().is_some() {
            writeln!(stdout())?;
            for [rate, name, term, bits, ..] in [&titles].into_iter().chain(of_paper) {
                writeln!(stdout(), "{rate:>11}  {name:17}{term:17}{bits:>16}")?;
            }
        }
        Ok(())
    }

    fn bits(&self, bytes: u64) -> f64 {
        8.0 * bytes as f64 / self.symbols.max(1) as f64
    }

    fn write(&mut self, cells: [String; COLUMNS.len()]) -> Result<()> {
        self.csv += &(cells.join(",") + "\n");
        let align = |(cell, (_, signed_width)): (&String, (_, i8))| {
            let cell = if cell.is_empty() { "-" } else { cell };
            let width = usize::from(signed_width.unsigned_abs());
            if signed_width < 0 { format!("  {cell:width$}") } else { format!("{cell:>width$}") }
        };
        let row: String = cells.iter().zip(COLUMNS).map(align).collect();
        Ok(writeln!(stdout(), "{}", row.trim_start())?)
    }
}
