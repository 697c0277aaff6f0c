//! Builds the transform of the documents' own arrays with a code for each block.
//!
//! The rows of the parts come interleaved, and a block's code depends on all its rows. So the symbols are
//! first collected part by part, at a byte or half a byte each, and coded only at the end.

use bytes::Bytes;

use super::bwt::{shifts, totals};
use super::{BlockBwtWriter, BwtWriter, Survey};
use crate::file::Scratch;
use crate::parts::csa::bwt::{Bwt, Part};
use crate::types::error::Result;
use crate::types::ids::SymbolId;

/// The symbols that are unpacked at a time, an even number.
const UNPACKED: usize = 1 << 12;

pub(crate) struct StagedBwtWriter<'a> {
    alphabet: Bytes,
    /// How often each symbol occurs in each part.
    counts: Vec<&'a [u64]>,
    parts: Vec<StagedPart>,
    is_narrow: bool,
    survey: Survey,
    compress: bool,
}

struct StagedPart {
    /// One `SymbolId` in each byte, or two if the alphabet has at most 16.
    bytes: Vec<u8>,
    len: usize,
    /// The rows that hold the separator. They are listed because `SymbolId` 0 and 256 truncate to the same byte.
    separators: Vec<usize>,
}

/// The bytes of memory needed to stage `len` rows over an alphabet of `alphabet_size`.
pub(crate) fn staged_memory(len: u64, alphabet_size: u64) -> u64 {
    if is_narrow(alphabet_size) { len.div_ceil(2) } else { len }
}

fn is_narrow(alphabet_size: u64) -> bool {
    alphabet_size <= 16
}

impl<'a> StagedBwtWriter<'a> {
    /// With `compress`, runs are coded if that is smaller.
    pub fn new(alphabet: Bytes, counts: Vec<&'a [u64]>, compress: bool) -> Self {
        let alphabet_size = alphabet.len() as u64 + 1;
        let part = |counts: &&[u64]| StagedPart {
            bytes: Vec::with_capacity(staged_memory(counts.iter().sum(), alphabet_size) as usize),
            len: 0,
            separators: Vec::new(),
        };
        Self {
            parts: counts.iter().map(part).collect(),
            is_narrow: is_narrow(alphabet_size),
            survey: Survey::new(&totals(alphabet_size as usize, counts.iter().copied()), compress),
            alphabet,
            counts,
            compress,
        }
    }

    /// Appends a row with each symbol to its part.
    #[inline(always)]
    pub fn extend(&mut self, rows: impl Iterator<Item = (Part, SymbolId)>) {
        for (part, symbol) in rows {
            let part = &mut self.parts[part.0 as usize];
            match part.bytes.last_mut() {
                Some(last) if self.is_narrow && part.len % 2 == 1 => *last |= (symbol.0 as u8) << 4,
                _ => part.bytes.push(symbol.0 as u8),
            }
            if symbol == SymbolId::SEPARATOR {
                part.separators.push(part.len);
            }
            part.len += 1;
        }
    }

    pub fn finish(self, scratch: &Scratch) -> Result<Bwt> {
        let Self { alphabet, counts, parts, is_narrow, mut survey, compress } = self;
        parts
            .iter()
            .for_each(|part| part.unpack(is_narrow, |symbols| survey.extend(symbols, |&it| it)));
        // Each part is freed once it is written.
        let Some(block_bits) = survey.finish() else {
            let mut writer =
                BwtWriter::new(alphabet, counts.len() as u32, |part| counts[part.0 as usize])?;
            for (number, part) in (0..).zip(parts) {
                part.unpack(is_narrow, |symbols| {
                    writer.extend(symbols.iter().map(|&it| (Part(number), it)))
                });
            }
            return writer.finish(compress, scratch);
        };
        let totals = totals(alphabet.len() + 1, counts.iter().copied());
        let mut writer = BlockBwtWriter::new(alphabet, &totals, block_bits, scratch)?;
        for part in parts {
            part.unpack(is_narrow, |symbols| writer.extend(symbols, |&it| it));
        }
        writer.finish(shifts(&totals, counts.into_iter())?, compress, scratch)
    }
}

impl StagedPart {
    /// Shows `visit` the symbols in order, some at a time.
    fn unpack(&self, is_narrow: bool, mut visit: impl FnMut(&[SymbolId])) {
        let (mut symbols, mut separators) = (Vec::new(), self.separators.iter().peekable());
        let chunks = self.bytes.chunks(UNPACKED >> u32::from(is_narrow));
        for (first, bytes) in (0..).step_by(UNPACKED).zip(chunks) {
            symbols.clear();
            if is_narrow {
                symbols.extend(
                    bytes
                        .iter()
                        .flat_map(|byte| [byte & 15, byte >> 4])
                        .map(|it| SymbolId(it.into())),
                );
            } else {
                symbols
                    .extend(bytes.iter().map(|byte| SymbolId(u16::from(byte.wrapping_sub(1)) + 1)));
            }
            while let Some(row) = separators.next_if(|&&row| row < first + UNPACKED) {
                symbols[row - first] = SymbolId::SEPARATOR;
            }
            visit(&symbols[..UNPACKED.min(self.len - first)]);
        }
    }
}
