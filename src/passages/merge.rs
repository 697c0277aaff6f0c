//! The passages of one source in each index of a group, as one list.

use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;

use super::PassageFrom;
use super::inside::Inside;
use super::outside::Outside;
use super::target::{Scope, Target};
use crate::error::{Error, Result};
use crate::group::{Group, Member};
use crate::ids::{DocId, Substring};

/// Where a source lies, if it is in the group.
#[derive(Clone, Copy)]
pub(super) struct Origin<'a> {
    pub member: Member<'a>,
    pub span: Substring,
}

#[derive(Clone)]
enum Finder<'a> {
    Inside(Inside<'a>),
    Outside(Outside<'a>),
}

#[derive(Clone)]
struct Stream<'a> {
    member: Member<'a>,
    finder: Finder<'a>,
    head: Option<PassageFrom>,
    has_ended: bool,
}

#[derive(Clone)]
pub(super) struct Merge<'a> {
    streams: Vec<Stream<'a>>,
    starts: Range<u64>,
    /// The end of the last passage.
    reached: u64,
}

impl<'a> Merge<'a> {
    /// Seeks a source of `len` bytes in `target`, or else in every document but its own.
    pub fn new(
        group: Group<'a>,
        origin: Option<Origin<'a>>,
        len: u64,
        target: Option<DocId>,
        min_len: u64,
    ) -> Result<Self> {
        let target = target.map(|id| group.find(id)).transpose()?;
        if min_len == 0 {
            return Err(Error::EmptyPattern);
        }
        let stream = |member: Member<'a>| {
            let only = target.map(|(_, id)| Scope::Only(id));
            let finder = match origin.filter(|origin| origin.member.number == member.number) {
                Some(Origin { span, .. }) => {
                    let scope =
                        only.unwrap_or(Scope::AllBut(member.index.catalog.owner(span.piece)));
                    Finder::Inside(Inside::new(span, Target::new(member.index, scope), min_len))
                }
                None => Finder::Outside(Outside::new(
                    member.index,
                    len,
                    only.unwrap_or(Scope::All),
                    min_len,
                )),
            };
            Stream { member, finder, head: None, has_ended: false }
        };
        let streams = target.map_or_else(
            || group.members().map(stream).collect(),
            |(member, _)| [stream(member)].into(),
        );
        Ok(Self { streams, starts: 0..len, reached: 0 })
    }

    /// Whether the source's bytes are needed.
    pub fn reads_text(&self) -> bool {
        self.streams.iter().any(|stream| matches!(stream.finder, Finder::Outside(_)))
    }

    pub fn restrict(&mut self, starts: Range<u64>) {
        self.starts = self.starts.start.max(starts.start)..self.starts.end.min(starts.end);
        for stream in &mut self.streams {
            let own = match &mut stream.finder {
                Finder::Inside(inside) => &mut inside.starts,
                Finder::Outside(outside) => outside.starts(),
            };
            // The match from one byte earlier covers all that earlier passages do, and is dropped.
            *own = own.start.max(self.starts.start.saturating_sub(1))..own.end.min(self.starts.end);
        }
    }

    pub fn next(&mut self, text: &[u8]) -> Option<PassageFrom> {
        while !self.starts.is_empty() {
            for stream in
                self.streams.iter_mut().filter(|stream| stream.head.is_none() && !stream.has_ended)
            {
                stream.head = match &mut stream.finder {
                    Finder::Inside(inside) => inside.next(),
                    Finder::Outside(outside) => outside.next(text),
                };
                stream.has_ended = stream.head.is_none();
            }
            // Of equal passages, that of the first index is taken, and the others lie inside it.
            let order = |stream: &&mut Stream<'_>| {
                stream.head.as_ref().map(|it| (it.source.start, Reverse(it.source.end)))
            };
            let stream =
                self.streams.iter_mut().filter(|stream| stream.head.is_some()).min_by_key(order)?;
            let passage = stream.head.take()?;
            let is_maximal = passage.source.end > self.reached;
            self.reached = self.reached.max(passage.source.end);
            if is_maximal && self.starts.contains(&passage.source.start) {
                return Some(PassageFrom { target: stream.member.id(passage.target), ..passage });
            }
        }
        None
    }
}
