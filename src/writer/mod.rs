//! Writing an index from start to end: lock the output, take the documents in within the budget, build,
//! and commit. The command and the Python package do all their writing through this.

mod claim;
mod filling;
mod finished;
mod intake;
mod output;
mod watcher;

use std::collections::BTreeSet;
use std::fmt;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use claim::{Claim, lock_folder};
use intake::Intake;
pub use output::Output;
use watcher::Watcher;
pub use watcher::WriteEvent;

use crate::build::builder::Builder;
use crate::file::replace::Replacement;
use crate::input::{Collector, Format, Options, Summary};
use crate::search::shards::Shards;
use crate::types::error::{Error, Result};
use crate::types::ids::DocId;

/// Writes one index: a new one, a change to one, or a rebuild of one, as a file or a folder of shards.
///
/// It refuses an output that could not be replaced before any work is done, and documents as soon as
/// their build could not keep to its memory. Writers of one index wait for each other. A writer that
/// fails, is stopped, is dropped or is killed leaves the old index whole, and the next one clears away
/// whatever it left. The index is no more readable than any file that went into it.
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
    intake: Intake,
    watcher: Watcher<'w>,
    /// The output, which is never read as an input.
    path: Option<PathBuf>,
    /// Whether the new documents are appended to those of an existing folder, instead of replacing them.
    follows: bool,
    /// What has been read so far.
    summary: Summary,
    /// The format of a new index, which gets the defaults for its inputs. One that is changed keeps its options.
    new_format: Option<Format>,
}

