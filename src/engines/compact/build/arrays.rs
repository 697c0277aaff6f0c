//! Builds the BWTs and the SA and ISA samples, in as few passes over the rows as memory allows.

use super::tuning::{Rates, least_default_rate};
use super::{Context, Parts};
use crate::engines::compact::section;
use crate::file::{Draft, Section};
use crate::parts::bits::width_of;
use crate::parts::catalog::Pieces;
use crate::parts::csa::Part;
use crate::parts::csa::build::{
    BlockBwtWriter, BwtWriter, IsaSamplesWriter, SaSamplesWriter, StagedBwtWriter, digits_for,
    staged_memory, transform_memory,
};
use crate::parts::sort::{Pass, Stage, Suffix};
use crate::system::threads;
use crate::types::error::Result;
use crate::types::ids::{OwnRow, Pos, Row, SymbolId, boundaries};
use crate::types::options::Profile;
use crate::types::progress::Meter;

/// The arrays, in the order of their sections.
#[derive(Clone, Copy, PartialEq)]
enum Array {
    Transform,
    SaSamples,
    IsaSamples,
    OwnTransform,
    OwnSaSamples,
}

const ARRAYS: [Array; 5] = [
    Array::Transform,
    Array::SaSamples,
    Array::IsaSamples,
    Array::OwnTransform,
    Array::OwnSaSamples,
];

/// The sizes that determine how much memory the writers of the arrays need.
#[derive(Clone, Copy)]
pub(crate) struct ArraySizes {
    pub len: u64,
    pub pieces: u64,
    /// The bytes that the writer of the generalized transform takes.
    pub transform: u64,
    /// The number of documents with arrays of their own.
    pub parts: u64,
    /// The number of distinct symbols.
    pub alphabet_size: u64,
}

impl ArraySizes {
    /// The bytes needed to hold the documents' own BWT until each block's code can be chosen. Returns 0 if the smallest
    /// memory budget has no room for that. The whole of that BWT then uses one code.
    pub fn staged(self) -> u64 {
        let staged = staged_memory(self.len, self.alphabet_size);
        // The smallest budget allows twice `staged` for the text, which is freed before the arrays are built.
        let fits = self.transform + self.tables() <= staged + (16 << 20);
        if self.parts > 0 && fits { staged } else { 0 }
    }

    /// The bytes of the own BWT's tables. Each pair of a part and a distinct symbol has a count, a shift and a third of
    /// a node's cursor. Each part also buffers a batch of symbols.
    fn tables(self) -> u64 {
        self.parts * (150 + 20 * self.alphabet_size) + (self.len / 8).min(self.parts << 13)
    }
}

/// How the two transforms are coded.
#[derive(Clone, Copy)]
struct Codes {
    /// The log₂ of the rows in a block of the generalized BWT, or `None` if the whole BWT uses one code.
    block_bits: Option<u64>,
    /// Whether the documents' own BWT is held in memory first, so that its blocks can get codes of their own.
    stages_own: bool,
}

impl Array {
    fn memory(self, sizes: ArraySizes, rates: Rates) -> u64 {
        let ArraySizes { len, pieces, transform, parts, .. } = sizes;
        let numbers = |rate| (len / rate + pieces) * width_of(len) / 8;
        // Marking the sampled rows takes a bit for each row, plus the directory of the set that is made from the bits.
        let marks = len / 8 + len / 128;
        match self {
            Self::Transform => transform,
            Self::SaSamples => marks + numbers(rates.suffix_array),
            Self::IsaSamples => numbers(rates.inverse),
            Self::OwnTransform | Self::OwnSaSamples if parts == 0 => 0,
            Self::OwnTransform => transform + sizes.tables(),
            Self::OwnSaSamples => marks + numbers(rates.own),
        }
    }
}

/// Returns the bytes of memory that the largest writer needs, and the bytes that all the writers need together.
pub(crate) fn array_memory(
    profile: Profile,
    sample_rate: Option<u64>,
    sizes: ArraySizes,
) -> (u64, u64) {
    let rate = sample_rate.unwrap_or(least_default_rate(profile)).max(1);
    let each = ARRAYS.map(|array| array.memory(sizes, Rates::new(profile, rate, false, false)));
    (each.into_iter().fold(0, u64::max), each.into_iter().sum())
}

