//! Cross-document pattern matching in a compressed index.
//!
//! Index a collection once. Then, for a pattern that is itself a [`Span`] of one document, ask how
//! often and where it occurs in another, and which documents hold it, in time that does not grow
//! with the pattern's length.
//!
//! ```
//! use crossdoc::{Builder, Span};
//!
//! let mut builder = Builder::new();
//! let a = builder.add("a", b"abracadabra")?;
//! let b = builder.add("b", b"cadabra abra")?;
//! let index = builder.build()?;
//!
//! let abra = Span::new(a, 0..4);
//! assert_eq!(index.count(abra, b)?, 2);
//! assert_eq!(index.locate(abra, b)?.map(|hit| hit.start).min(), Some(3));
//! assert_eq!(index.count_documents(abra)?, 2);
//! assert_eq!(index.extract(abra)?, b"abra");
//! # Ok::<(), crossdoc::Error>(())
//! ```
//!
//! [`Index`] answers the queries, and saves and opens files. A [`Comparison`] says how much of a
//! document each other one holds. [`Builder`] makes one in any
//! [`Profile`], within a budget of memory. [`Shards`] is a collection in many files, which grows
//! without a rebuild. [`IndexWriter`] builds or changes either on disk, from files and under a lock.
//! [`DynamicIndex`] lets documents come and go in memory, and [`ancestor`] has
//! weighted level ancestors on any tree. The algorithms follow Kucherov, Nekrich and Starikovskaya,
//! *Cross-Document Pattern Matching* (2012).
//!
//! # Features
//!
//! | Feature | Adds | Default |
//! |---|---|---|
//! | none | Every query on [`Index::from_bytes`], with `no_std` and `alloc` | |
//! | `std` | Files, mapping, and the choice of processor features at run time | on |
//! | `build` | [`Builder`] and [`DynamicIndex`]; needs a C compiler | on |
//! | `input` | [`input`]: readers of text, JSON Lines, CSV, FASTA and FASTQ, compressed or not | on |
//! | `paper` | [`paper`]: the paper's own index, to read first and to compare with | on |
//! | `cli` | The `crossdoc` command | on |
//! | `portable-atomic` | Targets with no compare-and-swap, such as the Cortex-M0; see `docs/embedding.md` | off |
//! | `epserde` | An index as a field of an ε-serde 0.13 file | off |

#![cfg_attr(not(feature = "std"), no_std)]
#![deny(missing_docs, missing_debug_implementations)]

extern crate alloc;
// Some test code is shared with the tests outside the crate.
#[cfg(test)]
extern crate self as crossdoc;

pub mod ancestor;
mod bits;
mod breaks;
#[cfg(feature = "build")]
mod builder;
mod catalog;
mod compact;
mod comparison;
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
mod group;
mod ids;
mod index;
mod inexact;
#[cfg(feature = "input")]
pub mod input;
mod lines;
mod links;
mod listing;
#[cfg(feature = "build")]
mod machine;
mod matches;
mod options;
#[cfg(feature = "paper")]
pub mod paper;
mod passages;
mod pattern;
mod platform;
#[cfg(feature = "build")]
mod progress;
mod repeats;
#[cfg(feature = "std")]
mod shards;
#[cfg(feature = "build")]
mod sort;
#[cfg(feature = "build")]
mod stats;
mod store;
mod sweep;
mod tally;
mod text_store;
#[cfg(feature = "std")]
mod threads;
#[cfg(feature = "input")]
mod writer;

pub use catalog::Record;
pub use comparison::{Batch, Comparison, Coverage, Depth, DepthOf, Source};
#[cfg(feature = "build")]
pub use dynamic::{DynamicDocuments, DynamicIndex, DynamicLocate};
#[cfg(feature = "epserde")]
pub use embed::Line;
pub use error::{Error, Result, TreeFault};
pub use ids::DocId;
pub use index::{Component, Index, Locate, Suffixes};
pub use inexact::{Inexact, InexactHit};
pub use lines::{LineFinder, TextLine};
pub use listing::Documents;
pub use options::{Profile, StoreText};
pub use passages::{Passage, PassageFrom, Passages, PassagesFrom};
pub use pattern::{Hit, Pattern, Span, Strand};
pub use repeats::Repeats;
#[cfg(feature = "build")]
pub use shards::ShardWriter;
#[cfg(feature = "std")]
pub use shards::Shards;
#[cfg(feature = "std")]
pub use store::replace::check_writable;
#[cfg(feature = "input")]
pub use writer::{IndexWriter, Output, WriteEvent};
#[cfg(feature = "build")]
pub use {
    builder::{Builder, Plan},
    progress::Progress,
    stats::Stats,
    store::lock::WriteLock,
};

#[cfg(all(test, feature = "build"))]
mod tests;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
