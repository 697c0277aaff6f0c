//! One pattern to answer, from a region, a literal or a row of a file.

use std::borrow::Cow;
use std::ops::Range;

use anyhow::{Context, Result, anyhow, bail, ensure};
use crossdoc::{DocId, Pattern, Record, Shards, Span, Strand};

use super::dialect::Feature;
use super::layout::Fourth;
use super::region;
use super::row::Row;
use crate::escape::unescape;
use crate::names;
use crate::spans::{in_record, of_record};
use crate::table::Cell;

pub const NO_TARGET: &str = "--queries needs the target in a fourth column; --regions takes three";

pub struct Request<'a> {
    pub pattern: Pattern<'a>,
    /// Whether it is a literal whose IUPAC codes stand for their bases.
    pub is_degenerate: bool,
    /// The record that a span lies in.
    pub record: Option<Record<'a>>,
    /// The record's name, or the literal text.
    source: &'a [u8],
    /// The pattern's offsets within `source`.
    range: Range<u64>,
    name: Option<Vec<u8>>,
    /// The document that its row names.
    pub target: Option<DocId>,
    /// The strand that its row gives, if that was wanted.
    pub strand: Option<Strand>,
    /// The BED12 blocks that its row gives, if those were wanted. If this is empty, the whole span is one block.
    pub blocks: Vec<Span>,
}

impl<'a> Request<'a> {
    /// A request for a literal, whose rows have this `name`.
    pub fn literal(name: &'a [u8], bytes: &'a [u8], is_degenerate: bool) -> Self {
        let range = 0..bytes.len() as u64;
        Self {
            pattern: bytes.into(),
            is_degenerate,
            record: None,
            source: name,
            range,
            name: Some(name.into()),
            target: None,
            strand: None,
            blocks: Vec::new(),
        }
    }

    /// `span` lies in `record`.
    pub fn span(record: Record<'a>, span: Span) -> Self {
        let (source, range) = (record.name.as_bytes(), in_record(record, span.range()));
        Self {
            pattern: span.into(),
            record: Some(record),
            source,
            range,
            name: None,
            ..Self::literal(&[], &[], false)
        }
    }

    /// The request in a row of BED or CSV. With `suggest`, the error for an unknown name offers the nearest known
    /// one, which costs a search.
    pub fn row(index: &'a Shards, row: &Row<'_>, fourth: Fourth, suggest: bool) -> Result<Self> {
        let range = row.range()?;
        let record = named(row, 0, |name| names::find_record(index, name))?;
        let mut request = Self::within(
            record.map_err(|name| unknown(index, name, suggest, names::unknown_record))?,
            range,
        )?;
        if fourth == Fourth::Label {
            request.name = row.label().map(|label| unescape(&label).into_owned());
        } else {
            ensure!(row.field(3).is_some(), NO_TARGET);
            let target = named(row, 3, |name| names::find_document(index, name))?;
            request.target = Some(
                target.map_err(|name| unknown(index, name, suggest, names::unknown_document))?,
            );
        }
        Ok(request)
    }

    /// The request in a row of GFF or VCF. `suggest` is as in [`row`](Self::row).
    pub fn feature(index: &'a Shards, feature: &Feature<'_>, suggest: bool) -> Result<Self> {
        let name = String::from_utf8_lossy(feature.name);
        let record = names::find_record(index, &name)
            .ok_or_else(|| unknown(index, &name, suggest, names::unknown_record))?;
        Ok(Self {
            name: feature.label.map(Vec::from),
            ..Self::within(record, feature.range.clone())?
        })
    }

    /// A line with a region, and any label or target after a tab.
    pub fn typed(index: &'a Shards, line: &[u8], fourth: Fourth) -> Result<Self> {
        let line = str::from_utf8(line)
            .ok()
            .context("the region is not UTF-8; name the file's --encoding")?;
        let (region, rest) = line
            .trim()
            .split_once('\t')
            .map_or((line.trim(), None), |(region, rest)| (region, Some(rest.trim())));
        let request =
            resolve_region(index, region).map(|(record, span)| Self::span(record, span))?;
        if fourth == Fourth::Label {
            return Ok(Self {
                name: rest.map(|label| unescape(label.as_bytes()).into()),
                ..request
            });
        }
        let name = rest.context(NO_TARGET)?;
        Ok(Self {
            target: Some(
                names::find_document(index, name)
                    .ok_or_else(|| names::unknown_document(index, name))?,
            ),
            ..request
        })
    }

