//! The searches, each written once for every engine.
//!
//! `index` is one file, and `shards` a folder of them. `group` gives the documents of one or more indexes one
//! numbering, and every query is written on that. `queries` lists the public calls, which forward to it.

pub(crate) mod comparison;
pub(crate) mod compound;
pub(crate) mod group;
pub(crate) mod index;
pub(crate) mod inexact;
pub mod join;
pub(crate) mod lines;
pub(crate) mod matches;
pub(crate) mod next;
pub(crate) mod passages;
pub(crate) mod queries;
pub(crate) mod repeats;
#[cfg(feature = "std")]
pub(crate) mod shards;
pub(crate) mod sweep;
pub(crate) mod typed;
