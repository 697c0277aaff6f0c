//! A part of a source that lies in one record: as it is searched for, and as it was written.

use alloc::borrow::Cow;
use core::ops::Range;

use bytes::Bytes;
use unicode_normalization::char::is_combining_mark;

use crate::parts::boundary::{Edge, LONGEST_CONTEXT, valid_start};
use crate::parts::breaks::{Breaks, LONGEST_TAIL};
use crate::parts::catalog::{FoldRules, OffsetMap};
use crate::search::group::Origin;
use crate::search::index::Index;
use crate::types::error::Result;
use crate::types::ids::{Direction, Substring};

/// Its own offsets count folded symbols from its start.
#[derive(Clone)]
pub(super) struct SourceText<'a> {
    pub origin: Option<Origin<'a>>,
    /// The folded bytes. If the text has an origin, these are empty until they are [loaded](Self::loaded_if).
    pub bytes: Bytes,
    offsets: OffsetMap<'a>,
    written: Written<'a>,
}

/// The whole record as it was written. Breaks and the edges of characters are found there.
#[derive(Clone)]
struct Written<'a> {
    /// The record's offsets in its source.
    range: Range<u64>,
    record: Record<'a>,
}

#[derive(Clone)]
enum Record<'a> {
    /// A piece of the original catalog.
    Inside(&'a Index, Substring),
    Outside(Bytes),
}

/// What passages and repeats must not cut.
#[derive(Clone, Copy, Default)]
pub(super) struct Whole {
    pub characters: bool,
    pub words: bool,
}

/// How passages and repeats are trimmed.
#[derive(Clone, Copy)]
pub(super) struct Trim {
    pub least_len: u64,
    pub whole: Whole,
    /// Whether no text from the index has anything to trim, so that it need not be read.
    pub is_needless: bool,
}

impl<'a> SourceText<'a> {
    /// The text at `origin`, which is the offsets `range` of its document.
    pub fn inside(origin: Origin<'a>, range: Range<u64>) -> Self {
        let (index, piece) = (origin.member.index, origin.span.piece);
        let catalog = index.catalog.original();
        let whole = catalog.pieces.whole(piece);
        let start = catalog.offset_of(&catalog.bounds_of(origin.document()), piece);
        let written =
            Written { range: start..start + whole.len, record: Record::Inside(index, whole) };
        Self {
            origin: Some(origin),
            bytes: Bytes::new(),
            offsets: origin.offset_map(range),
            written,
        }
    }

    /// A `record` from outside the index, which lies at `start` of its source.
    pub fn outside(rules: FoldRules<'_>, record: Bytes, start: u64) -> Result<Self> {
        let bytes = match rules.fold(&record)? {
            Cow::Owned(folded) => folded.into(),
            Cow::Borrowed(_) => record.clone(),
        };
        let (offsets, range) =
            (OffsetMap::of_text(rules, &record, start)?, start..start + record.len() as u64);
        let written = Written { range, record: Record::Outside(record) };
        Ok(Self { origin: None, bytes, offsets, written })
    }

    pub fn len(&self) -> u64 {
        self.origin.map_or(self.bytes.len() as u64, |origin| origin.span.len)
    }

    /// The offsets in the source of a `range` of this text.
    pub fn offsets(&self, range: Range<u64>) -> Range<u64> {
        self.offsets.originals(range)
    }

    /// As [`Self::offsets`], but with the gaps after `range`, and with those before it if it starts the text. So ranges
    /// that tile the text also tile its source.
    pub fn tile(&self, range: Range<u64>) -> Range<u64> {
        let start = if range.start == 0 {
            self.offsets.source_start()
        } else {
            self.offsets.start(range.start)
        };
        start..self.offsets.start(range.end)
    }

    pub fn part(&self, range: Range<u64>) -> Self {
        let origin =
            self.origin.map(|origin| Origin { span: origin.span.part(range.clone()), ..origin });
        let held =
            if self.bytes.is_empty() { 0..0 } else { range.start as usize..range.end as usize };
        let (bytes, offsets) = (self.bytes.slice(held), self.offsets.skip(range.start));
        Self { origin, bytes, offsets, written: self.written.clone() }
    }

    /// Returns the text with its bytes loaded, if it lies in an index and `needs` says that its search will read them.
    pub fn loaded_if(self, needs: impl FnOnce(Origin<'a>) -> bool) -> Result<Self> {
        match self.origin {
            Some(origin) if needs(origin) => Ok(Self { bytes: origin.read_if(true)?, ..self }),
            _ => Ok(self),
        }
    }

    /// The longest parts of `range` that hold no break and at least `least_len` symbols.
    pub fn stretches(
        &self,
        range: Range<u64>,
        breaks: &Breaks,
        least_len: u64,
    ) -> impl Iterator<Item = Range<u64>> + use<'a> {
        // Most genomes have no N, and reading one costs an LF step a base where its text is not stored.
        let may_break = breaks.bytes().any(|byte| self.written.may_have(byte));
        let breaks = if may_break { breaks.clone() } else { Breaks::default() };
        let (written, offsets) = (self.written.clone(), self.offsets.clone());
        let all = breaks.stretches(
            self.offsets(range.clone()),
            written.range.clone(),
            move |start, out| written.read(start, out),
        );
        let is_long = move |stretch: &Range<u64>| stretch.end - stretch.start >= least_len;
        let folded = move |stretch| {
            if may_break { offsets.within(stretch, range.clone()) } else { range.clone() }
        };
        all.filter(is_long).map(folded).filter(is_long)
    }

