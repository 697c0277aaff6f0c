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
const BROWSER_VERBS: &str = "position pix hide dense pack squish full";

const SAM: &str = "this is SAM or an interval list; `bedtools bamtobed` or `picard IntervalListToBed` writes it as BED";
const BLAST: &str =
    "this is a BLAST table, whose rows have two places each; keep those of one, under their titles";
const PAF: &str =
    "this is PAF, whose rows have two places each; `cut -f1,3,4` or `cut -f6,8,9` gives one as BED";
const GFF_AS_CSV: &str =
    "this is GFF with commas or semicolons between its columns; save it with tabs";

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

/// A dialect, or why a file that would be misread as BED is refused.
type Verdict = Result<Dialect, &'static str>;

#[derive(Clone, Copy, Debug)]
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
    let rows = Vec::from_iter(SEPARATORS.into_iter().flat_map(|it| top_rows(head, it)));
    // If several separators give data in one line, the one that comes first in it is the real one.
    let shown = rows.iter().filter_map(|row| Some((row, shown_by(row, &extension, index)?)));
    let data = shown.min_by_key(|(row, _)| (row.line, row.cell(0).len()));
    let is_above = |row: &&Row| data.is_none_or(|(first, _)| row.line < first.line);
    // A caption or a comment may speak of a start and an end too.
    let rank =
        |it: &&Row| (is_remark(it), !Titles::of(it).has_name(), it.separator == b' ', it.line);
    let known = rows.iter().filter(is_above).filter(|row| are_titles(row)).min_by_key(rank);

    let model = known.filter(|row| !is_remark(row)).or(data.map(|(row, _)| row)).or(known);
    let separator =
        model.or(rows.iter().find(|row| row.len() > 2)).map_or(b'\t', |it| it.separator);
    let own = || rows.iter().filter(|row| row.separator == separator && !is_remark(row));
    let titles = known.or(own().next().filter(is_above).filter(|row| may_be_titles(row, index)));
    let line = titles.map_or(0, |it| it.line);
    let first = own().find(|row| row.line > line);

    let by_header = rows.iter().find_map(|row| Some((row, declared_by(row)?)));
    let by_data = data.filter(|&(_, it)| known.is_none() && it != Ok(Dialect::Table(Layout::BED)));
    let dialect = match (by_header, &*extension, by_data, titles) {
        (None, "gff" | "gff3" | "gtf", ..) => Dialect::Gff,
        (None, "vcf", ..) => Dialect::Vcf,
        (Some((row, shown)), ..) | (_, _, Some((row, shown)), _) => {
            shown.map_err(|cause| in_line(Fault::malformed(cause), row.line))?
        }
        (.., None) => Dialect::Table(Layout::BED),
        (.., Some(row)) => match Titles::of(row)
            .layout(options, extension == "bed")
            .map_err(|it| in_line(it, line))?
        {
            // Only GFF itself has its labels among its attributes.
            Layout { name: 0, start: 3, end: 4, origin: 1, .. } if first.is_some_and(is_gff) => {
                Dialect::Gff
            }
            // A comment may give the titles of only the first columns.
            layout if is_remark(row) => Dialect::Table(Layout { titles: usize::MAX, ..layout }),
            layout => Dialect::Table(layout),
        },
    };
    let is_doubtful = titles.is_some() && (known.is_none() || own().any(|row| row.line < line));
    let separator = if separator == b' ' { b'\t' } else { separator };
    Ok(Heading { dialect, separator, width: first.map(Row::len), line, is_doubtful })
}

/// The remarks at the top of `head`, and enough rows to reach the data under any caption.
fn top_rows(head: &[u8], separator: u8) -> impl Iterator<Item = Row> {
    rows_of(head, separator).scan(0, |taken, row| {
        *taken += usize::from(!is_remark(&row));
        (*taken <= MAX_CAPTION_ROWS + 2).then_some(row)
    })
}

/// What a line of a header says that its file is.
fn declared_by(row: &Row) -> Option<Verdict> {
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
    let is_prose = match row.field(0) {
        [b'#', b'#', ..] => true,
        [b'#'] | [b'#', b' ', ..] => row.separator != b'\t',
        _ => false,
    };
    let (titles, is_table) = (Titles::of(row), row.separator == b'\t' && row.len() > 2);
    match is_remark(row) {
        true => {
            !is_prose
                && (titles.has_bounds() && titles.has_name() || is_table && titles.has_start())
        }
        false => titles.has_bounds(),
    }
}

/// Whether `row` has words where BED has its start and its end, and cannot be a mistyped region.
fn may_be_titles(row: &Row, index: &Shards) -> bool {
    let name = String::from_utf8_lossy(row.field(0));
    let names = [&*name, name.rsplit_once(':').unwrap_or_default().0];
    [1, 2].iter().all(|&at| !row.field(at).is_empty() && !is_numeric(row.field(at)))
        && names.iter().all(|name| index.resolve_record(name).is_none())
}

/// What a file with no titles is, if `row` is data.
fn shown_by(row: &Row, extension: &str, index: &Shards) -> Option<Verdict> {
    let are_numbers = |columns: &[usize]| columns.iter().all(|&it| is_numeric(row.field(it)));
    let (is_like_bed, has_tabs) = (are_numbers(&[1, 2]), row.separator == b'\t');
    let has_two_places = are_numbers(&[2, 3, 6, 7, 8, 9, 10, 11]);
    let has_identity = !is_like_bed || row.field(2).contains(&b'.');
    let is_typed = |text: &str| match typed::parse(index, text) {
        // A name with more after it is far more likely a broken row of BED.
        Ok((_, range)) => range.is_some() || row.filled() == 1,
        Err(fault) => !matches!(fault, Fault::UnknownRecord(_)),
    };
    Some(match row {
        _ if is_remark(row) => return None,
        _ if is_sam(&row.fields().collect::<Vec<_>>().join(&b'\t')) => Err(SAM),
        _ if has_two_places && are_numbers(&[4, 5]) && has_identity => Err(BLAST),
        _ if has_two_places && is_like_bed && matches!(row.field(4), b"+" | b"-") => Err(PAF),
        _ if is_gff(row) && b",;".contains(&row.separator) => Err(GFF_AS_CSV),
        _ if is_gff(row) => Ok(Dialect::Gff),
        _ if is_vcf(row) && !(is_like_bed && extension == "bed") => Ok(Dialect::Vcf),
        _ if is_like_bed => Ok(Dialect::Table(Layout::BED)),
        _ if has_tabs && str::from_utf8(row.field(0)).is_ok_and(is_typed) => Ok(Dialect::Typed),
        _ => return None,
    })
}

/// Whether `row` is blank, a comment, or a setting for a genome browser or a spreadsheet.
pub fn is_remark(row: &Row) -> bool {
    let words = row.fields().flat_map(|it| it.split(|&byte| byte == b' '));
    let mut words = words.filter(|word| !word.is_empty());
    match (words.next(), words.next().unwrap_or_default()) {
        // A spreadsheet may quote a comment, and the output of the command quotes any name.
        _ if row.field(0).starts_with(b"#") => !row.is_quoted(0) || !row.fields().any(is_numeric),
        (Some(b"track"), setting) => setting.contains(&b'='),
        (Some(b"browser"), verb) => BROWSER_VERBS.split(' ').any(|it| it.as_bytes() == verb),
        _ => row.is_void(),
    }
}
