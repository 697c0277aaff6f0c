//! How often a pattern occurs: in one target, in many, or in all.

use alloc::vec;
use alloc::vec::Vec;

use arrayvec::ArrayVec;

use super::{Group, Member, Query};
use crate::engines::engine::{BATCH, Needle, gather};
use crate::parts::text_store::with_buffer;
use crate::search::index::{GAP, Index, MANY_TARGETS};
use crate::system::platform::IS_LEAN;
use crate::types::error::Result;
use crate::types::ids::{DocId, Interval};
use crate::types::pattern::Pattern;

impl<'a> Group<'a> {
    #[inline(always)]
    pub fn count<'p>(self, pattern: impl Into<Query<'p>>, target: DocId) -> Result<u64> {
        match self.query(pattern) {
            query if !query.is_plain() => {
                let found = self.counts_in(query, Some(&self.checked_and_sorted(&[target])?))?;
                Ok(found.first().map_or(0, |&(_, count)| count))
            }
            Query { pattern: Pattern::Bytes(bytes @ [_, ..]), .. } => {
                self.count_literal(bytes, target)
            }
            query => self.ask_target(query.pattern, target, |index, needle, target| {
                Ok(needle.map_or(0, |needle| index.engine.count(&(needle, target))))
            }),
        }
    }

    /// Any folding is done on the stack, since a count must not allocate.
    fn count_literal(self, literal: &[u8], target: DocId) -> Result<u64> {
        let (member, id) = self.member_of(target)?;
        let Index { engine, catalog, .. } = member.index;
        let count = |bytes: &[u8]| engine.count(&(Needle::Bytes(bytes), catalog.bounds_of(id)));
        let (rules, mut counted) = (self.fold_rules(literal), 0);
        if !rules.may_change(literal) {
            return Ok(count(literal));
        }
        with_buffer(literal.len(), &mut |buffer| {
            buffer.copy_from_slice(literal);
            let folded = rules.fold_in_place(buffer);
            counted = count(if folded.is_empty() { GAP } else { folded });
        });
        Ok(counted)
    }

    pub fn count_many<'p>(
        self,
        queries: &[(impl Into<Query<'p>> + Copy, DocId)],
    ) -> Result<Vec<u64>> {
        let mut counts = vec![0; queries.len()];
        if IS_LEAN {
            for (&(pattern, target), count) in queries.iter().zip(&mut counts) {
                *count = self.count(pattern, target)?;
            }
            return Ok(counts);
        }
        let (mut batched, mut at) = (0, 0);
        for run in queries.chunk_by(|a, b| a.0.into() == b.0.into()) {
            let query = run[0].0.into();
            if !query.is_plain() || run.len() >= MANY_TARGETS {
                self.count_pairs(&queries[batched..at], &mut counts[batched..at])?;
                batched = at + run.len();
                let targets: Vec<_> = run.iter().map(|&(_, target)| target).collect();
                let found = self.counts_in(query, Some(&self.checked_and_sorted(&targets)?))?;
                for (count, target) in counts[at..].iter_mut().zip(targets) {
                    *count =
                        found.binary_search_by_key(&target, |it| it.0).map_or(0, |at| found[at].1);
                }
            }
            at += run.len();
        }
        self.count_pairs(&queries[batched..], &mut counts[batched..]).map(|()| counts)
    }

    /// Counts exact patterns, each in its target, in batches for each member.
    fn count_pairs<'p>(
        self,
        queries: &[(impl Into<Query<'p>> + Copy, DocId)],
        counts: &mut [u64],
    ) -> Result<()> {
        if let Some(member) = self.only() {
            return self.count_in_member(member, queries, 0..queries.len(), counts);
        }
        let places =
            queries.iter().zip(0..).map(|(it, at)| Ok((self.member_of(it.1)?.0.number, at)));
        let mut places = places.collect::<Result<Vec<_>>>()?;
        places.sort_unstable();
        places.chunk_by(|a, b| a.0 == b.0).try_for_each(|own| {
            self.count_in_member(self.member(own[0].0), queries, own.iter().map(|it| it.1), counts)
        })
    }

    /// Counts the queries at these `places`, whose targets are in `member`.
    fn count_in_member<'p>(
        self,
        member: Member<'a>,
        queries: &[(impl Into<Query<'p>> + Copy, DocId)],
        mut places: impl ExactSizeIterator<Item = usize>,
        counts: &mut [u64],
    ) -> Result<()> {
        let Index { engine, catalog, .. } = member.index;
        while places.len() > 0 {
            // The bytes of a pattern must be in their last place before a needle can borrow them.
            let mut literals = ArrayVec::<_, BATCH>::new();
            let (mut pairs, mut asked) = (ArrayVec::<_, BATCH>::new(), [0; BATCH]);
            while !pairs.is_full()
                && let Some(at) = places.next()
            {
                let (pattern, target) = (queries[at].0.into().pattern, queries[at].1);
                asked[pairs.len()] = at;
                if let (Some(_), Pattern::Span(span)) = (self.only(), pattern) {
                    pairs.push((member.index.needle(span)?, catalog.bounds(target)?));
                    continue;
                }
                let (mut carried, target) =
                    (self.carry(pattern)?, catalog.bounds_of(self.member_of(target)?.1));
                if carried.reaches(member, || target.len)? {
                    literals.push((pairs.len(), carried));
                    pairs.push((Needle::Bytes(&[]), target));
                }
            }
            literals.iter().for_each(|(slot, carried)| pairs[*slot].0 = carried.needle(member));
            let found = &mut [0; BATCH][..pairs.len()];
            engine.count_batch(&pairs, found);
            asked.iter().zip(found).for_each(|(&at, count)| counts[at] = *count);
        }
        Ok(())
    }

    pub fn count_everywhere<'p>(self, pattern: impl Into<Query<'p>>) -> Result<u64> {
        let (query, mut total) = (self.query(pattern), 0);
        if let Some(compound) = query.compound {
            return compound.solver.total(self, query);
        }
        if query.is_inexact() {
            return Ok(self.counts(query)?.iter().map(|&(_, count)| count).sum());
        }
        self.ask_each(query.pattern, None, |member, needle, _| {
            let mut known = 0;
            total += gather(&*member.index.engine, needle, &mut known).size() + known;
        })?;
        Ok(total)
    }
}
