//! Carries an exact pattern to each index of a group.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;

use super::{Group, Member, Origin};
use crate::engines::engine::Needle;
use crate::parts::catalog::Bounds;
use crate::search::index::Index;
use crate::types::error::Result;
use crate::types::ids::DocId;
use crate::types::pattern::Pattern;

/// Another shard is first asked for just this many bytes from the end of a span. Each further try takes
/// four times as many.
pub(super) const FIRST_TRY: u64 = 32;

/// A checked pattern that can be asked about in any member.
pub(super) struct Carried<'a, 'p> {
    /// Where it lies, if it is a span.
    origin: Option<Origin<'a>>,
    /// A folded literal, or the end of the span as far as that has been extracted.
    bytes: Cow<'p, [u8]>,
}

impl<'a> Group<'a> {
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn carry<'p>(self, pattern: Pattern<'p>) -> Result<Carried<'a, 'p>> {
        let Pattern::Span(span) = pattern else {
            return Ok(Carried { origin: None, bytes: self.folded(pattern)? });
        };
        let (member, span) = self.member_of_span(span)?;
        let (origin, bytes) = match member.index.needle(span)? {
            Needle::Substring(span) => (Some(Origin { member, span }), &[][..]),
            Needle::Bytes(gap) => (None, gap),
        };
        Ok(Carried { origin, bytes: bytes.into() })
    }

    /// As [`Carried::ask_each`]. One index is asked without carrying the pattern, which would slow a long span by a tenth.
    #[inline(always)]
    pub fn ask_each(
        self,
        pattern: Pattern<'_>,
        targets: Option<&[DocId]>,
        mut ask: impl FnMut(Member<'a>, Needle<'_>, Option<&[DocId]>),
    ) -> Result<()> {
        let Some(member) = self.only() else {
            return self.carry(pattern)?.ask_each(self, targets, &mut ask);
        };
        self.with_needle(member, pattern, |needle| ask(member, needle, targets))
    }

    /// Lends `user` the needle for `pattern` in the `only` index.
    #[inline(always)]
    fn with_needle<T>(
        self,
        only: Member<'a>,
        pattern: Pattern<'_>,
        user: impl FnOnce(Needle<'_>) -> T,
    ) -> Result<T> {
        let folded;
        Ok(user(match pattern {
            Pattern::Span(span) => only.index.needle(span)?,
            Pattern::Bytes(_) => {
                folded = self.folded(pattern)?;
                Needle::Bytes(&folded)
            }
        }))
    }

    /// Asks the member of `target`. The needle is `None` if the pattern cannot occur there.
    #[inline(always)]
    pub(super) fn ask_target<T>(
        self,
        pattern: Pattern<'_>,
        target: DocId,
        ask: impl FnOnce(&'a Index, Option<Needle<'_>>, Bounds) -> Result<T>,
    ) -> Result<T> {
        if let (Some(Member { index, .. }), Pattern::Span(span)) = (self.only(), pattern) {
            return ask(index, Some(index.needle(span)?), index.catalog.bounds(target)?);
        }
        let (mut carried, (member, id)) = (self.carry(pattern)?, self.member_of(target)?);
        let target = member.index.catalog.bounds_of(id);
        let may_occur = carried.reaches(member, || target.len)?;
        ask(member.index, may_occur.then(|| carried.needle(member)), target)
    }

    /// The answers of the members in which `pattern` may occur, end to end.
    #[inline(always)]
    pub(super) fn chained<I: Iterator + Send + Sync + 'a>(
        self,
        pattern: Pattern<'_>,
        ask: impl Fn(Member<'a>, Needle<'_>) -> I,
    ) -> Result<Answers<'a, I>> {
        if let Some(member) = self.only() {
            return self.with_needle(member, pattern, |needle| Answers::OfOne(ask(member, needle)));
        }
        let mut all = Vec::new();
        self.ask_each(pattern, None, |member, needle, _| all.push(ask(member, needle)))?;
        Ok(Answers::Other(Box::new(all.into_iter().flatten())))
    }
}

impl<'a> Carried<'a, '_> {
    /// Asks each member in which the pattern may occur. If there are `targets`, which are checked and sorted, only their
    /// members are asked, each with its own ids for them.
    pub fn ask_each(
        &mut self,
        group: Group<'a>,
        targets: Option<&[DocId]>,
        mut ask: impl FnMut(Member<'a>, Needle<'_>, Option<&[DocId]>),
    ) -> Result<()> {
        if let Some(member) = group.only() {
            ask(member, self.needle(member), targets);
            return Ok(());
        }
        for (member, own) in group.shares(targets) {
            let catalog = &member.index.catalog;
            let longest = || own.as_ref()?.iter().map(|&id| catalog.bounds_of(id).len).max();
            if self.reaches(member, || longest().unwrap_or(catalog.pieces.text_len()))? {
                ask(member, self.needle(member), own.as_deref());
            }
        }
        Ok(())
    }

    /// Extracts as much of the pattern as `member` needs. Returns false if the pattern cannot occur there in a document
    /// of at most `room` symbols.
    #[inline(always)]
    pub fn reaches(&mut self, member: Member<'_>, room: impl FnOnce() -> u64) -> Result<bool> {
        match self.origin.filter(|origin| !origin.is_in(member)) {
            Some(origin) => Ok(origin.span.len <= room() && self.extract_for(origin, member)?),
            None => Ok(true),
        }
    }

    /// The pattern in a `member` that it [reaches](Self::reaches).
    #[inline(always)]
    pub fn needle(&self, member: Member<'_>) -> Needle<'_> {
        let own = self.origin.filter(|origin| origin.is_in(member));
        own.map_or(Needle::Bytes(&self.bytes), |origin| Needle::Substring(origin.span))
    }

    #[inline(never)]
    fn extract_for(
        &mut self,
        Origin { member: owner, span }: Origin<'_>,
        member: Member<'_>,
    ) -> Result<bool> {
        let (tail, mut len) = (self.bytes.to_mut(), FIRST_TRY);
        loop {
            // The whole span is not tried here, since the caller's query does that.
            len = if 2 * len < span.len { len } else { span.len };
            if let Some(more) = len.checked_sub(tail.len() as u64).filter(|&more| more > 0) {
                let start = span.len - len;
                tail.splice(..0, owner.index.read_indexed(span.part(start..start + more))?);
            }
            let end = Needle::Bytes(&tail[tail.len() - len as usize..]);
            if len == span.len || member.index.engine.find(end).size() == 0 {
                return Ok(len == span.len);
            }
            len *= 4;
        }
    }
}

/// The iterator of one index, which needs no allocation, or any other.
pub(super) enum Answers<'a, I: Iterator> {
    OfOne(I),
    Other(Box<dyn Iterator<Item = I::Item> + Send + Sync + 'a>),
}

impl<I: Iterator> Iterator for Answers<'_, I> {
    type Item = I::Item;

    #[inline]
    fn next(&mut self) -> Option<I::Item> {
        match self {
            Self::OfOne(items) => items.next(),
            Self::Other(items) => items.next(),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        if let Self::OfOne(items) = self { items.size_hint() } else { (0, None) }
    }
}
