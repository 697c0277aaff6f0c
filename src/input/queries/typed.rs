//! Regions as samtools writes them: `name:101-250`, 1-based and inclusive.

use std::ops::Range;

use super::number;
use crate::input::error::{Fault, ensure};
use crate::{Record, Shards};

const FROM_ONE: &str = "regions are 1-based: the first position is 1, not 0";
const NO_RANGE: &str = "is not a range such as 101-250, 1,000-2k or 50-";

/// The record that `text` names, and any 0-based range that it gives. Names may hold colons, so this depends on which
/// names there are.
pub fn parse<'a>(index: &'a Shards, text: &str) -> Result<(Record<'a>, Option<Range<u64>>), Fault> {
    let find = |name| index.resolve_record(name);
    let braced = text.strip_prefix('{').and_then(|rest| rest.rsplit_once('}'));
    let (name, rest) = match braced
        .filter(|&(name, rest)| find(name).is_some() && !rest.starts_with(|it| it != ':'))
    {
        Some(split) => split,
        None => text.split_at(text.rfind(':').unwrap_or(text.len())),
    };
    let bounds = rest.get(1..).unwrap_or_default();
    let (first, last) = bounds.split_once('-').unwrap_or((bounds, ""));
    let position = |it: &str| if it.is_empty() { Some(None) } else { number::parse(it).map(Some) };
    let positions = position(first.trim()).zip(position(last.trim()));
    if let Some(whole) = find(text).filter(|_| name.len() + rest.len() == text.len()) {
        let is_range_too = !rest.is_empty() && positions.and(find(name)).is_some();
        ensure!(
            !is_range_too,
            "ambiguous: write {{{text}}} for the name, or {{{name}}}{rest} for the range"
        );
        return Ok((whole, None));
    }
    let record =
        find(name).ok_or_else(|| Fault::UnknownRecord(positions.map_or(text, |_| name).into()))?;
    let (first, last) =
        positions.ok_or_else(|| Fault::malformed(format!("{bounds:?} {NO_RANGE}")))?;
    ensure!(first != Some(0) && last != Some(0), "{FROM_ONE}");
    let (len, start) = (record.span.len(), first.map_or(0, |it| it - 1));
    ensure!(first.max(last) <= Some(len), "past the end of {name:?}, whose length is {len}");
    ensure!(first.is_none() || start < last.unwrap_or(len), "the region ends before it starts");
    Ok((record, Some(start..last.unwrap_or(len))))
}
