//! Writing an index from start to end: lock the output, take the documents in within the budget, build,
//! and commit. The command and the Python package do all their writing through this.

mod claim;
mod filling;
mod finished;
mod intake;
mod names;
mod origins;
mod output;
pub(crate) mod shards;
mod watcher;

use std::collections::BTreeSet;
use std::fmt;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use claim::Claim;
use intake::Intake;
use names::Naming;
pub use output::Output;
use shards::{Change, Folder};
use watcher::Watcher;
pub use watcher::WriteEvent;

use crate::build::builder::Builder;
use crate::file::replace::Replacement;
use crate::input::{Format, Options, Summary};
use crate::search::shards::Shards;
use crate::types::error::{Error, Result};
use crate::types::ids::DocId;

/// Writes one index: a new one, a change to one, or a rebuild of one, as a file or a folder of shards.
///
/// It refuses an output that could not be replaced before any work is done, and documents as soon as
/// their build could not keep to its memory. Writers of one index wait for each other. A writer that
/// fails, is stopped, is dropped or is killed leaves the old index whole, and the next one clears away
/// whatever it left. In a folder, nothing is deleted that was not one of its shards. The index is no more readable
/// than any file that went into it.
///
/// Each constructor takes a function that is told of every [`WriteEvent`]. When that breaks, the call in
/// progress fails with [`Error::Stopped`].
///
/// ```
/// use std::ops::ControlFlow;
///
/// use crossdoc::input::Options;
/// use crossdoc::{Builder, Error, IndexWriter, Output};
///
/// # let folder = tempfile::tempdir()?;
/// let output = Output::at(folder.path().join("bees.xdoc"));
/// let options = Options::default();
/// let mut writer = IndexWriter::create(&output, Builder::new(), &options, |_| ControlFlow::Continue(()))?;
/// writer.read(&["datasets/bee-viruses"], &options, drop)?;
/// assert_eq!(writer.commit()?.document_count(), 4);
///
/// let first_two = |old: &crossdoc::Shards| Ok::<_, Error>(old.document_ids().take(2).collect());
/// let mut writer = IndexWriter::change(&output, first_two, |_| ControlFlow::Continue(()))?;
/// writer.add("primer", "GATTACA")?;
/// assert_eq!(writer.commit()?.document_count(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct IndexWriter<'w> {
    claim: Claim,
    builder: Builder,
    naming: Naming,
    intake: Intake,
    watcher: Watcher<'w>,
    /// The output, which is never read as an input.
    path: Option<PathBuf>,
    /// What has been read so far.
    summary: Summary,
    /// The format of a new index, which gets the defaults for its inputs. One that is changed keeps its options.
    new_format: Option<Format>,
}

impl<'w> IndexWriter<'w> {
    /// The most shards that a folder may have. A reader maps each one, and this is just under Linux's limit on the
    /// mappings of a process.
    pub const MAX_SHARDS: u64 = shards::MAX_SHARDS;

