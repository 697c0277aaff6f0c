//! What a reading has found.

use std::collections::BTreeMap;

use super::format::Format;

/// What was read.
///
/// ```
/// use crossdoc::input::{Format, Options, Reader};
///
/// let summary = Reader::new(&Options::default()).read(&["datasets/bee-viruses"], &mut vec![])?;
/// assert_eq!((summary.records, summary.files[&Format::Fasta]), (4, 4));
/// assert!(summary.has_sequences() && !summary.has_text());
/// # Ok::<(), crossdoc::input::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// How many files of each format.
    pub files: BTreeMap<Format, u64>,
    /// How many records in all.
    pub records: u64,
}

impl Summary {
    /// Whether any file was FASTA or FASTQ.
    pub fn has_sequences(&self) -> bool {
        self.files.keys().any(|format| format.is_sequence())
    }

    /// Whether any file was something else. If none was, letter case usually means nothing.
    pub fn has_text(&self) -> bool {
        self.files.keys().any(|format| !format.is_sequence())
    }
}
