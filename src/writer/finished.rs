//! Puts indexes that are already built in place, under the same locks and checks as a new one.

use std::ops::ControlFlow;

use super::claim::FileClaim;
use super::shards::Folder;
use super::watcher::{Watcher, go_on};
use super::{IndexWriter, Output, WriteEvent};
use crate::search::index::Index;
use crate::search::shards::Shards;
use crate::types::error::Result;

impl IndexWriter<'_> {
    /// Saves `index` as the file at the [`path`](Output::path) of `output`. Unlike [`Index::save`], this
    /// spares a file that is not an index, and can be stopped.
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
            (FileClaim::new(output.named_path(), output.force)?, Watcher::new(on_event));
        let total = index.as_bytes().len() as u64;
        let new = index
            .copy_for(&claim.path, &mut |done| go_on(watcher.tick("saving", done as u64, total)))?;
        claim.commit(new, &mut watcher)
    }

    /// Makes a collection of `files`, in that order. They are indexes that lie in the folder at the [`path`](Output::path)
    /// of `output` already.
    ///
    /// This is the last step of a build on many machines. It checks every file, and writes the manifest last, so if
    /// it fails there is no half collection. Any collection that the folder held is replaced. Later additions fill
    /// their shards up to the [`shard_size`](Output::shard_size), and the metadata is the first file's.
    ///
    /// # Errors
    ///
    /// [`InFile`](crate::Error::InFile), naming a file that is damaged, is not directly in the folder, has
    /// [other options](crate::Error::OptionsDiffer) than the first, or has a
    /// [name](crate::Error::DuplicateName) that an earlier one has. Otherwise [`Io`](crate::Error::Io), or
    /// [`OutOfLimits`](crate::Error::OutOfLimits) if there are no files.
    pub fn assemble(
        output: &Output,
        files: &[impl AsRef<str>],
        on_event: impl FnMut(WriteEvent<'_>) -> ControlFlow<()>,
    ) -> Result<Shards> {
        let (path, mut watcher) = (output.named_path(), Watcher::new(on_event));
        let folder = Folder::lock(path, output.force, &mut watcher.waiting(path))?;
        let shard_size = output.shard_size.unwrap_or(u64::MAX);
        folder.assemble(files, shard_size, &mut |progress| watcher.progress(progress))
    }
}
