//! Cross-document pattern matching in a compressed index.
#![cfg_attr(not(feature = "std"), no_std)]
#![deny(missing_docs, missing_debug_implementations, unsafe_code)]

extern crate alloc;

mod bits;
#[cfg(feature = "build")]
mod builder;
mod catalog;
mod compact;
mod csa;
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
pub use error::{Error, Result};
pub use ids::DocId;
pub use index::{Component, Index, Locate, Suffixes};
pub use listing::Documents;
pub use options::Profile;
pub use passages::{Passage, Passages};
pub use pattern::{Hit, Pattern, Span, Strand};

#[cfg(all(test, feature = "build"))]
mod tests;
