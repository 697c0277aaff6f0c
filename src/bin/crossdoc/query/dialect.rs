//! Files of regions that are no BED or CSV: GFF, GTF, VCF and lists of samtools regions, which all count from 1.

use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};

use super::cells::{CSV_SEPARATORS, Cutter};
use super::region;
use super::row::IsName;

/// How the rows of a file are to be read.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Dialect {
    /// BED, or a table with titles.
    #[default]
    Table,
    /// GFF or GTF.
    Gff,
    Vcf,
    /// A region such as `chr1:101-250` a line, with any label after a tab.
    Regions,
}

/// A row of GFF or VCF.
pub struct Feature<'a> {
    pub name: &'a [u8],
    /// 0-based and half-open.
    pub range: Range<u64>,
    pub label: Option<&'a [u8]>,
    pub strand: Option<&'a [u8]>,
}

const SAM: &str = "this is SAM, whose rows are alignments and not regions; `bedtools bamtobed` writes them as BED";
const BLAST: &str = "this is a BLAST table, whose rows have two places each and count from 1; write the one that you want as BED";
const PAF: &str =
    "this is PAF, whose rows have two places each; `cut -f1,3,4` or `cut -f6,8,9` gives one as BED";
const GFF_AS_CSV: &str =
    "this is GFF with commas or semicolons between its columns; save it with tabs";

impl Dialect {
    /// The dialect of `file`, if `line` reveals it. `line` is the first row of data, or comes before it. A table
    /// that would be misread as BED is an error.
    pub fn shown_by(line: &[u8], file: &str, is_name: IsName<'_>) -> Result<Option<Self>> {
        let (line, cells) = (line.trim_ascii(), cells(line));
        let is_number =
            |column: usize| cells.get(column).is_some_and(|cell| number(cell).is_some());
        let are_numbers = |columns: &[usize]| columns.iter().all(|&column| is_number(column));
        let is_of = |column: usize, bytes: &[u8]| {
            cells.get(column).is_some_and(|cell| {
                !cell.is_empty() && cell.iter().all(|byte| bytes.contains(byte))
            })
        };
        let extension = extension(file);
        let is_like_bed = are_numbers(&[1, 2]);
        Ok(Some(match line {
            _ if line.starts_with(b"##gff-version") => Self::Gff,
            _ if line.starts_with(b"##fileformat=VCF")
                || line.starts_with(b"#CHROM\tPOS\tID\tREF") =>
            {
                Self::Vcf
            }
            _ if line.starts_with(b"@HD\tVN:") || line.starts_with(b"@SQ\tSN:") => bail!(SAM),
            _ if line.starts_with(b"# BLAST") || line.starts_with(b"# TBLAST") => bail!(BLAST),
            [] | [b'#', ..] => return Ok(None),
            _ if cells.len() >= 11
                && are_numbers(&[1, 3, 4, 7])
                && is_of(5, b"0123456789MIDNSHP=X*")
                && !is_number(5) =>
            {
                bail!(SAM)
            }
            _ if are_numbers(&[3, 4, 5, 6, 7, 8, 9])
                && is_of(2, b"0123456789.")
                && cells.len() >= 12
                && (!is_number(2) || !is_number(1)) =>
            {
                bail!(BLAST)
            }
            _ if are_numbers(&[1, 2, 3, 6, 7, 8, 9, 10, 11]) && is_of(4, b"+-") => bail!(PAF),
            _ if is_feature(&cells)
                || !is_like_bed
                    && are_numbers(&[3, 4])
                    && ["gff", "gff3", "gtf"].contains(&&*extension) =>
            {
                Self::Gff
            }
            _ if is_number(1)
                && is_of(3, b"ACGTNacgtn")
                && (extension == "vcf"
                    || is_variant(&cells) && !(is_like_bed && extension == "bed")) =>
            {
                Self::Vcf
            }
            _ if !is_like_bed && is_feature_as_csv(line) => bail!(GFF_AS_CSV),
            _ if !is_like_bed && is_region(line, is_name) => Self::Regions,
            _ => return Ok(None),
        }))
    }

    /// Whether the rows end at `line`, as they do where the sequences of a GFF file begin.
    pub fn ends_at(self, line: &[u8]) -> bool {
        self == Self::Gff && (line.starts_with(b"##FASTA") || line.starts_with(b">"))
    }
}

impl<'a> Feature<'a> {
    pub fn of_gff(line: &'a [u8]) -> Result<Self> {
        const LABELS: [&[u8]; 4] = [b"ID=", b"Name=", b"transcript_id ", b"gene_id "];
        let cells = cells(line);
        ensure!(cells.len() >= 5, "a row of GFF has nine columns, and this has {}", cells.len());
        let (first, last) = (position(cells[3], "start")?, position(cells[4], "end")?);
        ensure!(first <= last + 1, "the end, {last}, is before the start, {first}");
        let attributes =
            || cells.get(8).into_iter().flat_map(|all| all.split(|&byte| byte == b';'));
        let value = |key: &&[u8]| {
            attributes()
                .find_map(|it| it.trim_ascii().strip_prefix(*key))
                .map(unquoted)
                .filter(|it| !it.is_empty())
        };
        Ok(Self {
            name: cells[0],
            range: first - 1..last,
            label: LABELS.iter().find_map(value),
            strand: cells.get(6).copied(),
        })
    }

