//! Which documents have suffix arrays of their own, and where those are.

use core::ops::Range;

use bytes::Bytes;

use crate::file::{Parsed, Reader, Stored};
use crate::parts::bits::Packed;
use crate::parts::catalog::Bounds;
use crate::parts::csa::Part;
use crate::types::ids::{Interval, OwnRow};
use crate::types::pattern::Strand;

pub(super) struct Methods {
    /// A document is short if its range of the text, less one separator, is shorter than this.
    pub scan_below: u64,
    /// For each long document, the number of its part. For a short one, where it starts in `texts`.
    pub places: Packed,
    /// The first row of each part.
    pub first_rows: Packed,
    /// The plain text of the short documents, which only formats 1 and 2 keep here.
    pub texts: Option<Bytes>,
    /// Whether the text has both strands and the arrays only the forward one. Before format 4 they have both.
    pub omits_reverse: bool,
}

/// Whether `document` gets no suffix array of its own.
#[inline(always)]
pub(crate) fn is_short(document: &Bounds, scan_below: u64) -> bool {
    document.text.size() <= scan_below
}

impl Methods {
    /// The strands on which a pattern is searched for in an array. The reverse one stands for its reverse complement.
    #[inline(always)]
    pub fn strands(&self) -> &'static [Strand] {
        &[Strand::Forward, Strand::Reverse][..1 + usize::from(self.omits_reverse)]
    }

    #[inline(always)]
    pub fn has_array(&self, document: &Bounds) -> bool {
        !is_short(document, self.scan_below)
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn array(&self, document: &Bounds) -> Option<(Part, Range<OwnRow>)> {
        self.has_array(document).then(|| {
            let part = self.places.get(document.id.0);
            let first = OwnRow(self.first_rows.get(part));
            (
                Part(part as u32),
                first..first + (document.text.size() >> u32::from(self.omits_reverse)),
            )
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
            omits_reverse: reader.read_since(4, false)?,
        })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.scan_below).write(&self.places);
        writer.write(&self.first_rows).write(&self.texts).write(&self.omits_reverse);
    }
}
