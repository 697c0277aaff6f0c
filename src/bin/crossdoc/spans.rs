//! Arithmetic on spans and records.

use std::ffi::OsString;
use std::ops::Range;

use crossdoc::{Record, Shards, Span};

use crate::escape::unescape;
use crate::texts::fold_case;

/// Bytes extracted at a time, so that no document is held whole.
pub const EXTRACT_BYTES: u64 = 1 << 22;

#[derive(clap::Args)]
pub struct BreakArgs {
    /// Keep these bytes out of every match, such as N for the gaps of an assembly; \n is a line feed
    #[arg(long, value_name = "BYTES", allow_hyphen_values = true)]
    break_at: Option<OsString>,
}

impl BreakArgs {
    pub fn bytes(&self, index: &Shards) -> Vec<u8> {
        fold_case(
            index,
            unescape(self.break_at.as_deref().unwrap_or_default().as_encoded_bytes()).into(),
        )
    }
}

/// Cuts `span` into spans of at most `len` bytes.
pub fn parts(span: Span, len: u64) -> impl Iterator<Item = Span> {
    let end = span.range().end;
    span.range()
        .step_by(len as usize)
        .map(move |start| Span::new(span.document(), start..end.min(start + len)))
}

/// The span at the offsets `range` of a record.
pub fn of_record(record: Record<'_>, range: Range<u64>) -> Span {
    let origin = record.span.range().start;
    Span::new(record.span.document(), origin + range.start..origin + range.end)
}

/// The offsets in `record` of the offsets `range` in its document.
pub fn in_record(record: Record<'_>, range: Range<u64>) -> Range<u64> {
    let origin = record.span.range().start;
    range.start - origin..range.end - origin
}
