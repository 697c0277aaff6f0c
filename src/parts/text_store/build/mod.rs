//! Makes the stored text: parses it into phrases, and then codes the reference that they leave.
//!
//! Every table is sized from the text alone, so the result does not depend on the budget or the threads.

mod dictionary;
mod parser;
mod phrases;
mod tokens;

use std::ops::ControlFlow;

use parser::Parser;

use super::bases::Bases;
use super::coded::{CodedText, Reference};
use super::{Extent, StoredText};
use crate::file::{Scratch, Stash};
use crate::parts::bits::{BitsWriter, Packed};
use crate::parts::catalog::{Alphabet, Bounds, Catalog};
use crate::types::error::Result;
use crate::types::ids::{DocId, boundaries};
use crate::types::progress::Meter;

/// The bytes that are parsed at a time. Tests use few, so that small texts have many chunks.
const CHUNK: usize = if cfg!(test) { 1 << 9 } else { 1 << 20 };
/// A run of a letter that is not a base takes two phrases, so two bits a base pay only if such runs
/// are at least this far apart on average.
const BASES_A_RUN: u64 = 64;

/// How the reference is coded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Coding {
    Plain,
    Bases,
    Tokens,
}

#[cfg(test)]
std::thread_local! {
    /// Lets a test choose the coding, however badly it suits the text.
    pub(crate) static FORCED_CODING: std::cell::Cell<Option<Coding>> = const { std::cell::Cell::new(None) };
}

/// The documents from which a store is made, and the resources for making it.
pub(crate) struct Input<'a> {
    /// The bytes of all the records, end to end, as they were added.
    pub records: &'a Stash,
    pub catalog: &'a Catalog,
    pub alphabet: &'a Alphabet,
    pub threads: usize,
    /// Where the arrays of the store are kept until the index is written.
    pub scratch: &'a Scratch,
    /// Where the arrays are kept that are dropped once the store is made.
    pub temporary: &'a Scratch,
}

/// Says which documents to store.
pub(crate) type Choice<'a> = &'a dyn Fn(&Bounds) -> bool;

impl Input<'_> {
    pub fn documents(&self) -> impl Iterator<Item = Bounds> + Clone {
        (0..self.catalog.documents()).map(|id| self.catalog.bounds_of(DocId(id)))
    }

    /// Stores the documents that are `chosen`, unless that takes more than `most_bytes`.
    pub fn store(
        &self,
        chosen: Choice<'_>,
        most_bytes: u64,
        meter: &mut Meter<'_>,
    ) -> Result<Option<StoredText>> {
        let lengths =
            self.documents().map(|document| if chosen(&document) { document.len } else { 0 });
        let len: u64 = lengths.clone().sum();
        let extent = match self.documents().all(|document| chosen(&document) || document.len == 0) {
            true => Extent::All,
            false => Extent::Some(Packed::new(boundaries(lengths))),
        };
        let coding = self.coding(chosen, len)?;
        let letters = self.alphabet.four_commonest();
        let mut parser =
            Parser::new(len, (coding == Coding::Bases).then_some(letters), self.temporary);
        // No reference codes in much under two bits a symbol, so the parse can give up early.
        let longest_reference = most_bytes.saturating_mul(4);
        let parsed = self.for_each_chunk(chosen, |chunk| {
            parser.extend(chunk);
            meter.report(0.3 * parser.parsed() as f64 / len as f64)?;
            let is_too_long = parser.reference_len() > longest_reference;
            Ok(if is_too_long { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        if parsed.is_break() {
            return Ok(None);
        }
        let (phrases, reference) = parser.finish(self.scratch)?;
        let reference = match coding {
            Coding::Bases => Reference::Bases(self.pack(&reference, letters)?),
            Coding::Plain => Reference::Plain(reference.into_bytes()?),
            Coding::Tokens => tokens::code(self, reference, &mut meter.part(0.3..1.0))?,
        };
        let stored = StoredText { extent, text: CodedText { phrases, reference } };
        Ok(Some(stored).filter(|stored| stored.size() <= most_bytes))
    }

    /// The coding for the `len` bytes of the `chosen` documents. Tokens may still turn out to gain nothing.
    fn coding(&self, chosen: Choice<'_>, len: u64) -> Result<Coding> {
        #[cfg(test)]
        if let Some(coding) = FORCED_CODING.get() {
            return Ok(coding);
        }
        if len == 0 {
            return Ok(Coding::Plain);
        }
        let mut is_other = [true; 256];
        self.alphabet
            .four_commonest()
            .iter()
            .for_each(|&letter| is_other[usize::from(letter)] = false);
        let mut runs = 0;
        let counted = self.for_each_chunk(chosen, |chunk| {
            let starts_run = |pair: &&[u8]| (pair[0] != pair[1]) & is_other[usize::from(pair[1])];
            runs += chunk.windows(2).filter(starts_run).count() as u64;
            Ok(if runs > len / BASES_A_RUN {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        })?;
        Ok(if counted.is_continue() { Coding::Bases } else { Coding::Tokens })
    }

    /// Shows `visit` the text of the `chosen` documents, end to end and as the index has it.
    fn for_each_chunk(
        &self,
        chosen: Choice<'_>,
        mut visit: impl FnMut(&[u8]) -> Result<ControlFlow<()>>,
    ) -> Result<ControlFlow<()>> {
        let folded = self.alphabet.symbols.map(|symbol| self.alphabet.byte(symbol));
        let (mut window, mut chunk) = (self.records.window(), Vec::new());
        for document in self.documents().filter(chosen) {
            let mut at = self.catalog.bytes_before(&document);
            let end = at + document.len;
            while at < end {
                let part = window.get(at..end.min(at + (CHUNK - chunk.len()) as u64))?;
                chunk.extend(part.iter().map(|&byte| folded[usize::from(byte)]));
                at += part.len() as u64;
                if chunk.len() == CHUNK {
                    if visit(&chunk)?.is_break() {
                        return Ok(ControlFlow::Break(()));
                    }
                    chunk.clear();
                }
            }
        }
        if chunk.is_empty() { Ok(ControlFlow::Continue(())) } else { visit(&chunk) }
    }

    fn pack(&self, reference: &Stash, letters: [u8; 4]) -> Result<Bases> {
        let code_of: [u8; 256] =
            std::array::from_fn(|byte| Bases::code(letters, byte as u8).unwrap_or(0));
        let mut codes = BitsWriter::new(self.scratch);
        reference.for_each_part(0..reference.len(), |part| {
            for word in part.chunks(16) {
                let code = |&byte: &u8| u64::from(code_of[usize::from(byte)]);
                codes.push(
                    word.iter().rfold(0, |all, byte| all << 2 | code(byte)),
                    2 * word.len() as u64,
                );
            }
        })?;
        Ok(Bases { letters, codes: codes.into_bytes(8)? })
    }
}
