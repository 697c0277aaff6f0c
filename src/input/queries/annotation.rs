//! Rows of GFF, GTF and VCF, which count from 1.
//!
//! noodles is not used: it needs a full header, and its end of a variant is wrong for breakends and for SVLEN.

use std::ops::Range;

use percent_encoding::percent_decode;

use super::number::position;
use crate::input::cells::Row;
use crate::input::error::{Fault, ensure};

/// The 0-based, half-open range of a row, and its label.
type Feature = (Range<u64>, Option<Vec<u8>>);

pub fn of_gff(row: &Row) -> Result<Feature, Fault> {
    ensure!(row.len() >= 5, "a row of GFF has nine columns, and this has {}", row.len());
    let (first, last) = (position(row.field(3), "start", 1)?, position(row.field(4), "end", 0)?);
    let value = |key: &str| {
        let (is_gtf, mut is_quoted) = (key.ends_with(' '), false);
        let mut attributes = row.field(8).split(|&byte| {
            is_quoted ^= is_gtf && byte == b'"';
            byte == b';' && !is_quoted
        });
        let value =
            attributes.find_map(|it| it.trim_ascii().strip_prefix(key.as_bytes()))?.trim_ascii();
        let value =
            value.strip_prefix(b"\"").and_then(|it| it.strip_suffix(b"\"")).unwrap_or(value);
        (!value.is_empty())
            .then(|| if is_gtf { value.into() } else { percent_decode(value).collect() })
    };
    Ok((
        first - 1..last,
        ["ID=", "Name=", "transcript_id ", "gene_id "].into_iter().find_map(value),
    ))
}

/// The region of a variant is its reference allele, or as much as its symbolic alleles stand for.
pub fn of_vcf(row: &Row) -> Result<Feature, Fault> {
    let (first, reference) = (position(row.field(1), "position", 0)?, row.field(3));
    ensure!(only(reference, b"ACGTUNRYKMSWBDHV"), "a row of VCF has bases in its fourth column");
    let label = Some(row.field(2)).filter(|id| !matches!(id, [] | [b'.'])).map(Vec::from);
    let (start, alleles) = (first.saturating_sub(1), row.field(4));
    let is_breakend = alleles.iter().any(|byte| b"[]".contains(byte));
    // A telomere lies just outside its sequence, at either end.
    if first == 0 || is_breakend && (alleles.starts_with(b".") || alleles.ends_with(b".")) {
        return Ok((start..start, label));
    }
    let info = |key: &[u8]| parts(row.field(7), b';').find_map(|it| it.strip_prefix(key));
    // Some callers give the other side of a breakend as its END.
    let leads_away = is_breakend
        || matches!(info(b"SVTYPE="), Some(b"BND" | b"TRA" | b"CTX"))
        || matches!(alleles, b"<BND>" | b"<TRA>" | b"<CTX>")
        || info(b"CHR2=").is_some_and(|other| other != row.field(0));
    let stated = info(b"END=").and_then(length).filter(|&end| end > start && !leads_away);

    // The length of an insertion is not one of the reference.
    let covers = |allele: &[u8]| {
        [b"<DEL", b"<DUP", b"<INV", b"<CNV"].iter().any(|it| allele.starts_with(*it))
    };
    let lengths = parts(info(b"SVLEN=").unwrap_or_default(), b',');
    let by_allele = parts(alleles, b',').zip(lengths).filter(|(allele, _)| covers(allele));
    let by_allele = by_allele.filter_map(|(_, len)| Some(first.saturating_add(length(len)?)));
    let block = parts(row.field(8), b':').position(|key| key == b"LEN");
    let samples = row.fields().skip(9).take_while(|_| block.is_some());
    let by_sample =
        samples.filter_map(|it| Some(start.saturating_add(length(parts(it, b':').nth(block?)?)?)));
    let implied =
        by_allele.chain(by_sample).fold(start.saturating_add(reference.len() as u64), u64::max);
    Ok((start..stated.unwrap_or(implied), label))
}

/// Whether `row` has a start, an end, a strand and a phase where GFF does.
pub fn is_gff(row: &Row) -> bool {
    length(row.field(3)).and(length(row.field(4))).is_some()
        && length(row.field(1)).and(length(row.field(2))).is_none()
        && matches!(
            (row.field(6), row.field(7)),
            ([b'+' | b'-' | b'.' | b'?'], [b'.' | b'0'..=b'2'])
        )
}

/// Whether `row` has a position and alleles where VCF does, and is not BED with alleles in its later columns.
pub fn is_vcf(row: &Row) -> bool {
    let [start, id, reference, alleles, quality, _, info] =
        [1, 2, 3, 4, 5, 6, 7].map(|at| row.field(at));
    // An allele is bases, a dot for none, a symbol such as <DEL>, or a breakend such as G]chr2:7] or .G.
    let has_alleles = alleles.iter().any(|it| b"<[]".contains(it)) || only(alleles, b"ACGTN,*.");
    let Some(start) = length(start).filter(|_| row.len() >= 8 && only(reference, b"ACGTN")) else {
        return false;
    };
    let has_quality =
        quality == b"." || str::from_utf8(quality).is_ok_and(|it| it.parse::<f64>().is_ok());
    let is_no_end = |end: u64| end.checked_sub(start) != Some(reference.len() as u64);
    has_alleles
        && length(id).is_none_or(|id| has_quality && length(info).is_none() && is_no_end(id))
}

/// Whether `cell` is some of `letters`, in either case.
fn only(cell: &[u8], letters: &[u8]) -> bool {
    !cell.is_empty() && cell.iter().all(|it| letters.contains(&it.to_ascii_uppercase()))
}

fn parts(cell: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> {
    cell.split(move |&byte| byte == separator)
}

/// Before version 4.4 of VCF, a deletion had a negative length.
fn length(cell: &[u8]) -> Option<u64> {
    str::from_utf8(cell).ok()?.parse().ok().map(i64::unsigned_abs)
}
