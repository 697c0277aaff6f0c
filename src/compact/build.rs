//! Builds the sections in two passes, so that the first's scratch is gone before the second's.

use super::homes::{Homes, is_short};
use super::lcp::{LONG, LongLcpWriter};
use super::section;
use crate::bits::{FlagsWriter, MinimaWriter, Packed};
use crate::catalog::Extent;
use crate::csa::{AnchorsWriter, BwtWriter, Part, SamplesWriter};
use crate::ids::{DocId, Interval, Piece, Symbol};
use crate::links::{Links, LinksWriter};
use crate::listing::ListingWriter;
use crate::sort::{Pass, Sorted, Suffix};
use crate::store::Draft;

/// What format 2 adds to an index besides the links, at most. With it they stay under a bit a symbol.
const FIXED_BITS: u64 = 8 * 512;

/// Where an index stands between size and speed.
#[derive(Clone, Copy)]
pub(crate) struct Tuning {
    /// The distance between samples of the generalized array.
    pub sample_rate: u64,
    /// That between samples of its inverse.
    pub anchor_rate: u64,
    /// That between samples of a document's array.
    pub own_rate: u64,
    /// The same where the links have every long match, so that few queries use those samples.
    pub own_rate_with_links: u64,
    pub scan_below: u64,
    /// The rows under each LCP minimum and each listing minimum.
    pub block: u64,
    /// The most rows whose documents are counted by looking them up.
    pub uncounted: u64,
    /// Whether to code runs, and to do without LCP flags and the text of short documents.
    pub squeeze: bool,
}

/// Tells `progress` how many of twice the rows are done.
pub(crate) fn build(
    sorted: &Sorted,
    tuning: Tuning,
    draft: &mut Draft,
    progress: &mut dyn FnMut(u64),
) {
    let mut tuning = tuning;
    if add_prefixes(sorted, tuning, draft, progress) {
        tuning.own_rate = tuning.own_rate_with_links;
    }
    add_arrays(sorted, tuning, draft, &mut |done| progress(sorted.text.len() + done));
}

/// Adds everything that derives from the LCP array. Returns whether the links have every long match.
fn add_prefixes(
    sorted: &Sorted,
    tuning: Tuning,
    draft: &mut Draft,
    progress: &mut dyn FnMut(u64),
) -> bool {
    let (catalog, len) = (&sorted.catalog, sorted.text.len());
    let mut listing = ListingWriter::new(len, catalog.documents(), tuning.block, tuning.uncounted);
    let mut links =
        LinksWriter::new(len, (len - catalog.pieces.count()).saturating_sub(FIXED_BITS));
    let mut minima = MinimaWriter::new(tuning.block);
    let mut above = Suffix::default();
    sorted.scan(Pass::WithLcp, progress, |row, suffix| {
        listing.push(row, catalog.owner(suffix.piece), suffix.lcp);
        minima.push(suffix.lcp);
        if (suffix.lcp >= links.threshold()) & suffix.begins_match_with(&above) {
            links.add(above.pos, suffix.pos, suffix.lcp);
        }
        above = *suffix;
    });
    listing.finish(draft);
    let (links, fit) = links.finish();
    let links = fit.then_some(links);
    let threshold = links.as_ref().map(Links::threshold).filter(|&threshold| threshold <= LONG);
    draft.add(section::LINKS, &links);
    draft
        .add(section::LCP_MINIMA, &minima.finish().without_values_under(threshold.unwrap_or(LONG)));

    let (mut long, mut flags) = (None, None);
    if threshold.is_none() {
        let long = long.insert(LongLcpWriter::new(len));
        flags = (!tuning.squeeze).then(|| FlagsWriter::new(len));
        sorted.scan(Pass::WithLcp, &mut |_| {}, |row, suffix| {
            flags.iter_mut().for_each(|flags| flags.set(row.0, suffix.lcp >= LONG));
            if (suffix.lcp >= LONG) & suffix.begins_match_with(&above) {
                long.add(suffix.pos, suffix.lcp);
            }
            above = *suffix;
        });
    }
    draft.add(section::LCP, &long.map(LongLcpWriter::finish));
    draft.add(section::LCP_FLAGS, &flags.map(FlagsWriter::finish));
    threshold.is_some()
}

