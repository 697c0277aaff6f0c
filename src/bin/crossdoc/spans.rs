//! Arithmetic on spans and records.

use std::ops::Range;

use crossdoc::{Record, Span};

/// Bytes extracted at a time, so that no document is held whole.
pub const EXTRACT_BYTES: u64 = 1 << 22;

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
