//! Regions as samtools writes them: `name:101-250`, 1-based and inclusive.

use std::ops::Range;

use anyhow::{Result, bail, ensure};

use super::number;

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
    pub fn within(self, name: &str, len: u64) -> Result<Range<u64>> {
        let given = || self.first.into_iter().chain(self.last);
        ensure!(
            given().all(|position| position > 0),
            "regions are 1-based: the first position is 1, not 0"
        );
        ensure!(
            given().all(|position| position <= len),
            "past the end of {name:?}, whose length is {len}"
        );
        let (first, last) = (self.first.unwrap_or(1), self.last.unwrap_or(len));
        ensure!(first <= last || self.first.is_none(), "the region ends before it starts");
        Ok(first - 1..last)
    }
}

/// Splits a region into its name, which may not exist, and its bounds. Names may hold colons, so
/// this needs to know which names there are.
pub fn split(text: &str, exists: impl Fn(&str) -> bool) -> Result<(&str, Bounds)> {
    let braced = text.strip_prefix('{').and_then(|rest| rest.rsplit_once('}'));
    let (name, bounds) = match braced {
        Some((name, "")) if exists(name) || !exists(text) => return Ok((name, Bounds::default())),
        Some((name, rest)) if rest.starts_with(':') && exists(name) => (name, &rest[1..]),
        _ => match text.rsplit_once(':') {
            Some((name, bounds))
                if exists(text) && exists(name) && Bounds::parse(bounds).is_some() =>
            {
                bail!(
                    "ambiguous: write {{{text}}} for the name, or {{{name}}}:{bounds} for the range"
                )
            }
            Some(split) if !exists(text) => split,
            _ => return Ok((text, Bounds::default())),
        },
    };
    match Bounds::parse(bounds) {
        Some(bounds) => Ok((name, bounds)),
        None if exists(name) => bail!("{bounds:?} is not a range such as 101-250, 1,000-2k or 50-"),
        None => Ok((text, Bounds::default())),
    }
}
