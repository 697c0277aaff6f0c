//! Compares an inexact pattern with every place in a document.

use alloc::vec::Vec;

use super::slider::Slider;
use super::{Matcher, Visit};
use crate::search::index::Index;
use crate::system::platform::sized;
use crate::types::error::Result;
use crate::types::ids::{DocId, Piece};

/// How many start positions are tried for each read of the text.
const STARTS: usize = if cfg!(test) { 50 } else { sized(1 << 16, 256) };

pub(super) fn document(
    index: &Index,
    matcher: &Matcher<'_>,
    id: DocId,
    visit: Visit<'_>,
) -> Result<()> {
    let (len, mut buffer) = (matcher.pattern.len(), Vec::new());
    let (step, mut slider) = (STARTS.max(len), Slider::new(matcher));
    for piece in index.catalog.bounds_of(id).pieces {
        let whole = index.catalog.pieces.whole(Piece(piece));
        for first in (0..(whole.len + 1).saturating_sub(len as u64)).step_by(step) {
            let part = whole.part(first..whole.len).prefix((step + len - 1) as u64);
            buffer.resize(part.len as usize, 0);
            index.engine.extract(part, &mut buffer);
            for (offset, window) in (0..).zip(buffer.windows(len)) {
                if let Some(mismatches) = slider.mismatches_at(part.start + offset, window) {
                    visit(part.start + offset, mismatches)?;
                }
            }
        }
    }
    Ok(())
}
