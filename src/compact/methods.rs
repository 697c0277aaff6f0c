//! How each document is searched: by its own suffix array, by its plain text, or through the
//! generalized array.

use core::ops::Range;

use bytes::Bytes;

use crate::bits::Packed;
use crate::catalog::Bounds;
use crate::csa::Part;
use crate::ids::{Interval, OwnRow};
use crate::store::{Parsed, Reader, Stored};

pub(super) enum Method<'a> {
    /// The document's own suffix array, and its rows.
    OwnArray(Part, Range<OwnRow>),
    /// The document's range of the text, with a 0 for each separator.
    Text(&'a [u8]),
    /// The document has neither array nor text, so
    /// its rows are sought among those of the generalized array.
    Generalized,
}

pub(super) struct Methods {
    /// A document is short if its range of the text, less one separator, is shorter than this.
    pub scan_below: u64,
    /// For each document, its part, or where it starts in `texts`.
    pub places: Packed,
    /// The first row of each part.
    pub first_rows: Packed,
    pub texts: Option<Bytes>,
}

#[inline(always)]
pub(super) fn is_short(document: &Bounds, scan_below: u64) -> bool {
    document.text.size() <= scan_below
}

impl Methods {
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn of(&self, document: &Bounds) -> Method<'_> {
        if let Some((part, rows)) = self.array(document) {
            return Method::OwnArray(part, rows);
        }
        self.texts.as_ref().map_or(Method::Generalized, |texts| {
            let start = self.places.get(document.id.0) as usize;
            Method::Text(&texts[start..][..document.text.size() as usize])
        })
    }

    #[inline(always)]
    pub fn has_text(&self, document: &Bounds) -> bool {
        self.texts.is_some() && is_short(document, self.scan_below)
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn array(&self, document: &Bounds) -> Option<(Part, Range<OwnRow>)> {
        (!is_short(document, self.scan_below)).then(|| {
            let part = self.places.get(document.id.0);
            let first = OwnRow(self.first_rows.get(part));
            (Part(part as u32), first..first + document.text.size())
        })
    }
}

impl Stored for Methods {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        Ok(Self {
            scan_below: reader.read()?,
            places: reader.read()?,
            first_rows: reader.read()?,
            texts: reader.read()?,
        })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::store::Writer) {
        writer.write(&self.scan_below).write(&self.places);
        writer.write(&self.first_rows).write(&self.texts);
    }
}
