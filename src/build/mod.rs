//! Makes indexes and folders of shards, and measures collections.

pub(crate) mod builder;
pub(crate) mod convert;
pub(crate) mod shards;
pub(crate) mod stats;
