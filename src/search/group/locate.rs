//! Where a pattern occurs: in one target, in many, or in all.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;
use core::iter::FusedIterator;

use super::carried::{Answers, Carried};
use super::{Group, Place, Query};
use crate::engines::engine::{Needle, gather, positions_in, take_own_positions};
use crate::engines::tally::{Occurrences, SCANNED_AT_ONCE};
use crate::parts::catalog::Bounds;
use crate::search::index::{Index, Prepared};
use crate::search::inexact;
use crate::types::error::{Error, Result, push, within};
use crate::types::ids::{DocId, Pos};
use crate::types::pattern::Hit;

impl<'a> Group<'a> {
    #[inline]
    pub fn locate<'p>(self, pattern: impl Into<Query<'p>>, target: DocId) -> Result<Locate<'a>> {
        let query = self.query(pattern);
        if !query.is_plain() {
            return self.prepare(query, Some(&[target]))?.locate(target);
        }
        self.ask_target(
            query.pattern,
            target,
            #[inline(always)]
            |index, needle, target| {
                let pair = (needle.unwrap_or(Needle::Bytes(&[])), target);
                let found =
                    if needle.is_some() { index.engine.locate(&pair) } else { Default::default() };
                Locate::new(index, pair.1, pair.0.len(), found)
            },
        )
    }

    pub fn locate_in<'p>(
        self,
        pattern: impl Into<Query<'p>>,
        targets: &[DocId],
    ) -> Result<impl Iterator<Item = Result<Locate<'a>>>> {
        let searched = self.prepare(self.query(pattern), Some(targets))?;
        Ok(targets.iter().map(move |&target| searched.locate(target)))
    }

    pub fn locate_each<'p>(
        self,
        pattern: impl Into<Query<'p>>,
    ) -> Result<impl Iterator<Item = Result<(DocId, Locate<'a>)>>> {
        let mut searched = self.prepare(self.query(pattern), None)?;
        let holders = core::mem::take(&mut searched.holders);
        Ok(holders.into_iter().map(move |id| Ok((id, searched.locate(id)?))))
    }

    pub fn locate_everywhere<'p>(
        self,
        pattern: impl Into<Query<'p>>,
    ) -> Result<impl Iterator<Item = (DocId, Hit)> + 'a> {
        let query = self.query(pattern);
        if let Some(compound) = query.compound {
            let places = compound.solver.places(self, query, None)?;
            return Ok(Answers::Other(Box::new(places.map(Place::hit))));
        }
        if query.is_inexact() {
            return Ok(Answers::Other(Box::new(self.sorted_hits(query, None)?.into_iter())));
        }
        self.chained(query.pattern, |member, needle| {
            let (Index { engine, catalog, .. }, mut known, len) =
                (member.index, Vec::new(), needle.len());
            let rows = gather(&**engine, needle, &mut known);
            let mut others = positions_in(&**engine, rows);
            core::iter::from_fn(move || {
                let pos = known.pop().or_else(|| others.next())?;
                let document = catalog.bounds_of(catalog.document_at(pos));
                Some((member.id(document.id), catalog.hit(&document, pos, len)))
            })
        })
    }

    /// All the hits of a `query` that is not plain, in order. Any `targets` are checked and sorted.
    fn sorted_hits(self, query: Query<'_>, targets: Option<&[DocId]>) -> Result<Vec<(DocId, Hit)>> {
        let mut hits = Vec::new();
        let mut add = |place: Place<'_>| push(&mut hits, place.hit());
        match query.compound {
            Some(compound) => compound.solver.places(self, query, targets)?.try_for_each(add)?,
            None => inexact::for_each_place(self, query, targets, &mut add)?,
        }
        hits.sort_unstable();
        Ok(hits)
    }

    /// Does the part of the search that `targets`, or else all documents, share.
    fn prepare<'p>(self, query: Query<'p>, targets: Option<&[DocId]>) -> Result<Searched<'a, 'p>> {
        let (mut carried, mut members, mut holders) =
            (self.carry(query.pattern)?, Vec::with_capacity(1), Vec::new());
        let mut listed = Vec::new();
        targets.into_iter().flatten().try_for_each(|&id| self.member_of(id).map(drop))?;
        // An exact search of one index takes its targets in any order.
        let unsorted = targets.filter(|_| !query.is_plain() || self.only().is_none());
        let sorted = unsorted.map(|ids| self.checked_and_sorted(ids)).transpose()?;
        let targets = sorted.as_deref().or(targets);
        if !query.is_plain() {
            listed = self.sorted_hits(query, targets)?;
            holders.extend(listed.chunk_by(|a, b| a.0 == b.0).map(|hits| hits[0].0));
        } else {
            carried.ask_each(self, targets, |member, needle, own| {
                let (prepared, ids) = member.index.prepare(needle, own);
                holders.extend(ids.into_iter().map(|id| member.id(id)));
                members.push((member.number, prepared));
            })?;
        }
        Ok(Searched { group: self, carried, members, listed, holders })
    }
}

