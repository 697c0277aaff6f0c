//! The entries of the suffix array, and of its inverse, that are kept.
//!
//! Both keep the positions that are multiples of a sample rate. A document's own array counts them from the document's
//! start. The suffix array also keeps each piece's start, and the inverse each piece's end. So no walk ever steps over
//! a separator, and separators need not be told apart.

use crate::file::{Parsed, Reader, Stored};
use crate::parts::bits::{Packed, Sparse};
use crate::types::ids::{Piece, Pos, Row, Substring};

pub(crate) const MAX_SAMPLE_RATE: u64 = 4096;

/// The sampled positions, numbered: first the multiples of `rate`, then one for each piece.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub rate: u64,
    pub multiples: u64,
}

impl Stored for Grid {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let grid = Self { rate: reader.read()?, multiples: reader.read()? };
        reader.require((1..=MAX_SAMPLE_RATE).contains(&grid.rate))?;
        Ok(grid)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.rate).write(&self.multiples);
    }
}

/// Samples of the suffix array (SA), which takes a row to a position.
pub(crate) struct SaSamples {
    pub(super) grid: Grid,
    pub(super) rows: Sparse,
    /// For each sampled row, the number that the grid gives to its position.
    pub(super) numbers: Packed,
    /// Whether each part's grid starts at its [`Origin`], which makes the numbers narrower. Before format
    /// 3, every grid starts where the text does.
    pub(super) is_relative: bool,
}

/// Where the text of a part starts.
#[derive(Clone, Copy, Default)]
pub(crate) struct Origin {
    pub pos: Pos,
    pub piece: Piece,
}

impl SaSamples {
    /// The distance between sampled positions.
    pub fn rate(&self) -> u64 {
        self.grid.rate
    }

    #[inline(always)]
    pub(super) fn position(
        &self,
        sample: u64,
        origin: Origin,
        piece_start: impl FnOnce(Piece) -> Pos,
    ) -> Pos {
        let origin = if self.is_relative { origin } else { Origin::default() };
        let number = self.numbers.get(sample);
        match number.checked_sub(self.grid.multiples) {
            None => origin.pos + number * self.grid.rate,
            Some(piece) => piece_start(Piece(origin.piece.0 + piece)),
        }
    }
}

impl Stored for SaSamples {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        Ok(Self {
            grid: reader.read()?,
            rows: reader.read()?,
            numbers: reader.read()?,
            is_relative: reader.version() >= 3,
        })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.grid).write(&self.rows).write(&self.numbers);
    }
}

/// Samples of the inverse suffix array (ISA), which takes a position to a row.
pub(crate) struct IsaSamples {
    pub(super) grid: Grid,
    pub(super) rows: Packed,
}

impl IsaSamples {
    /// Text positions between two ISA samples. An extraction starts from the next one.
    pub fn rate(&self) -> u64 {
        self.grid.rate
    }

    /// The first sampled position at or after the end of `substring`, and its row.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn after(&self, substring: Substring) -> (Pos, Row) {
        let multiple = substring.end().0.div_ceil(self.grid.rate);
        let pos = Pos(multiple * self.grid.rate);
        let (pos, number) = if pos <= substring.piece_end {
            (pos, multiple)
        } else {
            (substring.piece_end, self.grid.multiples + substring.piece.0)
        };
        (pos, Row(self.rows.get(number)))
    }
}

impl Stored for IsaSamples {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        Ok(Self { grid: reader.read()?, rows: reader.read()? })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.grid).write(&self.rows);
    }
}
