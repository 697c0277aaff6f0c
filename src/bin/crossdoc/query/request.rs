//! One pattern to answer, from a region, a literal or a row of a file.

use std::borrow::Cow;
use std::ops::Range;

use anyhow::{Context, Result, anyhow, ensure};
use crossdoc::{DocId, Pattern, Record, Shards, Span};

use super::layout::Fourth;
use super::region;
use super::row::Row;
use crate::escape::unescape;
use crate::names;
use crate::spans::{in_record, of_record};
use crate::table::Cell;

pub struct Request<'a> {
    pub pattern: Pattern<'a>,
    /// The record that a span lies in.
    pub record: Option<Record<'a>>,
    /// The record's name, or the literal text.
    source: &'a [u8],
    /// Within the source.
    range: Range<u64>,
    name: Option<Vec<u8>>,
    /// The document that its row names.
    pub target: Option<DocId>,
}

impl<'a> Request<'a> {
    /// `folded` is `typed`, treated as the documents were.
    pub fn literal(typed: &'a [u8], folded: &'a [u8]) -> Self {
        let range = 0..folded.len() as u64;
        Self {
            pattern: folded.into(),
            record: None,
            source: typed,
            range,
            name: Some(typed.into()),
            target: None,
        }
    }

    /// `span` lies in `record`.
    pub fn span(record: Record<'a>, span: Span) -> Self {
        let (pattern, source) = (span.into(), record.name.as_bytes());
        Self {
            pattern,
            record: Some(record),
            source,
            range: in_record(record, span.range()),
            name: None,
            target: None,
        }
    }

    /// With `suggest`, an unknown name costs a search for the nearest.
    pub fn row(index: &'a Shards, row: &Row<'_>, fourth: Fourth, suggest: bool) -> Result<Self> {
        let range = row.range()?;
        let unknown = |name: &str, explain: fn(&Shards, &str) -> anyhow::Error| {
            if suggest { explain(index, name) } else { anyhow!("the name {name:?} is unknown") }
        };
        let record = named(row, 0, |name| names::find_record(index, name))?
            .map_err(|name| unknown(name, names::unknown_record))?;
        let len = record.span.len();
        ensure!(
            range.end <= len,
            "the end, {}, is past that of {:?}, whose length is {len}",
            range.end,
            record.name
        );

        let mut request = Self::span(record, of_record(record, range));
        if fourth == Fourth::Label {
            request.name = row.label().map(|label| unescape(&label).into_owned());
        } else {
            ensure!(
                row.field(3).is_some(),
                "--queries needs the target in a fourth column; --regions takes three"
            );
            let target = named(row, 3, |name| names::find_document(index, name))?;
            request.target = Some(target.map_err(|name| unknown(name, names::unknown_document))?);
        }
        Ok(request)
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

/// Looks a column up in each of its spellings. If none is found, gives the name.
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
