//! Builds the sections in two passes, so that the first's scratch is gone before the second's.

use super::homes::{Homes, is_short};
use super::lcp::{LONG, LongLcpWriter};
use super::section;
use super::tuning::{Rates, Tuning, default_rate};
use crate::bits::{FlagsWriter, MinimaWriter, Packed};
use crate::catalog::Extent;
use crate::csa::{AnchorsWriter, BwtWriter, Part, SamplesWriter};
use crate::ids::{DocId, Interval, Piece, Symbol};
use crate::links::{Links, LinksWriter};
use crate::listing::ListingWriter;
use crate::options::Rung;
use crate::sort::{Pass, Sorted, Suffix};
use crate::store::Draft;

/// What format 2 adds to an index besides the links, at most. With it they stay under a bit a symbol.
const FIXED_BITS: u64 = 8 * 512;

/// Tells `progress` how many of twice the rows are done. Returns the sample rate.
pub(crate) fn build(
    sorted: &Sorted,
    rung: Rung,
    draft: &mut Draft,
    progress: &mut dyn FnMut(u64),
) -> u64 {
    let (tuning, len) = (Tuning::of(rung.profile), sorted.text.len());
    let (is_linked, runs) = add_prefixes(sorted, tuning, draft, progress);
    let rate = rung.sample_rate.unwrap_or_else(|| default_rate(rung.profile, len, runs));
    let rates = Rates::new(rung.profile, rate, is_linked);
    add_arrays(sorted, tuning, rates, rung.scan_below, draft, &mut |done| progress(len + done));
    rate
}

/// Adds everything that derives from the LCP array. Returns whether the links have every long
/// match, and the runs in the transform.
fn add_prefixes(
    sorted: &Sorted,
    tuning: Tuning,
    draft: &mut Draft,
    progress: &mut dyn FnMut(u64),
) -> (bool, u64) {
    let (catalog, len) = (&sorted.catalog, sorted.text.len());
    let mut listing = ListingWriter::new(len, catalog.documents(), tuning.block, tuning.uncounted);
    let mut links =
        LinksWriter::new(len, (len - catalog.pieces.count()).saturating_sub(FIXED_BITS));
    let mut minima = MinimaWriter::new(tuning.block);
    let (mut above, mut runs) = (Suffix::default(), 0);
    sorted.scan(Pass::WithLcp, progress, |row, suffix| {
        listing.push(row, catalog.owner(suffix.piece), suffix.lcp);
        minima.push(suffix.lcp);
        runs += u64::from(suffix.before != above.before);
        if (suffix.lcp >= links.threshold()) & suffix.begins_match_with(&above) {
            links.add(above.pos, suffix.pos, suffix.lcp);
        }
        above = *suffix;
    });
    listing.finish(draft);
    let (links, fit) = links.finish(tuning.link_growth);
    let links = (fit || tuning.links_alone).then_some(links);
    let threshold = links.as_ref().map(Links::threshold);
    let threshold = threshold.filter(|&threshold| threshold <= LONG || tuning.links_alone);
    let (block, floor) =
        threshold.map_or((tuning.block, LONG), |threshold| (tuning.linked_block, threshold));
    draft.add(section::LINKS, &links);
    draft.add(section::LCP_MINIMA, &minima.finish().thinned(block, floor));

    let (mut long, mut flags) = (None, None);
    if threshold.is_none() {
        let long = long.insert(LongLcpWriter::new(len));
        flags = (!tuning.favours_size).then(|| FlagsWriter::new(len));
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
    (threshold.is_some(), runs)
}

/// Adds the generalized array, and each document's own array or text.
fn add_arrays(
    sorted: &Sorted,
    tuning: Tuning,
    rates: Rates,
    scan_below: u64,
    draft: &mut Draft,
    progress: &mut dyn FnMut(u64),
) {
    let Sorted { catalog, text, .. } = sorted;
    let (len, pieces) = (text.len(), catalog.pieces.count());
    let bounds =
        |piece| (catalog.pieces.start(Piece(piece)), catalog.pieces.start(Piece(piece + 1)));
    let (homes, long, parts) = settle(sorted, tuning, scan_below);

    let mut bwt = BwtWriter::new(text.alphabet.clone(), 1, |_| text.totals.clone());
    let everything = std::iter::once((0..pieces).map(bounds));
    let mut samples = SamplesWriter::new(rates.suffix_array, len, pieces, everything);
    let mut anchors = AnchorsWriter::new(rates.inverse, len, pieces);
    let counts_in = |part: Part| text.counts(long[part.0 as usize].text.clone());
    let mut own_bwt = BwtWriter::new(text.alphabet.clone(), long.len() as u32, counts_in);
    let each_long = long.iter().map(|document| document.pieces.clone().map(bounds));
    let mut own_samples = SamplesWriter::new(rates.own, len, pieces, each_long);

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
    draft.add(section::BWT, &bwt.finish(tuning.favours_size));
    draft.add(section::SAMPLES, &samples.finish());
    draft.add(section::ANCHORS, &anchors.finish());
    draft.add(section::OWN_BWT, &own_bwt.finish(tuning.favours_size));
    draft.add(section::OWN_SAMPLES, &own_samples.finish());
    draft.add(section::HOMES, &homes);
}

/// Gives each document its home. Also returns those with arrays, and the part of every document.
fn settle(
    sorted: &Sorted,
    tuning: Tuning,
    scan_below: u64,
) -> (Homes, Vec<Extent>, Vec<Option<Part>>) {
    let (mut places, mut long, mut parts) = (Vec::new(), Vec::new(), Vec::new());
    let mut texts = (!tuning.favours_size).then(Vec::new);
    for id in (0..sorted.catalog.documents()).map(DocId) {
        let document = sorted.catalog.extent_of(id);
        if is_short(&document, scan_below) {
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
        scan_below,
        places: Packed::new(places.iter().copied()),
        first_rows: Packed::new(first_rows),
        texts: texts.map(Into::into),
    };
    (homes, long, parts)
}
