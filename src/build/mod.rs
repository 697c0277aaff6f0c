//! Makes indexes, and measures collections.

pub(crate) mod builder;
pub(crate) mod convert;
pub(crate) mod stats;
