//! The case that each letter had before it was folded to a capital.

use super::letters::{CaseMaps, overwrite};
use super::marks::Marks;
use crate::file::{Parsed, Reader, Stored};
use crate::parts::bits::Packed;
use crate::types::ids::{Folded, partition_point};

pub(super) struct Capitals {
    /// Empty if the text is all ASCII.
    pub maps: CaseMaps,
    /// Where the original had capitals. Every other letter was small.
    pub marks: Marks,
    /// The offsets of the letters that `maps` would not give back, such as the Greek final sigma. `odd_letters`
    /// has the original letter for each.
    pub odd_places: Packed,
    pub odd_letters: Packed,
}

impl Capitals {
    /// Restores the case of each letter that lies wholly in `text`, which is the folded text from `start` on.
    pub fn restore(&self, start: Folded, text: &mut [u8]) {
        let mut done = 0;
        self.marks.for_each(start, text.len(), |run| {
            self.make_small(&mut text[done..run.start]);
            done = run.end;
        });
        self.make_small(&mut text[done..]);

        let odds = 0..self.odd_places.len();
        for odd in partition_point(odds.clone(), |odd| self.odd_places.get(odd) < start.0)..odds.end
        {
            let place = self.odd_places.get(odd) - start.0;
            if place >= text.len() as u64 {
                break;
            }
            if let Some(letter) = char::from_u32(self.odd_letters.get(odd) as u32) {
                overwrite(&mut text[place as usize..], letter);
            }
        }
    }

    fn make_small(&self, text: &mut [u8]) {
        text.make_ascii_lowercase();
        self.maps.to_small.apply(text);
    }
}

impl Stored for Capitals {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        Ok(Self {
            maps: CaseMaps { to_capital: reader.read()?, to_small: reader.read()? },
            marks: reader.read()?,
            odd_places: reader.read()?,
            odd_letters: reader.read()?,
        })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.maps.to_capital).write(&self.maps.to_small).write(&self.marks);
        writer.write(&self.odd_places).write(&self.odd_letters);
    }
}
