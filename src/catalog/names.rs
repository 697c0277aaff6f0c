//! A list of distinct names, searched in place.

use bytes::Bytes;

use crate::bits::Packed;
use crate::error::Result;
use crate::ids::partition_point;
use crate::store::{Reader, Stored};

#[derive(Clone)]
pub(super) struct Names {
    text: Bytes,
    /// The start of each name, then the length of the text.
    starts: Packed,
    /// The numbers of the names, in byte order of the names.
    sorted: Packed,
}

impl Names {
    #[cfg(feature = "build")]
    pub fn new<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        let (mut text, mut starts) = (Vec::new(), vec![0]);
        for name in names {
            text.extend(name.bytes());
            starts.push(text.len());
        }
        let mut sorted: Vec<usize> = (0..starts.len() - 1).collect();
        sorted.sort_unstable_by_key(|&number| &text[starts[number]..starts[number + 1]]);
        let pack = |numbers: &[usize]| Packed::new(numbers.iter().map(|&number| number as u64));
        Self { text: text.into(), starts: pack(&starts), sorted: pack(&sorted) }
    }

    #[inline(always)]
    pub fn len(&self) -> u64 {
        self.sorted.len()
    }

    pub fn get(&self, number: u64) -> &str {
        core::str::from_utf8(self.bytes(number)).unwrap_or("\u{fffd}")
    }

    pub fn find(&self, name: &str) -> Option<u64> {
        let nth = |rank| self.bytes(self.sorted.get(rank));
        let rank = partition_point(0..self.len(), |rank| nth(rank) < name.as_bytes());
        (rank < self.len() && nth(rank) == name.as_bytes()).then(|| self.sorted.get(rank))
    }

    fn bytes(&self, number: u64) -> &[u8] {
        &self.text[self.starts.get(number) as usize..self.starts.get(number + 1) as usize]
    }
}

impl Stored for Names {
    fn read(reader: &mut Reader) -> Result<Self> {
        let names = Self { text: reader.read()?, starts: reader.read()?, sorted: reader.read()? };
        reader.require(names.starts.len() == names.len() + 1)?;
        Ok(names)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::store::Writer) {
        writer.write(&self.text).write(&self.starts).write(&self.sorted);
    }
}
