//! One region of an index, by the names that people write.

use std::ops::Range;

use percent_encoding::percent_decode;
use unicode_normalization::UnicodeNormalization;

use super::dialect::Dialect;
use super::layout::Layout;
use super::number::{self, is_numeric, position};
use super::regions::RegionOptions;
use super::{annotation, typed};
use crate::input::cells::Row;
use crate::input::error::{Fault, ensure};
use crate::input::escape::unescape;
use crate::{DocId, Record, Shards, Span, Strand};

const NO_BOUNDS: &str = "expected a name, a start and an end, split as in the first row by tabs, spaces, commas or semicolons";
const SHIFTED: &str = "the row has more cells than there are titles, as with R's row names or a 1,000 that is not quoted";
const NO_STRAND: &[u8] = b"";

/// A span of one record, and what else its row says. See [`Regions`](super::Regions) for an example.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Region<'a> {
    /// The record that it lies in.
    pub record: Record<'a>,
    /// Its place in the record's document.
    pub span: Span,
    /// The line that its row starts on, from 1, or 0 if it has no row.
    pub line: u64,
    /// What its row calls it.
    pub label: Option<Vec<u8>>,
    /// The document to search, with [`RegionOptions::has_targets`].
    pub target: Option<DocId>,
    /// With [`RegionOptions::has_strands`], the strand of its row. A row with none, written `.`, is forward.
    pub strand: Option<Strand>,
    /// With [`RegionOptions::has_blocks`], the blocks of its row of BED12. Any other row has none.
    pub blocks: Vec<Span>,
}

impl Shards {
    /// The document that a person means by `name`. That is tried as the command's output [escapes](crate::input::escape)
    /// it, then as it stands, and then with its accents composed or apart.
    pub fn resolve_document(&self, name: &str) -> Option<DocId> {
        either_spelling(name, |name| self.find(name))
    }

    /// As [`resolve_document`](Self::resolve_document), for a record, or for a document that has only one.
    pub fn resolve_record(&self, name: &str) -> Option<Record<'_>> {
        either_spelling(name, |name| self.find_record(name)).or_else(|| {
            let mut records = self.records(self.resolve_document(name)?).ok()?;
            records.next().filter(|_| records.len() == 0)
        })
    }

    /// As [`resolve_document`](Self::resolve_document), or else for [all within](Self::find_within) a file or a
    /// folder. Also returns the name as the index spells it.
    pub fn resolve_documents(&self, name: &str) -> Option<(String, Vec<DocId>)> {
        if let Some(id) = self.resolve_document(name) {
            return Some((self.name(id).ok()?.into(), vec![id]));
        }
        either_spelling(name, |name| {
            let ids = self.find_within(name);
            (!ids.is_empty()).then(|| (name.trim_end_matches('/').into(), ids))
        })
    }
}

impl<'a> Region<'a> {
    /// Reads a region as samtools writes it: a name, or `name:101-250`, 1-based and inclusive.
    ///
    /// ```
    /// let index = crossdoc::Shards::open("examples/words.xdoc")?;
    /// assert_eq!(crossdoc::input::Region::parse(&index, "a:2-4")?.span.range(), 1..4);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn parse(index: &'a Shards, text: &str) -> Result<Self, Fault> {
        let (record, range) = typed::parse(index, text)?;
        Self::within(record, range.unwrap_or(0..record.span.len()))
    }

    pub(super) fn of_row(
        index: &'a Shards,
        mut row: Row,
        dialect: Dialect,
        options: &RegionOptions,
    ) -> Result<Self, Fault> {
        row.check()?;
        let row = &respaced(&row, dialect, index).unwrap_or(row);
        let record = |at| named(row, at, |it| index.resolve_record(it), Fault::UnknownRecord);
        let label = |at: usize| {
            Some(row.field(at)).filter(|it| !it.is_empty()).map(unescape).map(Vec::from)
        };
        let (mut region, label, target, strand) = match dialect {
            Dialect::Table(layout) => {
                let (range, implied) = range_in(row, layout)?;
                let mut region = Self::within(record(layout.name)?, range)?;
                if let Some(columns) =
                    layout.blocks.filter(|it| options.has_blocks && it[1] < row.len())
                {
                    region.blocks = blocks(columns.map(|at| row.field(at)), region.span)?;
                }
                let strand = layout.strand.map_or(implied, |at| row.field(at));
                (region, layout.label.and_then(label), layout.target, strand)
            }
            Dialect::Typed => {
                let text = str::from_utf8(row.field(0)).or(Err(Fault::NOT_UTF8))?;
                (Self::parse(index, text)?, label(1), Some(1), NO_STRAND)
            }
            Dialect::Gff => {
                let (range, label) = annotation::of_gff(row)?;
                let decoded = || percent_decode(row.field(0)).decode_utf8_lossy();
                let record = record(0).or_else(|it| index.resolve_record(&decoded()).ok_or(it))?;
                (Self::within(record, range)?, label, None, row.field(6))
            }
            Dialect::Vcf => {
                let (range, label) = annotation::of_vcf(row)?;
                (Self::within(record(0)?, range)?, label, None, NO_STRAND)
            }
        };
        (region.line, region.label) = (row.line, label.filter(|_| !options.has_targets));
        region.strand = options.has_strands.then(|| strand_of(strand)).transpose()?;
        if options.has_targets {
            let at = target.unwrap_or(row.len());
            ensure!(!row.field(at).is_empty(), "the target is missing from the fourth column");
            let find = |name: &str| index.resolve_document(name);
            region.target = Some(named(row, at, find, Fault::UnknownDocument)?);
        }
        Ok(region)
    }

    fn within(record: Record<'a>, Range { start, end }: Range<u64>) -> Result<Self, Fault> {
        let (name, len, origin) = (record.name, record.span.len(), record.span.range().start);
        ensure!(start <= end, "the end, {end}, is before the start");
        ensure!(end <= len, "the end, {end}, is past that of {name:?}, whose length is {len}");
        let (span, blocks) =
            (Span::new(record.span.document(), origin + start..origin + end), vec![]);
        Ok(Self { record, span, line: 0, label: None, target: None, strand: None, blocks })
    }
}

