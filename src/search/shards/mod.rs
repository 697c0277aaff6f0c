//! A collection in several files: ordinary indexes, and a manifest that lists them.

pub(crate) mod manifest;

use std::fmt;
use std::ops::{ControlFlow, Range};
use std::path::Path;
use std::sync::Arc;

use manifest::{Entry, FolderFile, Manifest};

use crate::search::group::Group;
use crate::search::index::Index;
use crate::types::error::{Error, Result, within};
use crate::types::ids::{DocId, boundaries};
use crate::types::matching::Fold;

/// A collection in one index or in a folder of them, with the queries of [`Index`].
///
/// Each *shard* is an ordinary index of a run of whole documents. The answers are those of one index
/// of all the documents, whose ids run through the shards in order. An [`IndexWriter`](crate::IndexWriter)
/// adds to a folder without rebuilding it. Clones share everything, and take constant time.
///
/// # Costs
///
/// In its own shard, a span costs what it does in an [`Index`]. **Independence of length ends at the
/// shard:** any other needs the span's bytes. They are extracted once, from the end and only as far
/// as some shard still matches them, and searched for as a literal. A query that names no target
/// asks every shard. A source of passages, repeats or a comparison is extracted whole, and sought in
/// each other shard as by [`Index::shared_from`], so the repeats of a whole collection take time
/// proportional to its size times its shards. Near-copies also compress better in one file than in several.
///
/// ```
/// use crossdoc::{Builder, IndexWriter, Output, Shards, Span};
///
/// # let scratch = tempfile::tempdir()?;
/// # let folder = scratch.path().join("words");
/// let mut output = Output::at(&folder);
/// output.shard_size = Some(12);
/// let mut writer = IndexWriter::create(&output, Builder::new(), &Default::default(), |_| std::ops::ControlFlow::Continue(()))?;
/// writer.add("a", "abracadabra")?;
/// writer.add("b", "cadabra abra")?;
/// writer.commit()?;
///
/// let shards = Shards::open(&folder)?;
/// let [a, b] = ["a", "b"].map(|name| shards.find(name).unwrap());
/// assert_eq!((shards.indexes().len(), shards.count(Span::new(a, 0..4), b)?), (2, 2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Shards(Arc<Opened>);

struct Opened {
    /// The shards that are open, in order. There is at least one.
    indexes: Vec<Index>,
    first_ids: Vec<u64>,
    /// The folder's manifest. A single file has none.
    manifest: Option<Manifest>,
    /// The number of the first shard that is open.
    first_shard: usize,
}

