//! Why a literal pattern may occur nowhere, though its user expected it to.

use crate::Shards;
use crate::parts::catalog::strands;

/// Letters that stand for several bases.
const AMBIGUOUS: &[u8] = b"RYKMSWBDHVN";
/// Marks that mean something in a regular expression or a PROSITE motif.
const SYNTAX: &[u8] = b"[](){}|+*?^$.\\<>";

/// A likely reason why a pattern occurs nowhere. Displays as a sentence. See [`Advisor`] for an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Absence {
    /// The pattern has U, and the sequences have T.
    #[error("the pattern is RNA, with U, but the sequences are DNA; write T")]
    Rna,
    /// The pattern has T, and the sequences have U.
    #[error("the pattern has T, but the sequences are RNA; write U")]
    Dna,
    /// The pattern looks like a regular expression.
    #[error("patterns are literal text, and this one looks like a regular expression")]
    RegularExpression,
    /// The pattern has a code such as N or R.
    #[error("an IUPAC ambiguity code in the pattern matches only that letter")]
    AmbiguityCode,
    /// The index has one strand, and that holds the pattern's reverse complement.
    #[error("the pattern is there only on the other strand, which this index does not have")]
    OtherStrand,
    /// The sequences are an alignment.
    #[error("the sequences have gaps, which a match cannot step over; index them without")]
    Gaps,
    /// The index upper-cases ASCII, and the pattern has other letters.
    #[error("this index ignores the case of ASCII letters only, and the pattern has others")]
    NotAscii,
}

/// Says why a literal pattern may occur nowhere in one index.
///
/// ```
/// use crossdoc::input::{Absence, Advisor};
///
/// let mut builder = crossdoc::Builder::new();
/// builder.add("gene", "ATGGCCTAA")?;
/// let advisor = Advisor::new(&builder.build()?);
/// assert!(advisor.has_sequences());
/// assert_eq!(advisor.why_absent(b"AUGGCC"), Some(Absence::Rna));
/// assert_eq!(advisor.why_absent(b"ATGGCC"), None);
/// # Ok::<(), crossdoc::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Advisor {
    index: Shards,
    /// Whether each byte occurs.
    alphabet: [bool; 256],
    is_nucleotides: bool,
}

impl Advisor {
    /// Takes a few hundred searches of one byte in each shard.
    pub fn new(index: impl Into<Shards>) -> Self {
        let index = index.into();
        let alphabet =
            std::array::from_fn(|byte| index.indexes().iter().any(|it| it.has_byte(byte as u8)));
        Self {
            is_nucleotides: index.indexes().iter().all(crate::Index::is_nucleotides),
            alphabet,
            index,
        }
    }

    /// Whether the text is nucleotides, or else capital letters as proteins are.
    pub fn has_sequences(&self) -> bool {
        let is_residue = |byte: u8| byte.is_ascii_uppercase() || b"*-.".contains(&byte);
        self.is_nucleotides || (0..=u8::MAX).all(|byte| is_residue(byte) || !self.has(byte))
    }

    /// Whether `pattern` has a byte that the text lacks. This takes no search, so it suits a long list of patterns.
    pub fn has_foreign_byte(&self, pattern: &[u8]) -> bool {
        self.index.group().fold_rules().fold(pattern).iter().any(|&byte| !self.has(byte))
    }

    /// A reason, if `pattern` occurs nowhere and there is a likely one. Takes two searches at most.
    pub fn why_absent(&self, pattern: &[u8]) -> Option<Absence> {
        let pattern = &*self.index.group().fold_rules().fold(pattern);
        let occurs =
            |pattern: &[u8]| self.index.count_everywhere(pattern).is_ok_and(|count| count > 0);
        let reason = self.reason(pattern, occurs).filter(|_| !pattern.is_empty());
        reason.filter(|_| self.has_foreign_byte(pattern) || !occurs(pattern))
    }

    fn reason(&self, pattern: &[u8], occurs: impl Fn(&[u8]) -> bool) -> Option<Absence> {
        if !self.has_sequences() {
            let is_unfolded = |letter: char| {
                !letter.is_ascii() && (letter.is_lowercase() || letter.is_uppercase())
            };
            return (self.index.is_uppercase()
                && String::from_utf8_lossy(pattern).contains(is_unfolded))
            .then_some(Absence::NotAscii);
        }
        if pattern.iter().any(|&byte| SYNTAX.contains(&byte) && !self.has(byte)) {
            return Some(Absence::RegularExpression);
        }
        let uses = |letters: &[u8]| {
            pattern.iter().any(|byte| letters.contains(&byte.to_ascii_uppercase()))
        };
        let [has_thymine, has_uracil] =
            [b'T', b'U'].map(|letter| self.has(letter) || self.has(letter.to_ascii_lowercase()));
        let complements = strands::complements(has_uracil && !has_thymine);
        let reverse = pattern
            .iter()
            .rev()
            .map(|&byte| complements[usize::from(byte)])
            .collect::<Option<Vec<u8>>>();
        match reverse.filter(|_| self.is_nucleotides) {
            Some(_) if uses(b"U") && has_thymine && !has_uracil => Some(Absence::Rna),
            Some(_) if uses(b"T") && has_uracil && !has_thymine => Some(Absence::Dna),
            Some(reverse) if !self.index.has_both_strands() && occurs(&reverse) => {
                Some(Absence::OtherStrand)
            }
            Some(_) if uses(AMBIGUOUS) => Some(Absence::AmbiguityCode),
            _ => (self.has(b'-') || self.has(b'.')).then_some(Absence::Gaps),
        }
    }

    fn has(&self, byte: u8) -> bool {
        self.alphabet[usize::from(byte)]
    }
}
