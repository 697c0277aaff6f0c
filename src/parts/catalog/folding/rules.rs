//! What folding does to a text. Documents, literals and texts from outside all go by these rules.

use alloc::borrow::Cow;
use core::ops::Range;

use super::CAN_FOLD;
use super::letters::{CaseMaps, wide_character};
use crate::types::error::{Result, copied};
use crate::types::matching::{Fold, Folds};
use crate::types::options::Request;

/// How one index folds text. Folding a folded text, or any part of one, changes nothing.
#[derive(Clone, Copy)]
pub(crate) struct FoldRules<'a> {
    pub folds: Folds,
    ascii_space_only: bool,
    /// Without these, only ASCII letters have another case.
    case_maps: Option<&'a CaseMaps>,
}

/// Some bytes that fold to one symbol, or to none.
pub(super) struct Run {
    pub range: Range<usize>,
    pub symbol: Option<u8>,
}

impl<'a> FoldRules<'a> {
    #[inline]
    pub fn new(request: &Request, case_maps: Option<&'a CaseMaps>) -> Self {
        Self { folds: request.folds, ascii_space_only: request.ascii_space_only, case_maps }
    }

    #[inline(always)]
    fn folds_space(self) -> bool {
        CAN_FOLD && self.folds.has(Fold::Space)
    }

    /// Whether a [`Run`] may start with `byte`.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn may_start_run(self, byte: u8) -> bool {
        self.folds.has(Fold::Gaps) & ((byte == b'-') | (byte == b'.'))
            | self.folds.has(Fold::Crlf) & (byte == b'\r')
            | self.folds_space() & matches!(byte, b' ' | b'\t'..=b'\r' | 0xc2 | 0xe1..=0xe3)
    }

    /// The length of the gap, carriage return or white space that `text` starts with, if that is folded. Otherwise 0.
    #[inline]
    fn droppable_len(self, text: &[u8]) -> usize {
        match text.first().filter(|&&byte| self.may_start_run(byte)) {
            Some(0x80..) if CAN_FOLD => wide_character(text)
                .filter(|it| it.is_whitespace() && !self.ascii_space_only)
                .map_or(0, char::len_utf8),
            first => first.is_some().into(),
        }
    }

    /// The first run of `text` from `start` on. A single space is one too.
    #[inline]
    pub(super) fn next_run(self, text: &[u8], mut start: usize) -> Option<Run> {
        loop {
            start += text.get(start..)?.iter().position(|&byte| self.may_start_run(byte))?;
            let mut end = start;
            while let len @ 1.. = self.droppable_len(&text[end..]) {
                end += len;
            }
            let symbol = if end > start && self.folds.has(Fold::Gaps) {
                None
            } else if end > start && self.folds_space() {
                Some(b' ')
            } else if text.get(end) == Some(&b'\n') {
                end += 1;
                Some(b'\n')
            } else {
                start = end.max(start + 1);
                continue;
            };
            return Some(Run { range: start..end, symbol });
        }
    }

    /// A quick test of whether folding may change `text`. False is certain, but true is not.
    #[inline]
    pub fn may_change(self, text: &[u8]) -> bool {
        let may_change = |byte: u8| self.may_start_run(byte) | (self.folds.letter(byte) != byte);
        // With no early exit, the loop becomes vector instructions.
        self.folds != Folds::default()
            && (text.iter().fold(false, |any, &byte| any | may_change(byte))
                || CAN_FOLD && self.case_maps.is_some() && !text.is_ascii())
    }

    /// Folds `text` in place, and returns the part of it that is left.
    pub fn fold_in_place(self, text: &mut [u8]) -> &[u8] {
        let (mut read, mut len) = (0, 0);
        loop {
            let run = self.next_run(text, read);
            for at in read..run.as_ref().map_or(text.len(), |run| run.range.start) {
                text[len] = self.folds.letter(text[at]);
                len += 1;
            }
            let Some(Run { range, symbol }) = run else { break };
            text[len] = symbol.unwrap_or(0);
            (read, len) = (range.end, len + usize::from(symbol.is_some()));
        }
        let text = &mut text[..len];
        self.case_maps.filter(|_| CAN_FOLD).inspect(|maps| maps.to_capital.apply(text));
        text
    }

    pub fn fold(self, text: &[u8]) -> Result<Cow<'_, [u8]>> {
        if !self.may_change(text) {
            return Ok(text.into());
        }
        let mut folded = copied(text)?;
        let len = self.fold_in_place(&mut folded).len();
        folded.truncate(len);
        Ok(folded.into())
    }
}
