//! Decides what a file of regions is: by its header, its extension, its titles or its first row, in that order.

use std::io;

use super::annotation::{is_gff, is_vcf};
use super::layout::{Layout, Titles};
use super::number::is_numeric;
use super::regions::RegionOptions;
use super::typed;
use crate::Shards;
use crate::input::cells::{Row, rows_of};
use crate::input::container::is_sam;
use crate::input::error::{Fault, in_line};
use crate::input::format::extension;
use crate::input::table::MAX_CAPTION_ROWS;

/// A space is tried last. It stands for tabs too, since a row with no tab is cut at its spaces.
const SEPARATORS: [u8; 4] = *b"\t;, ";

const SAM: &str = "this is SAM or an interval list; `bedtools bamtobed` or `picard IntervalListToBed` writes it as BED";
const BLAST: &str =
    "this is a BLAST table, whose rows have two places each; keep those of one, under their titles";
const PAF: &str =
    "this is PAF, whose rows have two places each; `cut -f1,3,4` or `cut -f6,8,9` gives one as BED";
const GFF_AS_CSV: &str =
    "this is GFF with commas or semicolons between its columns; save it with tabs";
const ROW_NAMES: &str =
    "the rows have one more cell than there are titles, as when R writes row names";

/// How the rows of a file are to be read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    /// BED, or a table with titles.
    Table(Layout),
    /// GFF or GTF.
    Gff,
    Vcf,
    /// A region such as `chr1:101-250` a line, with any label or target after a tab.
    Typed,
}

#[derive(Debug)]
pub struct Heading {
    pub dialect: Dialect,
    pub separator: u8,
    pub width: Option<usize>,
    /// The line of the titles, or 0. The data starts after it.
    pub line: u64,
    /// Whether those titles are unknown, or have a caption above them.
    pub is_doubtful: bool,
}

/// Decides by `head`, the start of `file`.
pub fn decide(
    head: &[u8],
    file: &str,
    index: &Shards,
    options: &RegionOptions,
) -> io::Result<Heading> {
    let extension = extension(file).unwrap_or_default();
    let cuts = SEPARATORS.map(|separator| (separator, top_rows(head, separator)));
    let all = || cuts.iter().flat_map(|(separator, rows)| rows.iter().map(|row| (*separator, row)));

    // If several separators give data in one line, the one that comes first in it is the real one.
    let shown =
        all().filter_map(|(it, row)| Some((it, row, shown_by(row, it, &extension, index)?)));
    let data = shown.min_by_key(|(_, row, _)| (row.line, row.cell(0).len()));
    let is_above = |row: &Row| data.is_none_or(|(_, first, _)| row.line < first.line);
    let known = all().filter(|(_, row)| is_above(row) && are_titles(row));
    // A caption or a comment may speak of a start and an end too.
    let known = known.min_by_key(|&(it, row)| {
        (is_remark(row), !Titles::of(row).has_name(), it == b' ', row.line)
    });
    let (by_titles, by_data) = (known.map(|it| it.0), data.map(|it| it.0));
    let separator = if known.is_some_and(|it| is_remark(it.1)) {
        by_data.or(by_titles)
    } else {
        by_titles.or(by_data)
    };
    let separator =
        separator.or(all().find(|(_, row)| row.len() > 2).map(|it| it.0)).unwrap_or(b'\t');

    let rows = || all().filter(|&(it, row)| it == separator && !is_remark(row)).map(|it| it.1);
    let unknown = rows().next().filter(|row| is_above(row) && may_be_titles(row, index));
    let titles = known.map(|it| it.1).or(unknown);
    let line = titles.map_or(0, |it| it.line);
    let first = rows().find(|row| row.line > line);
    let refuse = |cause, row: &Row| in_line(Fault::malformed(cause), row.line);

    let declared = all().find_map(|(_, row)| Some((declared_by(row)?, row)));
    let dialect = match (declared, &*extension, data, titles) {
        (Some((declared, row)), ..) => declared.map_err(|cause| refuse(cause, row))?,
        (_, "gff" | "gff3" | "gtf", ..) => Dialect::Gff,
        (_, "vcf", ..) => Dialect::Vcf,
        (.., Some((_, row, shown)), _)
            if known.is_none() && shown != Ok(Dialect::Table(Layout::BED)) =>
        {
            shown.map_err(|cause| refuse(cause, row))?
        }
        (.., None) => Dialect::Table(Layout::BED),
        (.., Some(titles)) => {
            let layout = Titles::of(titles).layout(options.has_targets, options.has_blocks);
            match (layout.map_err(|fault| in_line(fault, line))?, first) {
                // Only GFF itself has its labels among its attributes.
                (Layout { name: 0, start: 3, end: 4, origin: 1, .. }, Some(row)) if is_gff(row) => {
                    Dialect::Gff
                }
                (Layout { start, end, .. }, Some(row))
                    if row.len() == titles.len() + 1
                        && !is_remark(titles)
                        && [start, end].iter().all(|at| is_numeric(row.field(at + 1))) =>
                {
                    return Err(refuse(ROW_NAMES, row));
                }
                (layout, _) => Dialect::Table(layout),
            }
        }
    };
    let is_doubtful = titles.is_some() && (known.is_none() || rows().any(|row| row.line < line));
    let separator = if separator == b' ' { b'\t' } else { separator };
    Ok(Heading { dialect, separator, width: first.map(Row::len), line, is_doubtful })
}

