//! Puts indexes that are already built in place, under the same locks and checks as a new one.

use std::ops::ControlFlow;
use std::path::Path;

use super::claim::FileClaim;
use super::watcher::{Watcher, go_on};
use super::{IndexWriter, Output, WriteEvent};
use crate::build::shards::ShardWriter;
use crate::search::index::Index;
use crate::search::shards::Shards;
use crate::types::error::Result;

/// The bytes that are written between two events.
const SAVED_AT_ONCE: usize = 1 << 22;

impl IndexWriter<'_> {
    /// Saves `index` as the file at the [`path`](Output::path) of `output`. Unlike [`Index::save`], this
    /// waits for other writers, spares a file that is not an index, and can be stopped.
    ///
    /// # Errors
    ///
    /// As [`create`](Self::create) and [`commit`](Self::commit).
    pub fn save(
        output: &Output,
        index: &Index,
        on_event: impl FnMut(WriteEvent<'_>) -> ControlFlow<()>,
    ) -> Result<()> {
        let (claim, mut watcher) =
            (FileClaim::new(path_of(output), output.force)?, Watcher::new(on_event));
        let (mut new, parts) = (claim.new_file()?, index.as_bytes().chunks(SAVED_AT_ONCE));
        let total = parts.len() as u64;
        for (done, part) in (0..).zip(parts) {
            go_on(watcher.tick("saving", done, total))?;
            new.write(part)?;
        }
        new.sync(&mut || go_on(watcher.tick("saving", 1, 1)))?;
        claim.commit(new, &mut watcher)
    }

    /// As [`Shards::assemble`], in the folder at the [`path`](Output::path) of `output` and with its
    /// [`shard_size`](Output::shard_size).
    pub fn assemble(
        output: &Output,
        files: &[impl AsRef<str>],
        on_event: impl FnMut(WriteEvent<'_>) -> ControlFlow<()>,
    ) -> Result<Shards> {
        let (path, mut watcher) = (path_of(output), Watcher::new(on_event));
        let lock = |waiting: crate::file::lock::Waiting<'_>| {
            ShardWriter::lock_any(path, output.force, waiting)
        };
        let writer = watcher.lock(path, lock, ShardWriter::write_lock)?;
        let shard_size = output.shard_size.unwrap_or(u64::MAX);
        writer.assemble(files, shard_size, &mut |progress| watcher.progress(progress))
    }
}

/// The path of `output`. If it has none, this gives an empty path, which is later refused as unwritable.
pub(super) fn path_of(output: &Output) -> &Path {
    output.path.as_deref().unwrap_or(Path::new(""))
}
