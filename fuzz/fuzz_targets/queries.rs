//! A query file reads the same however its bytes arrive, and its ranges run forward.

#![no_main]

use std::ops::Range;

use crossdoc_fuzz::query::file::Batches;
use crossdoc_fuzz::query::row::{Kind, Row};

fn read(bytes: &[u8], step: usize) -> Vec<(u64, Option<Range<u64>>)> {
    let Ok(lines) = crossdoc_fuzz::lines(bytes, step) else { return Vec::new() };
    let mut rows = Vec::new();
    for batch in Batches::new(lines, bytes.len().is_multiple_of(2), |name| name == b"x") {
        for (number, line) in batch.lines() {
            let row = Row::split(line);
            let range = row.range().ok();
            assert!(range.as_ref().is_none_or(|range| range.start <= range.end));
            // Only a comment or a setting may hide a sound row.
            let is_hidden = range.is_some() && !matches!(row.kind(line), Kind::Data);
            assert!(
                !is_hidden
                    || [&b"#"[..], b"track ", b"browser "]
                        .iter()
                        .any(|start| line.trim_ascii().starts_with(start))
            );
            rows.push((number, range));
        }
    }
    rows
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| assert_eq!(read(bytes, usize::MAX), read(bytes, 1)));