    /// Starts a new index with the options of `builder`, which holds no documents yet. It remembers
    /// `reading`, so that later inputs can be read as the first were.
    ///
    /// Whatever `builder` was not told, the [kind](Summary::kind) of the inputs decides. Nucleotides get both strands,
    /// and U is [folded](crate::Fold) to T. Sequences have their case and their gaps folded. CRLF is folded in every
    /// format but [`Format::Raw`].
    ///
    /// With no profile and no size to fit, near-copies get [`Small`](crate::Profile::Small). In a folder the first shard
    /// decides for all, and a later change keeps the choice.
    ///
    /// # Errors
    ///
    /// [`Unwritable`](Error::Unwritable) or [`Occupied`](Error::Occupied) for a file. For a folder,
    /// [`NotShards`](Error::NotShards) if it holds other things and no shards, [`Io`](Error::Io), or
    /// [`InFile`](Error::InFile) if its manifest is damaged. Otherwise as [`Output::equip`].
    pub fn create(
        output: &Output,
        builder: Builder,
        reading: &Options,
        on_event: impl FnMut(WriteEvent<'_>) -> ControlFlow<()> + 'w,
    ) -> Result<Self> {
        let mut watcher = Watcher::new(on_event);
        let claim = Claim::new(output, &mut watcher)?;
        Self::fresh(output, claim, builder, reading, watcher)
    }

    /// Starts a writer as [`create`](Self::create) does, but only to learn the [`plan`](Self::plan). It leaves the
    /// output alone, keeps just a sample of the documents, and cannot be committed.
    pub fn dry_run(output: &Output, builder: Builder, reading: &Options) -> Result<Self> {
        let watcher = Watcher::new(|_| ControlFlow::Continue(()));
        let mut writer = Self::fresh(output, Claim::Memory, builder, reading, watcher)?;
        writer.intake.is_dry_run = true;
        Ok(writer)
    }

    /// Locks the file or the folder at the [`path`](Output::path) of `output`, to change it.
    ///
    /// `removed` is shown the index as it is under the lock, and says which documents go. New ones follow
    /// those that stay, and ids are given afresh. A file is rebuilt whole. In a folder only the shards concerned are, and
    /// the new documents get a new shard, which absorbs small shards at the end so that few are partly full.
    ///
    /// # Errors
    ///
    /// Any error that `removed` returns, or as [`Shards::open`] and [`create`](Self::create).
    pub fn change<E: From<Error>>(
        output: &Output,
        removed: impl FnOnce(&Shards) -> Result<BTreeSet<DocId>, E>,
        on_event: impl FnMut(WriteEvent<'_>) -> ControlFlow<()> + 'w,
    ) -> Result<Self, E> {
        let (path, mut watcher) = (output.named_path(), Watcher::new(on_event));
        if !path.is_dir() {
            // Open the index first, so that an error in it is reported ahead of any error about replacing it.
            Shards::open_unverified(path).map_err(|error| error.in_file(path))?;
            let output = Output { shard_size: None, ..output.clone() };
            return Self::rebuild_watched(&output, Old::Path(path), removed, watcher);
        }
        let claim =
            Claim::Folder(Folder::lock_ours(path, false, &mut watcher.waiting(path))?.into());
        // A shard is checked only if it is rebuilt.
        let old = Shards::open_unverified(path)?;
        let output = Output { shard_size: old.shard_size(), ..output.clone() };
        let (builder, removed) = (like(&old), removed(&old)?);
        let naming = Naming::following(Change { old, removed, renamed: Default::default() })?;
        Ok(Self::new(&output, claim, builder, naming, watcher)?)
    }

    /// Starts an index with the options of `old`, and with its documents but for those that are `removed`.
    ///
    /// # Errors
    ///
    /// [`UnknownDocument`](Error::UnknownDocument), or as [`create`](Self::create).
    pub fn rebuild(
        output: &Output,
        old: &Shards,
        removed: BTreeSet<DocId>,
        on_event: impl FnMut(WriteEvent<'_>) -> ControlFlow<()> + 'w,
    ) -> Result<Self> {
        Self::rebuild_watched(output, Old::Open(old), |_| Ok(removed), Watcher::new(on_event))
    }

    /// Starts a [`rebuild`](Self::rebuild) with all the documents of the index at `source`. The source is opened
    /// only once the output is locked, so the two may be the same path.
    pub fn merge(
        output: &Output,
        source: impl AsRef<Path>,
        on_event: impl FnMut(WriteEvent<'_>) -> ControlFlow<()> + 'w,
    ) -> Result<Self> {
        let (source, watcher) = (Old::Path(source.as_ref()), Watcher::new(on_event));
        Self::rebuild_watched(output, source, |_| Ok(BTreeSet::new()), watcher)
    }

    /// Builds the index, and puts it in place. A stop waits for the sort of one block, about a second for 20 MB of it.
    ///
    /// # Errors
    ///
    /// [`Occupied`](Error::Occupied) if a file that is not an index has appeared at the output,
    /// [`Conflict`](Error::Conflict) where locks do not hold, or as [`Builder::build`]. For a folder, also
    /// [`OptionsDiffer`](Error::OptionsDiffer) if the options of its shards were changed, or
    /// [`TooManyShards`](Error::TooManyShards).
    pub fn commit(self) -> Result<Shards> {
        self.intake.check_whole(&self.builder)?;
        let Self { claim, builder, naming, mut watcher, .. } = self;
        let ((builder, change), control) = (naming.finish(builder), &mut |it| watcher.progress(it));
        match claim {
            Claim::Memory => builder.build_into(None, control).map(Shards::from),
            Claim::File(claim) => {
                let new = Replacement::create(&claim.path, &builder.audience)?;
                let index = builder.build_into(Some(&new), control)?;
                claim.commit(new, &mut watcher).map(|()| index.into())
            }
            Claim::Folder(folder) => folder.rewrite(change, builder, control),
        }
    }

    fn new(
        output: &Output,
        claim: Claim,
        mut builder: Builder,
        naming: Naming,
        watcher: Watcher<'w>,
    ) -> Result<Self> {
        builder.shard_size = output.shard_size;
        let (builder, path, (intake, summary)) =
            (output.equip(builder)?, output.path.clone(), Default::default());
        Ok(Self { claim, builder, naming, intake, watcher, path, summary, new_format: None })
    }

    /// A writer of a new index. Until files are read, it has the defaults for text, or for both strands if it has those.
    fn fresh(
        output: &Output,
        claim: Claim,
        builder: Builder,
        reading: &Options,
        watcher: Watcher<'w>,
    ) -> Result<Self> {
        let mut writer =
            Self::new(output, claim, builder, Naming::new(Some(reading.to_json())), watcher)?;
        writer.builder.follows_data = true;
        writer.new_format = Some(reading.format.unwrap_or_default());
        writer.settle_kind().expect("no files make no mix of kinds");
        Ok(writer)
    }

    fn rebuild_watched<E: From<Error>>(
        output: &Output,
        source: Old<'_>,
        removed: impl FnOnce(&Shards) -> Result<BTreeSet<DocId>, E>,
        mut watcher: Watcher<'w>,
    ) -> Result<Self, E> {
        let mut claim = Claim::new(output, &mut watcher)?;
        let old = match source {
            Old::Open(old) => old.clone(),
            Old::Path(path) => {
                if let Claim::File(claim) = &mut claim {
                    claim.lock(&mut watcher)?;
                }
                let opened = Shards::open_with_control(path, || watcher.tick("checking", 0, 1));
                opened.map_err(|error| error.in_file(path))?
            }
        };
        old.check_unchanged()?;
        let removed = removed(&old)?;
        removed.iter().try_for_each(|&id| old.document_len(id).map(drop))?;
        let mut builder = like(&old);
        // An index that replaces itself keeps its access as it is.
        if !matches!(source, Old::Path(path) if output.path.as_deref() == Some(path)) {
            old.indexes()
                .iter()
                .for_each(|it| builder.audience.intersect(&it.container.audience()));
        }
        let mut writer =
            Self::new(output, claim, builder, Naming::new(Options::json_of(&old)), watcher)?;
        let copied = writer.copy(&old, old.document_ids().filter(|id| !removed.contains(id)));
        Ok(old.check_unchanged().and(copied).map(|()| writer)?)
    }
}

/// The index that another is rebuilt from.
#[derive(Clone, Copy)]
enum Old<'a> {
    Open(&'a Shards),
    Path(&'a Path),
}

/// A builder with the options and metadata of `old`.
fn like(old: &Shards) -> Builder {
    Builder::like(&old.indexes()[0]).metadata(old.metadata())
}

impl fmt::Debug for IndexWriter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IndexWriter").field("path", &self.path).finish_non_exhaustive()
    }
}
