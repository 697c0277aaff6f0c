//! Changes a folder of shards.

use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;

use super::assemble::{check_options, pairs_with_uracil};
use super::folder::Folder;
use super::plan::{Document, Planned, Present, check_count, plan, weight};
use crate::build::builder::{Builder, Pending};
use crate::file::lock::{Waiting, blocking};
use crate::parts::catalog::{Record, check_name};
use crate::search::index::Index;
use crate::search::shards::Shards;
use crate::search::shards::manifest::{Entry, FileName, Manifest};
use crate::types::error::{Error, Result, within};
use crate::types::ids::DocId;
use crate::types::progress::{Control, Meter, Progress};

/// Makes one change to a folder of [`Shards`], rebuilding only the shards concerned.
///
/// Writers of one folder wait for each other, and readers never wait. Replacing the manifest is the
/// only commit: a writer that fails, is dropped or is killed leaves the old collection, and the next
/// one clears what it left. Nothing is deleted that was not a shard of the folder.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use crossdoc::{Builder, ShardWriter};
///
/// # let scratch = tempfile::tempdir()?;
/// # let folder = scratch.path().join("words");
/// let mut builder = Builder::new().shard_size(1_000_000);
/// let a = builder.add("a", "abracadabra")?;
/// builder.build_shards(&folder)?;
///
/// let mut writer = ShardWriter::lock(&folder, || println!("waiting"))?;
/// let mut builder = Builder::like(&writer.shards()?.indexes()[0]);
/// builder.add("b", "cadabra abra")?;
/// writer.remove(a);
/// let shards = writer.commit(builder, |_| ControlFlow::Continue(()))?;
/// assert!(shards.find("a").is_none() && shards.find("b").is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct ShardWriter {
    pub(super) folder: Folder,
    removed: BTreeSet<DocId>,
    /// The new name of each record that gets one.
    renamed: HashMap<String, String>,
}

impl Builder {
    /// Builds a folder of [`Shards`] of [`shard_size`](Self::shard_size), which has an example. Any
    /// collection that the folder held is replaced.
    ///
    /// # Errors
    ///
    /// As [`ShardWriter::lock`] and [`ShardWriter::replace`].
    pub fn build_shards(self, folder: impl AsRef<Path>) -> Result<Shards> {
        ShardWriter::lock(folder, || {})?.replace(self, |_| ControlFlow::Continue(()))
    }
}

impl ShardWriter {
    /// The most shards that a folder may have. A reader maps each one, and this is just under Linux's limit on the
    /// mappings of a process.
    pub const MAX_SHARDS: u64 = super::plan::MAX_SHARDS;

    /// Takes `folder` for one change, creating it if need be. If another writer has it, calls `waiting`
    /// and waits.
    ///
    /// # Errors
    ///
    /// [`NotShards`](Error::NotShards) if it holds other things and no shards, [`Io`](Error::Io), or
    /// [`InFile`](Error::InFile) if its manifest is damaged.
    pub fn lock(folder: impl AsRef<Path>, waiting: impl FnMut()) -> Result<Self> {
        Self::lock_by(folder.as_ref(), false, &mut blocking(waiting))
    }

    /// With `force`, the folder may hold anything, and a manifest that is damaged counts as none.
    pub(crate) fn lock_by(path: &Path, force: bool, waiting: Waiting<'_>) -> Result<Self> {
        if !force && !Folder::is_free_or_ours(path) {
            return Err(Error::NotShards { path: path.into() });
        }
        Self::lock_any(path, force, waiting)
    }

    /// Takes a folder whatever files it holds.
    pub(crate) fn lock_any(path: &Path, force: bool, waiting: Waiting<'_>) -> Result<Self> {
        Ok(Self {
            folder: Folder::lock(path, force, waiting)?,
            removed: BTreeSet::new(),
            renamed: HashMap::new(),
        })
    }

