//! The documents as one text, and that text's suffixes in plain arrays, which only the build needs.

use std::ops::Range;

use sucds::Serializable;
use sucds::mii_sequences::{EliasFano, EliasFanoBuilder};

use crate::parts::sort::sort_document;
use crate::system::machine;
use crate::types::error::{Error, Result, within};

/// Ends a text, and is less than every other symbol.
const END: u16 = 0;
/// Follows each document. It is no byte, so no pattern matches across it.
const SEPARATOR: u16 = 1;

/// Symbols that close with [`END`]. The bytes that occur are numbered from 2, in order.
pub(super) struct Symbols(pub Vec<u16>);

pub(super) struct Sorted {
    /// The position of each suffix, in their sorted order.
    pub suffix_array: Vec<u32>,
    /// The permuted LCP array (PLCP): by position, what a suffix shares with the one sorted before it.
    pub plcp: Vec<u32>,
}

/// Where each document starts in the text, and then where [`END`] stands.
pub(super) struct Boundaries(EliasFano);

impl Symbols {
    pub fn join(documents: &[impl AsRef<[u8]>]) -> Result<(Self, Boundaries)> {
        let documents = || documents.iter().map(AsRef::as_ref);
        let len = documents().map(|bytes| bytes.len() as u64 + 1).sum::<u64>() + 1;
        within("the length of the text", len, 1..=i32::MAX as u64)?;
        check_memory(len, documents().len() as u64)?;

        let mut symbols = [0; 256];
        documents().flatten().for_each(|&byte| symbols[usize::from(byte)] = 1);
        let occurring = symbols.iter_mut().filter(|occurs| **occurs == 1);
        occurring.zip(SEPARATOR + 1..).for_each(|(symbol, number)| *symbol = number);

        let (mut text, mut starts) = (Vec::with_capacity(len as usize), vec![0]);
        for bytes in documents() {
            text.extend(bytes.iter().map(|&byte| symbols[usize::from(byte)]).chain([SEPARATOR]));
            starts.push(text.len() as u64);
        }
        text.push(END);
        let mut boundaries = EliasFanoBuilder::new(len, starts.len()).expect("there is a start");
        boundaries.extend(starts).expect("starts ascend within the text");
        Ok((Self(text), Boundaries(boundaries.build().enable_rank())))
    }

    /// The symbols in `range`, as a text of their own.
    pub fn part(&self, range: Range<usize>) -> Self {
        Self([&self.0[range], &[END]].concat())
    }

    pub fn sort(&self) -> Result<Sorted> {
        sort_document(&self.0).map(|(suffix_array, plcp)| Sorted { suffix_array, plcp })
    }
}

/// Refuses a build that would run out of memory, because the crates that it uses abort when an allocation fails.
fn check_memory(len: u64, documents: u64) -> Result<()> {
    /// Generous estimates of a build's peak memory, for each symbol and for each document.
    const BYTES_A_SYMBOL: u64 = 48;
    const BYTES_A_DOCUMENT: u64 = 4096;
    let bytes = len * BYTES_A_SYMBOL + documents * BYTES_A_DOCUMENT;
    let can_be_had =
        usize::try_from(bytes).is_ok_and(|bytes| Vec::<u8>::new().try_reserve_exact(bytes).is_ok());
    if can_be_had && machine::free_memory().is_none_or(|free| bytes <= free) {
        return Ok(());
    }
    Err(Error::OutOfMemory { bytes })
}

impl Boundaries {
    pub fn documents(&self) -> usize {
        self.0.len() - 1
    }

    /// Where `document` lies in the text, without its separator.
    pub fn range(&self, document: usize) -> Range<usize> {
        let start = |document| self.0.select(document).expect("the document exists") as usize;
        start(document)..start(document + 1) - 1
    }

    /// The document that holds `position`; for that of [`END`], one past the last.
    pub fn document_at(&self, position: usize) -> usize {
        self.0.rank(position as u64 + 1).expect("the position is in the text") - 1
    }

    pub fn bytes(&self) -> usize {
        self.0.size_in_bytes()
    }
}
