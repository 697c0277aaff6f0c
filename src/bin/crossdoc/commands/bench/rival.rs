//! Another program's measurements, from a table with column titles.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use crossdoc::input::Lines;

use super::plots::Point;
use crate::query::cells::{self, Cutter};

const MAX_ROW_BYTES: usize = 1 << 16;
const MAX_POINTS: usize = 100_000;
/// More lines than this cannot be told apart in a plot.
const MAX_NAMES: usize = 24;
const SEPARATORS: [&[u8]; 3] = [b",", b";", b"\t"];
const FIGURES: [&str; 3] = ["bits_per_symbol", "length", "microseconds"];

/// Where a table has its cells.
struct Columns {
    separator: &'static [u8],
    count: usize,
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
    let mut lines = Lines::open(path, None).map_err(|error| anyhow!("{error}"))?;
    let (mut columns, mut points, mut row) = (None::<Columns>, Vec::new(), Vec::new());
    while lines.next_into(&mut row, MAX_ROW_BYTES).map_err(|error| anyhow!("{error}"))? {
        let place = format!("{file}:{}", lines.number());
        match &columns {
            _ if row.iter().all(|byte| b",; \t".contains(byte)) => {}
            None if row.starts_with(b"sep=") => {}
            // A comment may stand above the titles, or be the titles.
            None if row.starts_with(b"#") => columns = Columns::of(&row[1..]).ok(),
            None => columns = Some(Columns::of(&row).context(place)?),
            Some(columns) => {
                let cells = columns.cut(&mut row, &mut lines).context(place.clone())?;
                points.extend(columns.point(&cells, &stem).context(place)?);
            }
        }
        ensure!(points.len() <= MAX_POINTS, "{file} has over {MAX_POINTS} rows, too many to draw");
    }
    ensure!(!points.is_empty(), "{file} has no times for the operation count");
    let names: std::collections::HashSet<_> = points.iter().map(|point| &point.line).collect();
    ensure!(names.len() <= MAX_NAMES, "{file} has over {MAX_NAMES} names, too many to draw");
    Ok(points)
}

impl Columns {
    fn of(row: &[u8]) -> Result<Self> {
        let titles = |separator| -> Vec<String> {
            let plain =
                |cell| String::from_utf8_lossy(&cells::unquoted(cell)).trim().to_lowercase();
            Cutter::new(row)
                .all(separator)
                .map(|cell| plain(cell).replace([' ', '-'], "_"))
                .collect()
        };
        let separator =
            SEPARATORS.into_iter().max_by_key(|it| titles(it).len()).unwrap_or_default();
        let titles = titles(separator);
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
            count: titles.len(),
            figures: [bits?, length?, micros?],
            name: find("name")?,
            profile: find("profile")?,
            operation: find("operation")?,
        })
    }

    /// The cells of `row`. While a quote is open, it takes more of `lines`.
    fn cut(&self, row: &mut Vec<u8>, lines: &mut Lines<'_>) -> Result<Vec<String>> {
        let mut next = Vec::new();
        while cells::is_open(row, self.separator) {
            let has_more =
                row.len() < MAX_ROW_BYTES && lines.next_into(&mut next, MAX_ROW_BYTES)?;
            ensure!(has_more, "a quote is never closed");
            row.push(b'\n');
            row.append(&mut next);
        }
        let text = |cell| String::from_utf8(cells::unquoted(cell).trim_ascii().into());
        let cells: Result<Vec<_>, _> = Cutter::new(row).all(self.separator).map(text).collect();
        let cells = cells.ok().context("the row is not UTF-8; save the file as that")?;
        ensure!(
            cells.iter().skip(self.count).all(String::is_empty),
            "the row has more cells than there are titles; put a name with a separator in quotes"
        );
        Ok(cells)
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
        let digits = if self.separator == b";" { cell.replace(',', ".") } else { cell.into() };
        match digits.parse::<f64>() {
            Ok(number) if title == "length" && number.fract() != 0.0 => {
                bail!("the length is {cell:?}, and must be a whole number")
            }
            Ok(number) if (1e-9..=1e15).contains(&number) => Ok(number),
            _ => bail!("{title} is {cell:?}, and must be a number from 1e-9 to 1e15"),
        }
    }
}
