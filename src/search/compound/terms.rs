//! Takes a compound query apart into *terms*, each one pattern with the documents in which it counts.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::string::String;
use alloc::vec::Vec;

use unicode_normalization::UnicodeNormalization;

use super::bounded::{Bounded, Matched};
use crate::engines::engine::Needle;
use crate::parts::boundary::Boundary;
use crate::search::group::{Compound, Group, Member, Place, Places, Query};
use crate::search::inexact;
use crate::system::platform::IS_LEAN;
use crate::types::error::{Error, Result, push};
use crate::types::ids::{DocId, Interval};
use crate::types::matching::Fold;
use crate::types::pattern::Pattern;

pub(crate) struct Term<'p> {
    /// It is not compound.
    query: Query<'p>,
    /// Another spelling of its pattern, which stands in for that.
    spelling: Option<Vec<u8>>,
    pub boundaries: [Option<Boundary>; 2],
    /// These are sorted.
    targets: Option<Rc<[DocId]>>,
}

/// The terms of `query` in `targets`, or else in all documents.
pub(crate) fn terms_of<'p>(
    group: Group<'_>,
    query: Query<'p>,
    targets: Option<Rc<[DocId]>>,
) -> Result<Vec<Term<'p>>> {
    let options = query.options();
    let boundaries = options.boundaries.map(|it| it.max(options.is_word.then_some(Boundary::Word)));
    if boundaries.contains(&Some(Boundary::Line)) && group.folds(Fold::Space) {
        return Err(Error::FoldedLines);
    }
    let targets = narrowed(group, query, targets)?;
    let term = |spelling| {
        let query = Query { compound: None, ..query };
        Term { query, spelling, boundaries, targets: targets.clone() }
    };
    let mut terms = Vec::from([term(None)]);
    terms.extend(other_spellings(query).into_iter().map(Some).map(term));
    for &other in options.or {
        terms.extend(terms_of(group, other, targets.clone())?);
    }
    Ok(terms)
}

/// The pattern with its accents composed and apart, where that is asked for and makes a difference.
pub(super) fn other_spellings(query: Query<'_>) -> Vec<Vec<u8>> {
    let (Pattern::Bytes(bytes), true) = (query.pattern, !IS_LEAN && query.options().has_accents)
    else {
        return Vec::new();
    };
    let text = str::from_utf8(bytes).unwrap_or_default();
    let mut spellings = Vec::<String>::from([text.nfc().collect(), text.nfd().collect()]);
    spellings.dedup();
    spellings.into_iter().filter(|it| it != text).map(String::into_bytes).collect()
}

/// Those of `targets` that meet the conditions of `query`. The rarest pattern goes first, and each is sought only in the
/// documents that are left.
fn narrowed(
    group: Group<'_>,
    query: Query<'_>,
    mut targets: Option<Rc<[DocId]>>,
) -> Result<Option<Rc<[DocId]>>> {
    let options @ Compound { and, not, .. } = query.options();
    if and.is_empty() && not.is_empty() {
        return Ok(targets);
    }
    let own = Query { compound: Some(Compound { and: &[], not: &[], ..options }), ..query };
    let mut needed: Vec<_> = and.iter().copied().chain([own]).collect();
    needed.sort_by_cached_key(|&it| frequency(group, it));
    // The caller looks for the query's own pattern anyway.
    needed.pop_if(|last| *last == own && !and.is_empty());
    for query in needed {
        targets =
            Some(group.counts_in(query, targets.as_deref())?.into_iter().map(|it| it.0).collect());
    }
    for &query in not {
        let (banned, ids) =
            (group.counts_in(query, targets.as_deref())?, targets.unwrap_or_default());
        let is_left = |id: &DocId| banned.binary_search_by_key(id, |it| it.0).is_err();
        targets = Some(ids.iter().copied().filter(is_left).collect());
    }
    Ok(targets)
}

/// Roughly how often `query` occurs, for the cost of a search for each alternative.
fn frequency(group: Group<'_>, query: Query<'_>) -> u64 {
    let others = query.options().or.iter().map(|&it| frequency(group, it));
    group.count_everywhere(query.pattern).unwrap_or(0) + others.sum::<u64>()
}

