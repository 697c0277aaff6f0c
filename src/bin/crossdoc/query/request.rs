//! One pattern to answer, from a region, a literal or a row of a file.

use std::borrow::Cow;
use std::ops::Range;

use crossdoc::input::Region;
use crossdoc::{DocId, Typed};

use crate::spans::in_record;
use crate::table::Cell;

#[derive(Clone)]
pub struct Request<'a> {
    /// It has either a literal or a region.
    pub(super) literal: Option<&'a Typed>,
    pub region: Option<Region<'a>>,
    /// The record's name, or the literal text.
    source: &'a [u8],
    /// The pattern's offsets within `source`.
    range: Range<u64>,
    /// The document that its row names.
    pub target: Option<DocId>,
}

impl<'a> From<Region<'a>> for Request<'a> {
    fn from(region: Region<'a>) -> Self {
        let Region { record, span, target, .. } = region;
        let (source, range) = (record.name.as_bytes(), in_record(record, span.range()));
        Self { literal: None, region: Some(region), source, range, target }
    }
}

impl<'a> Request<'a> {
    /// A request for a literal, whose rows have this `name`.
    pub fn literal(name: &'a [u8], typed: &'a Typed) -> Self {
        let range = 0..typed.bytes.len() as u64;
        Self { literal: Some(typed), region: None, source: name, range, target: None }
    }

    pub fn len(&self) -> u64 {
        self.range.end - self.range.start
    }

    /// The request whose rows say that the first `bytes` of the pattern were left out.
    pub fn without_first(&self, bytes: u64) -> Self {
        Self { range: self.range.start + bytes..self.range.end, ..self.clone() }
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
        match self.region.as_ref().map(|region| &region.label) {
            None => self.source.into(),
            Some(Some(label)) => label.into(),
            Some(None) => [self.source, bounds().as_bytes()].concat().into(),
        }
    }
}
