//! Regions as samtools writes them: `name:101-250`, 1-based and inclusive.

use std::ops::Range;

use super::number;
use crate::input::error::{Fault, ensure};

/// The positions as written; one that is left out is `None`.
#[derive(Clone, Copy, Default)]
pub struct Bounds {
    first: Option<u64>,
    last: Option<u64>,
}

impl Bounds {
    fn parse(text: &str) -> Option<Self> {
        let (first, last) = text.split_once('-').unwrap_or((text, ""));
        let position = |text: &str| match text.trim() {
            "" => Some(None),
            text => number::parse(text).map(Some),
        };
        Some(Self { first: position(first)?, last: position(last)? })
    }

    /// The 0-based, half-open range within something of length `len`.
    pub fn within(self, name: &str, len: u64) -> Result<Range<u64>, Fault> {
        let given = || self.first.into_iter().chain(self.last);
        let (first, last) = (self.first.unwrap_or(1), self.last.unwrap_or(len));
        ensure!(given().all(|it| it > 0), "regions are 1-based: the first position is 1, not 0");
        ensure!(given().all(|it| it <= len), "past the end of {name:?}, whose length is {len}");
        ensure!(first <= last || self.first.is_none(), "the region ends before it starts");
        Ok(first - 1..last)
    }
}

/// Splits a region into its name, which may not exist, and its bounds. Names may hold colons, so
/// this needs to know which names there are.
pub fn split(text: &str, exists: impl Fn(&str) -> bool) -> Result<(&str, Bounds), Fault> {
    let braced = text.strip_prefix('{').and_then(|rest| rest.rsplit_once('}'));
    let (name, bounds) = match braced {
        Some((name, "")) if exists(name) || !exists(text) => return Ok((name, Bounds::default())),
        Some((name, rest)) if rest.starts_with(':') && exists(name) => (name, &rest[1..]),
        _ => text.rsplit_once(':').unwrap_or((text, "")),
    };
    let parsed = Bounds::parse(bounds).filter(|_| name != text);
    if exists(text) && braced.is_none_or(|(braced, _)| braced != name) {
        let is_range_too = parsed.is_some() && exists(name);
        ensure!(
            !is_range_too,
            "ambiguous: write {{{text}}} for the name, or {{{name}}}:{bounds} for the range"
        );
        return Ok((text, Bounds::default()));
    }
    ensure!(
        parsed.is_some() || !exists(name),
        "{bounds:?} is not a range such as 101-250, 1,000-2k or 50-"
    );
    Ok(parsed.map_or((text, Bounds::default()), |bounds| (name, bounds)))
}