/// Adds the generalized array, and each document's own array or text.
fn add_arrays(sorted: &Sorted, tuning: Tuning, draft: &mut Draft, progress: &mut dyn FnMut(u64)) {
    let Sorted { catalog, text, .. } = sorted;
    let (len, pieces) = (text.len(), catalog.pieces.count());
    let bounds =
        |piece| (catalog.pieces.start(Piece(piece)), catalog.pieces.start(Piece(piece + 1)));
    let (homes, long, parts) = settle(sorted, tuning);

    let mut bwt = BwtWriter::new(text.alphabet.clone(), 1, |_| text.totals.clone());
    let everything = std::iter::once((0..pieces).map(bounds));
    let mut samples = SamplesWriter::new(tuning.sample_rate, len, pieces, everything);
    let mut anchors = AnchorsWriter::new(tuning.anchor_rate, len, pieces);
    let counts_in = |part: Part| text.counts(long[part.0 as usize].text.clone());
    let mut own_bwt = BwtWriter::new(text.alphabet.clone(), long.len() as u32, counts_in);
    let each_long = long.iter().map(|document| document.pieces.clone().map(bounds));
    let mut own_samples = SamplesWriter::new(tuning.own_rate, len, pieces, each_long);

    // A document's suffixes come in the order of its own array, so nothing is sorted again.
    sorted.scan(Pass::WithoutLcp, progress, |row, suffix| {
        let starts = (suffix.before == Symbol::SEPARATOR).then_some(suffix.piece);
        bwt.push(Part::default(), suffix.before);
        samples.push(Part::default(), row, suffix.pos, starts);
        anchors.push(row, suffix.pos, suffix.piece);
        if let Some(part) = parts[catalog.owner(suffix.piece).0 as usize] {
            own_samples.push(part, own_bwt.push(part, suffix.before), suffix.pos, starts);
        }
    });
    draft.add(section::BWT, &bwt.finish(tuning.squeeze));
    draft.add(section::SAMPLES, &samples.finish());
    draft.add(section::ANCHORS, &anchors.finish());
    draft.add(section::OWN_BWT, &own_bwt.finish(tuning.squeeze));
    draft.add(section::OWN_SAMPLES, &own_samples.finish());
    draft.add(section::HOMES, &homes);
}

/// Gives each document its home. Also returns those with arrays, and the part of every document.
fn settle(sorted: &Sorted, tuning: Tuning) -> (Homes, Vec<Extent>, Vec<Option<Part>>) {
    let (mut places, mut long, mut parts) = (Vec::new(), Vec::new(), Vec::new());
    let mut texts = (!tuning.squeeze).then(Vec::new);
    for id in (0..sorted.catalog.documents()).map(DocId) {
        let document = sorted.catalog.extent_of(id);
        if is_short(&document, tuning.scan_below) {
            places.push(texts.as_ref().map_or(0, Vec::len) as u64);
            parts.push(None);
            texts
                .iter_mut()
                .for_each(|texts| texts.extend(sorted.text.bytes(document.text.clone())));
        } else {
            places.push(long.len() as u64);
            parts.push(Some(Part(long.len() as u32)));
            long.push(document);
        }
    }
    let first_rows = long
        .iter()
        .scan(0, |next, document| Some(std::mem::replace(next, *next + document.text.size())));
    let homes = Homes {
        scan_below: tuning.scan_below,
        places: Packed::new(places.iter().copied()),
        first_rows: Packed::new(first_rows),
        texts: texts.map(Into::into),
    };
    (homes, long, parts)
}
