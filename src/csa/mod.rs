//! Compressed suffix arrays: a Burrows-Wheeler transform (BWT) and samples.
//!
//! The BWT holds, for each row of the sorted suffixes, the symbol before that suffix. A rank on it
//! gives the row of the suffix that starts one symbol earlier; that is a *step*. Stepping back to a
//! sampled row gives a row's position, stepping back from a sampled position gives a position's row
//! and the text on the way, and stepping a range of rows searches for a pattern from its end.
//!
//! One [`Csa`] can hold many suffix arrays, its *parts*, end to end in the same buffers.

mod bwt;
#[cfg(feature = "build")]
mod bwt_writer;
#[cfg(feature = "build")]
mod huffman;
mod samples;
#[cfg(feature = "build")]
mod samples_writer;
mod shape;
mod walk;

pub(crate) use bwt::{Bwt, Part};
#[cfg(feature = "build")]
pub(crate) use samples::MAX_SAMPLE_RATE;
pub(crate) use samples::{Anchors, Samples};
#[cfg(feature = "build")]
pub(crate) use walk::Extension;
pub(crate) use walk::{Lookup, Passed, Reading, Search};
#[cfg(feature = "build")]
pub(crate) use {
    bwt_writer::{BwtWriter, digits_for, transform_memory},
    samples_writer::{AnchorsWriter, SamplesWriter},
};

/// The arrays of one or more documents.
pub(crate) struct Csa {
    pub bwt: Bwt,
    pub samples: Samples,
}