    /// `range` without the part of a character or a word at either end, unless that leaves too little.
    pub fn trimmed(&self, range: Range<u64>, trim: Trim) -> Option<Range<u64>> {
        if self.origin.is_some() && trim.is_needless {
            return Some(range);
        }
        let whole = self.offsets(range.clone());
        let left = Some(self.uncut(whole.clone(), trim.whole)).filter(|it| !it.is_empty())?;
        let left = if left == whole { range } else { self.offsets.within(left, range) };
        (left.end - left.start >= trim.least_len).then_some(left)
    }

    /// Does the same for some offsets of the source.
    pub fn uncut(&self, Range { mut start, mut end }: Range<u64>, whole: Whole) -> Range<u64> {
        let cut = |at| whole.characters.then(|| self.written.cut_at(at)).flatten();
        while let Some(character) = (start < end).then(|| cut(start)).flatten() {
            start = character.end.min(end);
        }
        while let Some(character) = (start < end).then(|| cut(end)).flatten() {
            end = character.start.max(start);
        }
        if whole.words {
            start = self.written.first_outside_words(start..end).unwrap_or(end);
            end = self.written.first_outside_words((start..=end).rev()).unwrap_or(start);
        }
        start..end
    }
}

impl Written<'_> {
    fn read(&self, start: u64, out: &mut [u8]) {
        let start = start - self.range.start;
        match &self.record {
            Record::Inside(index, whole) => {
                index.read_original(whole.part(start..start + out.len() as u64), out)
            }
            Record::Outside(bytes) => out.copy_from_slice(&bytes[start as usize..][..out.len()]),
        }
    }

    /// False only if the record cannot have `byte`.
    fn may_have(&self, byte: u8) -> bool {
        let Record::Inside(index, _) = self.record else { return true };
        index.catalog.folding().is_some() || index.has_byte(byte)
    }

    /// The first of some neighbouring `offsets` at which a cut would split no word, nor a character from its marks.
    fn first_outside_words(&self, mut offsets: impl Iterator<Item = u64>) -> Option<u64> {
        const MARGIN: u64 = 32;
        let around = |at: u64, margin| {
            at.saturating_sub(margin).max(self.range.start)..self.range.end.min(at + margin)
        };
        let (mut held, mut bytes) = (0..0, [0; 2 * MARGIN as usize]);
        offsets.find(|&at| {
            let needed = around(at, LONGEST_CONTEXT as u64);
            if needed.start < held.start || held.end < needed.end {
                held = around(at, MARGIN);
                self.read(held.start, &mut bytes[..(held.end - held.start) as usize]);
            }
            let (before, after) =
                bytes[..(held.end - held.start) as usize].split_at((at - held.start) as usize);
            Edge::of_word(Direction::Rightward).holds(after)
                || Edge::of_word(Direction::Leftward).holds(before)
                    && !valid_start(after).starts_with(is_combining_mark)
        })
    }

    /// What a cut at `offset` would split: a UTF-8 character, or one and the combining mark after it. The text around
    /// must be valid UTF-8. Binary data often has one valid character by chance, but hardly ever `MARGIN` valid bytes
    /// on both sides.
    fn cut_at(&self, offset: u64) -> Option<Range<u64>> {
        const MARGIN: u64 = 16;
        let around = offset.saturating_sub(MARGIN).max(self.range.start)
            ..self.range.end.min(offset + MARGIN);
        let bytes = &mut [0; 2 * MARGIN as usize][..(around.end - around.start) as usize];
        self.read(around.start, bytes);
        // The bytes that were read may themselves start and end inside characters.
        let tails = bytes.iter().take(LONGEST_TAIL as usize);
        let skipped = tails.take_while(|byte| (0x80..0xc0).contains(*byte)).count();
        let valid = bytes[skipped..].utf8_chunks().next()?.valid();
        if skipped + valid.len() + (LONGEST_TAIL as usize) < bytes.len() {
            return None;
        }
        let mut last_start = None;
        for (at, character) in valid.char_indices() {
            let start = around.start + (skipped + at) as u64;
            let end = start + character.len_utf8() as u64;
            if offset < end {
                let base = last_start.filter(|_| is_combining_mark(character));
                return Some(base.unwrap_or(start)..end).filter(|it| it.start < offset);
            }
            last_start = Some(start);
        }
        None
    }
}