/// Whether no two `terms` can have the same occurrence.
pub(crate) fn are_disjoint(group: Group<'_>, terms: &[Term<'_>]) -> Result<bool> {
    if terms.len() == 1 {
        return Ok(true);
    }
    let each =
        terms.iter().map(|it| Ok((group.folded(it.query().pattern)?, it.query.is_inexact())));
    let mut patterns: Vec<(Cow<'_, [u8]>, bool)> = each.collect::<Result<_>>()?;
    patterns.sort_unstable_by(|(a, _), (b, _)| (a.len(), a).cmp(&(b.len(), b)));
    Ok(patterns.is_sorted_by(|a, b| a.0.len() < b.0.len() || !(a.0 == b.0 || a.1 || b.1)))
}

impl Term<'_> {
    pub fn query(&self) -> Query<'_> {
        Query {
            pattern: self.spelling.as_ref().map_or(self.query.pattern, Pattern::from),
            ..self.query
        }
    }

    /// Whether its occurrences are a few ranges of rows.
    pub fn has_nodes(&self) -> bool {
        !self.query.is_inexact() && self.targets.is_none()
    }

    pub(super) fn total(&self, group: Group<'_>) -> Result<u64> {
        if !self.has_nodes() {
            return Ok(self.counts(group)?.iter().map(|it| it.1).sum());
        }
        let totals = self.ask_each(group, |_, bounded, needle, _| {
            let Matched { starts, nodes } = bounded.find(needle, None, u64::MAX)?;
            Ok(starts.len() as u64 + nodes.iter().map(|node| node.rows.size()).sum::<u64>())
        });
        Ok(totals?.into_iter().sum())
    }

    pub(super) fn counts(&self, group: Group<'_>) -> Result<Vec<(DocId, u64)>> {
        if self.boundaries == [None; 2] {
            return group.counts_in(self.query(), self.targets.as_deref());
        }
        if self.query.is_inexact() {
            return Ok(super::summed(self.places(group)?.map(|it| (it.document(), 1))));
        }
        let counts = self.ask_each(group, |member, bounded, needle, own| {
            Ok(bounded.counts(needle, own)?.into_iter().map(move |(id, it)| (member.id(id), it)))
        });
        Ok(counts?.into_iter().flatten().collect())
    }

    pub(super) fn places<'a>(&self, group: Group<'a>) -> Result<Places<'a>> {
        if self.query.is_inexact() {
            let mut places = Vec::new();
            inexact::for_each_place(group, self.query(), self.targets.as_deref(), &mut |it| {
                let holds = Bounded::new(it.member.index, self.boundaries).holds(it.start, it.len);
                if holds { push(&mut places, it) } else { Ok(()) }
            })?;
            return Ok(Box::new(places.into_iter()));
        }
        let places = self.ask_each(group, |member, bounded, needle, own| {
            let (index, len, own) = (member.index, needle.len(), own.map(<[_]>::to_vec));
            let found = bounded.find(needle, own.as_deref(), u64::MAX)?;
            let others = found.nodes.into_iter().flat_map(|node| index.starts_in(&node));
            let others = others.filter(move |&start| {
                own.as_ref()
                    .is_none_or(|it| it.binary_search(&index.catalog.document_at(start)).is_ok())
            });
            let starts = found.starts.into_iter().chain(others);
            Ok(starts.map(move |start| Place { member, start, len, mismatches: 0 }))
        });
        Ok(Box::new(places?.into_iter().flatten()))
    }

    /// The answers of the members in which an exact term may occur.
    pub fn ask_each<'a, T>(
        &self,
        group: Group<'a>,
        ask: impl Fn(Member<'a>, Bounded<'a>, Needle<'_>, Option<&[DocId]>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut answers = Vec::new();
        group.ask_each(self.query().pattern, self.targets.as_deref(), |member, needle, own| {
            answers.push(ask(member, Bounded::new(member.index, self.boundaries), needle, own));
        })?;
        answers.into_iter().collect()
    }
}
