//! Patterns that may match with a few substitutions, or with IUPAC codes for their bases.
//!
//! The search is a filter and a check. `filter` walks the suffix array to find every place where enough of the
//! pattern matches, and each such place is then compared with the text. Where that would cost more than reading
//! the targets, `scan` reads them instead.

mod filter;
mod matcher;
mod scan;
mod slider;

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

use matcher::Matcher;
pub(super) use matcher::is_code;

use crate::search::group::{Group, Place, Query};
use crate::search::index::Index;
use crate::system::platform::IS_LEAN;
use crate::types::error::{Result, within};
use crate::types::ids::{DocId, Interval, Pos};
use crate::types::matching::Kind;
use crate::types::options::StoreText;

const MAX_MISMATCHES: u64 = 8;
/// The symbols of stored text that a scan compares in the time of one step of the filter.
const SCANNED_A_STEP: u64 = 8;

#[cfg(all(test, feature = "build"))]
std::thread_local! {
    /// Lets a test say how many steps the filter may take, and so whether a scan takes over.
    pub(crate) static FORCED_STEPS: core::cell::Cell<Option<u64>> = const { core::cell::Cell::new(None) };
}

/// A callback that takes the position of an occurrence and its number of mismatches.
type Visit<'v> = &'v mut dyn FnMut(Pos, u32) -> Result<()>;

/// Those of `targets`, or else of all documents, that hold `query`, in order and with their counts.
pub(crate) fn counts(
    group: Group<'_>,
    query: Query<'_>,
    targets: Option<&[DocId]>,
) -> Result<Vec<(DocId, u64)>> {
    let mut counts = BTreeMap::new();
    for_each_place(group, query, targets, &mut |place| {
        *counts.entry(place.document()).or_default() += 1;
        Ok(())
    })?;
    Ok(counts.into_iter().collect())
}

/// Shows `visit` each occurrence of the query's own pattern. Any `targets` are checked and sorted.
pub(crate) fn for_each_place<'a>(
    group: Group<'a>,
    Query { pattern, mismatches, degenerate, .. }: Query<'_>,
    targets: Option<&[DocId]>,
    visit: &mut dyn FnMut(Place<'a>) -> Result<()>,
) -> Result<()> {
    let bytes = group.folded(pattern)?;
    let len = bytes.len() as u64;
    within(
        "the number of mismatches for this pattern",
        mismatches.into(),
        0..=MAX_MISMATCHES.min(len - 1),
    )?;
    let degenerate = degenerate && has_codes(group, &bytes);
    let matcher = Matcher { pattern: &bytes, mismatches, degenerate };
    group.shares(targets).try_for_each(|(member, own)| {
        search(member.index, &matcher, own.as_deref(), &mut |start, mismatches| {
            visit(Place { member, start, len, mismatches })
        })
    })
}

/// Whether some of these folded `bytes` stand for several bases.
pub(crate) fn has_codes(group: Group<'_>, bytes: &[u8]) -> bool {
    group.kind() != Kind::Proteins && bytes.iter().any(|&byte| is_code(byte))
}

/// Searches one index. The `targets` are sorted.
fn search(
    index: &Index,
    matcher: &Matcher<'_>,
    targets: Option<&[DocId]>,
    visit: Visit<'_>,
) -> Result<()> {
    let catalog = &index.catalog;
    let size = targets.map_or(catalog.pieces.text_len(), |targets| {
        targets.iter().map(|&id| catalog.bounds_of(id).text.size()).sum()
    });
    // The filter may spend as many steps as a scan would. Text that is not stored costs an LF step a symbol.
    let steps_to_read =
        |len| if index.store_text() == StoreText::All { len / SCANNED_A_STEP } else { len };
    let steps = steps_to_read(size);
    #[cfg(all(test, feature = "build"))]
    let steps = FORCED_STEPS.get().unwrap_or(steps);
    // Each candidate takes a lookup, and then its text is read.
    let steps_a_candidate = index.sample_rate() + 2 + steps_to_read(matcher.pattern.len() as u64);
    // A microcontroller has no heap for the filter, and only a short text to scan.
    let starts = (!IS_LEAN).then(|| filter::candidates(index, matcher, steps, steps_a_candidate));
    let Some(starts) = starts.flatten() else {
        let mut scan = |id| scan::document(index, matcher, id, visit);
        return match targets {
            Some(targets) => targets.iter().copied().try_for_each(scan),
            None => index.document_ids().try_for_each(&mut scan),
        };
    };
    let mut text = vec![0; matcher.pattern.len()];
    for start in starts {
        let place = catalog.pieces.suffix(start).prefix(text.len() as u64);
        let is_wanted = targets
            .is_none_or(|targets| targets.binary_search(&catalog.owner(place.piece)).is_ok());
        if is_wanted && place.len == text.len() as u64 {
            index.engine.extract(place, &mut text);
            matcher.mismatches_in(&text).map_or(Ok(()), |mismatches| visit(start, mismatches))?;
        }
    }
    Ok(())
}
