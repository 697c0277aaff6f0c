//! What a reading has found.

use std::collections::BTreeMap;

use super::error::{Error, Fault};
use super::format::Format;
use crate::Kind;

/// What was read.
///
/// ```
/// use crossdoc::input::{Format, Options, Reader};
///
/// let summary = Reader::new(&Options::default()).read(&["datasets/bee-viruses"], &mut vec![])?;
/// assert_eq!((summary.records, summary.files[&Format::Fasta]), (4, 4));
/// assert_eq!(summary.kind(None)?, crossdoc::Kind::Nucleotides);
/// # Ok::<(), crossdoc::input::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// How many files of each format.
    pub files: BTreeMap<Format, u64>,
    /// How many records in all.
    pub records: u64,
    /// The first file of each kind. FASTA and FASTQ are nucleotides if nine letters in ten are A, C, G, T, U or N, and
    /// otherwise proteins. Any other format is text, and a file with nothing in it has no kind.
    pub kinds: BTreeMap<Kind, String>,
}

impl Summary {
    /// The kind of a new index of these files. `both_strands` is the user's choice, if there was one: both strands make
    /// any file nucleotides, and with one a mix is text, or proteins if it is all sequences.
    ///
    /// # Errors
    ///
    /// [`MixedKinds`](Fault::MixedKinds), for a mix with no such choice.
    pub fn kind(&self, both_strands: Option<bool>) -> Result<Kind, Error> {
        let has_sequences = self.files.keys().any(|format| format.is_sequence());
        let kind = match self.kinds.keys().next_back() {
            _ if both_strands == Some(true) => Kind::Nucleotides,
            Some(&widest) => widest,
            None if has_sequences => Kind::Nucleotides,
            None => Kind::Text,
        };
        self.refuse_others(kind, both_strands, self.kinds.get(&kind)).map(|()| kind)
    }

    /// Fails unless an index of `kind` can take these files.
    pub(crate) fn check_kind(&self, kind: Kind, both_strands: Option<bool>) -> Result<(), Error> {
        self.refuse_others(kind, both_strands, None)
    }

    pub(crate) fn absorb(&mut self, later: &Self) {
        later
            .files
            .iter()
            .for_each(|(&format, count)| *self.files.entry(format).or_default() += count);
        self.records += later.records;
        self.kinds =
            later.kinds.clone().into_iter().chain(std::mem::take(&mut self.kinds)).collect();
    }

    /// Refuses a file that is not of the kind `expected`, which the file `model` has, or else the index.
    fn refuse_others(
        &self,
        expected: Kind,
        both_strands: Option<bool>,
        model: Option<&String>,
    ) -> Result<(), Error> {
        let fits = |kind| both_strands.map_or(kind == expected, |both| both || kind <= expected);
        self.kinds.iter().find(|&(&kind, _)| !fits(kind)).map_or(Ok(()), |(&kind, file)| {
            Err(Fault::MixedKinds { kind, expected, model: model.cloned() }.at(file, None))
        })
    }
}