    fn within(record: Record<'a>, range: Range<u64>) -> Result<Self> {
        let len = record.span.len();
        ensure!(
            range.end <= len,
            "the end, {}, is past that of {:?}, whose length is {len}",
            range.end,
            record.name
        );
        Ok(Self::span(record, of_record(record, range)))
    }

    /// Takes the strand from its `cell`.
    pub fn set_strand(&mut self, cell: Option<&[u8]>) -> Result<()> {
        self.strand = match cell {
            None | Some(b"") => None,
            Some(b"+" | b"1" | b"+1" | b"plus" | b"." | b"?" | b"*") => Some(Strand::Forward),
            Some(b"-" | b"-1" | b"minus") => Some(Strand::Reverse),
            Some(other) => {
                bail!("the strand, {:?}, is not +, - or .", String::from_utf8_lossy(other))
            }
        };
        Ok(())
    }

    /// Takes the blocks from the last three cells of BED12, if the row has those.
    pub fn set_blocks(&mut self, cells: [Option<&[u8]>; 3]) -> Result<()> {
        let ([Some(count), Some(sizes), Some(starts)], Some((_, span))) = (cells, self.region())
        else {
            return Ok(());
        };
        let [count, sizes, starts] = [count, sizes, starts].map(|cell| {
            let numbers = str::from_utf8(cell).ok()?.trim_end_matches(',').split(',');
            numbers.map(|number| number.trim().parse().ok()).collect::<Option<Vec<u64>>>()
        });
        let (sizes, starts) =
            sizes.zip(starts).context("the blocks are not lists of whole numbers")?;
        ensure!(
            count == Some(vec![sizes.len() as u64]) && sizes.len() == starts.len(),
            "the numbers of blocks, of their sizes and of their starts differ"
        );
        for (start, size) in starts.into_iter().zip(sizes) {
            ensure!(start.saturating_add(size) <= span.len(), "a block passes the end of its row");
            self.blocks.push(Span::new(
                span.document(),
                span.range().start + start..span.range().start + start + size,
            ));
        }
        Ok(())
    }

    /// The record and the span, unless the pattern is a literal.
    pub fn region(&self) -> Option<(Record<'a>, Span)> {
        self.record.map(|record| (record, of_record(record, self.range.clone())))
    }

    pub fn len(&self) -> u64 {
        self.range.end - self.range.start
    }

    /// Whether the label that its row gave it is in some other encoding than UTF-8.
    pub fn has_foreign_label(&self) -> bool {
        self.name.as_ref().is_some_and(|label| str::from_utf8(label).is_err())
    }

    /// The source, start and end that begin a row of output, then `rest`.
    pub fn cells<'c, const N: usize>(
        &'c self,
        rest: [Cell<'c>; N],
    ) -> impl Iterator<Item = Cell<'c>> {
        [Cell::Text(self.source), self.range.start.into(), self.range.end.into()]
            .into_iter()
            .chain(rest)
    }

    /// What the output calls this pattern: its own name, or else its region.
    pub fn label(&self) -> Cow<'_, [u8]> {
        let bounds = || format!(":{}-{}", self.range.start + 1, self.range.end);
        self.name
            .as_ref()
            .map_or_else(|| [self.source, bounds().as_bytes()].concat().into(), Cow::from)
    }
}

/// The error for a `name` that the index lacks. With `suggest`, `explain` makes it, and may offer a similar name.
fn unknown(
    index: &Shards,
    name: &str,
    suggest: bool,
    explain: fn(&Shards, &str) -> anyhow::Error,
) -> anyhow::Error {
    if suggest { explain(index, name) } else { anyhow!("the name {name:?} is unknown") }
}

/// Calls `find` on each spelling of the cell in `column`. If none is found, the inner error is the name.
fn named<'r, T>(
    row: &'r Row<'_>,
    column: usize,
    find: impl Fn(&str) -> Option<T>,
) -> Result<Result<T, &'r str>> {
    if let Some(found) = row.spellings(column).find_map(|name| find(str::from_utf8(&name).ok()?)) {
        return Ok(Ok(found));
    }
    let name = str::from_utf8(row.field(column).unwrap_or_default());
    Ok(Err(name.ok().context("the name is not UTF-8; name the file's --encoding")?))
}

/// The record that a region names, and the span that it covers.
pub fn resolve_region<'a>(index: &'a Shards, text: &str) -> Result<(Record<'a>, Span)> {
    let attempt = || {
        let (name, bounds) = region::split(text, |name| names::find_record(index, name).is_some())?;
        let record =
            names::find_record(index, name).ok_or_else(|| names::unknown_record(index, name))?;
        anyhow::Ok((record, of_record(record, bounds.within(name, record.span.len())?)))
    };
    attempt().with_context(|| format!("region {text}"))
}
