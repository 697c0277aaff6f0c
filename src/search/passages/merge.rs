//! The passages of one source in each index of a group, as one list.

use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;

use super::PassageFrom;
use super::inside::Inside;
use super::outside::Outside;
use super::target::{Scope, Target};
use crate::search::group::{Group, Member, Origin};
use crate::search::matches::Match;
use crate::types::error::{Error, Result};
use crate::types::ids::DocId;

#[derive(Clone)]
enum Finder<'a> {
    Inside(Inside),
    Outside(Outside<'a>),
}

/// The passages in one index.
#[derive(Clone)]
struct Stream<'a> {
    member: Member<'a>,
    target: Target<'a>,
    /// `None` once there are no more passages.
    finder: Option<Finder<'a>>,
    head: Option<Match>,
}

/// A passage whose occurrences have not been looked at yet, which can cost far more than finding it.
#[derive(Clone, Copy)]
pub(crate) struct Bare {
    stream: usize,
    found: Match,
}

impl Bare {
    pub fn range(self) -> Range<u64> {
        self.found.start..self.found.end()
    }

    /// The part of the passage that lies at `range` of the source.
    pub fn part(self, range: Range<u64>) -> Self {
        let copy =
            self.found.copy.part(range.start - self.found.start..range.end - self.found.start);
        Self { found: Match { start: range.start, copy }, ..self }
    }
}

/// Searches one source after another, and keeps what it has learnt of its target in between.
#[derive(Clone)]
pub(crate) struct Merge<'a> {
    streams: Vec<Stream<'a>>,
    min_len: u64,
    starts: Range<u64>,
    /// The end of the last passage.
    reached: u64,
}

impl<'a> Merge<'a> {
    /// Prepares to search for sources in `target`, or else in every document but the source's own.
    pub fn new(group: Group<'a>, target: Option<DocId>, min_len: u64) -> Result<Self> {
        let target = target.map(|id| group.member_of(id)).transpose()?;
        if min_len == 0 {
            return Err(Error::EmptyPattern);
        }
        let stream = |member: Member<'a>| {
            let target = Target::new(member.index, target.map(|(_, id)| id));
            Stream { member, target, finder: None, head: None }
        };
        let streams = target.map_or_else(
            || group.members().map(stream).collect(),
            |(member, _)| [stream(member)].into(),
        );
        Ok(Self { streams, min_len, starts: 0..0, reached: 0 })
    }

    /// Starts on a new source of `len` bytes.
    pub fn start(&mut self, origin: Option<Origin<'a>>, len: u64) {
        (self.starts, self.reached) = (0..len, 0);
        for Stream { member, target, finder, head } in &mut self.streams {
            let origin = origin.filter(|origin| origin.is_in(*member));
            if !matches!(target.scope, Scope::Only(_)) {
                target.scope = origin.map_or(Scope::All, |origin| Scope::AllBut(origin.document()));
            }
            *head = None;
            *finder = Some(match origin {
                Some(origin) => Finder::Inside(Inside::new(origin.span, self.min_len, 0..len, 0)),
                None => Finder::Outside(Outside::new(member.index, len, self.min_len)),
            });
        }
    }

    /// Whether the bytes of a source at `origin` are needed.
    pub fn reads_text(&self, origin: Origin<'_>) -> bool {
        self.streams.iter().any(|stream| !origin.is_in(stream.member))
    }

    /// The end of the range in which the remaining passages may start.
    pub fn starts_end(&self) -> u64 {
        self.starts.end
    }

    pub fn restrict(&mut self, starts: Range<u64>) {
        self.starts = self.starts.start.max(starts.start)..self.starts.end.min(starts.end);
        for finder in self.streams.iter_mut().filter_map(|stream| stream.finder.as_mut()) {
            let own = match finder {
                Finder::Inside(inside) => &mut inside.starts,
                Finder::Outside(outside) => outside.starts(),
            };
            // Start one byte early. A match found there is dropped, but it reaches as far as any earlier passage, so
            // the tail of an earlier passage is not mistaken for a new one.
            *own = own.start.max(self.starts.start.saturating_sub(1))..own.end.min(self.starts.end);
        }
    }

    pub fn next(&mut self, text: &[u8]) -> Option<PassageFrom> {
        self.next_bare(text).and_then(|passage| self.describe(passage))
    }

    pub fn next_bare(&mut self, text: &[u8]) -> Option<Bare> {
        while !self.starts.is_empty() {
            for Stream { target, finder, head, .. } in
                self.streams.iter_mut().filter(|it| it.head.is_none())
            {
                *head = finder.as_mut().and_then(|finder| match finder {
                    Finder::Inside(inside) => inside.next(target),
                    Finder::Outside(outside) => outside.next(text, target),
                });
                finder.take_if(|_| head.is_none());
            }
            // If several indexes have the same passage, the first one's is taken. The rest then fail `is_maximal`.
            let heads = self.streams.iter().enumerate();
            let heads = heads.filter_map(|(stream, it)| Some(Bare { stream, found: it.head? }));
            let passage = heads.min_by_key(|it| (it.found.start, Reverse(it.found.end())))?;
            self.streams[passage.stream].head = None;
            let is_maximal = passage.found.end() > self.reached;
            self.reached = self.reached.max(passage.found.end());
            if is_maximal && self.starts.contains(&passage.found.start) {
                return Some(passage);
            }
        }
        None
    }

    /// Finds the first occurrence of `passage`, and counts them all.
    pub fn describe(&mut self, passage: Bare) -> Option<PassageFrom> {
        let stream = &mut self.streams[passage.stream];
        let (target, hit, count) = stream.target.find(passage.found.copy)?;
        Some(PassageFrom { source: passage.range(), target: stream.member.id(target), hit, count })
    }
}