/// macOS has the accents of file names one way, and keyboards type the other.
fn either_spelling<T>(name: &str, find: impl Fn(&str) -> Option<T>) -> Option<T> {
    let unescaped = name.contains('\\').then(|| unescape(name.as_bytes()));
    let as_written =
        unescaped.and_then(|plain| find(str::from_utf8(&plain).ok()?)).or_else(|| find(name));
    let respelled =
        || find(&name.nfc().collect::<String>()).or_else(|| find(&name.nfd().collect::<String>()));
    if name.is_ascii() { as_written } else { as_written.or_else(respelled) }
}

/// Finds what the cell in `column` names, the most literal spelling first: a name may have quotes, spaces or an
/// apostrophe of its own.
fn named<T>(
    row: &Row,
    column: usize,
    find: impl Fn(&str) -> Option<T>,
    unknown: fn(String) -> Fault,
) -> Result<T, Fault> {
    let cell = str::from_utf8(row.cell(column)).or(Err(Fault::NOT_UTF8))?;
    let quoted = (row.separator == b'\t' && row.is_quoted(column))
        .then(|| format!("\"{}\"", cell.replace('"', "\"\"")));
    // An apostrophe keeps a spreadsheet from taking text for a formula.
    let spellings = [quoted.as_deref(), Some(cell), Some(cell.trim()), cell.strip_prefix('\'')];
    spellings.into_iter().flatten().find_map(find).ok_or_else(|| unknown(cell.trim().into()))
}

/// `row` cut at its spaces too, if tabs alone do not give its cells. BED may mix the two up to its end. A space stays in
/// a name that exists, and in a label after a tab.
fn respaced(row: &Row, dialect: Dialect, index: &Shards) -> Option<Row> {
    let has_range = |row: &Row| [1, 2].iter().all(|&at| number::of(row.field(at)).is_some());
    let is_name =
        || str::from_utf8(row.field(0)).is_ok_and(|it| index.resolve_record(it).is_some());
    let is_bed = matches!(dialect, Dialect::Table(Layout { name: 0, start: 1, end: 2, .. }));
    let is_cut = row.len() > 1
        && (!is_bed || has_range(row) && (!row.field(0).contains(&b' ') || is_name()));
    if row.separator != b'\t' || dialect == Dialect::Typed || is_cut {
        return None;
    }
    let mut spaced = Row::default();
    spaced.line = row.line;
    for column in 0..row.len() {
        if spaced.len() >= 3 || column == 0 && row.len() > 1 && is_name() {
            spaced.push(row, column);
        } else {
            let words = Row::of(row.field(column), b' ');
            (0..words.len()).for_each(|word| spaced.push(&words, word));
        }
    }
    (row.len() == 1 || has_range(&spaced)).then_some(spaced)
}

/// The 0-based range of a row of a table, and any strand that its order implies.
fn range_in(row: &Row, layout: Layout) -> Result<(Range<u64>, &'static [u8]), Fault> {
    let Layout { start, end, origin, runs_back, titles, .. } = layout;
    ensure!(row.len() > start.max(end), "{NO_BOUNDS}");
    let may_be_shifted =
        row.len() > titles && [start, end].iter().all(|at| is_numeric(row.field(at + 1)));
    ensure!(!may_be_shifted, "{SHIFTED}");
    let first = position(row.field(start), "start", origin)?;
    Ok(match position(row.field(end), "end", runs_back.into())? {
        last if !runs_back => (first - origin..last, NO_STRAND),
        last if last < first => (last - origin..first, b"-"),
        last => (first - origin..last, b"+"),
    })
}

fn strand_of(cell: &[u8]) -> Result<Strand, Fault> {
    ensure!(cell != NO_STRAND, "the row has no strand; BED has that in its sixth column");
    let is_forward = matches!(cell, b"+" | b"1" | b"+1" | b"plus" | b"." | b"?" | b"*");
    let is_known = is_forward || matches!(cell, b"-" | b"-1" | b"minus");
    ensure!(is_known, "the strand, {:?}, is not +, - or .", String::from_utf8_lossy(cell));
    Ok(if is_forward { Strand::Forward } else { Strand::Reverse })
}

/// The blocks of `span`, from the lists of their sizes and of their starts.
fn blocks(lists: [&[u8]; 2], span: Span) -> Result<Vec<Span>, Fault> {
    let [sizes, starts] =
        lists.map(|it| it.strip_suffix(b",").unwrap_or(it).split(|&it| it == b','));
    ensure!(
        sizes.clone().count() == starts.clone().count(),
        "the blocks have more or fewer sizes than starts"
    );
    let block = |(start, size): (&[u8], &[u8])| {
        let start = position(start.trim_ascii(), "start of a block", 0)?;
        let end = position(size.trim_ascii(), "size of a block", 0)?.saturating_add(start);
        ensure!(end <= span.len(), "a block passes the end of its row");
        Ok(Span::new(span.document(), span.range().start + start..span.range().start + end))
    };
    starts.zip(sizes).map(block).collect()
}