/// The remarks at the top of `head`, and enough rows to reach the data under any caption.
fn top_rows(head: &[u8], separator: u8) -> Vec<Row> {
    let mut left = MAX_CAPTION_ROWS + 2;
    rows_of(head, separator)
        .take_while(|row| is_remark(row) || left.checked_sub(1).map(|it| left = it).is_some())
        .collect()
}

/// What a line of a header says that its file is.
fn declared_by(row: &Row) -> Option<Result<Dialect, &'static str>> {
    let starts = |start: &str| row.field(0).starts_with(start.as_bytes());
    Some(match [0, 1, 2, 3].map(|at| row.field(at)) {
        [b"#CHROM", b"POS", b"ID", b"REF"] => Ok(Dialect::Vcf),
        _ if starts("##fileformat=VCF") => Ok(Dialect::Vcf),
        _ if starts("##gff-version") => Ok(Dialect::Gff),
        _ if starts("# BLAST") || starts("# TBLAST") => Err(BLAST),
        _ => return None,
    })
}

/// Whether `row` has titles for a start and an end. A comment has them only if it reads as a table and not as prose.
fn are_titles(row: &Row) -> bool {
    let (titles, is_sentence) =
        (Titles::of(row), row.field(0) == b"#" || row.field(0).starts_with(b"# ") && !row.is_loose);
    titles.has_bounds()
        && (!is_remark(row)
            || titles.has_name() && !is_sentence && !row.field(0).starts_with(b"##"))
}

/// Whether `row` has words where BED has its start and its end, and cannot be a mistyped region.
fn may_be_titles(row: &Row, index: &Shards) -> bool {
    let name = String::from_utf8_lossy(row.field(0));
    let names = [&*name, name.rsplit_once(':').unwrap_or_default().0];
    [1, 2].iter().all(|&at| !row.field(at).is_empty() && !is_numeric(row.field(at)))
        && names.iter().all(|name| index.resolve_record(name).is_none())
}

/// What a file with no titles is, if `row` is data. A table that would be misread as BED is an error.
fn shown_by(
    row: &Row,
    separator: u8,
    extension: &str,
    index: &Shards,
) -> Option<Result<Dialect, &'static str>> {
    let are_numbers = |columns: &[usize]| columns.iter().all(|&it| is_numeric(row.field(it)));
    let (is_like_bed, is_csv) = (are_numbers(&[1, 2]), b",;".contains(&separator));
    let is_typed = |text: &str| {
        let exists = |name: &str| index.resolve_record(name).is_some();
        // A name with more after it is far more likely a broken row of BED.
        typed::split(text, exists)
            .is_ok_and(|(name, _)| exists(name) && (name != text || row.filled() == 1))
    };
    Some(match row {
        _ if is_remark(row) => return None,
        _ if is_sam(&row.fields().collect::<Vec<_>>().join(&b'\t')) => Err(SAM),
        _ if are_numbers(&[2, 3, 4, 5, 6, 7, 8, 9, 10, 11])
            && (!is_like_bed || row.field(2).contains(&b'.')) =>
        {
            Err(BLAST)
        }
        _ if are_numbers(&[1, 2, 3, 6, 7, 8, 9, 10, 11]) && matches!(row.field(4), b"+" | b"-") => {
            Err(PAF)
        }
        _ if is_gff(row) && is_csv => Err(GFF_AS_CSV),
        _ if is_gff(row) => Ok(Dialect::Gff),
        _ if is_vcf(row) && !(is_like_bed && extension == "bed") => Ok(Dialect::Vcf),
        _ if is_like_bed => Ok(Dialect::Table(Layout::BED)),
        _ if separator == b'\t' && str::from_utf8(row.field(0)).is_ok_and(is_typed) => {
            Ok(Dialect::Typed)
        }
        _ => return None,
    })
}

/// Whether `row` is blank, a comment, or a setting for a genome browser or a spreadsheet.
pub fn is_remark(row: &Row) -> bool {
    let words = row.fields().flat_map(|it| it.split(|&byte| byte == b' '));
    let mut words = words.filter(|word| !word.is_empty());
    match words.next() {
        // A spreadsheet may quote a comment, and the output of the command quotes any name.
        Some([b'#', ..]) if !row.field(0).is_empty() => {
            !row.is_quoted(0) || !row.fields().any(is_numeric)
        }
        Some(b"track") => words.next().is_some_and(|setting| setting.contains(&b'=')),
        Some(b"browser") => {
            matches!(
                words.next(),
                Some(b"position" | b"pix" | b"hide" | b"dense" | b"pack" | b"squish" | b"full")
            )
        }
        _ => row.is_void(),
    }
}