/// What one search for a pattern has found for many targets.
struct Searched<'a, 'p> {
    group: Group<'a>,
    carried: Carried<'a, 'p>,
    /// The numbers of the members in which an exact pattern may occur, in order.
    members: Vec<(usize, Prepared)>,
    /// The hits of a query that is not plain, in order.
    listed: Vec<(DocId, Hit)>,
    /// The documents that hold the pattern, in order, if no targets were given.
    holders: Vec<DocId>,
}

impl<'a> Searched<'a, '_> {
    fn locate(&self, target: DocId) -> Result<Locate<'a>> {
        let (member, id) = self.group.member_of(target)?;
        let (needle, bounds) = (self.carried.needle(member), member.index.catalog.bounds_of(id));
        let at = self.members.binary_search_by_key(&member.number, |it| it.0);
        let found = at.map(|at| self.members[at].1.locate(member.index, needle, &bounds));
        let own = self.listed.partition_point(|it| it.0 < target)
            ..self.listed.partition_point(|it| it.0 <= target);
        let hits = Locate::new(member.index, bounds, needle.len(), found.unwrap_or_default())?;
        Ok(Locate { listed: self.listed[own].iter().rev().map(|it| it.1).collect(), ..hits })
    }
}

/// The occurrences of a pattern in one document, each once and in no particular order.
///
/// Made by [`Index::locate`], which has an example.
pub struct Locate<'a> {
    index: &'a Index,
    target: Bounds,
    pattern_len: u64,
    left: Occurrences,
    /// The hits of a query that is not plain, which are all found at once. The first is at the end.
    listed: Vec<Hit>,
}

impl<'a> Locate<'a> {
    #[inline]
    pub(crate) fn new(
        index: &'a Index,
        target: Bounds,
        pattern_len: u64,
        left: Occurrences,
    ) -> Result<Self> {
        within("the number of hits", left.len(), 0..=usize::MAX as u64)?;
        if left.dropped > 0 {
            return Err(Error::OutOfMemory { bytes: left.dropped * size_of::<Pos>() as u64 });
        }
        Ok(Self { index, target, pattern_len, left, listed: Vec::new() })
    }

    #[inline]
    pub(crate) fn next_position(&mut self) -> Option<Pos> {
        if self.left.known.is_empty() && self.left.len() > 0 {
            self.refill();
        }
        self.left.known.pop()
    }

    /// Finds the positions of some more of the hits that have been counted.
    fn refill(&mut self) {
        let Occurrences { known, rows, unlisted, last_listed, .. } = &mut self.left;
        let Index { engine, catalog, .. } = self.index;
        if rows.size() > 0 {
            known.extend(take_own_positions(
                &**engine,
                &catalog.pieces,
                &self.target,
                rows,
                self.pattern_len,
            ));
        } else if *unlisted > 0 {
            // The last hit has the pattern's bytes, so a literal need not be kept for this.
            let last = catalog.pieces.suffix(*last_listed).prefix(self.pattern_len);
            let most = SCANNED_AT_ONCE.min(*unlisted as usize);
            engine.resume_scan(&self.target, last, known, most);
            *unlisted -= most as u64;
            *last_listed = known.last().copied().unwrap_or(*last_listed);
        }
    }
}

impl Iterator for Locate<'_> {
    type Item = Hit;

    #[inline]
    fn next(&mut self) -> Option<Hit> {
        let Some(pos) = self.next_position() else { return self.listed.pop() };
        Some(self.index.catalog.hit(&self.target, pos, self.pattern_len))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = usize::try_from(self.left.len() + self.listed.len() as u64).ok();
        (left.unwrap_or(usize::MAX), left)
    }
}

impl ExactSizeIterator for Locate<'_> {}

impl FusedIterator for Locate<'_> {}

impl fmt::Debug for Locate<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Locate").field("left", &self.size_hint().0).finish_non_exhaustive()
    }
}
