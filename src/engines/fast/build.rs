//! Builds the sections in one pass.

use bytes::Bytes;

use super::members::Members;
use super::{BLOCK, section};
use crate::engines::listing::summaries::KeptNodes;
use crate::engines::listing::{Counted, ListingWriter};
use crate::file::Draft;
use crate::parts::bits::{MinimaWriter, Packed, PackedWriter, width_of};
use crate::parts::links::LinksWriter;
use crate::parts::sort::{Pass, Prefixes, Sorted, Suffix};
use crate::types::error::Result;
use crate::types::ids::{DocId, Interval, Pos, Row};
use crate::types::options::Threshold;
use crate::types::progress::Meter;

/// No document count is stored for a suffix tree node with this many rows or fewer. Its rows are looked up.
const COUNTED: Counted = Counted { small: 32, rows_a_document: None };

/// What the text, the suffix array and its inverse take alone, in bytes.
pub(crate) fn least_size(len: u64) -> u64 {
    len.saturating_mul(8 + 2 * width_of(len)) / 8
}

pub(crate) fn build(
    sorted: &Sorted,
    prefixes: Prefixes,
    linking: Threshold,
    summarized: &mut KeptNodes,
    draft: &mut Draft<'_>,
    meter: &mut Meter<'_>,
) -> Result<()> {
    let (catalog, len, scratch) = (&sorted.catalog, sorted.len(), &draft.scratch().clone());
    let documents = (0..catalog.documents()).map(|id| catalog.bounds_of(DocId(id)));
    let longest = documents.clone().map(|document| document.len).max().unwrap_or(0);

    let (mut positions, mut lcp) = (PackedWriter::new(len, len)?, PackedWriter::new(len, longest)?);
    let mut minima = MinimaWriter::new(BLOCK, scratch);
    let mut links = LinksWriter::new(len, catalog.pieces.count(), linking, scratch)?;
    let mut by_row = |first: Row, suffixes: &[Suffix]| {
        for (row, suffix) in (first.0..).zip(suffixes) {
            positions.set(row, suffix.pos.0);
            lcp.set(row, suffix.lcp);
            minima.push(suffix.lcp);
        }
        links.extend(suffixes);
    };
    let (mut rows, mut members) = (PackedWriter::new(len, len)?, PackedWriter::new(len, len)?);
    let mut next_member: Vec<u64> =
        documents.clone().map(|document| document.text.start.0).collect();
    let mut by_position = |first: Row, suffixes: &[Suffix]| {
        for (row, suffix) in (first.0..).zip(suffixes) {
            rows.scatter(suffix.pos.0, row);
            let next = &mut next_member[suffix.document().0 as usize];
            members.scatter(std::mem::replace(next, *next + 1), row);
        }
    };
    let mut listing = ListingWriter::new(sorted, BLOCK, COUNTED, summarized, scratch);
    let mut list = |first, suffixes: &[Suffix]| listing.extend(first, suffixes);
    let pass = Pass { lcps: Some(&prefixes), documents: true, strands: false };
    sorted.scan(pass, vec![&mut by_row, &mut by_position, &mut list], meter)?;

    let links = links.finish(1.0)?.and_then(|(links, fit)| fit.then_some(links));
    draft.add(section::LINKS, &links)?;
    drop(links);
    draft.add(section::POSITIONS, &positions.finish())?;
    draft.add(section::ROWS, &rows.finish())?;
    listing.finish(draft)?;
    draft.add(section::MEMBERS, &Members::new(&members.finish(), documents)?)?;
    draft.add(section::LCP, &Packed::new(lcp.finish().iter()))?;
    draft.add(section::LCP_MINIMA, &minima.finish()?)?;
    let text = (Pos(0)..Pos(len)).each().map(|pos| sorted.alphabet.byte(prefixes.text.get(pos)));
    draft.add(section::TEXT, &text.collect::<Bytes>())
}
