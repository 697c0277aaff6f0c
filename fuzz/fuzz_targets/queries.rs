//! A query file reads the same however its bytes arrive, its ranges run forward, and no line of it panics a parser.

#![no_main]

use std::io::Read;
use std::ops::Range;

use crossdoc::input::Lines;
use crossdoc_fuzz::Trickle;
use crossdoc_fuzz::query::dialect::Feature;
use crossdoc_fuzz::query::file::Batches;
use crossdoc_fuzz::query::layout::Fourth;
use crossdoc_fuzz::query::named::name_and_pattern;
use crossdoc_fuzz::query::row::{Kind, Row};

/// Each row's line and range, unless the file is refused.
fn read(file: impl Read + Send, fourth: Fourth) -> Option<Vec<(u64, Option<Range<u64>>)>> {
    let is_name = |name: &[u8]| name == b"x" || name == b"x y";
    let mut rows: Vec<(u64, _)> = Vec::new();
    for batch in Batches::new(Lines::new("q", file, None).ok()?, fourth, &is_name) {
        batch.failure.is_none().then_some(())?;
        for (number, line) in batch.rows() {
            let line = line.ok()?;
            assert!(rows.last().is_none_or(|&(last, _)| last < number));
            let row = Row::split(line, batch.layout, &is_name);
            assert!(row.spellings(0).chain(row.label()).all(|text| text.len() <= line.len()));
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
    Some(rows)
}

/// Reads `line` as GFF, as VCF and as a named pattern, whatever its file would be taken for.
fn check_line(line: &[u8]) {
    for feature in [Feature::of_gff(line), Feature::of_vcf(line)].into_iter().flatten() {
        assert!(feature.range.start <= feature.range.end);
    }
    for residues in [crossdoc::Kind::Nucleotides, crossdoc::Kind::Proteins] {
        let parts = name_and_pattern(line, residues);
        assert!(parts.iter().all(|part| part.is_empty() == line.is_empty()));
    }
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    file.split(|&byte| byte == b'\n').for_each(check_line);
    let fourth = if file.len().is_multiple_of(2) { Fourth::Label } else { Fourth::Target };
    assert_eq!(read(file, fourth), read(Trickle(file), fourth));
});
