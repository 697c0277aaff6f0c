//! Compressed suffix arrays (CSA), as FM-indexes: a Burrows-Wheeler transform (BWT) and samples.
//!
//! The BWT holds, for each row of the sorted suffixes, the symbol before that suffix. A rank on it is
//! the LF mapping, which gives the row of the suffix that starts one symbol earlier. Three walks are
//! made of such *LF steps*:
//!
//! - A [`Lookup`] goes from a row back to an SA sample, and so finds the row's position.
//! - An [`Extraction`] goes from an ISA sample back to a position, and finds its row and the text between.
//! - A [`Search`] is backward search: it steps a range of rows through a pattern, from its end.
//!
//! One [`Csa`] can hold many suffix arrays, its *parts*, end to end in the same buffers.

mod blocks;
#[cfg(feature = "build")]
pub(crate) mod build;
mod bwt;
mod samples;
mod search;
mod shape;
mod walk;

use alloc::boxed::Box;

pub(crate) use bwt::{Bwt, Part, StepTime};
#[cfg(feature = "build")]
pub(crate) use samples::MAX_SAMPLE_RATE;
pub(crate) use samples::{IsaSamples, Origin, SaSamples};
#[cfg(feature = "build")]
pub(crate) use search::Extension;
pub(crate) use search::{COPIED, Search};
pub(crate) use walk::{Extraction, Lookup, Passed};

use crate::file::{Container, Parsed};

/// The arrays of one or more documents.
pub(crate) struct Csa {
    pub bwt: Bwt,
    pub samples: SaSamples,
}

impl Csa {
    /// Reads the two sections with these names.
    #[inline(never)]
    pub fn open(
        container: &Container,
        bwt: &'static str,
        samples: &'static str,
    ) -> Parsed<Box<Self>> {
        Ok(Box::new(Self { bwt: container.read(bwt)?, samples: container.read(samples)? }))
    }
}
