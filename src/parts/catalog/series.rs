//! Names that count up, such as `access.log#1`, `access.log#2` and so on, in a few bytes for all.
//!
//! Callers borrow names from the index as `&str`. So a name that is asked for is formatted, with the rest of its page,
//! and cached. Searching by name formats nothing.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;

use bytes::Bytes;
use once_cell::race::OnceBox;

use crate::file::{Parsed, Reader, Stored};
use crate::parts::bits::Packed;
#[cfg(feature = "build")]
use crate::types::ids::boundaries;
use crate::types::ids::partition_point;

/// The most digits of a counter, so that it fits a packed number.
const MAX_DIGITS: usize = 15;
/// The number of names that are formatted and cached together.
const PAGE: u64 = 64;

/// Where a name is.
pub(super) enum Place<'a> {
    Counted(&'a str),
    /// The name has this number among the names that are in no series.
    Listed(u64),
}

/// All the series in a list of names, in order.
pub(super) struct Series {
    stems: Bytes,
    /// The start of each stem, then the length of all.
    stem_starts: Packed,
    /// The counter of each series' first name.
    first_counters: Packed,
    /// For each series, how many names before it are in no series.
    listed_before: Packed,
    /// For each series, how many names the earlier series hold. The total comes last.
    counted_before: Packed,
    /// The series, by stem and then by first counter.
    sorted: Packed,
    pages: OnceBox<Vec<OnceBox<Page>>>,
}

#[derive(Default)]
struct Page {
    text: String,
    ends: Vec<u32>,
}

/// Splits a name into its stem and its trailing number. Leading zeros join the stem: `r007` gives `("r00", 7)`.
fn split(name: &str) -> Option<(&str, u64)> {
    let digits = name.bytes().rev().take(MAX_DIGITS).take_while(u8::is_ascii_digit).count();
    // Here and in `Series::get`, slicing a `str` would bring its panic message's code into a firmware.
    let counter = name.get(name.len() - digits..)?;
    let len = counter.trim_start_matches('0').len().max(digits.min(1));
    let (stem, counter) = name.split_at_checked(name.len() - len)?;
    Some((stem, counter.parse().ok()?))
}

impl Series {
    /// Finds the series among `count` names, if there are any, and shows `list` the number of every
    /// other name.
    #[cfg(feature = "build")]
    pub fn new<'a>(
        count: usize,
        name: impl Fn(usize) -> &'a str,
        mut list: impl FnMut(usize),
    ) -> Option<Self> {
        /// A shorter series would take more room than its names.
        const SHORTEST: usize = 4;
        let (mut found, mut listed, mut number) = (Vec::new(), 0, 0);
        while number < count {
            let series = split(name(number)).map(|(stem, first)| {
                let names = (number..count).map(&name).zip(first..);
                (
                    stem,
                    first,
                    names.take_while(|&(name, next)| split(name) == Some((stem, next))).count(),
                )
            });
            if let Some((stem, first, len)) = series.filter(|&(.., len)| len >= SHORTEST) {
                found.push((stem, first, listed, len as u64));
                number += len;
            } else {
                list(number);
                (listed, number) = (listed + 1, number + 1);
            }
        }
        let mut sorted: Vec<usize> = (0..found.len()).collect();
        sorted.sort_unstable_by_key(|&series| found[series]);
        (!found.is_empty()).then(|| Self {
            stems: found.iter().flat_map(|(stem, ..)| stem.bytes()).collect(),
            stem_starts: Packed::new(boundaries(found.iter().map(|(stem, ..)| stem.len() as u64))),
            first_counters: Packed::new(found.iter().map(|&(_, first, ..)| first)),
            listed_before: Packed::new(found.iter().map(|&(.., listed, _)| listed)),
            counted_before: Packed::new(boundaries(found.iter().map(|&(.., len)| len))),
            sorted: Packed::new(sorted.iter().map(|&series| series as u64)),
            pages: OnceBox::new(),
        })
    }

    /// The number of names in all the series.
    pub fn names(&self) -> u64 {
        self.counted_before.get(self.len())
    }

    /// Where the name `number` of the whole list is.
    pub fn get(&self, number: u64) -> Place<'_> {
        let begun = partition_point(0..self.len(), |series| self.first_number(series) <= number);
        let Some(series) = begun.checked_sub(1) else { return Place::Listed(number) };
        let counted = number - self.listed_before.get(series);
        if counted >= self.counted_before.get(begun) {
            return Place::Listed(number - self.counted_before.get(begun));
        }
        let pages = self.pages.get_or_init(|| {
            Box::new((0..self.names().div_ceil(PAGE)).map(|_| OnceBox::new()).collect())
        });
        let page =
            pages[(counted / PAGE) as usize].get_or_init(|| Box::new(self.page(counted / PAGE)));
        let at = (counted % PAGE) as usize;
        let start = at.checked_sub(1).map_or(0, |before| page.ends[before]);
        Place::Counted(page.text.get(start as usize..page.ends[at] as usize).unwrap_or_default())
    }

    /// Converts `at`, an index among the names that are in no series, to that name's number in the whole list.
    pub fn number_of_listed(&self, at: u64) -> u64 {
        let before = partition_point(0..self.len(), |series| self.listed_before.get(series) <= at);
        at + self.counted_before.get(before)
    }

    /// The number in the whole list of `name`, if it is in a series.
    pub fn find(&self, name: &str) -> Option<u64> {
        let (stem, counter) = split(name)?;
        let key = |series| (self.stem(series), self.first_counters.get(series));
        let begun = partition_point(0..self.len(), |rank| {
            key(self.sorted.get(rank)) <= (stem.as_bytes(), counter)
        });
        let series = self.sorted.get(begun.checked_sub(1)?);
        let len =
            self.counted_before.get(series + 1).saturating_sub(self.counted_before.get(series));
        let into = counter.checked_sub(self.first_counters.get(series))?;
        (self.stem(series) == stem.as_bytes() && into < len)
            .then(|| self.first_number(series) + into)
    }

    fn len(&self) -> u64 {
        self.sorted.len()
    }

    fn first_number(&self, series: u64) -> u64 {
        self.listed_before.get(series) + self.counted_before.get(series)
    }

    fn stem(&self, series: u64) -> &[u8] {
        &self.stems
            [self.stem_starts.get(series) as usize..self.stem_starts.get(series + 1) as usize]
    }

    fn page(&self, number: u64) -> Page {
        let mut page = Page::default();
        for counted in number * PAGE..self.names().min((number + 1) * PAGE) {
            let series =
                partition_point(1..self.len(), |series| self.counted_before.get(series) <= counted)
                    - 1;
            let counter = self.first_counters.get(series)
                + counted.wrapping_sub(self.counted_before.get(series));
            page.text.push_str(str::from_utf8(self.stem(series)).unwrap_or("\u{fffd}"));
            page.text.push_str(itoa::Buffer::new().format(counter));
            page.ends.push(page.text.len() as u32);
        }
        page.text.shrink_to_fit();
        page
    }
}

impl Stored for Series {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let series = Self {
            stems: reader.read()?,
            stem_starts: reader.read()?,
            first_counters: reader.read()?,
            listed_before: reader.read()?,
            counted_before: reader.read()?,
            sorted: reader.read()?,
            pages: OnceBox::new(),
        };
        reader.require(series.counted_before.len() == series.len() + 1)?;
        Ok(series)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.stems).write(&self.stem_starts).write(&self.first_counters);
        writer.write(&self.listed_before).write(&self.counted_before).write(&self.sorted);
    }
}
