//! A workload as a file, in the columns that `count --queries` reads.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use crossdoc::input::escape;
use crossdoc::{Index, Shards};

use super::workload::Query;
use crate::query::RegionFile;
use crate::{spans, writing};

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
    if !path.is_file() {
        return writing::check_writable(path);
    }
    let (name, mut head) = (path.display(), Vec::new());
    let file = File::options().read(true).write(true).open(path);
    file.and_then(|file| file.take(TITLES.len() as u64).read_to_end(&mut head))
        .with_context(|| format!("cannot write {name}"))?;
    let is_workload = head.is_empty() || head == TITLES;
    ensure!(is_workload, "{name} exists and is not a workload; choose another name");
    Ok(())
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
    std::fs::write(path, rows).with_context(|| path.display().to_string())
}
