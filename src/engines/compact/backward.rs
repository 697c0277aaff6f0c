//! Backward search that does not pay an LF step for every symbol of a long pattern.
//!
//! A search goes in rounds. Once few rows are left but much of the pattern remains, it looks those rows up and compares
//! the text before each with the rest of the pattern. If many rows remain, as among near-copies, it tries just one of
//! them now and then. A literal that is found there can be treated as a span, whose cost does not depend on its length.
//! If it is not there, it may be at another row. Links from the row that was tried then lead to the few that lie in the
//! target, and failing that the search goes on.

use core::ops::Range;

use arrayvec::ArrayVec;

use super::Compact;
use super::route::LINK;
use crate::engines::engine::{Engine, Few, Found, Needle};
use crate::parts::catalog::Bounds;
use crate::parts::csa::{COPIED, Search, StepTime};
use crate::parts::text_store::Excerpt;
use crate::system::platform::IS_LEAN;
use crate::types::ids::{Interval, OwnRow, Pos, Substring};
use crate::types::pattern::Strand;

/// A search with this many rows or fewer may end by comparing each of them with the text.
const FEW_ROWS: u64 = 8;
/// What reading the stored text at one place costs, in LF steps.
const STEPS_A_READ: u64 = 4;

/// A search that has some of its pattern still to go.
pub(super) struct Backward<'a> {
    search: Search<'a>,
    needle: Needle<'a>,
    /// On the reverse strand, it is the needle's reverse complement that is searched for.
    strand: Strand,
    /// The bytes that are searched for, if they are a span that is stored.
    excerpt: Option<Excerpt<'a>>,
    /// The document whose own array is searched, or `None` if the generalized array is.
    target: Option<&'a Bounds>,
    /// If this is set, a search of the generalized array may leave out the occurrences in other documents.
    only_in: Option<&'a Bounds>,
    /// How many symbols at the start of the pattern have not been searched for yet.
    left: u64,
    /// With more symbols left than this, comparing the text is cheaper than searching on.
    break_even: u64,
    /// Once this many symbols of a literal have been searched for, one of its rows is compared with the text.
    next_try: u64,
}

impl<'a> Backward<'a> {
    /// Tells a search of the generalized array that only the occurrences in `document` are wanted.
    #[inline(always)]
    pub fn only_in(self, document: &'a Bounds) -> Self {
        Self { only_in: Some(document), ..self }
    }
}

#[expect(clippy::large_enum_variant, reason = "a query must not allocate")]
pub(super) enum Searched {
    /// The pattern's rows in the document's own array that was searched.
    Own(Strand, Range<OwnRow>),
    Found(Found),
    /// The pattern is a literal, and this span has the same bytes.
    Span(Substring),
}

