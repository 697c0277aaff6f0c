//! A file of regions or patterns reads the same however its bytes arrive. Its regions lie within their records, its
//! patterns are sequences, and no row of plain BED is lost.
//!
//! The input is a byte that chooses the options, and the file.

#![no_main]

use std::io::Read;
use std::sync::LazyLock;

use crossdoc::input::{Options, Reader, Region, RegionOptions, Regions};
use crossdoc::{Builder, Kind, Shards, Typing};
use crossdoc_fuzz::Trickle;

static INDEX: LazyLock<Shards> = LazyLock::new(|| {
    let mut builder = Builder::new();
    for name in ["x", "x y", "x:1-2", "{x}", "é:", "\"x\""] {
        builder.add(name, "ACGT".repeat(300)).unwrap();
    }
    Shards::from(&builder.build().unwrap())
});
static TYPINGS: LazyLock<[Typing; 2]> = LazyLock::new(|| {
    [Kind::Nucleotides, Kind::Proteins].map(|it| Builder::new().kind(it).build().unwrap().typing())
});

fn check(region: &Region<'_>) {
    let (inner, outer) = (region.span.range(), region.record.span.range());
    assert!(outer.start <= inner.start && inner.start <= inner.end && inner.end <= outer.end);
    assert!(
        region
            .blocks
            .iter()
            .all(|it| inner.start <= it.range().start && it.range().end <= inner.end)
    );
}

/// Each row or its error, unless the file is refused.
fn regions(flags: u8, file: impl Read + Send) -> Option<Vec<String>> {
    let (mut options, mut rows, mut last) = (RegionOptions::default(), Vec::new(), 0);
    [options.has_targets, options.has_strands, options.has_blocks] =
        [1, 2, 4].map(|bit| flags & bit > 0);
    let name = ["q", "q.bed", "q.gff", "q.vcf"][usize::from(flags >> 3 & 3)];
    for batch in Regions::new(&INDEX, name, file, &options).ok()? {
        for region in batch.ok()? {
            let line = region
                .as_ref()
                .inspect(|it| check(it))
                .map_or_else(|it| it.line.unwrap(), |it| it.line);
            assert!(std::mem::replace(&mut last, line) < line);
            rows.push(format!("{region:?}"));
        }
    }
    Some(rows)
}

fn patterns(flags: u8, file: impl Read + Send) -> Option<Vec<(String, Vec<u8>)>> {
    let (mut options, mut found, typing) =
        (Options::default(), Vec::new(), TYPINGS[usize::from(flags & 1)]);
    (options.skip_invalid, options.format) = (flags & 2 > 0, Some("text".parse().unwrap()));
    Reader::new(&options).patterns(typing).read_from("p", file, &mut found).ok()?;
    assert!(found.iter().all(|(name, it)| !name.is_empty() && typing.read(it).is_ok()));
    Some(found)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let &[flags, ref file @ ..] = input else { return };
    // A few compressed bytes can hold gigabytes, and the target `documents` has those.
    if file.first().is_some_and(|it| {
        b"\x1fB\xfd\x28\x5d".contains(it) || it & 0xf0 == 0x50 && file.get(1) == Some(&0x2a)
    }) {
        return;
    }
    assert_eq!(regions(flags, file), regions(flags, Trickle(file)));
    assert_eq!(patterns(flags, file), patterns(flags, Trickle(file)));
    let text = String::from_utf8_lossy(file);
    Region::parse(&INDEX, &text).iter().for_each(check);

    // Whatever the labels are, BED has a row on each line.
    let labels = text.split(['\n', '\r']).map(|it| it.replace('\t', " "));
    let bed = String::from_iter(labels.map(|label| format!("x\t0\t4\t{label}\n")));
    assert_eq!(regions(8, bed.as_bytes()).map(|it| it.len()), Some(bed.lines().count()));
});
