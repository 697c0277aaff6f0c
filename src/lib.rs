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
//! `docs/guide.md` walks through the library and the command.
//!
//! | To | Use |
//! |---|---|
//! | Make an index, in any [`Profile`] and within a budget of memory | [`Builder`] |
//! | Open, save and query one | [`Index`] |
//! | Query a collection in many files, which grows without a rebuild | [`Shards`] |
//! | Write code that takes either | [`Queries`] |
//! | Learn how much of a document the others hold, or count its k-mers | [`Comparison`] |
//! | Read a primer as it was pasted | [`Typing`] |
//! | Ask for whole words, several patterns or mismatches | [`Query`] |
//! | Learn what follows a pattern, or which strings are commonest | [`Next`] |
//! | Build or change a file or a folder of shards, as the command does | [`IndexWriter`] |
//! | Add and remove documents in memory | [`DynamicIndex`] |
//! | Find weighted level ancestors in any tree | [`ancestor`] |
//!
//! The algorithms follow Kucherov, Nekrich and Starikovskaya, *Cross-Document Pattern Matching* (2012).
//!
//! # Features
//!
//! | Feature | Adds | Default |
//! |---|---|---|
//! | none | Every query on [`Index::from_bytes`], with `no_std` and `alloc` | |
//! | `std` | Files, mapping, and the choice of processor features at run time | on |
//! | `build` | [`Builder`] and [`DynamicIndex`]; needs a C compiler | on |
//! | `input` | [`IndexWriter`], and [`input`]: readers of text, JSON Lines, CSV, FASTA and FASTQ, compressed or not | on |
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

// Each of these depends only on those above it. `docs/design.md` says what is in them.
#[macro_use]
mod types;

mod system;

mod file;

mod parts;

mod engines;

mod search;

#[cfg(feature = "build")]
mod build;

#[cfg(feature = "input")]
pub mod input;

#[cfg(feature = "input")]
mod writer;

// ε-serde hashes the path of a type into its files, so `Line` must stay in this module.
#[cfg(feature = "epserde")]
mod embed;

#[cfg(feature = "epserde")]
pub use embed::Line;
pub use engines::ancestor;
#[cfg(feature = "paper")]
pub use engines::paper;
pub use parts::boundary::Boundary;
pub use parts::catalog::Record;
pub use search::comparison::{Batch, Comparison, Coverage, Depth, DepthOf, Source};
pub use search::group::{Locate, Query};
pub use search::index::{Component, Index, Suffixes};
pub use search::join;
pub use search::lines::{LineFinder, TextLine};
pub use search::next::{Continuation, Continuations, Next};
pub use search::passages::{Passage, PassageFrom, Passages, PassagesFrom};
pub use search::queries::Queries;
pub use search::repeats::Repeats;
pub use search::typed::{Typed, Typing};
pub use types::error::{Error, Result, TreeFault};
pub use types::ids::DocId;
pub use types::matching::{Fold, Kind};
pub use types::options::{Profile, StoreText};
pub use types::pattern::{Hit, Pattern, Span, Strand};
#[cfg(feature = "build")]
pub use {
    build::builder::{Builder, Plan},
    build::stats::Stats,
    engines::dynamic::{DynamicDocuments, DynamicIndex, DynamicLocate},
};
#[cfg(feature = "std")]
pub use {
    file::replace::{check_writable, write_whole},
    search::shards::Shards,
};
#[cfg(feature = "input")]
pub use {
    types::progress::Progress,
    writer::{IndexWriter, Output, WriteEvent},
};

#[cfg(all(test, feature = "input"))]
mod tests;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/guide.md")]
struct Guide;
