//! Arithmetic on spans and records.

use std::ops::Range;

use crossdoc::{Record, Span};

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