impl<'w> IndexWriter<'w> {
    /// Starts a new index with the options of `builder`, which holds no documents yet. It remembers
    /// `reading`, so that later inputs can be read as the first were.
    ///
    /// Whatever `builder` was not told, the [kind](Summary::kind) of the inputs decides. Nucleotides get both strands,
    /// and U is [folded](crate::Fold) to T. Sequences have their case and their gaps folded. CRLF is folded in every
    /// format but [`Format::Raw`].
    ///
    /// # Errors
    ///
    /// [`Unwritable`](Error::Unwritable) or [`Occupied`](Error::Occupied) for a file, as
    /// [`ShardWriter::lock`](crate::ShardWriter::lock) for a folder, or as [`Output::equip`].
    pub fn create(
        output: &Output,
        builder: Builder,
        reading: &Options,
        on_event: impl FnMut(WriteEvent<'_>) -> ControlFlow<()> + 'w,
    ) -> Result<Self> {
        let mut watcher = Watcher::new(on_event);
        let claim = Claim::new(output, &mut watcher)?;
        let collector = Collector::new(shaped(output, output.shard_size, builder)?, reading);
        Ok(Self::new(output, claim, collector, watcher).with_defaults(reading))
    }

    /// Starts a writer as [`create`](Self::create) does, but only to learn the [`plan`](Self::plan). It leaves the
    /// output alone, keeps just a sample of the documents, and cannot be committed.
    pub fn dry_run(output: &Output, builder: Builder, reading: &Options) -> Result<Self> {
        let collector = Collector::new(shaped(output, output.shard_size, builder)?, reading);
        let mut writer = Self::new(
            output,
            Claim::Memory,
            collector,
            Watcher::new(|_| ControlFlow::Continue(())),
        );
        writer.intake.is_dry_run = true;
        Ok(writer.with_defaults(reading))
    }

    /// Locks the file or the folder at the [`path`](Output::path) of `output`, to change it.
    ///
    /// `removed` is shown the index as it is under the lock, and says which documents go. New ones follow
    /// those that stay. A file is rebuilt whole, and in a folder only the shards concerned are.
    ///
    /// # Errors
    ///
    /// Any error that `removed` returns, or as [`Shards::open`] and [`create`](Self::create).
    pub fn change<E: From<Error>>(
        output: &Output,
        removed: impl FnOnce(&Shards) -> Result<BTreeSet<DocId>, E>,
        on_event: impl FnMut(WriteEvent<'_>) -> ControlFlow<()> + 'w,
    ) -> Result<Self, E> {
        let (path, mut watcher) = (finished::path_of(output), Watcher::new(on_event));
        if !path.is_dir() {
            // Open the index first, so that an error in it is reported ahead of any error about replacing it.
            Shards::open_unverified(path).map_err(|error| error.in_file(path))?;
            let output = Output { shard_size: None, ..output.clone() };
            return Self::rebuild_watched(&output, Source::Path(path), removed, watcher);
        }
        let writer = lock_folder(path, false, &mut watcher)?;
        let old = writer.shards()?;
        let collector =
            Collector::following(like(&old, output, old.shard_size())?, &old, removed(&old)?)?;
        Ok(Self {
            follows: true,
            ..Self::new(output, Claim::Folder(writer.into()), collector, watcher)
        })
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
        Self::rebuild_watched(output, Source::Open(old), |_| Ok(removed), Watcher::new(on_event))
    }

    /// Starts a [`rebuild`](Self::rebuild) with all the documents of the index at `source`. The source is opened
    /// only once the output is locked, so the two may be the same path.
    pub fn merge(
        output: &Output,
        source: impl AsRef<Path>,
        on_event: impl FnMut(WriteEvent<'_>) -> ControlFlow<()> + 'w,
    ) -> Result<Self> {
        Self::rebuild_watched(
            output,
            Source::Path(source.as_ref()),
            |_| Ok(BTreeSet::new()),
            Watcher::new(on_event),
        )
    }

    /// Builds the index, and puts it in place.
    ///
    /// # Errors
    ///
    /// [`Occupied`](Error::Occupied) if a file that is not an index has appeared at the output,
    /// [`Conflict`](Error::Conflict) where locks do not hold, or as [`Builder::build_with_control`] and
    /// [`ShardWriter::commit`](crate::ShardWriter::commit).
    pub fn commit(self) -> Result<Shards> {
        self.intake.check_whole()?;
        let Self { claim, intake: Intake { collector, .. }, mut watcher, follows, .. } = self;
        let control = &mut |progress| watcher.progress(progress);
        match claim {
            Claim::Memory => collector.finish().build_into(None, control).map(Shards::from),
            Claim::File(claim) => {
                let builder = collector.finish();
                let new = Replacement::create(&claim.path, &builder.audience)?;
                let index = builder.build_into(Some(&new), control)?;
                claim.commit(new, &mut watcher).map(|()| index.into())
            }
            Claim::Folder(mut writer) if follows => {
                collector.prepare(&mut writer);
                writer.commit(collector.finish(), control)
            }
            Claim::Folder(writer) => writer.replace(collector.finish(), control),
        }
    }

    fn new(output: &Output, claim: Claim, collector: Collector, watcher: Watcher<'w>) -> Self {
        let (intake, path) = (Intake::new(collector), output.path.clone());
        Self {
            claim,
            intake,
            watcher,
            path,
            follows: false,
            summary: Summary::default(),
            new_format: None,
        }
    }

    /// Marks the index as new. Until files are read, it has the defaults for text, or for both strands if it has those.
    fn with_defaults(mut self, reading: &Options) -> Self {
        self.new_format = Some(reading.format.unwrap_or_default());
        self.settle_kind().expect("no files make no mix of kinds");
        self
    }

    fn rebuild_watched<E: From<Error>>(
        output: &Output,
        source: Source<'_>,
        removed: impl FnOnce(&Shards) -> Result<BTreeSet<DocId>, E>,
        mut watcher: Watcher<'w>,
    ) -> Result<Self, E> {
        let mut claim = Claim::new(output, &mut watcher)?;
        let old = match source {
            Source::Open(old) => old.clone(),
            Source::Path(path) => {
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
        let collector = Collector::rebuilding(like(&old, output, output.shard_size)?, &old);
        let mut writer = Self::new(output, claim, collector, watcher);
        let copied = writer.copy(&old, old.document_ids().filter(|id| !removed.contains(id)));
        old.check_unchanged().and(copied)?;
        // An index that replaces itself keeps its access as it is.
        if matches!(source, Source::Path(path) if output.path.as_deref() == Some(path)) {
            writer.intake.collector.configure(|mut builder| {
                builder.audience = Default::default();
                builder
            });
        }
        Ok(writer)
    }
}

/// The index that another is rebuilt from.
#[derive(Clone, Copy)]
enum Source<'a> {
    Open(&'a Shards),
    Path(&'a Path),
}

/// `builder` with the resources of `output`, and for shards of `shard_size` if there is one.
fn shaped(output: &Output, shard_size: Option<u64>, builder: Builder) -> Result<Builder> {
    output.equip(shard_size.into_iter().fold(builder, Builder::shard_size))
}

/// A builder with the options and metadata of `old`, set up for `output` by [`shaped`].
fn like(old: &Shards, output: &Output, shard_size: Option<u64>) -> Result<Builder> {
    shaped(output, shard_size, Builder::like(&old.indexes()[0]).metadata(old.metadata()))
}

impl fmt::Debug for IndexWriter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IndexWriter").field("path", &self.path).finish_non_exhaustive()
    }
}
