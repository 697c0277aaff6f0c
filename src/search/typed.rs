//! Patterns as people type and paste them.

use alloc::string::String;
use alloc::vec::Vec;

use super::group::{Group, Query};
use super::inexact::is_code;
use crate::parts::catalog::strands;
use crate::system::platform::IS_LEAN;
use crate::types::error::{Error, Result, copied};
use crate::types::matching::{Fold, Kind, is_residue};

/// The most of a pattern that an error shows.
const SHOWN_CHARACTERS: usize = 200;
/// What keyboards and word processors make of the prime and the hyphen in `5'-`.
const PRIMES: [char; 6] = ['\'', '′', '’', '‘', '´', '`'];
const DASHES: [char; 6] = ['-', '‐', '‑', '–', '—', '−'];

/// Reads patterns as a person means them, by the [`Kind`] of an index. The queries themselves take bytes as they are.
///
/// In text, a pattern is also tried with its accents composed and apart, except on bare metal. A sequence loses its white
/// space, and any `5'-` and `-3'`. In nucleotides its IUPAC codes stand for their bases and for themselves, unless it is
/// all N, and so asks for the gaps of an assembly.
///
/// ```
/// use crossdoc::{Builder, Kind};
///
/// let primers = Builder::new().kind(Kind::Nucleotides).build()?.typing();
/// let primer = primers.read(b"5'-CCY AAG-3'")?;
/// assert_eq!((&primer.bytes[..], primer.is_degenerate), (&b"CCYAAG"[..], true));
/// assert!(primers.read(b"GG+CC").is_err());
/// # Ok::<(), crossdoc::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Typing {
    kind: Kind,
    has_only_nucleotides: bool,
    degenerate: Option<bool>,
    /// An index from before format 4 does not fold U to T. If it has only one of the two, patterns get that one.
    only_pyrimidine: Option<u8>,
}

/// A pattern that has been read, which the queries take by reference. See [`Typing`] for an example.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Typed {
    /// What to search for.
    pub bytes: Vec<u8>,
    /// Whether it has codes that stand for bases, and so needs a [degenerate](Query::degenerate) search.
    pub is_degenerate: bool,
}

impl<'a> From<&'a Typed> for Query<'a> {
    fn from(typed: &'a Typed) -> Self {
        let query = Self::new(&typed.bytes).degenerate(typed.is_degenerate);
        query.with_accents(!IS_LEAN && !typed.bytes.is_ascii())
    }
}

impl Group<'_> {
    pub fn typing(self) -> Typing {
        let (kind, has_only_nucleotides) = (self.kind(), self.has_only_nucleotides());
        let is_old = self.request().kind.is_none() && !self.folds(Fold::Uracil);
        let has = |letter| self.indexes.iter().any(|index| index.has_letter(letter));
        let only_pyrimidine = (kind == Kind::Nucleotides && is_old && has(b'T') != has(b'U'))
            .then(|| if has(b'T') { b'T' } else { b'U' });
        Typing { kind, has_only_nucleotides, degenerate: None, only_pyrimidine }
    }
}

impl Typing {
    /// Says that IUPAC codes stand for their bases even in text and in a pattern that is all N, or that they never do.
    /// Proteins have no such codes, whatever this says.
    pub fn degenerate(self, degenerate: bool) -> Self {
        Self { degenerate: Some(degenerate), ..self }
    }

    /// What the patterns of a table can be, beside their names: the kind of the index, or nucleotides if it is text
    /// that has no other letters.
    pub fn letters(&self) -> Kind {
        if self.has_only_nucleotides { Kind::Nucleotides } else { self.kind }
    }

    /// Reads one pattern.
    ///
    /// # Errors
    ///
    /// [`EmptyPattern`](Error::EmptyPattern), or in an index of sequences [`NotASequence`](Error::NotASequence).
    pub fn read(&self, typed: &[u8]) -> Result<Typed> {
        let bytes = match self.kind {
            _ if typed.is_empty() => return Err(Error::EmptyPattern),
            Kind::Text => copied(typed)?,
            _ => self.sequence(&String::from_utf8_lossy(typed))?,
        };
        let by_default =
            || self.kind == Kind::Nucleotides && !bytes.iter().all(|byte| b"Nn-.".contains(byte));
        let is_degenerate = self.kind != Kind::Proteins
            && self.degenerate.unwrap_or_else(by_default)
            && bytes.iter().any(|&byte| is_code(byte));
        Ok(Typed { bytes, is_degenerate })
    }

    /// Whether `typed` is a sequence of the [`letters`](Self::letters) that patterns can have.
    #[cfg(feature = "input")]
    pub(crate) fn is_sequence(&self, typed: &[u8]) -> bool {
        Self { kind: self.letters(), ..*self }.sequence(&String::from_utf8_lossy(typed)).is_ok()
    }

    fn sequence(&self, typed: &str) -> Result<Vec<u8>> {
        let mut joined = String::new();
        let bytes = typed.len() as u64;
        joined.try_reserve_exact(typed.len()).map_err(|_| Error::OutOfMemory { bytes })?;
        joined.extend(typed.split_whitespace());
        let mut bare = &*joined;
        if let Some(rest) = bare.strip_prefix('5').and_then(|it| it.strip_prefix(PRIMES)) {
            bare = rest.trim_start_matches(DASHES);
        }
        if let Some(rest) = bare.strip_suffix(PRIMES).and_then(|it| it.strip_suffix('3')) {
            bare = rest.trim_end_matches(DASHES);
        }
        let is_allowed = |byte: u8| match self.kind {
            Kind::Nucleotides => strands::is_nucleotide(byte),
            _ => is_residue(byte) && byte != b'?',
        };
        let stranger = bare.chars().find(|&it| !u8::try_from(it).is_ok_and(is_allowed));
        if stranger.is_some() || bare.bytes().all(|byte| b"-.".contains(&byte)) {
            let pattern = typed.chars().take(SHOWN_CHARACTERS).collect();
            return Err(Error::NotASequence { pattern, kind: self.kind, stranger });
        }
        let spelled = |byte: u8| match self.only_pyrimidine {
            Some(letter) if b"TtUu".contains(&byte) => letter | byte & 0x20,
            _ => byte,
        };
        let mut letters = copied(bare.as_bytes())?;
        letters.iter_mut().for_each(|byte| *byte = spelled(*byte));
        Ok(letters)
    }
}
