//! The time of a count, against space and against the pattern's length.

use std::path::Path;

use anyhow::Result;

use crate::plot::{self, Series};

/// The time of a count in one index, at one length.
pub struct Point {
    /// The name of the line that it lies on.
    pub line: String,
    pub is_rival: bool,
    /// The size of the index, in bits a symbol.
    pub bits: f64,
    pub length: f64,
    pub micros: f64,
}

/// `per` is the unit of work that the times are for.
pub fn save(mut points: Vec<Point>, per: &str, folder: &Path) -> Result<()> {
    let time = format!("µs a {per}");
    points.sort_by(|a, b| {
        (a.is_rival, &a.line).cmp(&(b.is_rival, &b.line)).then(a.bits.total_cmp(&b.bits))
    });
    let lines = || points.chunk_by(|a, b| (a.is_rival, &a.line) == (b.is_rival, &b.line));
    let name = |point: &Point| match points.iter().any(|it| !it.is_rival && it.line == point.line) {
        true if point.is_rival => format!("{} (rival)", point.line),
        _ => point.line.clone(),
    };

    let by_space = lines().map(|line| (name(&line[0]), means(line.iter(), |point| point.bits)));
    let labels = ["Count time against space, over all lengths", "bits a symbol", &time];
    plot::lines(&folder.join("space.svg"), labels, &by_space.collect::<Vec<Series>>())?;

    // One size for each line keeps the plot readable.
    let by_length = lines().map(|line| {
        let middle = line.iter().filter(|point| point.bits == line[(line.len() - 1) / 2].bits);
        (name(&line[0]), means(middle, |point| point.length))
    });
    let labels = ["Count time against length, at each line's middle size", "pattern length", &time];
    plot::lines(&folder.join("length.svg"), labels, &by_length.collect::<Vec<Series>>())
}

/// The geometric mean of the times at each `x`.
fn means<'a>(points: impl Iterator<Item = &'a Point>, x: fn(&Point) -> f64) -> Vec<(f64, f64)> {
    let mut logs: Vec<_> = points.map(|point| (x(point), point.micros.ln())).collect();
    logs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mean = |same: &[(f64, f64)]| same.iter().map(|it| it.1).sum::<f64>() / same.len() as f64;
    logs.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, mean(same).exp())).collect()
}
