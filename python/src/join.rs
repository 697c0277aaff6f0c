//! Joins the rows that Ray's actors give, by the library's rules.

use crossdoc::join;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::columns::Columns;
use crate::failure::Result;

/// Joins the rows `found` for the query called `what`. They are in order of `query`, and then of their actors. Returns the
/// number of each `row` that stays, with any columns of it that change.
#[pyfunction]
pub fn joined(
    what: &str,
    found: &Bound<'_, PyAny>,
    limit: Option<usize>,
) -> Result<Columns<'static>> {
    let column = |title| -> Result<Vec<u64>> {
        let array: PyReadonlyArray1<'_, i64> = found.get_item(title)?.extract()?;
        Ok(array.as_array().iter().map(|&it| it as u64).collect())
    };
    let ([a, b], mut kept) = match what {
        "count" | "count_documents" | "top_documents" => {
            ([column("count")?, Vec::new()], Columns::titled([], ["row", "count"]))
        }
        "shared" | "repeats" => {
            ([column("start")?, column("end")?], Columns::titled([], ["row", "start", "end"]))
        }
        _ => (Default::default(), Columns::titled([], ["row"])),
    };
    let (limit, range) =
        (limit.unwrap_or(usize::MAX), |&row: &u64| a[row as usize]..b[row as usize]);
    let mut first = 0;
    for of_one_query in column("query")?.chunk_by(PartialEq::eq) {
        let mut rows: Vec<u64> = (first..).take(of_one_query.len()).collect();
        let counts = rows.iter().map(|&row| (row, a[row as usize]));
        match what {
            "count" | "count_documents" => kept.push([], [first, counts.map(|it| it.1).sum()])?,
            "top_documents" => {
                let mut counts = counts.collect();
                join::top(&mut counts, limit);
                counts.into_iter().try_for_each(|(row, count)| kept.push([], [row, count]))?;
            }
            "shared" => {
                join::passages(&mut rows, range);
                rows.iter()
                    .try_for_each(|row| kept.push([], [*row, range(row).start, range(row).end]))?;
            }
            "repeats" => {
                let mut ranges = rows.iter().map(range).collect();
                join::repeats(&mut ranges);
                ranges.into_iter().try_for_each(|it| kept.push([], [first, it.start, it.end]))?;
            }
            _ => rows.into_iter().take(limit).try_for_each(|row| kept.push([], [row]))?,
        }
        first += of_one_query.len() as u64;
    }
    Ok(kept)
}