impl Shards {
    /// Maps a folder of shards, or a single index, and checks every checksum.
    ///
    /// While a writer changes the folder, this gives the collection wholly before or wholly after.
    ///
    /// # Errors
    ///
    /// As [`Index::open`]; for a folder, [`NotShards`](Error::NotShards), or
    /// [`InFile`](Error::InFile) or [`Io`](Error::Io) naming the file that is damaged, foreign or
    /// missing.
    ///
    /// ```
    /// assert_eq!(crossdoc::Shards::open("examples/words.xdoc")?.count_documents("abra")?, 2);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path.as_ref(), None, &mut |path| Index::open(path))
    }

    /// As [`open`](Self::open), and asks `control` after every few megabytes whether to go on. If it
    /// breaks, the error is [`Stopped`](Error::Stopped).
    ///
    /// ```
    /// let stopped = crossdoc::Shards::open_with_control("examples/words.xdoc", || std::ops::ControlFlow::Break(()));
    /// assert!(matches!(stopped, Err(crossdoc::Error::Stopped)));
    /// ```
    pub fn open_with_control(
        path: impl AsRef<Path>,
        mut control: impl FnMut() -> ControlFlow<()>,
    ) -> Result<Self> {
        let mut go_on = || control().continue_value().ok_or(Error::Stopped);
        Self::open_with(path.as_ref(), None, &mut |path| Index::open_while(path, &mut go_on))
    }

    /// As [`open`](Self::open), but in constant time a shard, as [`Index::open_unverified`] is.
    ///
    /// ```
    /// assert!(crossdoc::Shards::open_unverified("examples/words.xdoc")?.find("a").is_some());
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn open_unverified(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path.as_ref(), None, &mut |path| Index::open_unverified(path))
    }

    /// As [`open`](Self::open), but reads every shard into memory, as [`Index::load`] does.
    ///
    /// ```
    /// assert!(crossdoc::Shards::load("examples/words.xdoc")?.find("a").is_some());
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path.as_ref(), None, &mut |path| Index::load(path))
    }

    /// As [`open`](Self::open), for only the shards with these `numbers`, counted from 0.
    ///
    /// Documents keep the ids that they have in the whole, and those of other shards are unknown.
    ///
    /// # Errors
    ///
    /// [`OutOfLimits`](Error::OutOfLimits) if there are none, or some that the folder lacks.
    ///
    /// ```
    /// assert_eq!(crossdoc::Shards::open_part("examples/words.xdoc", 0..1)?.document_count(), 2);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn open_part(path: impl AsRef<Path>, numbers: Range<usize>) -> Result<Self> {
        Self::open_with(path.as_ref(), Some(numbers), &mut |path| Index::open(path))
    }

    /// The whole of the folder at `path`, in the version that this [part](Self::open_part) is of. The shards that are
    /// open are shared, and the others are mapped as by [`open_unverified`](Self::open_unverified).
    ///
    /// # Errors
    ///
    /// As [`open`](Self::open), also if a writer has retired one of the other shards since.
    ///
    /// ```
    /// let part = crossdoc::Shards::open_part("examples/words.xdoc", 0..1)?;
    /// assert_eq!(part.open_rest("examples/words.xdoc")?.document_count(), 2);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn open_rest(&self, path: impl AsRef<Path>) -> Result<Self> {
        let Opened { indexes, manifest: Some(manifest), first_shard, .. } = &*self.0 else {
            return Ok(self.clone());
        };
        let all = manifest.shards.iter().enumerate().map(|(number, shard)| {
            match number.checked_sub(*first_shard).and_then(|at| indexes.get(at)) {
                Some(open) => Ok(open.clone()),
                None => shard.open(path.as_ref(), &mut |path| Index::open_unverified(path)),
            }
        });
        Ok(Self::of(manifest.clone(), 0, all.collect::<Result<_>>()?))
    }

    /// As [`Index::check_unchanged`], which has an example, for each shard.
    pub fn check_unchanged(&self) -> Result<()> {
        self.indexes().iter().try_for_each(Index::check_unchanged)
    }

    /// The documents that were read from the lines or the rows of `file`, and so are called `FILE#LINE`, in order.
    /// Takes time linear in all the documents' names.
    pub fn find_lines(&self, file: &str) -> Vec<DocId> {
        let number = |name: &str| {
            name.strip_prefix(file)?.strip_prefix('#')?.bytes().map(|it| it.is_ascii_digit()).min()
        };
        self.document_ids()
            .filter(|&id| self.name(id).is_ok_and(|name| number(name) == Some(true)))
            .collect()
    }

    /// [The lines](Self::find_lines) of the file called `name`, or else the documents under the folder of that name, at
    /// any depth, in order. Takes time linear in all the documents' names.
    pub fn find_within(&self, name: &str) -> Vec<DocId> {
        let (lines, folder) = (self.find_lines(name), name.trim_end_matches('/'));
        if !lines.is_empty() || folder.is_empty() {
            return lines;
        }
        let is_under = |name: &str| name.strip_prefix(folder).is_some_and(|it| it.starts_with('/'));
        self.document_ids().filter(|&id| self.name(id).is_ok_and(is_under)).collect()
    }

    fn open_with(path: &Path, numbers: Option<Range<usize>>, open: Opener<'_>) -> Result<Self> {
        let chosen = |count: usize| -> Result<Range<usize>> {
            let numbers = numbers.clone().unwrap_or(0..count);
            within("the number of the first shard", numbers.start as u64, 0..=count as u64 - 1)?;
            within(
                "the number after the last shard",
                numbers.end as u64,
                numbers.start as u64 + 1..=count as u64,
            )?;
            Ok(numbers)
        };
        if !path.is_dir() {
            return chosen(1).and_then(|_| open(path)).map(Self::from);
        }
        let load = || Manifest::load(path)?.ok_or_else(|| Error::NotShards { path: path.into() });
        let mut manifest = load()?;
        loop {
            let numbers = chosen(manifest.shards.len())?;
            let error = match manifest.shards[numbers.clone()]
                .iter()
                .map(|shard| shard.open(path, open))
                .collect()
            {
                Ok(indexes) => return Ok(Self::of(manifest, numbers.start, indexes)),
                Err(error) => error,
            };
            // A writer may have replaced the manifest meanwhile, and deleted the shard.
            if std::mem::replace(&mut manifest, load()?).shards == manifest.shards {
                return Err(error);
            }
        }
    }

    pub(crate) fn of(manifest: Manifest, first_shard: usize, mut indexes: Vec<Index>) -> Self {
        // A folder of both strands starts to fold U when it gets its first. The shards that have none stay as they are.
        if manifest.request.folds.has(Fold::Uracil) {
            for Index { options, .. } in &mut indexes {
                options.request.folds = options.request.folds.with(Fold::Uracil, true);
            }
        }
        let firsts = boundaries(manifest.shards.iter().map(|shard| shard.documents));
        let first_ids = firsts.skip(first_shard).take(indexes.len()).collect();
        Self(Arc::new(Opened { indexes, first_ids, manifest: Some(manifest), first_shard }))
    }

    #[inline]
    pub(crate) fn group(&self) -> Group<'_> {
        Group { indexes: &self.0.indexes, first_ids: &self.0.first_ids }
    }
}

