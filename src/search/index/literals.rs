//! Literal patterns in an index whose text was folded.

use alloc::borrow::Cow;

use super::Index;
use crate::engines::engine::{Found, Needle};
use crate::parts::catalog::FoldRules;
use crate::parts::text_store::with_buffer;
use crate::search::group::Group;
use crate::types::error::Result;
use crate::types::pattern::Pattern;

/// Stands for a pattern that is all gaps. It occurs nowhere in a text whose gaps are folded.
pub(crate) const GAP: &[u8] = b"-";

impl Index {
    /// The bytes that a query for `pattern` searches the folded text for. As a literal they find the same, also in
    /// another index that folds alike. A pattern that is all gaps gives one gap, which occurs nowhere.
    ///
    /// # Errors
    ///
    /// As [`documents`](Self::documents).
    ///
    /// ```
    /// let index = crossdoc::Builder::new().fold_case(true).build()?;
    /// assert_eq!(&*index.folded("acgt")?, b"ACGT");
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn folded<'p>(&self, pattern: impl Into<Pattern<'p>>) -> Result<Cow<'p, [u8]>> {
        Group::of(self).folded(pattern.into())
    }

    #[inline]
    fn fold_rules(&self) -> FoldRules<'_> {
        FoldRules::new(&self.options.request, self.catalog.case_maps())
    }

    /// The needle for `literal`, folded as the documents were.
    #[inline]
    pub(super) fn literal<'p>(&self, literal: &'p [u8]) -> Needle<'p> {
        if self.fold_rules().may_change(literal) {
            self.folded_literal(literal)
        } else {
            Needle::Bytes(literal)
        }
    }

    /// Makes the needle for a literal that folding may change. A needle only borrows its bytes, and the folded bytes
    /// live in a temporary buffer. So the needle is a span where they occur in the text. If they occur nowhere, neither
    /// does the unfolded literal, and that serves as the needle.
    #[inline(never)]
    fn folded_literal<'p>(&self, literal: &'p [u8]) -> Needle<'p> {
        let mut needle = Needle::Bytes(literal);
        with_buffer(literal.len(), &mut |buffer| {
            buffer.copy_from_slice(literal);
            let folded = self.fold_rules().fold_in_place(buffer);
            if folded == literal || folded.is_empty() {
                return;
            }
            let first = match self.engine.find(Needle::Bytes(folded)) {
                Found::Rows(rows) if !rows.is_empty() => {
                    self.engine.positions(&[rows.start], None).pop()
                }
                Found::Rows(_) => None,
                Found::At(mut positions) => positions.pop(),
            };
            if let Some(pos) = first {
                needle =
                    Needle::Substring(self.catalog.pieces.suffix(pos).prefix(folded.len() as u64));
            }
        });
        needle
    }
}
