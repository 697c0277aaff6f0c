//! Builds transforms and samples from suffixes in sorted order.

mod blocks;
mod bwt;
mod huffman;
mod samples;
mod staged;
mod survey;
mod tree;

pub(crate) use blocks::BlockBwtWriter;
pub(crate) use bwt::{BwtWriter, digits_for, transform_memory};
pub(crate) use samples::{IsaSamplesWriter, SaSamplesWriter};
pub(crate) use staged::{StagedBwtWriter, staged_memory};
#[cfg(test)]
pub(crate) use survey::FORCED_BLOCK_BITS;
pub(crate) use survey::Survey;
