//! Gathers documents and options, and builds an index of them.

mod ladder;
mod memory;

use std::fmt;
use std::num::NonZeroUsize;

use bytes::Bytes;

use crate::catalog::Collection;
use crate::csa::MAX_SAMPLE_RATE;
use crate::error::{Result, within};
use crate::ids::DocId;
use crate::index::Index;
use crate::options::{Profile, Request};
use crate::sort::{Sorted, Text};

const MAX_SCAN_BELOW: u64 = 1 << 20;

/// How far a build has come. See [`Builder::build_with_progress`] for an example.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, in a few words for a person to read.
    pub stage: &'static str,
    /// The share of this stage that is done, from 0 to 1. The sort reports only its start, and under
    /// [`Builder::max_size`] indexing starts again for each configuration tried.
    pub fraction: f64,
}

/// Gathers documents and builds an [`Index`].
///
/// It holds one copy of the documents, which the build frees. Options may be set at any time before
/// the build, which checks them. A call that fails changes nothing.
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
        let builder = Self { request: index.options.request.clone(), ..Self::new() };
        builder.both_strands(index.has_both_strands()).metadata(index.metadata())
    }

    /// Sets the profile. The default is [`Profile::Compact`].
    #[must_use]
    pub fn profile(mut self, profile: Profile) -> Self {
        self.request.profile = Some(profile);
        self
    }

    /// Keeps one position in `rate`, from 1 to 4096. Doubling it halves the samples, and doubles
    /// the time of a lookup.
    ///
    /// The default is 24, or 64 in [`Profile::Small`]. [`Profile::Fast`] keeps every position.
    #[must_use]
    pub fn sample_rate(mut self, rate: u64) -> Self {
        self.request.sample_rate = Some(rate);
        self
    }

    /// Gives no suffix array to a document of fewer than `len` bytes, at most 2^20. Each record
    /// after the first adds one to its length, and both strands double it.
    ///
    /// [`Profile::Compact`] keeps its text and scans that. [`Profile::Small`] keeps nothing, and at
    /// worst extracts the document for a query. With 0, every document has an array, as always in
    /// [`Profile::Fast`]. The default is 65,536, but 1,024 for nucleotides in the compact profile,
    /// where an array is a third the size of the text.
    #[must_use]
    pub fn scan_below(mut self, len: u64) -> Self {
        self.request.scan_below = Some(len);
        self
    }

    /// Builds the first of a fixed ladder of configurations, fastest first, whose file takes at most
    /// `bytes`. Whichever of the profile and the sample rate is set stays as set.
    ///
    /// The suffixes are sorted once, and each rung tried costs about half a build more.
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

    /// Builds on up to `threads` threads. The default, 0, is one for each core. The sort itself
    /// uses one and the rest at most four, and the index is the same for any number.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Makes every query find reverse complements too, which doubles the index. Off by default.
    ///
    /// The documents must be IUPAC nucleotide codes in either case, X, `-`, `.` or line ends. A
    /// pairs with U if there is a U and no T.
    ///
    /// ```
    /// let mut builder = crossdoc::Builder::new().both_strands(true);
    /// let gene = builder.add("gene", "TTGAC")?;
    /// let hit = builder.build()?.locate("GTC", gene)?.next().unwrap();
    /// assert_eq!((hit.start, hit.strand), (2, crossdoc::Strand::Reverse));
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    #[must_use]
    pub fn both_strands(mut self, both: bool) -> Self {
        self.both_strands = both;
        self
    }

    /// Upper-cases the ASCII letters of all documents. Off by default. Queries leave literal patterns
    /// as they are, so the caller must upper-case those.
    ///
    /// ```
    /// let mut builder = crossdoc::Builder::new().uppercase(true);
    /// let soft_masked = builder.add("chr", "ACgtAC")?;
    /// assert_eq!(builder.build()?.count("CGT", soft_masked)?, 1);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    #[must_use]
    pub fn uppercase(mut self, uppercase: bool) -> Self {
        self.request.uppercase = uppercase;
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
    /// or [`OutOfLimits`](crate::Error::OutOfLimits): a name has 1 to 65,536 bytes, and a collection
    /// fewer than 2^32 records and at most 2^39 bytes.
    pub fn add(&mut self, name: impl AsRef<str>, bytes: impl AsRef<[u8]>) -> Result<DocId> {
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
        self.collection.add_document(document.as_ref(), Some(record.as_ref()), bytes.as_ref())
    }

    /// Copies in another record of the last document.
    ///
    /// # Errors
    ///
    /// [`NoOpenDocument`](crate::Error::NoOpenDocument), or as
    /// [`add_first_record`](Self::add_first_record), which has an example.
    pub fn add_record(&mut self, name: impl AsRef<str>, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.collection.add_record(name.as_ref(), bytes.as_ref())
    }

    /// Copies in more bytes of the last record, so that a reader need not hold it whole.
    ///
    /// # Errors
    ///
    /// As [`add_record`](Self::add_record).
    pub fn append(&mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.collection.append(bytes.as_ref())
    }

    /// Renames a record in constant time, and with it a document that [`add`](Self::add) made of
    /// it. This lets a reader settle a clash of names that it meets later.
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

    /// Estimates, on the high side, the peak bytes of memory of a build with these options on
    /// `bytes` bytes in `records` records. Takes constant time. What has been added so far is taken
    /// as a sample of them, so ask after adding some.
    ///
    /// ```
    /// let gigabytes = crossdoc::Builder::new().estimate_memory(1_000_000_000, 24) / 1_000_000_000;
    /// assert!((5..10).contains(&gigabytes));
    /// ```
    pub fn estimate_memory(&self, bytes: u64, records: u64) -> u64 {
        memory::estimate(&self.request, self.both_strands, self.collection.bytes(), bytes, records)
    }

    /// Builds the index, in time linear in the collection. The ids given out are its ids.
    ///
    /// # Errors
    ///
    /// [`OutOfLimits`](crate::Error::OutOfLimits) for an option,
    /// [`NotNucleotides`](crate::Error::NotNucleotides) or
    /// [`MixedDnaAndRna`](crate::Error::MixedDnaAndRna) with both strands,
    /// [`OverBudget`](crate::Error::OverBudget), or [`OutOfMemory`](crate::Error::OutOfMemory)
    /// for the text, its suffix array or the file. Other failures to allocate abort, as usual, so
    /// ask [`estimate_memory`](Self::estimate_memory) first.
    pub fn build(self) -> Result<Index> {
        self.build_with_progress(|_| {})
    }

    /// As [`build`](Self::build), calling `report` now and then on this thread.
    ///
    /// ```
    /// let mut builder = crossdoc::Builder::new();
    /// builder.add("a", "abracadabra")?;
    /// let mut last = 0.0;
    /// builder.build_with_progress(|progress| last = progress.fraction)?;
    /// assert_eq!(last, 1.0);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn build_with_progress(self, mut report: impl FnMut(Progress)) -> Result<Index> {
        self.run(&mut report)
    }

    fn run(self, report: &mut dyn FnMut(Progress)) -> Result<Index> {
        let Self { request, both_strands, threads, mut collection } = self;
        within("the sample rate", request.sample_rate.unwrap_or(1), 1..=MAX_SAMPLE_RATE)?;
        within("the length to scan below", request.scan_below.unwrap_or(0), 0..=MAX_SCAN_BELOW)?;

        report(Progress { stage: "sorting", fraction: 0.0 });
        if request.uppercase {
            collection.make_uppercase();
        }
        let complements = both_strands.then(|| collection.complements()).transpose()?;
        let catalog = collection.catalog(both_strands);
        let text = Text::new(&collection, complements.as_ref(), catalog.pieces.text_len())?;
        drop(collection);
        let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        let sorted = Sorted::new(catalog, text, if threads == 0 { cores() } else { threads })?;

        let draft = ladder::climb(&sorted, &request, &mut |fraction| {
            report(Progress { stage: "indexing", fraction });
        })?;
        drop(sorted);
        Index::unchecked(draft.assemble()?)
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("documents", &self.collection.documents())
            .field("bytes", &self.collection.bytes().len())
            .finish_non_exhaustive()
    }
}
