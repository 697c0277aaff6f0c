//! Queries with boundaries, alternatives or conditions.
//!
//! `terms` takes one apart into single patterns, and `bounded` finds each of those between its boundaries.

mod bounded;
mod terms;

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::rc::Rc;
use alloc::vec::Vec;

pub(super) use bounded::Bounded;
pub(super) use terms::{Term, are_disjoint, terms_of};

use crate::parts::boundary::Boundary;
use crate::search::group::{Compound, Group, Place, Places, Query, Solver};
use crate::types::error::{Result, push};
use crate::types::ids::DocId;

const NO_OPTIONS: Compound<'static> = Compound {
    solver: &ByTerms,
    is_word: false,
    boundaries: [None; 2],
    has_accents: false,
    or: &[],
    and: &[],
    not: &[],
};

/// Bounds, and other patterns. Each of those others is a query with options of its own.
impl<'a> Query<'a> {
    /// Sets whether an occurrence must both start and end a [word](Boundary::Word), as for `rg -w`.
    pub fn word(self, is_word: bool) -> Self {
        self.with(Compound { is_word, ..self.options() })
    }

    /// Sets what an occurrence must start. On the reverse strand that is at its greater offset.
    ///
    /// An index that folds white space has no lines, and gives [`FoldedLines`](crate::Error::FoldedLines).
    pub fn starts(self, boundary: impl Into<Option<Boundary>>) -> Self {
        let options = self.options();
        self.with(Compound { boundaries: [boundary.into(), options.boundaries[1]], ..options })
    }

    /// As [`starts`](Self::starts), for its other end.
    pub fn ends(self, boundary: impl Into<Option<Boundary>>) -> Self {
        let options = self.options();
        self.with(Compound { boundaries: [options.boundaries[0], boundary.into()], ..options })
    }

    /// Sets the alternatives, whose occurrences count too. One that several patterns have counts once.
    pub fn or(self, or: &'a [Self]) -> Self {
        self.with(Compound { or, ..self.options() })
    }

    /// Sets the patterns that a document must all hold, for the occurrences in it to count.
    pub fn and(self, and: &'a [Self]) -> Self {
        self.with(Compound { and, ..self.options() })
    }

    /// Sets the patterns of which a document must hold none, for the occurrences in it to count.
    pub fn not(self, not: &'a [Self]) -> Self {
        self.with(Compound { not, ..self.options() })
    }

    #[inline(always)]
    pub(super) fn with_accents(self, has_accents: bool) -> Self {
        if has_accents { self.with(Compound { has_accents, ..self.options() }) } else { self }
    }

    fn options(self) -> Compound<'a> {
        self.compound.unwrap_or(NO_OPTIONS)
    }

    fn with(self, options: Compound<'a>) -> Self {
        Self { compound: (options != NO_OPTIONS).then_some(options), ..self }
    }
}

#[derive(Debug)]
struct ByTerms;

impl Solver for ByTerms {
    fn simplest<'p>(&self, group: Group<'_>, query: Query<'p>) -> Query<'p> {
        let bare = query.with(Compound { has_accents: false, ..query.options() });
        let is_absent = |it: &Vec<u8>| group.count_everywhere(it).is_ok_and(|count| count == 0);
        if bare.is_plain() && terms::other_spellings(query).iter().all(is_absent) {
            bare
        } else {
            query
        }
    }

    fn total(&self, group: Group<'_>, query: Query<'_>) -> Result<u64> {
        let terms = terms_of(group, query, None)?;
        match are_disjoint(group, &terms)? {
            true => terms.iter().map(|term| term.total(group)).sum(),
            false => Ok(places_of(group, &terms)?.count() as u64),
        }
    }

    fn counts(
        &self,
        group: Group<'_>,
        query: Query<'_>,
        targets: Option<&[DocId]>,
    ) -> Result<Vec<(DocId, u64)>> {
        match &terms_of(group, query, targets.map(Rc::from))?[..] {
            [term] => term.counts(group),
            terms if are_disjoint(group, terms)? => {
                let each = terms.iter().map(|term| term.counts(group));
                Ok(summed(each.collect::<Result<Vec<_>>>()?.into_iter().flatten()))
            }
            terms => Ok(summed(places_of(group, terms)?.map(|it| (it.document(), 1)))),
        }
    }

    fn places<'a>(
        &self,
        group: Group<'a>,
        query: Query<'_>,
        targets: Option<&[DocId]>,
    ) -> Result<Places<'a>> {
        places_of(group, &terms_of(group, query, targets.map(Rc::from))?)
    }
}

/// The occurrences of all the `terms`. One that several have comes once, with its fewest mismatches.
pub(super) fn places_of<'a>(group: Group<'a>, terms: &[Term<'_>]) -> Result<Places<'a>> {
    let each: Vec<_> = terms.iter().map(|term| term.places(group)).collect::<Result<_>>()?;
    let mut all = each.into_iter().flatten();
    if are_disjoint(group, terms)? {
        return Ok(Box::new(all));
    }
    let (mut places, key) = (Vec::new(), |it: &Place<'_>| (it.member.number, it.start, it.len));
    all.try_for_each(|place| push(&mut places, place))?;
    places.sort_unstable_by_key(|it| (key(it), it.mismatches));
    places.dedup_by_key(|it| key(it));
    Ok(Box::new(places.into_iter()))
}

/// Each document once, in order, with the sum of its `counts`.
fn summed(counts: impl Iterator<Item = (DocId, u64)>) -> Vec<(DocId, u64)> {
    let mut sums = BTreeMap::new();
    counts.for_each(|(id, count)| *sums.entry(id).or_default() += count);
    sums.into_iter().collect()
}
