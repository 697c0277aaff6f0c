//! Patterns that may match with a few substitutions, or with IUPAC codes for their bases.
//!
//! The search is a filter and a check. `filter` walks the suffix array to find every place where enough of the
//! pattern matches, and each such place is then compared with the text. Where that would cost more than reading
//! the targets, `scan` reads them instead.

mod filter;
mod matcher;
mod scan;

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

use matcher::Matcher;
pub(super) use matcher::is_code;

use crate::search::group::Group;
use crate::search::index::Index;
use crate::system::platform::IS_LEAN;
use crate::types::error::{Error, Result, within};
use crate::types::ids::{DocId, Interval, Pos};
use crate::types::matching::Kind;
use crate::types::options::StoreText;
use crate::types::pattern::{Hit, Pattern};

const MAX_MISMATCHES: u64 = 8;
/// The symbols of stored text that a scan compares in the time of one step of the filter.
const SCANNED_A_STEP: u64 = 8;

#[cfg(all(test, feature = "build"))]
std::thread_local! {
    /// Lets a test say how many steps the filter may take, and so whether a scan takes over.
    pub(crate) static FORCED_STEPS: core::cell::Cell<Option<u64>> = const { core::cell::Cell::new(None) };
}

/// A pattern that need not match exactly. [`Index::locate_inexact`] has an example.
///
/// **The time of a query grows with the pattern's length**, even for a [`Span`](crate::Span), since all its bytes
/// are read and compared with each candidate. It also grows steeply with the mismatches, the more so the shorter
/// the pattern is. Once the search has cost about as much as reading the targets would, they are scanned instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Inexact<'p> {
    pattern: Pattern<'p>,
    mismatches: u32,
    degenerate: bool,
}

impl<'p> Inexact<'p> {
    /// Wraps `pattern`, which must match exactly until an option is set.
    pub fn new(pattern: impl Into<Pattern<'p>>) -> Self {
        Self { pattern: pattern.into(), mismatches: 0, degenerate: false }
    }

    /// Allows up to `count` bytes to differ: at most 8, and fewer than the pattern has. These are substitutions
    /// only, so no byte may be inserted or left out.
    pub fn mismatches(self, count: u32) -> Self {
        Self { mismatches: count, ..self }
    }

    /// Sets whether each IUPAC ambiguity code in the pattern stands for its bases: R for A or G, N for any base, and so
    /// on. A code also matches itself, but no other code. Unless case is folded, r stands for a or g. An index of
    /// [proteins](Kind::Proteins) has no such codes.
    pub fn degenerate(self, degenerate: bool) -> Self {
        Self { degenerate, ..self }
    }
}

/// One occurrence of an [`Inexact`] pattern. These sort by document, and then as their hits do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct InexactHit {
    /// The document that holds it.
    pub document: DocId,
    /// Where it lies in that document.
    pub hit: Hit,
    /// How many of its bytes differ from the pattern.
    pub mismatches: u32,
}

/// Queries for [`Inexact`] patterns, whose time grows with their length.
///
/// # Errors
///
/// As [`locate`](Self::locate), or [`Error::OutOfLimits`] for too many mismatches.
impl Index {
    /// Finds the occurrences of `pattern` in `targets`, or else in all documents, in order. None is missed, and
    /// each comes once.
    ///
    /// ```
    /// use crossdoc::{Builder, Inexact};
    ///
    /// let mut builder = Builder::new();
    /// builder.add("gene", "ACGTACCTAGGT")?;
    /// let index = builder.build()?;
    ///
    /// let hits = index.locate_inexact(Inexact::new("ACGT").mismatches(1), None)?;
    /// let found: Vec<_> = hits.iter().map(|it| (it.hit.start, it.mismatches)).collect();
    /// assert_eq!(found, [(0, 0), (4, 1), (8, 1)]);
    /// assert_eq!(index.locate_inexact(Inexact::new("ASST").degenerate(true), None)?.len(), 3);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn locate_inexact(
        &self,
        pattern: Inexact<'_>,
        targets: Option<&[DocId]>,
    ) -> Result<Vec<InexactHit>> {
        pattern.locate(Group::of(self), targets)
    }

    /// Counts the occurrences of `pattern` in each of `targets`, or else in every document. Returns the documents that
    /// hold any, in order, with their counts.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// # let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
    /// let pattern = crossdoc::Inexact::new("abro").mismatches(1);
    /// assert_eq!(index.count_inexact(pattern, None)?, [(a, 2), (b, 2)]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn count_inexact(
        &self,
        pattern: Inexact<'_>,
        targets: Option<&[DocId]>,
    ) -> Result<Vec<(DocId, u64)>> {
        pattern.count(Group::of(self), targets)
    }
}

/// A callback that takes the position of an occurrence and its number of mismatches.
type Visit<'v> = &'v mut dyn FnMut(Pos, u32) -> Result<()>;

impl Inexact<'_> {
    pub(crate) fn locate(
        self,
        group: Group<'_>,
        targets: Option<&[DocId]>,
    ) -> Result<Vec<InexactHit>> {
        let mut hits = Vec::new();
        self.for_each(group, targets, &mut |hit| {
            let bytes = size_of_val(&hits[..]) as u64;
            hits.try_reserve(1).map_err(|_| Error::OutOfMemory { bytes })?;
            hits.push(hit);
            Ok(())
        })?;
        hits.sort_unstable();
        Ok(hits)
    }

    pub(crate) fn count(
        self,
        group: Group<'_>,
        targets: Option<&[DocId]>,
    ) -> Result<Vec<(DocId, u64)>> {
        let mut counts = BTreeMap::new();
        self.for_each(group, targets, &mut |hit| {
            *counts.entry(hit.document).or_default() += 1;
            Ok(())
        })?;
        Ok(counts.into_iter().collect())
    }

    fn for_each(
        self,
        group: Group<'_>,
        targets: Option<&[DocId]>,
        visit: &mut dyn FnMut(InexactHit) -> Result<()>,
    ) -> Result<()> {
        let bytes = group.folded(self.pattern)?;
        let len = bytes.len() as u64;
        let most = MAX_MISMATCHES.min(len - 1);
        within("the number of mismatches for this pattern", self.mismatches.into(), 0..=most)?;
        let degenerate = self.degenerate && group.kind() != Kind::Proteins;
        let matcher = Matcher { pattern: &bytes, mismatches: self.mismatches, degenerate };
        let targets = targets.map(|targets| group.checked_and_sorted(targets)).transpose()?;
        for member in group.members() {
            let (own, catalog) =
                (targets.as_deref().map(|all| member.own_ids(all)), &member.index.catalog);
            search(member.index, &matcher, own.as_deref(), &mut |pos, mismatches| {
                let document = catalog.bounds_of(catalog.document_at(pos));
                visit(InexactHit {
                    document: member.id(document.id),
                    hit: catalog.hit(&document, pos, len),
                    mismatches,
                })
            })?;
        }
        Ok(())
    }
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