    /// The collection before the change, as by [`Shards::open_unverified`]. A shard is checked if it
    /// is rebuilt.
    pub fn shards(&self) -> Result<Shards> {
        Shards::open_unverified(&self.folder.path)
    }

    /// Has [`commit`](Self::commit) remove a document of [`shards`](Self::shards).
    pub fn remove(&mut self, document: DocId) {
        self.removed.insert(document);
    }

    /// Has [`commit`](Self::commit) rename a record of [`shards`](Self::shards), but not its document.
    pub fn rename_record(&mut self, old: &str, new: &str) {
        self.renamed.insert(old.into(), new.into());
    }

    /// Makes the change, adding the documents of `builder` after those that stay. `control` is as in
    /// [`Builder::build_with_control`].
    ///
    /// The added documents get a new shard, which absorbs small shards at the end so that few are partly full. The
    /// folder gets the builder's metadata, and its [`shard_size`](Builder::shard_size) if it has one. Ids are given
    /// afresh, so find documents by name.
    ///
    /// # Errors
    ///
    /// [`OptionsDiffer`](Error::OptionsDiffer) unless the builder is [like](Builder::like) the shards,
    /// [`DuplicateName`](Error::DuplicateName), [`UnknownDocument`](Error::UnknownDocument) or
    /// [`UnknownName`](Error::UnknownName) for what was to be changed, [`TooManyShards`](Error::TooManyShards),
    /// [`Conflict`](Error::Conflict) where locks do not hold, or as [`Shards::open`] and
    /// [`Builder::build_with_control`].
    pub fn commit(
        self,
        builder: Builder,
        mut control: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Shards> {
        let old = self.shards()?;
        let first = &old.indexes()[0];
        check_options((&first.options.request, first.has_both_strands()), builder.options())?;
        let pending =
            builder.beside(old.group()).into_pending(old.shard_size(), &self.folder.path)?;
        let changed = self.check_names(&old, &pending)?;

        let present = old.group().members().map(|member| Present {
            symbols: member.index.symbols(),
            documents: member.index.document_count(),
            must_be_rebuilt: changed.contains(&member.number) || pairs_with_uracil(member.index),
        });
        let staying = |number: usize| {
            let (index, first_id) = (&old.indexes()[number], old.group().first_ids[number]);
            let ids =
                index.document_ids().filter(|id| !self.removed.contains(&DocId(first_id + id.0)));
            ids.map(|id| Document { shard: Some(number), id, len: index.catalog.bounds_of(id).len })
                .collect()
        };
        let planned =
            plan(&present.collect::<Vec<_>>(), staying, added(&pending), pending.shard_size());
        // A folder that is already too large for other machines may still shrink.
        if planned.len() > old.indexes().len() {
            check_count(planned.len(), old.symbols() + bytes(&pending))?;
        }
        drop(old);
        self.write(&planned, &pending, &mut control)
    }

    /// As [`commit`](Self::commit), but the documents of `builder` are all that the folder then holds,
    /// with its options. If it has no [`shard_size`](Builder::shard_size), they make one shard.
    pub fn replace(
        self,
        builder: Builder,
        mut control: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Shards> {
        let pending = builder.into_pending(None, &self.folder.path)?;
        let planned = plan(&[], |_| Vec::new(), added(&pending), pending.shard_size());
        check_count(planned.len(), bytes(&pending))?;
        self.write(&planned, &pending, &mut control)
    }

    /// Refuses a change that would give one name twice. Returns the shards in which something is removed or renamed.
    fn check_names(&self, old: &Shards, pending: &Pending) -> Result<BTreeSet<usize>> {
        let stays = |id: &DocId| !self.removed.contains(id);
        let has_record = |name: &str| {
            !self.renamed.contains_key(name)
                && old.find_record(name).is_some_and(|record| stays(&record.span.document()))
        };
        let (mut touched, mut new_names) = (self.removed.clone(), BTreeSet::new());
        for (name, new) in &self.renamed {
            let record =
                old.find_record(name).ok_or_else(|| Error::UnknownName { name: name.clone() })?;
            check_name(new, has_record(new) || !new_names.insert(new.as_str()))?;
            touched.insert(record.span.document());
        }
        for id in (0..pending.catalog.documents()).map(DocId) {
            let name = pending.catalog.name(id)?;
            check_name(name, old.find(name).is_some_and(|id| stays(&id)))?;
            let mut records = pending.catalog.records(pending.catalog.bounds_of(id));
            records.try_for_each(|Record { name, .. }| {
                check_name(name, has_record(name) || new_names.contains(name))
            })?;
        }
        touched.into_iter().map(|id| Ok(old.group().find(id)?.0.number)).collect()
    }

    fn write(
        mut self,
        planned: &[Planned],
        pending: &Pending,
        control: Control<'_>,
    ) -> Result<Shards> {
        within("the size of a shard", pending.shard_size(), 1..=u64::MAX)?;
        let weights = planned.iter().filter_map(|shard| {
            if let Planned::Built(it) = shard { Some(weight(it)) } else { None }
        });
        let (names, next_number) = self.folder.begin(weights.clone().count())?;
        let (total, mut done) = (weights.sum::<u64>().max(1) as f64, 0.0);
        let (mut names, mut shards) = (names.into_iter(), Vec::new());
        for shard in planned {
            shards.push(match shard {
                Planned::Kept(number) => self.folder.present()[*number].clone(),
                Planned::Built(documents) => {
                    let (name, share) = (
                        names.next().expect("each new shard has a name"),
                        weight(documents) as f64 / total,
                    );
                    let built = self.build_shard(name, documents, pending, &mut |progress| {
                        let overall = (done + share * progress.overall).min(1.0);
                        control(Progress { overall, is_last: false, ..progress })
                    })?;
                    done += share;
                    built
                }
            });
        }

        Meter::new(control).finish()?;
        let ((request, both_strands), shard_size) = (pending.options(), pending.shard_size());
        self.folder.commit(&Manifest {
            shard_size,
            next_number,
            both_strands,
            request: request.clone(),
            shards,
        })?;
        self.shards()
    }

    fn build_shard(
        &mut self,
        name: FileName,
        documents: &[Document],
        pending: &Pending,
        control: Control<'_>,
    ) -> Result<Entry> {
        let (mut builder, present) = (pending.builder(), self.folder.present());
        let mut meter = Meter::new(control);
        let mut go_on = || meter.stage("extracting", 0.0..0.0).report(0.0);
        let groups = documents.chunk_by(|a, b| a.shard == b.shard);
        for documents in groups.clone() {
            let Some(number) = documents[0].shard else {
                documents
                    .iter()
                    .try_for_each(|it| pending.copy(it.id, &mut builder, &mut go_on))?;
                continue;
            };
            // Opened for this alone, so that its pages have gone before the build needs the memory.
            let index = present[number]
                .open(&self.folder.path, &mut |path| Index::open_while(path, &mut go_on))?;
            let rename = |name: &str| self.renamed.get(name).map_or(name, String::as_str).into();
            documents
                .iter()
                .try_for_each(|it| builder.copy(&index, it.id, rename, &mut |_| go_on()))?;
            index.check_unchanged()?;
        }
        let from: Vec<_> = groups.filter_map(|it| Some(&present[it[0].shard?])).collect();
        let file = self.folder.new_shard(&name, &from, pending.audience())?;
        let index = builder.build_into(Some(&file), control)?;
        self.folder.place(file, &name)?;
        Ok(Entry::of(name, &index))
    }
}

fn bytes(pending: &Pending) -> u64 {
    added(pending).iter().map(|document| document.len).sum()
}

fn added(pending: &Pending) -> Vec<Document> {
    let ids = (0..pending.catalog.documents()).map(DocId);
    ids.map(|id| Document { shard: None, id, len: pending.catalog.bounds_of(id).len }).collect()
}

impl fmt::Debug for ShardWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ShardWriter").field("folder", &self.folder.path).finish_non_exhaustive()
    }
}
