//! Builds the sections in one pass.

use bytes::Bytes;

use super::members::Members;
use super::{BLOCK, section};
use crate::bits::{MinimaWriter, Packed, PackedWriter, width_of};
use crate::engine::FEW;
use crate::ids::{DocId, Pos};
use crate::listing::ListingWriter;
use crate::sort::{Pass, Sorted};
use crate::store::Draft;

/// What the text, the suffix array and its inverse take alone, in bytes.
pub(crate) fn least_size(len: u64) -> u64 {
    len.saturating_mul(8 + 2 * width_of(len)) / 8
}

/// Tells `progress` how many of twice the rows are done.
pub(crate) fn build(sorted: &Sorted, draft: &mut Draft, progress: &mut dyn FnMut(u64)) {
    let Sorted { catalog, text, .. } = sorted;
    let len = text.len();
    let documents = (0..catalog.documents()).map(|id| catalog.extent_of(DocId(id)));
    let longest = documents.clone().map(|document| document.len).max().unwrap_or(0);

    let [mut positions, mut rows, mut members] = [(); 3].map(|()| PackedWriter::new(len, len));
    let mut lcp = PackedWriter::new(len, longest);
    let mut minima = MinimaWriter::new(BLOCK);
    let mut listing = ListingWriter::new(len, catalog.documents(), BLOCK, FEW as u64);
    let mut next_member: Vec<u64> =
        documents.clone().map(|document| document.text.start.0).collect();
    sorted.scan(Pass::WithLcp, &mut |done| progress(2 * done), |row, suffix| {
        let document = catalog.owner(suffix.piece);
        positions.set(row.0, suffix.pos.0);
        rows.scatter(suffix.pos.0, row.0);
        lcp.set(row.0, suffix.lcp);
        minima.push(suffix.lcp);
        listing.push(row, document, suffix.lcp);
        let next = &mut next_member[document.0 as usize];
        members.scatter(*next, row.0);
        *next += 1;
    });

    listing.finish(draft);
    draft.add(section::MEMBERS, &Members::new(&members.finish(), documents));
    draft.add(section::LCP, &Packed::new(lcp.finish().iter()));
    draft.add(section::LCP_MINIMA, &minima.finish());
    draft.add(section::POSITIONS, &positions.finish());
    draft.add(section::ROWS, &rows.finish());
    draft.add(section::TEXT, &text.bytes(Pos(0)..Pos(len)).collect::<Bytes>());
}
