//! Builds the sections: first all that needs the text (`prefixes`), then the arrays, which do not.

mod arrays;
mod prefixes;
mod tuning;

pub(crate) use arrays::{ArraySizes, array_memory};
pub(crate) use prefixes::PREFIX_BYTES_A_SYMBOL;
pub(crate) use tuning::{COMPACT_RATE, SMALL_RATE};
use tuning::{Rates, Tuning, default_rate};

use super::methods::{Methods, is_short};
use super::section;
use crate::engines::listing::summaries::KeptNodes;
use crate::file::{Draft, Scratch};
use crate::parts::bits::Packed;
use crate::parts::catalog::Bounds;
use crate::parts::csa::Part;
use crate::parts::sort::{PackedText, Prefixes, Sorted};
use crate::system::threads;
use crate::types::error::Result;
use crate::types::ids::{DocId, Piece, boundaries};
use crate::types::options::Candidate;
use crate::types::progress::Meter;

/// What every stage of a build works with.
#[derive(Clone, Copy)]
struct Context<'a> {
    sorted: &'a Sorted,
    scratch: &'a Scratch,
    tuning: Tuning,
}

/// The documents that get suffix arrays of their own.
struct Parts {
    /// The part that each document gets, if any.
    of_document: Vec<Option<Part>>,
    /// By part: the document, and how often each symbol occurs on its forward strand.
    documents: Vec<(Bounds, Vec<u64>)>,
}

impl Parts {
    /// The rows of each part.
    fn sizes(&self) -> impl Iterator<Item = u64> + Clone {
        self.documents.iter().map(|(_, counts)| counts.iter().sum())
    }
}

/// Adds the sections of a compact index to `draft`, and returns the sample rate. The arrays that are built in one pass
/// take at most `room` bytes together.
pub(crate) fn build(
    sorted: &Sorted,
    prefixes: Prefixes,
    candidate: Candidate,
    summarized: &mut KeptNodes,
    room: u64,
    draft: &mut Draft<'_>,
    meter: &mut Meter<'_>,
) -> Result<u64> {
    let context = Context {
        sorted,
        scratch: &draft.scratch().clone(),
        tuning: Tuning::of(
            candidate.profile,
            sorted.len(),
            sorted.catalog.documents(),
            prefixes.has_long_runs(),
        ),
    };
    let learnt = prefixes::add(
        context,
        &prefixes,
        candidate.linking,
        summarized,
        draft,
        &mut meter.part(0.0..0.6),
    )?;
    let parts = add_methods(context, &prefixes.text, candidate.scan_below, draft)?;
    let runs = prefixes.runs;
    drop(prefixes);

    let rate = candidate
        .sample_rate
        .unwrap_or_else(|| default_rate(candidate.profile, sorted.len(), runs));
    let rates = Rates::new(candidate.profile, rate, learnt.is_linked, candidate.stores_all);
    arrays::add(
        context,
        &parts,
        (rates, learnt.block_bits),
        room,
        draft,
        &mut meter.part(0.6..1.0),
    )?;
    Ok(rate)
}

/// Gives each document that is not short a part of the documents' own arrays.
fn add_methods(
    context: Context<'_>,
    text: &PackedText,
    scan_below: u64,
    draft: &mut Draft<'_>,
) -> Result<Parts> {
    let Sorted { catalog, alphabet, .. } = context.sorted;
    let (mut places, mut of_document, mut long) = (Vec::new(), Vec::new(), Vec::new());
    for document in (0..catalog.documents()).map(|id| catalog.bounds_of(DocId(id))) {
        if is_short(&document, scan_below) {
            places.push(0);
            of_document.push(None);
        } else {
            places.push(long.len() as u64);
            of_document.push(Some(Part(long.len() as u32)));
            long.push(document);
        }
    }
    let documents = threads::map(context.sorted.threads(), long, |document| {
        let forward = catalog.forward_pieces(&document).map(|piece| {
            catalog.pieces.start(Piece(piece))..catalog.pieces.start(Piece(piece + 1))
        });
        let counts = text.counts(forward, alphabet);
        (document, counts)
    });
    let parts = Parts { of_document, documents };
    let first_rows = Packed::new(boundaries(parts.sizes()).take(parts.documents.len()));
    let places = Packed::new(places.iter().copied());
    draft.add(
        section::METHODS,
        &Methods {
            scan_below,
            places,
            first_rows,
            texts: None,
            omits_reverse: catalog.both_strands,
        },
    )?;
    Ok(parts)
}