/// Opens the file of one shard.
pub(crate) type Opener<'a> = &'a mut dyn FnMut(&Path) -> Result<Index>;

impl Entry {
    pub(crate) fn open(&self, folder: &Path, open: Opener<'_>) -> Result<Index> {
        let path = folder.join(self.file.as_str());
        let is_it = |index: &Index| {
            (index.container.checksum(), index.document_count()) == (self.checksum, self.documents)
        };
        let opened =
            open(&path).and_then(|index| Some(index).filter(is_it).ok_or(Error::ForeignShard));
        opened.map_err(|cause| cause.in_file(path))
    }
}

/// How the collection is laid out and was built. Each of these takes constant time.
///
/// ```
/// let shards = crossdoc::Shards::open("examples/words.xdoc")?;
/// assert_eq!((shards.indexes().len(), shards.files().count(), shards.shard_size()), (1, 0, None));
/// # Ok::<(), crossdoc::Error>(())
/// ```
impl Shards {
    /// The shards that are open, in order; at least one. Each numbers its own documents from 0.
    pub fn indexes(&self) -> &[Index] {
        &self.0.indexes
    }

    /// The file names of the open shards, in order. A single index has none.
    pub fn files(&self) -> impl Iterator<Item = &str> {
        let entries =
            self.0.manifest.iter().flat_map(|manifest| &manifest.shards[self.0.first_shard..]);
        entries.take(self.0.indexes.len()).map(|entry| entry.file.as_str())
    }

    /// The bytes of text that new shards are filled up to; nothing for a single index.
    pub fn shard_size(&self) -> Option<u64> {
        self.0.manifest.as_ref().map(|manifest| manifest.shard_size)
    }

    /// As [`Index::metadata`], from the builder of the latest change.
    pub fn metadata(&self) -> &[u8] {
        self.0
            .manifest
            .as_ref()
            .map_or(self.0.indexes[0].metadata(), |manifest| &manifest.request.metadata)
    }
}

impl From<Index> for Shards {
    fn from(index: Index) -> Self {
        Self(Arc::new(Opened {
            indexes: vec![index],
            first_ids: vec![0],
            manifest: None,
            first_shard: 0,
        }))
    }
}

impl From<&Index> for Shards {
    fn from(index: &Index) -> Self {
        index.clone().into()
    }
}

impl From<&Shards> for Shards {
    fn from(shards: &Shards) -> Self {
        shards.clone()
    }
}

impl fmt::Debug for Shards {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.indexes()).finish()
    }
}
