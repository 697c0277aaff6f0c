//! Gathers documents and options, and builds an index of them.

mod ladder;
mod matching;
#[cfg(feature = "input")]
mod pending;
mod plan;
mod run;
mod sections;
mod stores;

use std::fmt;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use bytes::Bytes;
#[cfg(feature = "input")]
pub(crate) use pending::Pending;
pub use plan::Plan;
pub(crate) use plan::Size;
#[cfg(test)]
pub(crate) use {plan::Schedule, run::FORCED_SCHEDULE};

use crate::file::access::Audience;
use crate::parts::catalog::{CaseMaps, Collection};
use crate::search::index::Index;
use crate::types::error::Result;
use crate::types::ids::DocId;
use crate::types::matching::Folds;
use crate::types::options::{Profile, Request, StoreText, Threshold};

/// Gathers documents and builds an [`Index`]. To write straight to a file or to shards, give it to an `IndexWriter`.
///
/// It holds one copy of the documents, which the build frees: in memory, or in a temporary file once
/// they are too many for [`max_memory`](Self::max_memory). Options may be set at any time before the
/// build, which checks them. A call that fails changes nothing.
///
/// ```
/// use crossdoc::{Builder, Profile, Span};
///
/// let mut builder = Builder::new().profile(Profile::Small).sample_rate(128).scan_below(0).threads(1);
/// let a = builder.add("a", b"abracadabra")?;
/// let b = builder.add("b", b"cadabra abra")?;
/// assert_eq!(builder.build()?.count(Span::new(a, 0..4), b)?, 2);
/// # Ok::<(), crossdoc::Error>(())
/// ```
#[derive(Default)]
pub struct Builder {
    request: Request,
    both_strands: bool,
    threads: usize,
    max_memory: Option<u64>,
    free_memory: OnceLock<u64>,
    temp_dir: Option<PathBuf>,
    /// If this is set, the documents wait in a temporary file, and are built a shard at a time.
    pub(crate) shard_size: Option<u64>,
    /// Whether the build chooses the profile from the documents, if the options leave that open.
    pub(crate) follows_data: bool,
    /// What the user has set, and a writer's defaults therefore leave alone.
    is_kind_chosen: bool,
    chosen_folds: Folds,
    /// The maps of the shards that the documents are to join.
    case_maps: Option<CaseMaps>,
    /// Who may read the files that the documents came from.
    pub(crate) audience: Audience,
    collection: Collection,
}

