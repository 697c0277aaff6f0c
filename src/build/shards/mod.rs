//! Writes and changes a folder of shards.

mod assemble;
mod folder;
mod plan;
mod writer;

#[cfg(test)]
pub(crate) use folder::SHARDS_ARE_HELD;
pub use writer::ShardWriter;
