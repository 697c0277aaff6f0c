//! What a match is in a group: its kind, its strands and its folding.

use alloc::borrow::Cow;

use super::{Group, Origin};
use crate::parts::catalog::{CaseMaps, FoldRules, strands};
use crate::search::index::GAP;
use crate::types::error::{Error, Result};
use crate::types::matching::{Fold, Kind, is_base, is_residue};
use crate::types::options::Request;
use crate::types::pattern::Pattern;

impl<'a> Group<'a> {
    /// The options, which all the indexes share.
    pub fn request(self) -> &'a Request {
        &self.indexes[0].options.request
    }

    pub fn has_both_strands(self) -> bool {
        self.indexes[0].catalog.both_strands
    }

    pub fn is_uppercase(self) -> bool {
        self.request().ascii_case_only
    }

    pub fn folds(self, fold: Fold) -> bool {
        self.request().folds.has(fold)
    }

    /// How the indexes fold `text`.
    pub fn fold_rules(self, text: &[u8]) -> FoldRules<'a> {
        let request = self.request();
        // Finding the maps may take a look at every shard, and ASCII needs none.
        let needs_maps = request.folds.has(Fold::Case) && !text.is_ascii();
        FoldRules::new(request, needs_maps.then(|| self.case_maps()).flatten())
    }

    /// The maps of case, which only the indexes with letters beyond ASCII have.
    pub fn case_maps(self) -> Option<&'a CaseMaps> {
        self.indexes.iter().find_map(|index| index.catalog.case_maps())
    }

    pub fn folded<'p>(self, pattern: impl Into<Pattern<'p>>) -> Result<Cow<'p, [u8]>> {
        let folded = match pattern.into() {
            Pattern::Bytes([]) => return Err(Error::EmptyPattern),
            Pattern::Bytes(bytes) => self.fold_rules(bytes).fold(bytes)?,
            Pattern::Span(span) => {
                let Origin { member, span: text } = self.resolve(span)?;
                if span.is_empty() {
                    return Err(Error::EmptyPattern);
                }
                member.index.read_indexed(text)?.into()
            }
        };
        Ok(if folded.is_empty() { GAP.into() } else { folded })
    }

    /// The kind that was stored. Before format 4 none was, but files of sequences were upper-cased.
    pub fn kind(self) -> Kind {
        let count = |is_it: &dyn Fn(u8) -> bool| -> u64 {
            let bytes = (0..=u8::MAX).filter(|&byte| is_it(byte));
            bytes.flat_map(|byte| self.indexes.iter().map(move |it| it.count_byte(byte))).sum()
        };
        match self.request().kind {
            Some(kind) => kind,
            None if self.has_both_strands() => Kind::Nucleotides,
            None if !self.is_uppercase() || count(&|byte| !is_residue(byte)) > 0 => Kind::Text,
            None => Kind::of_sequences(count(&is_base), count(&|byte| byte.is_ascii_alphabetic())),
        }
    }

    /// Whether the documents are nucleotides, or a text that has nothing else but line ends.
    pub fn has_only_nucleotides(self) -> bool {
        let is_allowed = |byte| {
            // Folding turns line ends into spaces.
            strands::is_nucleotide(byte)
                || b"\r\n".contains(&byte)
                || byte == b' ' && self.folds(Fold::Space)
        };
        match self.kind() {
            Kind::Text => self
                .indexes
                .iter()
                .all(|index| (0..=u8::MAX).all(|byte| is_allowed(byte) || !index.has_byte(byte))),
            kind => kind == Kind::Nucleotides,
        }
    }
}