impl Compact {
    /// Prepares a search for `needle` on one strand of a document's own array, or else in the generalized array.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn backward<'a>(
        &'a self,
        needle: Needle<'a>,
        own: Option<(&'a Bounds, Strand)>,
    ) -> Backward<'a> {
        let (target, strand) =
            own.map_or((None, Strand::Forward), |(target, strand)| (Some(target), strand));
        let array = target.and_then(|target| self.methods.array(target));
        let (csa, search) = match array {
            Some((part, rows)) => (&self.own, Search::in_part(&self.own.bwt, part, rows)),
            None => (&self.generalized, Search::new(&self.generalized.bwt)),
        };
        let is_stored = target.map_or(self.stores_all(), |target| self.stores(target));
        // Text that is not stored is extracted, at a fraction of a search's cost for each symbol.
        let steps =
            csa.samples.rate() / 2 + if is_stored { STEPS_A_READ } else { self.isa_samples.rate() };
        let StepTime { alone, overlapped } = self.step_time;
        let break_even = if is_stored { steps } else { steps * alone / (alone - overlapped) };
        Backward {
            search,
            needle,
            strand,
            excerpt: needle
                .span_of_at_least(0)
                .and_then(|it| self.excerpt(Needle::Substring(self.on_strand(it, strand)))),
            target,
            only_in: None,
            left: needle.len(),
            break_even: if IS_LEAN { u64::MAX } else { break_even },
            next_try: COPIED as u64,
        }
    }

    /// `span`, or for the reverse strand its reverse complement.
    #[inline(always)]
    fn on_strand(&self, span: Substring, strand: Strand) -> Substring {
        if strand == Strand::Forward { span } else { self.catalog.pieces.mirror(span) }
    }

    /// The rows of `needle` on one strand of the own array of `target`.
    pub(super) fn own_rows_of(
        &self,
        needle: Needle<'_>,
        target: &Bounds,
        strand: Strand,
    ) -> Range<OwnRow> {
        let mut searches =
            [Backward { break_even: u64::MAX, ..self.backward(needle, Some((target, strand))) }];
        self.search_backward::<1>(&mut searches, &mut |_, _| {});
        searches[0].search.own_rows()
    }

    /// Runs at most `N` searches together. Calls `finish` with the index in `searches` and the outcome of each.
    #[inline(never)]
    pub(super) fn search_backward<'a, const N: usize>(
        &'a self,
        searches: &mut [Backward<'a>],
        finish: &mut dyn FnMut(usize, Searched),
    ) {
        let mut running: ArrayVec<_, N> = searches.iter_mut().enumerate().collect();
        while !running.is_empty() {
            running.iter_mut().for_each(|(_, backward)| self.start_round(backward));
            Search::run(&mut running, |(_, backward)| &mut backward.search);
            running.retain(|(number, backward)| {
                backward.left += backward.search.left();
                self.outcome(backward).map(|outcome| finish(*number, outcome)).is_none()
            });
        }
    }

    /// Gives the search the next part of its pattern.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn start_round<'a>(&'a self, backward: &mut Backward<'a>) {
        let Backward { search, needle, strand, excerpt, target, left, break_even, .. } = backward;
        let (end, may_compare) = (*left, *left > *break_even);
        *left = end.saturating_sub(COPIED as u64);
        let is_own_only_row = target.is_none() && matches!(needle, Needle::Substring(_));
        match (*needle, excerpt) {
            (Needle::Bytes(bytes), _) if *strand == Strand::Reverse => {
                let part = bytes[bytes.len() - end as usize..bytes.len() - *left as usize].iter();
                let copy = search.set_copy(part.len()).iter_mut();
                copy.zip(part.rev())
                    .for_each(|(to, &from)| *to = self.complements[usize::from(from)]);
            }
            (Needle::Bytes(bytes), _) => {
                *left = if may_compare { *left } else { 0 };
                search.set_bytes(&bytes[*left as usize..end as usize]);
            }
            (_, Some(excerpt)) => excerpt.read(*left, search.set_copy((end - *left) as usize)),
            (Needle::Substring(span), None) => {
                // Extraction keeps pace with the search, so such a span takes a single round.
                let copy = self.copy_nearest_isa_sample(self.on_strand(span, *strand), span.len);
                search.set_substring(&self.generalized.bwt, &self.isa_samples, copy);
                (*left, *break_even) = (0, u64::MAX);
                return search.stop_at_one_row(is_own_only_row);
            }
        }
        search.stop_at_one_row(is_own_only_row || may_compare);
    }

    /// The outcome of a search after a round, unless it needs another.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn outcome(&self, backward: &mut Backward<'_>) -> Option<Searched> {
        let Backward { ref search, needle, target, left, break_even, .. } = *backward;
        let rows = search.rows();
        let is_own_only_row =
            target.is_none() && matches!(needle, Needle::Substring(_)) && rows.size() == 1;
        if left == 0 || rows.is_empty() || is_own_only_row {
            return Some(match target {
                Some(_) => Searched::Own(backward.strand, search.own_rows()),
                None => Searched::Found(Found::in_rows(needle, rows)),
            });
        }
        if IS_LEAN || left <= break_even { None } else { self.compared(backward) }
    }

    /// Tries to end the search by comparing the rest of the pattern with the text. Returns `None` if that would cost
    /// too much, or did not settle the answer.
    #[inline(never)]
    fn compared(&self, backward: &mut Backward<'_>) -> Option<Searched> {
        let Backward { ref search, needle, strand, target, left, break_even, next_try, .. } =
            *backward;
        let rows = search.rows();
        let found_before = |tails: Few<Pos>| {
            let occurrences =
                tails.into_iter().filter_map(|tail| self.occurrence(needle, strand, left, tail));
            Searched::Found(Found::At(occurrences.map(|span| span.start).collect()))
        };
        // The last of several lookups takes about twice as long as one.
        if rows.size() == 1
            || rows.size() <= FEW_ROWS && left > 2 * break_even + rows.size() * STEPS_A_READ
        {
            let tails = match target {
                Some(target) => self.look_up_own(target, search.own_rows().each()),
                None => self.positions(&rows.each().collect::<Few<_>>(), None),
            };
            return Some(found_before(tails));
        }
        let is_due =
            needle.len() - left >= next_try && left > 4 * break_even + self.lcp_minima.block_len();
        if !is_due
            || target.is_some()
            || !matches!(needle, Needle::Bytes(_))
            || needle.len() < self.least_lcp
        {
            return None;
        }
        backward.next_try *= 2;
        let tail = self.positions(&[rows.start + rows.size() / 2], None)[0];
        if let Some(span) = self.occurrence(needle, strand, left, tail) {
            return Some(Searched::Span(span));
        }
        // Near-copies part slowly, so following a link for each row can cost far less than searching on.
        let only_in =
            backward.only_in.filter(|_| rows.size() * LINK < left * self.step_time.alone)?;
        let tail = self.catalog.pieces.suffix(tail).prefix(needle.len() - left);
        self.few_copies_in(only_in, tail).map(found_before)
    }

    /// The occurrences of `span` in `document`, if links find them all and they are no more than [`FEW_ROWS`].
    fn few_copies_in(&self, document: &Bounds, span: Substring) -> Option<Few<Pos>> {
        let mut copies = Few::new();
        let is_complete = self.follow_links(Needle::Substring(span), &mut |pos| {
            if document.text.contains(&pos) {
                _ = copies.try_push(pos);
            }
        });
        (is_complete && !copies.is_full() && copies.len() as u64 <= FEW_ROWS).then_some(copies)
    }

    /// Given that all but the first `left` symbols of what is searched for occur at `tail`, returns the occurrence of
    /// `needle` if the symbols before `tail` match too.
    fn occurrence(
        &self,
        needle: Needle<'_>,
        strand: Strand,
        left: u64,
        tail: Pos,
    ) -> Option<Substring> {
        let whole = self.catalog.pieces.whole(self.catalog.pieces.at(tail));
        let start = tail.0.checked_sub(whole.start.0 + left)?;
        let span = self.on_strand(whole.part(start..whole.len).prefix(needle.len()), strand);
        let unseen =
            if strand == Strand::Forward { 0..left } else { needle.len() - left..needle.len() };
        let matches = || self.compare(needle.part(unseen.clone()), span.part(unseen), left) == left;
        (span.len == needle.len() && matches()).then_some(span)
    }
}
