//! Where an index is written, and what writing it may take.

use std::path::{Path, PathBuf};

use crate::build::builder::Builder;
use crate::file::replace::folder_of;
use crate::types::error::{Error, Result};

/// Where an [`IndexWriter`](crate::IndexWriter) puts its index, and what the build may take.
///
/// By default the index stays in memory, and its build uses every core and the memory that is free.
///
/// ```
/// let mut output = crossdoc::Output::at("genomes");
/// output.shard_size = Some(1_000_000_000);
/// output.max_memory = Some(8_000_000_000);
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Output {
    /// The file, or the folder of shards.
    pub path: Option<PathBuf>,
    /// Makes a new index a folder of shards, each with up to this many bytes of text. A larger document gets a
    /// shard to itself. The documents wait in a temporary file, and one shard is in memory at a time.
    pub shard_size: Option<u64>,
    /// Replaces a file that is not an index. Writes shards into a folder that holds other things, which
    /// stay, or whose manifest is damaged.
    pub force: bool,
    /// As [`Builder::threads`].
    pub threads: usize,
    /// As [`Builder::max_memory`].
    pub max_memory: Option<u64>,
    /// As [`Builder::temp_dir`]. By default temporary files go beside the index.
    pub temp_dir: Option<PathBuf>,
}

impl Output {
    /// The default, but for an index at `path`.
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self { path: Some(path.into()), ..Self::default() }
    }

    /// With no path this is empty, which is later refused as unwritable.
    pub(super) fn named_path(&self) -> &Path {
        self.path.as_deref().unwrap_or(Path::new(""))
    }

    /// Gives `builder` these threads, this memory and this temporary folder.
    ///
    /// # Errors
    ///
    /// [`TemporaryFile`](Error::TemporaryFile), if [`temp_dir`](Self::temp_dir) cannot be written in.
    pub fn equip(&self, builder: Builder) -> Result<Builder> {
        if let Some(folder) = &self.temp_dir {
            tempfile::tempfile_in(folder)
                .map_err(|cause| Error::TemporaryFile { folder: folder.clone(), cause })?;
        }
        let folder = self.temp_dir.clone().or_else(|| self.path.as_deref().map(real_folder));
        let builder = folder.into_iter().fold(builder, Builder::temp_dir).threads(self.threads);
        Ok(self.max_memory.into_iter().fold(builder, Builder::max_memory))
    }
}

/// The folder `path` itself, or else the one that really holds it.
pub(super) fn real_folder(path: &Path) -> PathBuf {
    let real = path.canonicalize().unwrap_or_else(|_| path.into());
    if real.is_dir() { real } else { folder_of(&real).into() }
}
