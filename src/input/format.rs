//! Tells formats apart.

use std::fmt;
use std::str::FromStr;

use super::error::UnknownChoice;
use super::stream::HEAD_BYTES;

/// How a file is cut into records. Displays and parses as its name in lower case.
///
/// ```
/// use crossdoc::input::Format;
///
/// assert_eq!("fasta".parse(), Ok(Format::Fasta));
/// assert!(Format::Fasta.is_sequence() && !Format::Jsonl.is_sequence());
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Format {
    /// By extension, then by content.
    #[default]
    Auto,
    /// One record, every byte as it is.
    Raw,
    /// One record, decompressed and decoded.
    Text,
    /// Each line is a record.
    Lines,
    /// Each `>` header starts a record.
    Fasta,
    /// Each read is a record.
    Fastq,
    /// Each JSON object is a record, whether they are one to a line or all in one array. It also parses from `json`.
    Jsonl,
    /// Each row under the column titles is a record. Commas, semicolons or tabs separate the cells.
    Csv,
}

const NAMES: [(Format, &str); 8] = [
    (Format::Auto, "auto"),
    (Format::Raw, "raw"),
    (Format::Text, "text"),
    (Format::Lines, "lines"),
    (Format::Fasta, "fasta"),
    (Format::Fastq, "fastq"),
    (Format::Jsonl, "jsonl"),
    (Format::Csv, "csv"),
];

impl Format {
    /// Whether it is FASTA or FASTQ.
    pub fn is_sequence(self) -> bool {
        matches!(self, Self::Fasta | Self::Fastq)
    }

    /// Whether files of this format start with ASCII and hold no NUL.
    pub(super) fn is_structured(self) -> bool {
        self.is_sequence() || matches!(self, Self::Jsonl | Self::Csv)
    }

    /// Its name in a sentence.
    pub(super) fn title(self) -> String {
        if self == Self::Jsonl { "JSON Lines".into() } else { self.to_string().to_uppercase() }
    }

    /// What the extension of a file says.
    pub(crate) fn of_name(name: &str) -> Option<Self> {
        match &*extension(name)? {
            "fa" | "fasta" | "fna" | "faa" | "ffn" | "frn" | "fas" | "fsa" | "mfa" => {
                Some(Self::Fasta)
            }
            "fq" | "fastq" => Some(Self::Fastq),
            "jsonl" | "ndjson" => Some(Self::Jsonl),
            "csv" | "tsv" => Some(Self::Csv),
            _ => None,
        }
    }

    /// FASTA or FASTQ, if `head`, the start of a file, leaves no doubt of it.
    pub(super) fn of_content(head: &[u8]) -> Option<Self> {
        Self::resembled_by(head).filter(|format| match format {
            Self::Fasta => is_fasta(content(head)),
            Self::Fastq => is_fastq(content(head), head.len() == HEAD_BYTES),
            _ => false,
        })
    }

    /// What a file that starts with `head` may be, going by its first lines alone.
    pub(super) fn resembled_by(head: &[u8]) -> Option<Self> {
        let mut lines = content(head);
        match (lines.next()?, lines.next()) {
            ([b'>', ..], _) => Some(Self::Fasta),
            ([b'@', ..], _) => Some(Self::Fastq),
            ([b'{', b'"', ..], Some([b'{', b'"', ..]))
            | ([b'[', b'{', ..], _)
            | (b"[", Some([b'{', ..])) => Some(Self::Jsonl),
            _ => None,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(NAMES.iter().find(|(format, _)| format == self).ok_or(fmt::Error)?.1)
    }
}

impl FromStr for Format {
    type Err = UnknownChoice;

    fn from_str(word: &str) -> Result<Self, UnknownChoice> {
        let known =
            NAMES.iter().find(|&&(_, name)| name == word || (name, word) == ("jsonl", "json"));
        known.map(|&(format, _)| format).ok_or_else(|| UnknownChoice {
            what: "format",
            word: word.into(),
            choices: "auto, raw, text, lines, fasta, fastq, jsonl or csv",
        })
    }
}

/// The extension of the file `name` in lower case, under any suffixes of compression.
pub(super) fn extension(name: &str) -> Option<String> {
    const COMPRESSED: [&str; 8] = ["gz", "bgz", "bgzf", "bz2", "xz", "zst", "zstd", "lzma"];
    let mut words = name.split_once('.')?.1.rsplit('.').map(str::to_ascii_lowercase);
    words.find(|word| !COMPRESSED.contains(&&**word))
}

/// The lines of `head` that are not blank, from the first that is no comment.
fn content(head: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    let lines = head.split(|&byte| byte == b'\n' || byte == b'\r').map(<[u8]>::trim_ascii);
    lines.filter(|line| !line.is_empty()).skip_while(|line| b"#;".contains(&line[0]))
}

fn is_fasta<'a>(mut lines: impl Iterator<Item = &'a [u8]> + Clone) -> bool {
    // Mail puts a space after the '>' of a quotation.
    let may_be_prose = lines.next().is_some_and(|header| header.starts_with(b"> "));
    are_residues(lines.filter(|line| !b">;#".contains(&line[0])), may_be_prose)
}

/// Whether the first read that has bases is whole. `is_cut` says that the file goes on after
/// `lines`, as a long read may.
fn is_fastq<'a>(lines: impl Iterator<Item = &'a [u8]> + Clone, is_cut: bool) -> bool {
    let mut lines = lines.peekable();
    while lines.next_if(|line| line[0] == b'@').is_some() {
        let bases = lines.clone().take_while(|line| line[0] != b'+');
        let len: usize = bases.clone().map(<[u8]>::len).sum();
        lines.nth(bases.clone().count());
        if len > 0 {
            let mut qualities = 0;
            let reached = lines.any(|line| {
                qualities += line.len();
                qualities >= len
            });
            return (if reached { qualities == len } else { is_cut }) && are_residues(bases, false);
        }
    }
    false
}

/// Whether `lines` look like a sequence and not like words. They must be nucleotides, or else have no spaces and be
/// either all capitals or longer than a word.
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
