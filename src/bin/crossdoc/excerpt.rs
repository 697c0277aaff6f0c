//! The text around an occurrence.

use std::ops::Range;

use anyhow::Result;
use crossdoc::{Record, Shards};

use crate::spans::of_record;

/// How far a UTF-8 character can reach to either side of an offset that cuts it.
const REACH: usize = 3;

/// The bytes `range` of `record`, with up to `margin` more on either side, in whole characters. A character that
/// `range` cuts is completed, and one that only the margin cuts is left out.
pub fn around(
    index: &Shards,
    record: Record<'_>,
    range: Range<u64>,
    margin: u64,
) -> Result<Vec<u8>> {
    let widened = |by: u64| {
        range.start.saturating_sub(by)..record.span.len().min(range.end.saturating_add(by))
    };
    let (wanted, read) = (widened(margin), widened(margin.saturating_add(REACH as u64)));
    let text = index.extract(of_record(record, read.clone()))?;
    let cut = |offset: u64| character_cut_at(&text, (offset - read.start) as usize);
    let start = cut(range.start).start.min(cut(wanted.start).end);
    let end = cut(range.end).end.max(cut(wanted.end).start);
    Ok(text[start..end].into())
}

/// The bytes of the character that the offset `at` cuts in two, or the empty range there if it cuts none.
fn character_cut_at(text: &[u8], at: usize) -> Range<usize> {
    let character_from = |start: usize| {
        let bytes = &text[start..text.len().min(start + 1 + REACH)];
        Some(start..start + bytes.utf8_chunks().next()?.valid().chars().next()?.len_utf8())
    };
    let mut characters = (at.saturating_sub(REACH)..at).filter_map(character_from);
    characters.find(|character| character.end > at).unwrap_or(at..at)
}
