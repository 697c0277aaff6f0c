//! Writes and changes a folder of shards.

mod assemble;
mod change;
mod folder;
mod plan;

pub(crate) use change::Change;
pub(crate) use folder::Folder;
#[cfg(test)]
pub(crate) use folder::SHARDS_ARE_HELD;
pub(super) use plan::MAX_SHARDS;
