//! The searches, each written once for every engine.
//!
//! `index` has the queries on one file. `group` gives the documents of several indexes one numbering, and the searches
//! that take a whole source are written on it. `shards` is a folder of indexes, with the same queries.

pub(crate) mod comparison;
pub(crate) mod group;
pub(crate) mod index;
pub(crate) mod inexact;
pub(crate) mod lines;
pub(crate) mod matches;
pub(crate) mod passages;
pub(crate) mod queries;
pub(crate) mod repeats;
#[cfg(feature = "std")]
pub(crate) mod shards;
pub(crate) mod sweep;
pub(crate) mod typed;
