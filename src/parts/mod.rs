//! The data structures that the engines are made of.
//!
//! `bits` has packed integers, rank and range minima. `csa` builds compressed suffix arrays on those, and `links` joins
//! neighbouring suffixes. `catalog` lays the documents out as one text, `text_store` keeps that text compressed, and
//! `sort` sorts its suffixes.

pub(crate) mod bits;
pub(crate) mod boundary;
pub(crate) mod breaks;
pub(crate) mod catalog;
pub(crate) mod csa;
pub(crate) mod links;
#[cfg(feature = "build")]
pub(crate) mod sort;
pub(crate) mod text_store;