impl Builder {
    /// A builder with no documents and the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// A builder with no documents, and the options and metadata that `index` was built with.
    ///
    /// ```
    /// # use crossdoc::{Builder, Profile};
    /// let first = Builder::new().profile(Profile::Fast).build()?;
    /// assert_eq!(Builder::like(&first).build()?.profile(), Profile::Fast);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn like(index: &Index) -> Self {
        let request = index.options.request.clone();
        let builder = Self {
            both_strands: index.has_both_strands(),
            is_kind_chosen: true,
            chosen_folds: Folds(u8::MAX),
            request,
            ..Self::new()
        };
        // The copy lets go of the index's file.
        builder.metadata(index.metadata())
    }

    /// Sets the profile. The default is [`Profile::Compact`], but an `IndexWriter` gives near-copies
    /// [`Profile::Small`].
    #[must_use]
    pub fn profile(mut self, profile: Profile) -> Self {
        self.request.profile = Some(profile);
        self
    }

    /// Keeps one position in `rate`, from 1 to 4096. Doubling it halves the samples, and doubles
    /// the time of a lookup.
    ///
    /// The default is 24, or 64 in [`Profile::Small`]. [`Profile::Tiny`] chooses it from how much
    /// the documents repeat, and [`Profile::Fast`] keeps every position.
    #[must_use]
    pub fn sample_rate(mut self, rate: u64) -> Self {
        self.request.sample_rate = Some(rate);
        self
    }

    /// Gives no suffix array to a document of fewer than `len` bytes, at most 2^20. Each record
    /// after the first adds one to its length, and both strands double it.
    ///
    /// Such a document is scanned if its text is [stored](Self::store_text), and otherwise may have to be
    /// read by LF steps. With 0, every document has an array. The default is 65,536, or half that if the
    /// documents in between are under a sixteenth of the text.
    ///
    /// Whatever this says, every document has an array in [`Profile::Fast`], and none in
    /// [`Profile::Tiny`].
    #[must_use]
    pub fn scan_below(mut self, len: u64) -> Self {
        self.request.scan_below = Some(len);
        self
    }

    /// Says which documents have their text stored, which makes reading and scanning them quick.
    ///
    /// By default that is all in [`Profile::Compact`], those needed in [`Profile::Small`] and none in
    /// [`Profile::Tiny`]. [`Profile::Fast`] always has its plain text.
    ///
    /// ```
    /// use crossdoc::{Builder, Profile, StoreText};
    ///
    /// let index = Builder::new().profile(Profile::Tiny).store_text(StoreText::All).build()?;
    /// assert_eq!(index.store_text(), StoreText::All);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    #[must_use]
    pub fn store_text(mut self, documents: StoreText) -> Self {
        self.request.store_text = Some(documents);
        self
    }

    /// Links every two neighbouring suffixes that share `len` symbols or more, from 1 to 2^32; with
    /// `None`, no two. Links are what answers a long span with no lookup, so this is for experiments.
    ///
    /// By default the length is chosen so that the links take at most a bit a symbol. A length that is
    /// given is kept to whatever its links take, and the build holds 16 bytes for each. Only the build
    /// finds out how many there are, so it may fail with [`TooManyLinks`](crate::Error::TooManyLinks).
    ///
    /// ```
    /// use crossdoc::Builder;
    ///
    /// assert_eq!(Builder::new().link_threshold(Some(12)).build()?.link_threshold(), Some(12));
    /// assert_eq!(Builder::new().link_threshold(None).build()?.link_threshold(), None);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    #[must_use]
    pub fn link_threshold(mut self, len: Option<u64>) -> Self {
        self.request.linking = len.map_or(Threshold::Off, Threshold::From);
        self
    }

    /// Stores the documents' counts for frequent patterns, so that a count or a ranking looks up at most `rows` of
    /// their occurrences, from 1 to 2^32; with `None`, stores none. This is for experiments.
    ///
    /// By default the number is chosen so that these *summaries* take at most about 7% of the index, or
    /// 12% in [`Profile::Tiny`]. A number that is given is kept to whatever they take, and one under 100 or so raises the
    /// memory that the build needs.
    ///
    /// ```
    /// use crossdoc::Builder;
    ///
    /// assert_eq!(Builder::new().summary_rows(Some(64)).build()?.summary_rows(), Some(64));
    /// assert_eq!(Builder::new().summary_rows(None).build()?.summary_rows(), None);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    #[must_use]
    pub fn summary_rows(mut self, rows: Option<u64>) -> Self {
        self.request.summaries = rows.map_or(Threshold::Off, Threshold::From);
        self
    }

    /// Builds the first of a fixed list of configurations, fastest first, whose file takes at most
    /// `bytes`. Whichever of the profile and the sample rate is set stays as set. Summaries are given up last.
    ///
    /// The suffixes are sorted once, and each configuration tried costs about half a build more.
    ///
    /// ```
    /// let mut builder = crossdoc::Builder::new().max_size(50_000);
    /// builder.add("digits", (0..9000).map(|n| n.to_string()).collect::<String>())?;
    /// assert!(builder.build()?.as_bytes().len() <= 50_000);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    #[must_use]
    pub fn max_size(mut self, bytes: u64) -> Self {
        self.request.max_size = Some(bytes);
        self
    }

    /// Builds on up to `threads` threads. The default, 0, is one for each core. At most eight
    /// are kept busy, and the index is the same for any number.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Keeps the build within `bytes` of memory, with temporary files if it does not fit otherwise. The default is
    /// the free memory on Linux, and elsewhere no limit. The index is the same for any budget, but at the smallest
    /// budget the build takes up to three times as long.
    ///
    /// The smallest budget is the sum of 64 MB, the names, 100 bytes a record, and one byte for each symbol of
    /// either strand, or two if more than 15 different bytes occur. Sample rates under 8 can need more, and
    /// [`Profile::Fast`] is always built in memory; [`plan`](Self::plan) has the figure. Set this before adding
    /// documents, so that holding them keeps to it too.
    #[must_use]
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.max_memory = Some(bytes);
        self
    }

    /// Puts temporary files in `folder`. They take up to about 8 bytes a symbol, and have no names, so
    /// that not even a killed process leaves them behind.
    ///
    /// The default is the system's temporary folder, which is often itself in memory.
    #[must_use]
    pub fn temp_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.temp_dir = Some(folder.into());
        self
    }

    /// Says that documents come from the file at `path`. The index is then saved so that nobody may read it who may not
    /// read that file.
    ///
    /// ```
    /// let mut builder = crossdoc::Builder::new().as_private_as("README.md");
    /// builder.add("README.md", std::fs::read("README.md")?)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn as_private_as(mut self, path: impl AsRef<Path>) -> Self {
        self.audience.narrow(path.as_ref());
        self
    }

    /// Stores a few bytes of the application's own with the index. None by default.
    ///
    /// ```
    /// assert_eq!(crossdoc::Builder::new().metadata("run 7").build()?.metadata(), b"run 7");
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    #[must_use]
    pub fn metadata(mut self, bytes: impl AsRef<[u8]>) -> Self {
        self.request.metadata = Bytes::copy_from_slice(bytes.as_ref());
        self
    }

    /// Copies in a document of any bytes, or none, as one record of the same name.
    ///
    /// # Errors
    ///
    /// [`DuplicateName`](crate::Error::DuplicateName), [`OutOfMemory`](crate::Error::OutOfMemory),
    /// [`TemporaryFile`](crate::Error::TemporaryFile), or
    /// [`OutOfLimits`](crate::Error::OutOfLimits): a name has 1 to 65,536 bytes, and a collection
    /// fewer than 2^32 records and at most 2^39 bytes.
    pub fn add(&mut self, name: impl AsRef<str>, bytes: impl AsRef<[u8]>) -> Result<DocId> {
        self.make_room(bytes.as_ref().len())?;
        self.collection.add_document(name.as_ref(), None, bytes.as_ref())
    }

    /// Starts a document of several records by copying in its first, `record`.
    ///
    /// Offsets run through the records end to end, but no match runs from one into the next.
    ///
    /// # Errors
    ///
    /// As [`add`](Self::add). Records need names that no other record has, in any document.
    ///
    /// ```
    /// let mut builder = crossdoc::Builder::new();
    /// let genome = builder.add_first_record("genome", "chromosome", "ACGAC")?;
    /// builder.add_record("plasmid", "GA")?;
    /// builder.append("CG")?;
    /// let index = builder.build()?;
    /// assert_eq!(index.count("ACG", genome)?, 2);
    /// assert_eq!(index.record_at(genome, 6)?.name, "plasmid");
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn add_first_record(
        &mut self,
        document: impl AsRef<str>,
        record: impl AsRef<str>,
        bytes: impl AsRef<[u8]>,
    ) -> Result<DocId> {
        self.make_room(bytes.as_ref().len())?;
        self.collection.add_document(document.as_ref(), Some(record.as_ref()), bytes.as_ref())
    }

    /// Copies in another record of the last document.
    ///
    /// # Errors
    ///
    /// [`NoOpenDocument`](crate::Error::NoOpenDocument), or as
    /// [`add_first_record`](Self::add_first_record), which has an example.
    pub fn add_record(&mut self, name: impl AsRef<str>, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.make_room(bytes.as_ref().len())?;
        self.collection.add_record(name.as_ref(), bytes.as_ref())
    }

    /// Copies in more bytes of the last record, so that a reader need not hold it whole.
    ///
    /// # Errors
    ///
    /// As [`add_record`](Self::add_record).
    pub fn append(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.make_room(bytes.as_ref().len())?;
        self.collection.append(bytes.as_ref())
    }

    /// Renames a record in constant time, and with it a document that [`add`](Self::add) made of
    /// it. This lets a reader resolve a clash of names that it meets later.
    ///
    /// # Errors
    ///
    /// [`UnknownName`](crate::Error::UnknownName), or for `new` as [`add`](Self::add).
    ///
    /// ```
    /// let mut builder = crossdoc::Builder::new();
    /// let id = builder.add("chr", "AC")?;
    /// builder.rename_record("chr", "x.fa#chr")?;
    /// assert_eq!(builder.build()?.name(id)?, "x.fa#chr");
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn rename_record(&mut self, old: &str, new: &str) -> Result<()> {
        self.collection.rename_record(old, new)
    }

    /// The memory and the disk space that a build would take within its budget, on `bytes` bytes in
    /// `records` records whose names have `name_bytes` bytes. Takes constant time. What has been added
    /// so far is taken as a sample of the bytes.
    ///
    /// ```
    /// let mut builder = crossdoc::Builder::new().max_memory(4_000_000_000);
    /// builder.add("chr1", "GATTACA".repeat(1000))?;
    /// let plan = builder.plan(3_000_000_000, 24, 120);
    /// assert!(plan.least_memory < 3_100_000_000 && plan.memory <= plan.budget && plan.disk > 0);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn plan(&self, bytes: u64, records: u64, name_bytes: u64) -> Plan {
        self.plan_of(Size { bytes, records, name_bytes, ..Size::default() })
    }

    /// Builds the index, in time linear in the collection. The ids given out are its ids.
    ///
    /// If the build does not fit in memory, the index is mapped from a temporary file.
    ///
    /// # Errors
    ///
    /// Before any work: [`OutOfLimits`](crate::Error::OutOfLimits) for an option,
    /// [`TooLittleMemory`](crate::Error::TooLittleMemory),
    /// [`TooLittleDisk`](crate::Error::TooLittleDisk), and with both strands
    /// [`NotNucleotides`](crate::Error::NotNucleotides). Later:
    /// [`OverBudget`](crate::Error::OverBudget), [`TooManyLinks`](crate::Error::TooManyLinks),
    /// [`TemporaryFile`](crate::Error::TemporaryFile), or
    /// [`OutOfMemory`](crate::Error::OutOfMemory) for a large array. Other failures to allocate
    /// abort, as usual.
    pub fn build(self) -> Result<Index> {
        self.build_into(None, &mut |_| ControlFlow::Continue(()))
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("documents", &self.collection.documents())
            .field("bytes", &self.collection.len())
            .finish_non_exhaustive()
    }
}
