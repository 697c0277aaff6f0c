//! A list of distinct names, searched in place.
//!
//! Log lines and sequencing reads often have names that count up, such as `read1`, `read2`. Such a [`Series`] is stored
//! as its stem and a range of numbers, and only the other names are stored whole.

use bytes::Bytes;

use super::series::{Place, Series};
use crate::file::{Parsed, Reader, Stored};
#[cfg(feature = "build")]
use crate::file::{Scratch, Spool};
use crate::parts::bits::Packed;
use crate::system::platform::Arc;
#[cfg(feature = "build")]
use crate::types::error::Result;
#[cfg(feature = "build")]
use crate::types::ids::boundaries;
use crate::types::ids::partition_point;

#[derive(Clone)]
pub(super) struct Names {
    /// The names that are in no series.
    text: Bytes,
    /// Where each name starts in `text`, then the length of `text`.
    starts: Packed,
    /// The numbers of the names in `text`, in byte order of those names.
    sorted: Packed,
    series: Option<Arc<Series>>,
    len: u64,
}

impl Names {
    #[cfg(feature = "build")]
    pub fn new<'a>(
        count: usize,
        name: impl Fn(usize) -> &'a str,
        scratch: &Scratch,
    ) -> Result<Self> {
        let (mut text, mut listed) = (Spool::new(scratch), Vec::new());
        let series = Series::new(count, &name, |number| listed.push(number as u32));
        let listed_name = |at: u32| name(listed[at as usize] as usize);
        let mut sorted: Vec<u32> = (0..listed.len() as u32).collect();
        let starts = Packed::new(boundaries(sorted.iter().map(|&at| listed_name(at).len() as u64)));
        sorted.iter().for_each(|&at| text.extend(listed_name(at).as_bytes()));
        sorted.sort_unstable_by_key(|&at| listed_name(at));
        Ok(Self::of(
            text.into_bytes()?,
            starts,
            Packed::new(sorted.iter().map(|&at| at.into())),
            series.map(Arc::new),
        ))
    }

    fn of(text: Bytes, starts: Packed, sorted: Packed, series: Option<Arc<Series>>) -> Self {
        let len = sorted.len() + series.as_deref().map_or(0, Series::names);
        Self { text, starts, sorted, series, len }
    }

    #[inline(always)]
    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn get(&self, number: u64) -> &str {
        match self.series.as_ref().map_or(Place::Listed(number), |series| series.get(number)) {
            Place::Counted(name) => name,
            Place::Listed(at) => core::str::from_utf8(self.listed(at)).unwrap_or("\u{fffd}"),
        }
    }

    pub fn find(&self, name: &str) -> Option<u64> {
        let (count, series) = (self.sorted.len(), self.series.as_deref());
        let nth = |rank| self.listed(self.sorted.get(rank));
        let rank = partition_point(0..count, |rank| nth(rank) < name.as_bytes());
        if rank < count && nth(rank) == name.as_bytes() {
            let at = self.sorted.get(rank);
            return Some(series.map_or(at, |series| series.number_of_listed(at)));
        }
        series?.find(name)
    }

    fn listed(&self, at: u64) -> &[u8] {
        &self.text[self.starts.get(at) as usize..self.starts.get(at + 1) as usize]
    }
}

impl Stored for Names {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let names =
            Self::of(reader.read()?, reader.read()?, reader.read()?, reader.read_since(2, None)?);
        reader.require(names.starts.len() == names.sorted.len() + 1)?;
        Ok(names)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.text).write(&self.starts).write(&self.sorted).write(&self.series);
    }
}
