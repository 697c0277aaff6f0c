//! The repeated ranges of one source in each index of a group, as one list.

use alloc::vec::Vec;
use core::ops::Range;

use super::windows::Windows;
use crate::search::group::{Group, Origin};
use crate::search::matches::Matches;

#[derive(Clone)]
enum Finder<'a> {
    Own(Windows<'a>),
    /// A window occurs in another index exactly when it lies inside a match with that index.
    Other(Matches<'a>),
}

impl Finder<'_> {
    fn next(&mut self, text: &[u8]) -> Option<Range<u64>> {
        match self {
            Self::Own(windows) => windows.next(),
            Self::Other(matches) => matches.next(text).map(|found| found.start..found.end()),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Ranges<'a> {
    /// A finder for each index, in order, with the next range that it has given.
    finders: Vec<(Finder<'a>, Option<Range<u64>>)>,
}

impl<'a> Ranges<'a> {
    /// Prepares a search of a source of `len` bytes, with windows of `window_len` bytes, which must not be 0.
    pub fn new(group: Group<'a>, origin: Option<Origin<'a>>, len: u64, window_len: u64) -> Self {
        let finders =
            group.members().map(|member| match origin.filter(|origin| origin.is_in(member)) {
                Some(origin) => {
                    (Finder::Own(Windows::new(member.index, origin.span, window_len)), None)
                }
                None => (Finder::Other(Matches::new(member.index, len, window_len)), None),
            });
        Self { finders: finders.collect() }
    }

    /// Counts only earlier occurrences. A source from outside comes after every document.
    pub fn keep_first(&mut self) {
        for (number, (finder, head)) in self.finders.iter_mut().enumerate() {
            if let Finder::Own(windows) = finder {
                // The finder is one range ahead, and that must be judged again.
                windows.keep_first(head.take().map(|range| range.start));
                return self.finders.truncate(number + 1);
            }
        }
    }

    /// The next repeated range. `text` is the source's bytes, and may be empty if the group is just the source's index.
    pub fn next(&mut self, text: &[u8]) -> Option<Range<u64>> {
        for (finder, head) in self.finders.iter_mut().filter(|(_, head)| head.is_none()) {
            *head = finder.next(text);
        }
        let start = self.finders.iter().filter_map(|(_, head)| Some(head.as_ref()?.start)).min()?;
        let mut end = start;
        while let Some((finder, head)) = self
            .finders
            .iter_mut()
            .find(|(_, head)| head.as_ref().is_some_and(|head| head.start <= end))
        {
            end = core::mem::replace(head, finder.next(text)).map_or(end, |head| head.end.max(end));
        }
        Some(start..end)
    }
}
