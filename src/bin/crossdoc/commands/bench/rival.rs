//! Another program's measurements, from a table with column titles.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use crossdoc::input::Table;

use super::plots::Point;

const MAX_POINTS: usize = 100_000;
/// More lines than this cannot be told apart in a plot.
const MAX_NAMES: usize = 24;
const FIGURES: [&str; 3] = ["bits_per_symbol", "length", "microseconds"];

/// Where a table has its cells.
struct Columns {
    separator: u8,
    /// The column of each of [`FIGURES`].
    figures: [usize; 3],
    name: Option<usize>,
    /// The `profile` column, which a `results.csv` from another run has in place of a name.
    profile: Option<usize>,
    operation: Option<usize>,
}

/// The rows of `path` that are about counting.
pub fn read(path: &Path) -> Result<Vec<Point>> {
    let (file, stem) = (path.display(), path.file_stem().unwrap_or_default().to_string_lossy());
    let Table { separator, rows, .. } = Table::read(path, FIGURES[2])?;
    let columns =
        Columns::of(&rows[0].1, separator).with_context(|| format!("{file}:{}", rows[0].0))?;
    let mut points = Vec::new();
    for (line, cells) in &rows[1..] {
        points.extend(columns.point(cells, &stem).with_context(|| format!("{file}:{line}"))?);
        ensure!(points.len() <= MAX_POINTS, "{file} has over {MAX_POINTS} rows, too many to draw");
    }
    ensure!(!points.is_empty(), "{file} has no times for the operation count");
    let names: std::collections::HashSet<_> = points.iter().map(|point| &point.line).collect();
    ensure!(names.len() <= MAX_NAMES, "{file} has over {MAX_NAMES} names, too many to draw");
    Ok(points)
}

impl Columns {
    fn of(titles: &[String], separator: u8) -> Result<Self> {
        let plain =
            |it: &String| it.trim_start_matches(['#', ' ']).to_lowercase().replace([' ', '-'], "_");
        let titles: Vec<String> = titles.iter().map(plain).collect();
        let find = |title: &str| -> Result<Option<usize>> {
            let mut places = (0..titles.len()).filter(|&at| titles[at] == title);
            let first = places.next();
            ensure!(places.next().is_none(), "two columns have the title {title}");
            Ok(first)
        };
        let [bits, length, micros] = FIGURES.map(|title| {
            find(title)?.with_context(|| {
                format!("no column has the title {title}; expected name,{}", FIGURES.join(","))
            })
        });
        Ok(Self {
            separator,
            figures: [bits?, length?, micros?],
            name: find("name")?,
            profile: find("profile")?,
            operation: find("operation")?,
        })
    }

    fn point(&self, cells: &[String], file_stem: &str) -> Result<Option<Point>> {
        let cell = |column: Option<usize>| cells.get(column?).filter(|cell| !cell.is_empty());
        if cell(self.operation).is_some_and(|operation| !operation.eq_ignore_ascii_case("count")) {
            return Ok(None);
        }
        let [bits, length, micros] = [0, 1, 2].map(|at| {
            self.number(cell(Some(self.figures[at])).map_or("", String::as_str), FIGURES[at])
        });
        let line = match (cell(self.name), cell(self.profile)) {
            (Some(name), _) => name.clone(),
            (None, Some(profile)) => format!("{file_stem}: {profile}"),
            (None, None) => file_stem.into(),
        };
        Ok(Some(Point { line, is_rival: true, bits: bits?, length: length?, micros: micros? }))
    }

    fn number(&self, cell: &str, title: &str) -> Result<f64> {
        // A spreadsheet that separates with semicolons writes decimal commas.
        let digits = if self.separator == b';' { cell.replace(',', ".") } else { cell.into() };
        match digits.parse::<f64>() {
            Ok(number) if title == "length" && number.fract() != 0.0 => {
                bail!("the length is {cell:?}, and must be a whole number")
            }
            Ok(number) if (1e-9..=1e15).contains(&number) => Ok(number),
            _ => bail!("{title} is {cell:?}, and must be a number from 1e-9 to 1e15"),
        }
    }
}
