//! The text around an occurrence.

use std::ops::Range;

use anyhow::Result;
use crossdoc::{Record, Shards};

use crate::spans::of_record;

/// The bytes `range` of `record`, with up to `margin` more on either side, less any part of a character there.
pub fn around(
    index: &Shards,
    record: Record<'_>,
    range: Range<u64>,
    margin: u64,
) -> Result<Vec<u8>> {
    let whole =
        range.start.saturating_sub(margin)..record.span.len().min(range.end.saturating_add(margin));
    let [before, after] =
        [range.start - whole.start, whole.end - range.end].map(|len| len as usize);
    let [is_cut_before, is_cut_after] = [whole.start > 0, whole.end < record.span.len()];
    let mut text = index.extract(of_record(record, whole))?;
    if is_cut_after {
        let last = text[text.len() - after.min(3)..]
            .utf8_chunks()
            .last()
            .map_or(&[][..], |chunk| chunk.invalid());
        let is_unfinished = str::from_utf8(last).is_err_and(|error| error.error_len().is_none());
        text.truncate(text.len() - if is_unfinished { last.len() } else { 0 });
    }
    if is_cut_before {
        let is_tail = |byte: &&u8| (0x80..0xc0).contains(*byte);
        text.drain(..text[..before.min(3)].iter().take_while(is_tail).count());
    }
    Ok(text)
}
