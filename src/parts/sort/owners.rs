//! The document that each position of the text lies in, which a pass looks up for every row.

use crate::file::Scratch;
use crate::parts::bits::{Sparse, width_of};
use crate::parts::catalog::Catalog;
use crate::types::error::Result;
use crate::types::ids::{DocId, Pos};

/// The text is cut into at most 2 to this power of buckets, so that their table stays in cache.
const BUCKET_BITS: u64 = if cfg!(test) { 4 } else { 16 };
/// Stands for a bucket that spans several documents.
const MIXED: u16 = u16::MAX;

pub(super) struct Owners {
    /// The last separator of each document.
    ends: Sparse,
    shift: u64,
    /// The document that holds each bucket. Empty if most would be mixed.
    buckets: Vec<u16>,
}

impl Owners {
    pub fn new(catalog: &Catalog) -> Result<Self> {
        let (len, documents) = (catalog.pieces.text_len(), catalog.documents());
        let ends = (0..documents).map(|id| catalog.bounds_of(DocId(id)).text.end.0 - 1);
        let ends = Sparse::new(len, documents, ends, &Scratch::default())?;
        let shift = width_of(len).saturating_sub(BUCKET_BITS);
        let count = len.div_ceil(1 << shift);
        let owner = |bucket: u64| {
            let first = ends.rank(bucket << shift);
            let last = ends.rank(len.min((bucket + 1) << shift) - 1);
            if first == last { first as u16 } else { MIXED }
        };
        let buckets =
            if 4 * documents < count { (0..count).map(owner).collect() } else { Vec::new() };
        Ok(Self { ends, shift, buckets })
    }

    #[inline(always)]
    pub fn at(&self, pos: Pos) -> DocId {
        DocId(match self.buckets.get((pos.0 >> self.shift) as usize) {
            None | Some(&MIXED) => self.ends.rank(pos.0),
            Some(&document) => document.into(),
        })
    }
}