    /// The region of a variant is its reference allele, or reaches the END in its INFO.
    pub fn of_vcf(line: &'a [u8]) -> Result<Self> {
        let cells = cells(line);
        ensure!(
            cells.len() >= 4,
            "a row of VCF has eight columns or more, and this has {}",
            cells.len()
        );
        let start = position(cells[1], "position")? - 1;
        let stated = cells.get(7).and_then(|info| {
            info.split(|&byte| byte == b';').find_map(|it| number(it.strip_prefix(b"END=")?))
        });
        let end = stated
            .filter(|&end| end > start)
            .unwrap_or(start.saturating_add(cells[3].len() as u64));
        Ok(Self {
            name: cells[0],
            range: start..end,
            label: Some(cells[2]).filter(|&id| id != b"."),
            strand: None,
        })
    }
}

/// The last extension of `file` under any suffixes of compression, in lower case.
fn extension(file: &str) -> String {
    const COMPRESSED: [&str; 8] = ["gz", "bgz", "bgzf", "bz2", "xz", "zst", "zstd", "lzma"];
    let file = file.to_ascii_lowercase();
    let (_, extensions) = file.split_once('.').unwrap_or_default();
    extensions.rsplit('.').find(|it| !COMPRESSED.contains(it)).unwrap_or_default().into()
}

/// Whether `cells` have a start, an end, a strand and a phase where GFF does, and cannot be a row of BED.
fn is_feature(cells: &[&[u8]]) -> bool {
    let &[_, source, kind, start, end, _, strand, phase, ..] = cells else { return false };
    number(source).and(number(kind)).is_none()
        && number(start).and(number(end)).is_some()
        && matches!((strand, phase), ([b'+' | b'-' | b'.' | b'?'], [b'.' | b'0'..=b'2']))
}

fn is_feature_as_csv(line: &[u8]) -> bool {
    CSV_SEPARATORS.into_iter().any(|separator| {
        is_feature(&Vec::from_iter(Cutter::new(line).all(separator).map(unquoted)))
    })
}

/// Whether `cells`, which have a position and a reference allele where VCF does, go on as a row of VCF.
fn is_variant(cells: &[&[u8]]) -> bool {
    let &[_, position, id, reference, alternative, quality, _, info, ..] = cells else {
        return false;
    };
    // An allele is bases, a dot for none, a symbol such as <DEL>, or a breakend such as G]chr2:7] or .G.
    let has_alleles = alternative.iter().any(|byte| b"<[]".contains(byte))
        || !alternative.is_empty()
            && alternative.iter().all(|byte| b"ACGTNacgtn,*.".contains(byte));
    let (Some(start), Some(end)) = (number(position), number(id)) else { return has_alleles };
    // With a number for its ID, the row may as well be BED that has alleles in its later columns.
    let has_quality =
        quality == b"." || str::from_utf8(quality).is_ok_and(|it| it.parse::<f64>().is_ok());
    let spans_reference = end.checked_sub(start) == Some(reference.len() as u64);
    has_alleles && has_quality && number(info).is_none() && !spans_reference
}

/// Whether `line` is the name of a record, or that with a range, before any tab.
fn is_region(line: &[u8], is_name: IsName<'_>) -> bool {
    let exists = |name: &str| is_name(name.as_bytes());
    let mut cells = line.split(|&byte| byte == b'\t');
    let text = cells.next().and_then(|text| str::from_utf8(text).ok()).unwrap_or_default();
    let has_range = |name: &str| name.len() < text.len();
    // A name with more after it is far more likely a broken row of BED.
    region::split(text, exists)
        .is_ok_and(|(name, _)| exists(name) && (has_range(name) || cells.next().is_none()))
}

/// Cuts `line` at its tabs, or at spaces if it has no tab.
fn cells(line: &[u8]) -> Vec<&[u8]> {
    match line.contains(&b'\t') {
        true => line.split(|&byte| byte == b'\t').map(<[u8]>::trim_ascii).collect(),
        false => line.split(u8::is_ascii_whitespace).filter(|cell| !cell.is_empty()).collect(),
    }
}

fn unquoted(value: &[u8]) -> &[u8] {
    value.strip_prefix(b"\"").and_then(|rest| rest.strip_suffix(b"\"")).unwrap_or(value)
}

fn number(cell: &[u8]) -> Option<u64> {
    str::from_utf8(cell).ok()?.parse().ok().filter(|&number| number < u64::MAX)
}

fn position(cell: &[u8], what: &str) -> Result<u64> {
    let position = number(cell).filter(|&position| position > 0);
    position.with_context(|| {
        format!("the {what}, {:?}, is not a whole number from 1 up", String::from_utf8_lossy(cell))
    })
}
