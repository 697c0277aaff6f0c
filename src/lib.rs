//! Cross-document pattern matching in a compressed index.
#![cfg_attr(not(feature = "std"), no_std)]
#![deny(missing_docs, missing_debug_implementations, unsafe_code)]

extern crate alloc;

pub mod ancestor;
mod bits;
#[cfg(feature = "build")]
mod builder;
mod catalog;
mod compact;
#[cfg(feature = "build")]
mod convert;
mod csa;
#[cfg(feature = "build")]
mod dynamic;
#[cfg(feature = "epserde")]
mod embed;
mod engine;
mod error;
mod fast;
mod ids;
mod index;
mod listing;
mod options;
mod passages;
mod pattern;
#[cfg(feature = "build")]
mod sort;
mod store;

#[cfg(feature = "build")]
pub use builder::{Builder, Progress};
pub use catalog::Record;
#[cfg(feature = "build")]
pub use dynamic::DynamicIndex;
#[cfg(feature = "epserde")]
pub use embed::Line;
pub use error::{Error, Result, TreeFault};
pub use ids::DocId;
pub use index::{Component, Index, Locate, Suffixes};
pub use listing::Documents;
pub use options::Profile;
pub use passages::{Passage, Passages};
pub use pattern::{Hit, Pattern, Span, Strand};

#[cfg(all(test, feature = "build"))]
mod tests;
