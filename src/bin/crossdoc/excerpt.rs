//! Text for the output, which is read from the index a piece at a time if it is long.

use std::borrow::Cow;
use std::io::Write;
use std::ops::Range;

use anyhow::Result;
use crossdoc::{Record, Shards, Span};

use crate::spans::of_record;

/// The most bytes that are extracted or escaped at a time.
pub const PIECE: usize = 1 << 18;
/// How far a UTF-8 character can reach to either side of an offset that cuts it.
const REACH: usize = 3;

/// Takes some bytes, a piece at a time.
pub type Sink<'s> = &'s mut dyn FnMut(&[u8]) -> Result<()>;

pub enum Excerpt<'a> {
    Held(Cow<'a, [u8]>),
    /// Spans that are joined, or if the flag is set their reverse complement.
    Unread(&'a Shards, Cow<'a, [Span]>, bool),
}

impl<'a> Excerpt<'a> {
    pub fn of(index: &'a Shards, span: Span) -> Result<Self> {
        Ok(match span.len() <= PIECE as u64 {
            true => Self::Held(index.extract(span)?.into()),
            false => Self::Unread(index, vec![span].into(), false),
        })
    }

    pub fn joined(index: &'a Shards, spans: &'a [Span], is_reverse: bool) -> Result<Self> {
        let (whole, mut bytes) = (Self::Unread(index, spans.into(), is_reverse), Vec::new());
        if spans.iter().map(|span| span.len()).sum::<u64>() > PIECE as u64 {
            return Ok(whole);
        }
        whole.read(&mut |piece| Ok(bytes.write_all(piece)?))?;
        Ok(Self::Held(bytes.into()))
    }

    /// The bytes `range` of `record`, with up to `margin` more on either side, in whole characters. A character that
    /// `range` cuts is completed, and one that only the margin cuts is left out.
    pub fn around(
        index: &'a Shards,
        record: Record<'_>,
        range: Range<u64>,
        margin: u64,
    ) -> Result<Self> {
        let widened = |range: &Range<u64>, by: u64| {
            range.start.saturating_sub(by)..record.span.len().min(range.end.saturating_add(by))
        };
        let wanted = widened(&range, margin);
        let all = widened(&wanted, REACH as u64);
        let whole = Self::of(index, of_record(record, all.clone()))?;
        let cut = |offset: u64| -> Result<Range<u64>> {
            let (start, text) = match &whole {
                Self::Held(text) => (all.start, Cow::from(&**text)),
                Self::Unread(..) => {
                    let near = widened(&(offset..offset), REACH as u64);
                    (near.start, index.extract(of_record(record, near))?.into())
                }
            };
            let cut = character_cut_at(&text, (offset - start) as usize);
            Ok(start + cut.start as u64..start + cut.end as u64)
        };
        let start = cut(range.start)?.start.min(cut(wanted.start)?.end);
        let end = cut(range.end)?.end.max(cut(wanted.end)?.start);
        match whole {
            Self::Held(text) => {
                let kept = (start - all.start) as usize..(end - all.start) as usize;
                Ok(Self::Held(text[kept].to_vec().into()))
            }
            Self::Unread(..) => Self::of(index, of_record(record, start..end)),
        }
    }

    pub fn read(&self, take: Sink<'_>) -> Result<()> {
        let (index, spans, is_reverse) = match self {
            Self::Held(bytes) => return bytes.chunks(PIECE).try_for_each(take),
            Self::Unread(index, spans, is_reverse) => (index, spans, *is_reverse),
        };
        let mut pieces = spans.iter().flat_map(|span| {
            let (start, end, len) = (span.range().start, span.range().end, PIECE as u64);
            let piece = move |first: u64| Span::new(span.document(), first..end.min(first + len));
            (0..span.len().div_ceil(len)).map(move |number| piece(start + number * len))
        });
        match is_reverse {
            true => pieces.rev().try_for_each(|it| take(&index.extract_reverse_complement(it)?)),
            false => pieces.try_for_each(|it| take(&index.extract(it)?)),
        }
    }

    /// As [`read`](Self::read), but no piece ends inside a UTF-8 character, and only the last is short.
    pub fn read_characters(&self, take: Sink<'_>) -> Result<()> {
        let mut held = Vec::new();
        self.read(&mut |piece| {
            held.extend_from_slice(piece);
            if held.len() >= PIECE {
                let last = held.len() - 1 - REACH;
                let start = held[last..].iter().rposition(|byte| !(0x80..0xc0).contains(byte));
                take(held.drain(..start.map_or(held.len(), |start| last + start)).as_slice())?;
            }
            Ok(())
        })?;
        take(&held)
    }
}

/// The bytes of the character that the offset `at` cuts in two, or the empty range there if it cuts none.
fn character_cut_at(text: &[u8], at: usize) -> Range<usize> {
    let character_from = |start: usize| {
        let bytes = &text[start..text.len().min(start + 1 + REACH)];
        Some(start..start + bytes.utf8_chunks().next()?.valid().chars().next()?.len_utf8())
    };
    let mut characters = (at.saturating_sub(REACH)..at).filter_map(character_from);
    characters.find(|character| character.end > at).unwrap_or(at..at)
}
