//! A workload as a file, in the columns that `count --queries` reads.

use std::path::Path;

use anyhow::{Result, ensure};
use crossdoc::input::escape;
use crossdoc::{Index, Shards};

use super::workload::Query;
use crate::query::RegionFile;
use crate::{saving, spans};

const TITLES: &[u8] = b"#record\tstart\tend\ttarget\n";

pub fn read(index: &Index, path: &Path) -> Result<Vec<Query>> {
    let (index, mut queries) = (&Shards::from(index), Vec::new());
    let mut file = RegionFile::new(index, path, None, false);
    file.options.has_targets = true;
    for region in file.read()? {
        let region = region?;
        ensure!(!region.span.is_empty(), "{}:{}: the span is empty", path.display(), region.line);
        queries.extend(region.target.map(|target| (region.span, target)));
    }
    ensure!(!queries.is_empty(), "{} has no queries", path.display());
    Ok(queries)
}

/// Refuses a path that cannot be written, or a file there that is no workload.
pub fn check_replaceable(path: &Path) -> Result<()> {
    saving::check(path, "a workload", |head| head.starts_with(TITLES))
}

pub fn write(index: &Index, queries: &[Query], path: &Path) -> Result<()> {
    let mut rows = TITLES.to_vec();
    for &(span, target) in queries {
        let record = index.record_at(span.document(), span.range().start)?;
        let range = spans::in_record(record, span.range());
        rows.extend(&*escape::for_row(record.name.as_bytes()));
        rows.extend(format!("\t{}\t{}\t", range.start, range.end).bytes());
        rows.extend(&*escape::for_row(index.name(target)?.as_bytes()));
        rows.push(b'\n');
    }
    saving::write(path, &rows)
}