pub(super) fn add(
    context: Context<'_>,
    parts: &Parts,
    (rates, block_bits): (Rates, Option<u64>),
    room: u64,
    draft: &mut Draft<'_>,
    meter: &mut Meter<'_>,
) -> Result<()> {
    let sorted = context.sorted;
    let sizes = ArraySizes {
        len: sorted.len(),
        pieces: sorted.catalog.pieces.count(),
        transform: transform_memory(digits_for(&sorted.alphabet.totals)),
        parts: parts.documents.len() as u64,
        alphabet_size: sorted.alphabet.totals.len() as u64,
    };
    // Where blocks gain nothing for the whole text, they gain nothing for its documents.
    let staged = block_bits.map_or(0, |_| sizes.staged());
    let codes = Codes { block_bits, stages_own: staged > 0 };
    let memory = |&array: &Array| {
        array.memory(sizes, rates) + u64::from(array == Array::OwnTransform) * staged
    };
    let mut done = 0;
    while done < ARRAYS.len() {
        let totals = boundaries(ARRAYS[done..].iter().map(memory)).skip(1);
        let group = &ARRAYS[done..][..totals.take_while(|&total| total <= room).count().max(1)];
        let writers = group.iter().map(|&array| Writer::new(array, context, parts, rates, codes));
        let mut writers = writers.collect::<Result<Vec<_>>>()?;

        let is_own = |writer: &&mut Writer| {
            matches!(
                writer,
                Writer::OwnTransform(_) | Writer::StagedOwnTransform(_) | Writer::OwnSaSamples(..)
            )
        };
        let pieces = &sorted.catalog.pieces;
        let busy = writers.iter_mut().filter(|writer| sizes.parts > 0 || !is_own(writer));
        let mut stages: Vec<_> = busy
            .map(|writer| {
                |first, suffixes: &[Suffix]| writer.extend(first, suffixes, pieces, parts)
            })
            .collect();
        let documents = sizes.parts > 0 && done + group.len() > Array::OwnTransform as usize;
        let share =
            done as f64 / ARRAYS.len() as f64..(done + group.len()) as f64 / ARRAYS.len() as f64;
        if !stages.is_empty() {
            let stages = stages.iter_mut().map(|stage| stage as Stage<'_>).collect();
            let strands = documents && sorted.catalog.both_strands;
            sorted.scan(Pass { lcps: None, documents, strands }, stages, &mut meter.part(share))?;
        }
        for section in threads::map(sorted.threads(), writers, |writer| writer.finish(context)) {
            draft.push(section?)?;
        }
        done += group.len();
    }
    Ok(())
}

enum Writer<'a> {
    Transform(BwtWriter),
    BlockTransform(BlockBwtWriter),
    SaSamples(SaSamplesWriter),
    IsaSamples(IsaSamplesWriter),
    OwnTransform(BwtWriter),
    StagedOwnTransform(StagedBwtWriter<'a>),
    /// The writer of the documents' own SA samples, and the next row of each part.
    OwnSaSamples(SaSamplesWriter, Vec<OwnRow>),
}

impl<'a> Writer<'a> {
    fn new(
        array: Array,
        context: Context<'_>,
        parts: &'a Parts,
        rates: Rates,
        codes: Codes,
    ) -> Result<Self> {
        let (alphabet, len, pieces) =
            (&context.sorted.alphabet, context.sorted.len(), &context.sorted.catalog.pieces);
        let start = |piece| pieces.start(piece);
        let own = parts.documents.iter().map(|(document, _)| document);
        Ok(match array {
            Array::Transform => match codes.block_bits {
                Some(bits) => Self::BlockTransform(BlockBwtWriter::new(
                    alphabet.bytes.clone(),
                    &alphabet.totals,
                    bits,
                    context.scratch,
                )?),
                None => Self::Transform(BwtWriter::new(alphabet.bytes.clone(), 1, |_| {
                    &alphabet.totals
                })?),
            },
            Array::SaSamples => {
                let everything = std::iter::once(0..pieces.count());
                Self::SaSamples(SaSamplesWriter::new(rates.suffix_array, everything, start)?)
            }
            Array::IsaSamples => {
                Self::IsaSamples(IsaSamplesWriter::new(rates.inverse, len, pieces.count())?)
            }
            Array::OwnTransform if codes.stages_own => {
                let counts = parts.documents.iter().map(|(_, counts)| &counts[..]).collect();
                Self::StagedOwnTransform(StagedBwtWriter::new(
                    alphabet.bytes.clone(),
                    counts,
                    context.tuning.favours_size,
                ))
            }
            Array::OwnTransform => {
                let counts = |part: Part| &parts.documents[part.0 as usize].1[..];
                Self::OwnTransform(BwtWriter::new(
                    alphabet.bytes.clone(),
                    own.len() as u32,
                    counts,
                )?)
            }
            Array::OwnSaSamples => {
                let first_rows = boundaries(parts.sizes()).map(OwnRow);
                let each = own.map(|document| context.sorted.catalog.forward_pieces(document));
                Self::OwnSaSamples(
                    SaSamplesWriter::new(rates.own, each, start)?,
                    first_rows.collect(),
                )
            }
        })
    }

    /// Takes the suffixes of the rows from `first` on. Each document's suffixes arrive in the order of its own array,
    /// so nothing is sorted again.
    fn extend(&mut self, first: Row, suffixes: &[Suffix], pieces: &Pieces, parts: &Parts) {
        let rows = (first.0..).map(Row).zip(suffixes);
        let starts = |pos: Pos, before| (before == SymbolId::SEPARATOR).then(|| pieces.at(pos));
        let own = suffixes
            .iter()
            .filter(|suffix| !suffix.is_reverse)
            .filter_map(|suffix| Some((parts.of_document[suffix.document().0 as usize]?, suffix)));
        match self {
            Self::Transform(bwt) => bwt.extend_only_part(suffixes, |suffix| suffix.before),
            Self::BlockTransform(bwt) => bwt.extend(suffixes, |suffix| suffix.before),
            Self::SaSamples(samples) => {
                rows.for_each(|(row, it)| {
                    samples.push(Part::default(), row.0, it.pos, starts(it.pos, it.before))
                });
            }
            Self::IsaSamples(isa_samples) => {
                rows.for_each(|(row, it)| isa_samples.push(row, it.pos, || pieces.at(it.pos)))
            }
            Self::OwnTransform(bwt) => bwt.extend(own.map(|(part, suffix)| (part, suffix.before))),
            Self::StagedOwnTransform(bwt) => {
                bwt.extend(own.map(|(part, suffix)| (part, suffix.before)))
            }
            Self::OwnSaSamples(samples, next_rows) => own.for_each(|(part, it)| {
                let next = &mut next_rows[part.0 as usize];
                samples.push(
                    part,
                    std::mem::replace(next, *next + 1).0,
                    it.pos,
                    starts(it.pos, it.before),
                );
            }),
        }
    }

    fn finish(self, Context { scratch, tuning, .. }: Context<'_>) -> Result<Section> {
        Ok(match self {
            Self::Transform(bwt) => {
                Section::new(section::BWT, &bwt.finish(tuning.favours_size, scratch)?)
            }
            Self::BlockTransform(bwt) => {
                Section::new(section::BWT, &bwt.finish(None, tuning.favours_size, scratch)?)
            }
            Self::StagedOwnTransform(bwt) => Section::new(section::OWN_BWT, &bwt.finish(scratch)?),
            Self::SaSamples(samples) => {
                Section::new(section::SA_SAMPLES, &samples.finish(scratch)?)
            }
            Self::IsaSamples(isa_samples) => {
                Section::new(section::ISA_SAMPLES, &isa_samples.finish())
            }
            Self::OwnTransform(bwt) => {
                Section::new(section::OWN_BWT, &bwt.finish(tuning.favours_size, scratch)?)
            }
            Self::OwnSaSamples(samples, _) => {
                Section::new(section::OWN_SA_SAMPLES, &samples.finish(scratch)?)
            }
        })
    }
}
