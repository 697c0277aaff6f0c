//! Folds literals and other text from outside as the documents were folded.

use alloc::borrow::Cow;

use super::CAN_FOLD;
use super::letters::LetterMap;
use crate::parts::catalog::Catalog;

/// Whether `byte` is ASCII white space. Unlike `u8::is_ascii_whitespace`, this counts the vertical tab, as C does.
#[inline(always)]
pub(super) fn is_white_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// How one index folds text. Folding a text a second time changes nothing.
#[derive(Clone, Copy)]
pub(crate) struct FoldRules<'a> {
    ascii_case: bool,
    other_letters: Option<&'a LetterMap>,
    space: bool,
}

impl<'a> FoldRules<'a> {
    /// The rules of the index with this `catalog`. `is_uppercase` says that its text was upper-cased at the build,
    /// with no record of the original case.
    #[inline]
    pub fn new(catalog: &'a Catalog, is_uppercase: bool) -> Self {
        let folding = catalog.folding();
        let other_letters =
            folding.and_then(|it| it.differences.capitals.as_ref()).map(|it| &it.to_capital);
        Self {
            ascii_case: is_uppercase || other_letters.is_some(),
            other_letters,
            space: folding.is_some_and(|it| it.spaces().is_some()),
        }
    }

    #[inline(always)]
    pub(super) fn folds_space(self) -> bool {
        CAN_FOLD && self.space
    }

    #[inline(always)]
    fn other_letters(self) -> Option<&'a LetterMap> {
        self.other_letters.filter(|_| CAN_FOLD)
    }

    /// The same rules for case, and none for white space.
    pub fn for_case_alone(self) -> Self {
        Self { space: false, ..self }
    }

    /// A quick test of whether folding may change `text`. False is certain, but true is not.
    #[inline]
    pub fn may_change(self, text: &[u8]) -> bool {
        // With no early exit, the loop becomes vector instructions.
        let has = |test: fn(u8) -> bool| text.iter().fold(false, |has, &byte| has | test(byte));
        self.ascii_case && has(|byte| byte.is_ascii_lowercase())
            || self.other_letters().is_some() && !text.is_ascii()
            || self.folds_space() && has(is_white_space)
    }

    /// Folds `text` in place, and returns the part of it that is left.
    pub fn fold_in_place(self, text: &mut [u8]) -> &[u8] {
        if self.ascii_case {
            text.make_ascii_uppercase();
        }
        self.other_letters().inspect(|letters| letters.apply(text));
        if !self.folds_space() {
            return text;
        }
        let (mut len, mut is_in_run) = (0, false);
        for at in 0..text.len() {
            let is_white = is_white_space(text[at]);
            if !(is_white && is_in_run) {
                text[len] = if is_white { b' ' } else { text[at] };
                len += 1;
            }
            is_in_run = is_white;
        }
        &text[..len]
    }

    pub fn fold(self, text: &[u8]) -> Cow<'_, [u8]> {
        if !self.may_change(text) {
            return text.into();
        }
        let mut folded = text.to_vec();
        let len = self.fold_in_place(&mut folded).len();
        folded.truncate(len);
        folded.into()
    }
}
