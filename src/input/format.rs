//! Tells formats apart.

use std::fmt;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

/// How much of a file is looked at to tell what it is.
pub const HEAD_BYTES: usize = 1 << 16;

#[derive(
    Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, ValueEnum, Serialize, Deserialize,
)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    /// By extension, then by content
    #[default]
    Auto,
    /// A document a file, every byte as it is
    Raw,
    /// A document a file, decompressed and decoded
    Text,
    /// A document a line
    Lines,
    /// A document a record
    Fasta,
    /// A document a read
    Fastq,
    /// A document a JSON object
    Jsonl,
}

impl Format {
    pub fn is_sequence(self) -> bool {
        matches!(self, Self::Fasta | Self::Fastq)
    }

    /// Whether files of this format start with ASCII and hold no NUL.
    pub fn is_structured(self) -> bool {
        self.is_sequence() || self == Self::Jsonl
    }

    pub fn or_extension_of(self, name: &str) -> Self {
        let name = name.to_ascii_lowercase();
        let compressed =
            |word: &&str| ["gz", "bgz", "bgzf", "bz2", "xz", "zst", "zstd"].contains(word);
        let mut extensions =
            name.split_once('.').map_or("", |(_, rest)| rest).rsplit('.').skip_while(compressed);
        match (self, extensions.next().unwrap_or_default()) {
            (
                Self::Auto,
                "fa" | "fasta" | "fna" | "faa" | "ffn" | "frn" | "fas" | "fsa" | "mfa",
            ) => Self::Fasta,
            (Self::Auto, "fq" | "fastq") => Self::Fastq,
            (Self::Auto, "jsonl" | "ndjson") => Self::Jsonl,
            _ => self,
        }
    }

    pub fn or_content(self, head: &[u8]) -> Self {
        let lines = head.split(|&byte| byte == b'\n' || byte == b'\r').map(<[u8]>::trim_ascii);
        let lines = lines.filter(|line| !line.is_empty());
        match self {
            Self::Auto if is_fasta(lines.clone()) => Self::Fasta,
            Self::Auto if is_fastq(lines) => Self::Fastq,
            Self::Auto => Self::Text,
            _ => self,
        }
    }
}

fn is_fasta<'a>(lines: impl Iterator<Item = &'a [u8]> + Clone) -> bool {
    let mut lines = lines.filter(|line| line[0] != b';').peekable();
    let Some([b'>', header @ ..]) = lines.peek() else { return false };
    // Mail puts a space after the '>' of a quotation.
    let may_be_prose = header.starts_with(b" ");
    are_residues(lines.filter(|line| line[0] != b'>'), may_be_prose)
}

fn is_fastq<'a>(mut lines: impl Iterator<Item = &'a [u8]>) -> bool {
    matches!(
        [(); 4].map(|()| lines.next()),
        [Some([b'@', ..]), Some(bases), Some([b'+', ..]), Some(qualities)]
            if bases.len() == qualities.len() && are_residues([bases].into_iter(), false)
    )
}

/// Words are letters too, so letters alone will not do: they must be nucleotides, or have no spaces
/// and be capitals or longer than a word.
fn are_residues<'a>(lines: impl Iterator<Item = &'a [u8]> + Clone, may_be_prose: bool) -> bool {
    let only = |allowed: fn(&u8) -> bool| {
        lines.clone().flatten().all(|byte| allowed(byte) || b"*-.".contains(byte))
    };
    let has_letters = lines.clone().flatten().any(u8::is_ascii_alphabetic);
    has_letters
        && (only(|byte| b"ACGTUN \t".contains(&byte.to_ascii_uppercase()))
            || only(u8::is_ascii_uppercase) && !may_be_prose
            || only(u8::is_ascii_alphabetic) && lines.clone().any(|line| line.len() >= 30))
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}
