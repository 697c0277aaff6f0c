//! What the documents of an index are, and which differences between them a match ignores.

use core::fmt;

/// What the documents of an index are. It decides where windows break, and how a typed pattern is read.
///
/// Displays as its name in lower case.
///
/// ```
/// use crossdoc::{Builder, Kind};
///
/// assert_eq!(Builder::new().build()?.kind(), Kind::Text);
/// assert_eq!(Builder::new().kind(Kind::Proteins).build()?.kind().to_string(), "proteins");
/// # Ok::<(), crossdoc::Error>(())
/// ```
// Each kind can hold the documents of those before it, so a mix has the greatest of its kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// DNA or RNA. Windows break at N.
    Nucleotides,
    /// Amino acids. Windows break at X.
    Proteins,
    /// Any bytes.
    Text,
}

impl Kind {
    /// The kinds, in the order of their numbers in a file.
    pub const ALL: &[Self] = &[Self::Nucleotides, Self::Proteins, Self::Text];

    /// The kind of sequences that have so many `letters`, of which so many are [bases](is_base).
    pub(crate) fn of_sequences(bases: u64, letters: u64) -> Self {
        if bases >= letters - letters / 10 { Self::Nucleotides } else { Self::Proteins }
    }
}

/// Whether `byte` is A, C, G, T, U or N, in either case.
#[inline(always)]
pub(crate) fn is_base(byte: u8) -> bool {
    b"acgtun".iter().fold(false, |is_base, &base| is_base | (byte | 0x20 == base))
}

/// Whether a FASTA record may hold `byte`.
#[inline(always)]
pub(crate) fn is_residue(byte: u8) -> bool {
    byte.is_ascii_alphabetic() | matches!(byte, b'*' | b'-' | b'.' | b'?' | b'~')
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Nucleotides => "nucleotides",
            Self::Proteins => "proteins",
            Self::Text => "text",
        })
    }
}

/// A difference that every query ignores, while the documents keep it.
///
/// Offsets are always those of the documents as they were added, so a hit may be longer or shorter than its
/// pattern. The length of a window counts what is left after folding. Displays as its name in lower case.
///
/// ```
/// let mut builder = crossdoc::Builder::new().fold(crossdoc::Fold::Gaps, true);
/// let aligned = builder.add("aligned", "AC--GT-")?;
/// let hit = builder.build()?.locate("CGT", aligned)?.next().unwrap();
/// assert_eq!(hit.start..hit.end, 1..6);
/// # Ok::<(), crossdoc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fold {
    /// Either case of every letter whose two cases are as long in UTF-8.
    Case,
    /// A run of Unicode's white space matches any other. A span that has part of a run takes in all of it.
    Space,
    /// A line feed matches with or without carriage returns before it.
    Crlf,
    /// The gaps of an alignment, `-` and `.`, are passed over. So is any white space that is folded too.
    Gaps,
    /// U matches T.
    Uracil,
}

impl Fold {
    /// The foldings, in the order of their bits in a file.
    pub const ALL: &[Self] = &[Self::Case, Self::Space, Self::Crlf, Self::Gaps, Self::Uracil];
}

impl fmt::Display for Fold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Case => "case",
            Self::Space => "space",
            Self::Crlf => "crlf",
            Self::Gaps => "gaps",
            Self::Uracil => "uracil",
        })
    }
}

/// A set of foldings.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Folds(pub u8);

impl Folds {
    #[inline(always)]
    pub fn has(self, fold: Fold) -> bool {
        self.0 >> fold as u8 & 1 != 0
    }

    #[cfg(feature = "std")]
    pub fn with(self, fold: Fold, is_on: bool) -> Self {
        Self(self.0 & !(1 << fold as u8) | u8::from(is_on) << fold as u8)
    }

    /// What an ASCII letter folds to. Any other byte stays as it is.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn letter(self, byte: u8) -> u8 {
        let byte = if self.has(Fold::Case) { byte.to_ascii_uppercase() } else { byte };
        // T is the letter before U.
        byte - u8::from(self.has(Fold::Uracil) & (byte | 0x20 == b'u'))
    }
}
