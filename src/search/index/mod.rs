//! The index: opening it, saving it, and what it says of itself.

mod characters;
mod nodes;
mod ranking;
mod suffixes;
mod targets;
mod text;

use alloc::boxed::Box;
use core::fmt;
#[cfg(feature = "std")]
use std::path::Path;

use bytes::Bytes;
pub(crate) use characters::{Branch, Context};
pub(crate) use nodes::Node;
pub use suffixes::Suffixes;
pub(crate) use targets::{MANY_TARGETS, Prepared};
pub(crate) use text::{GAP, zeros};

use crate::engines::compact::Compact;
use crate::engines::engine::Engine;
use crate::engines::fast::Fast;
use crate::engines::listing::Listing;
use crate::file::{Container, Parsed};
#[cfg(feature = "std")]
use crate::file::{lock::Wait, mapping, replace::Replacement};
use crate::parts::catalog::Catalog;
use crate::parts::links::Links;
use crate::system::platform::{Arc, IS_LEAN};
use crate::types::error::{Error, Result};
use crate::types::options::{Options, Profile, StoreText};

pub(crate) const OPTIONS: &str = "options";
pub(crate) const CATALOG: &str = "catalog";

/// A collection of documents, indexed for patterns that are spans of those documents.
///
/// Offsets are 0-based, half-open and in bytes. Occurrences may overlap, and never cross documents
/// or records. An index is immutable, `Send` and `Sync`, and replaces the text it was built from.
/// Clones share its bytes, and take constant time.
///
/// # Costs
///
/// Below, *n* is the size of the collection. A *lookup* turns a suffix's rank into its position or
/// back: a few times [`sample_rate`](Self::sample_rate) cache misses at most, and one in
/// [`Profile::Fast`]. A *search* finds a pattern. For a [`Span`](crate::Span) of any length it takes
/// O(log n) lookups. Most spans of [`link_threshold`](Self::link_threshold) bytes or more take none,
/// only a cache miss for each occurrence in the collection. For *m* literal bytes it takes O(m)
/// misses at most, or O(m log n) comparisons in [`Profile::Fast`].
///
/// A target shorter than [`scan_below`](Self::scan_below) has no suffix array, and in [`Profile::Tiny`] no target has
/// one. A search in such a target also costs the lesser of visiting all the pattern's occurrences and going through the
/// target once. That is a scan if its text is [stored](Self::store_text), and otherwise an LF step a symbol.
///
/// A frequent pattern has a *summary*, with the documents' counts for all but [`summary_rows`](Self::summary_rows) of its
/// occurrences, and then only those are looked up. It is *whole* if the pattern has 32 occurrences for each document that
/// holds it, and otherwise may have only the 16 highest counts.
///
/// ```
/// use crossdoc::{Index, Span};
///
/// // Holds "abracadabra" as a, and "cadabra abra" as b.
/// let index = Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
/// let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
/// assert_eq!(index.count(Span::new(a, 0..4), b)?, 2);
/// # Ok::<(), crossdoc::Error>(())
/// ```
#[derive(Clone)]
pub struct Index {
    pub(crate) container: Container,
    pub(crate) options: Options,
    pub(crate) catalog: Catalog,
    pub(crate) listing: Arc<Listing>,
    pub(crate) engine: Arc<dyn Engine>,
    /// An array of one, or of none in a lean build, which keeps no such lists.
    characters: [Arc<characters::Characters>; !IS_LEAN as usize],
}

/// One part of an index's file. See [`Index::components`] for an example.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Component<'a> {
    /// Its name in the file. Which components there are depends on the profile and the release.
    pub name: &'a str,
    /// Its size, padding included.
    pub bytes: u64,
    /// Its size in bits divided by [`Index::symbols`], or by 1 if there are no symbols.
    pub bits_per_symbol: f64,
}

impl Index {
    /// Reads an index in place, and checks every checksum.
    ///
    /// Takes time linear in the size, and copies nothing. Any alignment works; queries are fastest
    /// when `bytes` starts on a multiple of 64.
    ///
    /// # Errors
    ///
    /// [`NotAnIndex`](crate::Error::NotAnIndex), [`Truncated`](crate::Error::Truncated),
    /// [`Checksum`](crate::Error::Checksum), [`Malformed`](crate::Error::Malformed) or
    /// [`NewerVersion`](crate::Error::NewerVersion).
    ///
    /// # Panics
    ///
    /// Checksums catch only accidental damage. Bytes that were crafted to pass them can do whatever
    /// [unverified](Self::from_bytes_unverified) bytes can.
    ///
    /// ```
    /// let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// assert_eq!(index.document_count(), 2);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self> {
        let container = Container::new(Bytes::from_owner(bytes))?;
        container.verify()?;
        Self::new(container)
    }

    /// Reads an index in place, checking only its header and the bounds of its sections.
    ///
    /// Takes constant time.
    ///
    /// # Errors
    ///
    /// As [`from_bytes`](Self::from_bytes), for damage in what is checked.
    ///
    /// # Panics
    ///
    /// Other damage can make any later call give a wrong answer, an error or a panic. It cannot
    /// cause undefined behaviour, an endless loop, or an allocation out of proportion to the index.
    ///
    /// ```
    /// let bytes = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc"));
    /// assert_eq!(crossdoc::Index::from_bytes_unverified(bytes)?.count_documents("abra")?, 2);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn from_bytes_unverified(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self> {
        Self::unchecked(Bytes::from_owner(bytes))
    }

    /// Maps a file, and checks every checksum.
    ///
    /// Takes time linear in the size, and copies nothing. The pages that it checks do not stay in the
    /// process's memory, so only those that queries touch do. The file may be replaced while it is open, as
    /// [`save`](Self::save) does. If other programs may write into it, see [`check_unchanged`](Self::check_unchanged).
    ///
    /// # Errors
    ///
    /// [`Io`](crate::Error::Io), or as [`from_bytes`](Self::from_bytes).
    ///
    /// ```
    /// assert!(crossdoc::Index::open("examples/words.xdoc")?.find("a").is_some());
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    #[cfg(feature = "std")]
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_while(path.as_ref(), &mut || Ok(()))
    }

    /// Opens the file as [`Index::open`] does, but stops if `go_on` returns an error.
    #[cfg(feature = "std")]
    pub(crate) fn open_while(path: &Path, go_on: mapping::GoOn<'_>) -> Result<Self> {
        Self::new(mapping::map(path, Some(go_on))?)
    }

    /// Maps a file as [`open`](Self::open) does, but in constant time, without the checksums.
    ///
    /// # Errors and panics
    ///
    /// [`Io`](crate::Error::Io), or as [`from_bytes_unverified`](Self::from_bytes_unverified).
    ///
    /// ```
    /// assert!(crossdoc::Index::open_unverified("examples/words.xdoc")?.find("a").is_some());
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    #[cfg(feature = "std")]
    pub fn open_unverified(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(mapping::map(path.as_ref(), None)?)
    }

    /// Reads a file into memory, on huge pages where they are offered, and checks every checksum.
    ///
    /// Takes time and memory linear in the size. Queries then run faster than on a mapped file.
    ///
    /// # Errors
    ///
    /// As [`open`](Self::open).
    ///
    /// ```
    /// assert!(crossdoc::Index::load("examples/words.xdoc")?.find("a").is_some());
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    #[cfg(feature = "std")]
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::new(mapping::load(path.as_ref())?)
    }

    /// Fails if another program has written into the mapped file or cut it, as `cp` does. Takes one system call.
    ///
    /// Queries on such a file give wrong answers or kill the process. So call this before a batch of queries, and again
    /// before using their answers. An index that is not mapped always passes.
    ///
    /// # Errors
    ///
    /// [`Changed`](crate::Error::Changed).
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("words.xdoc");
    /// std::fs::copy("examples/words.xdoc", &path)?;
    /// let index = crossdoc::Index::open(&path)?;
    /// index.check_unchanged()?;
    /// if std::fs::write(&path, "").is_ok() {
    ///     assert!(index.check_unchanged().is_err());
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[cfg(feature = "std")]
    pub fn check_unchanged(&self) -> Result<()> {
        self.container.check_unchanged()
    }

    /// Writes the index to a temporary file, syncs it, and renames it to `path`.
    ///
    /// Takes time linear in the size. Whatever was at `path` stays whole until the rename. On Linux
    /// the temporary file has no name until then, so not even a killed process leaves it behind.
    ///
    /// It waits for any other writer of `path`. The new file is no more readable than those that the index came from.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::Error::Io), [`Changed`](crate::Error::Changed), or [`Conflict`](crate::Error::Conflict) where
    /// locks do not hold.
    ///
    /// ```
    /// # let index = crossdoc::Index::open("examples/words.xdoc")?;
    /// # let folder = tempfile::tempdir()?;
    /// let path = folder.path().join("copy.xdoc");
    /// index.save(&path)?;
    /// assert_eq!(std::fs::read(path)?, index.as_bytes());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[cfg(feature = "std")]
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut new = self.copy_for(path.as_ref(), &mut |_| Ok(()))?;
        new.commit(None, &mut || Wait::Block, || Ok(()))
    }

    /// Writes and syncs a copy that is to replace `path`. `go_on` is told how many bytes are done, and may stop it.
    #[cfg(feature = "std")]
    pub(crate) fn copy_for(
        &self,
        path: &Path,
        go_on: &mut dyn FnMut(usize) -> Result<()>,
    ) -> Result<Replacement> {
        const AT_ONCE: usize = 1 << 22;
        let mut new = Replacement::create(path, &self.container.audience())?;
        for (number, part) in self.as_bytes().chunks(AT_ONCE).enumerate() {
            go_on(number * AT_ONCE)?;
            self.check_unchanged()?;
            new.write(part)?;
        }
        self.check_unchanged()?;
        new.sync(&mut || go_on(self.as_bytes().len())).map(|()| new)
    }

    /// The bytes of the index's file, at no cost.
    ///
    /// ```
    #[doc = words!()]
    /// let copy = crossdoc::Index::from_bytes(index.as_bytes().to_vec())?;
    /// assert_eq!(copy.symbols(), index.symbols());
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn as_bytes(&self) -> &[u8] {
        self.container.bytes()
    }

    /// The stored checksum of the whole file, in constant time. It tells whether two processes have
    /// opened the same index, and is no defence against forgery.
    ///
    /// ```
    /// # use crossdoc::Index;
    /// let index = Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// assert_eq!(Index::from_bytes(index.as_bytes().to_vec())?.checksum(), index.checksum());
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn checksum(&self) -> u64 {
        self.container.checksum()
    }

    /// The parts of the file, in order, in constant time each. Their sizes add up to the file's.
    ///
    /// ```
    #[doc = words!()]
    /// let total: u64 = index.components().map(|component| component.bytes).sum();
    /// assert_eq!(total, index.as_bytes().len() as u64);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn components(&self) -> impl Iterator<Item = Component<'_>> {
        let symbols = self.symbols().max(1) as f64;
        self.container.sizes().map(move |(name, bytes)| Component {
            name,
            bytes,
            bits_per_symbol: 8.0 * bytes as f64 / symbols,
        })
    }

    pub(crate) fn unchecked(bytes: Bytes) -> Result<Self> {
        Self::new(Container::new(bytes)?)
    }

    fn new(container: Container) -> Result<Self> {
        Self::read(container).map_err(|error| *error)
    }

    fn read(container: Container) -> Parsed<Self> {
        let options: Options = container.read(OPTIONS)?;
        let mut catalog: Catalog = container.read(CATALOG)?;
        catalog.open_folding(&container, options.request.folds)?;
        let engine: Box<dyn Engine> = match options.built.profile {
            Profile::Tiny | Profile::Small | Profile::Compact => {
                Compact::open(&container, &catalog)?
            }
            Profile::Fast if cfg!(crossdoc_without_fast) => {
                return Err(Error::LeftOut { profile: "fast" }.into());
            }
            Profile::Fast => Fast::open(&container, &catalog)?,
        };
        Ok(Self {
            listing: Arc::new(Listing::open(&container, catalog.documents())?),
            container,
            options,
            catalog,
            engine: engine.into(),
            characters: core::array::from_fn(|_| Arc::default()),
        })
    }
}

/// How the index was built. Each of these takes constant time.
///
/// ```
#[doc = words!()]
/// assert_eq!(index.profile(), crossdoc::Profile::Compact);
/// assert!(index.sample_rate() >= 1 && index.scan_below() > 0 && index.max_size().is_none());
/// assert!(index.metadata().is_empty());
/// # Ok::<(), crossdoc::Error>(())
/// ```
impl Index {
    /// The profile that was asked for, or chosen to fit a size.
    pub fn profile(&self) -> Profile {
        self.options.built.profile
    }

    /// The distance between sampled positions; 1 in [`Profile::Fast`].
    pub fn sample_rate(&self) -> u64 {
        self.options.built.sample_rate
    }

    /// The length under which a document has no suffix array: 0 in [`Profile::Fast`], and
    /// `u64::MAX` in [`Profile::Tiny`].
    pub fn scan_below(&self) -> u64 {
        self.options.built.scan_below
    }

    /// The length from which a span is answered by links between neighbouring suffixes, with no
    /// lookup unless it is very frequent.
    ///
    /// There are no links in a file of format 1, in an index of only a few thousand symbols, or where the
    /// builder was told to make none.
    pub fn link_threshold(&self) -> Option<u64> {
        self.engine.links().map(Links::threshold)
    }

    /// The most occurrences that a count or a ranking looks up beside a summary, which has the documents' counts for
    /// all the others. There are no summaries before format 4, where none fit their share of the index, or where the
    /// builder was told to make none.
    pub fn summary_rows(&self) -> Option<u64> {
        self.listing.summaries.as_ref().map(|summaries| summaries.most_fringe)
    }

    /// Which documents have their text stored beside the index, as was asked for or as the profile chose.
    ///
    /// [`Profile::Fast`] always stores all the text. A compact index of format 1 or 2 stores only the
    /// text that it needs.
    pub fn store_text(&self) -> StoreText {
        self.options.built.store_text
    }

    /// The size in bytes that the index was told to fit, if any.
    pub fn max_size(&self) -> Option<u64> {
        self.options.request.max_size
    }

    /// The application's own bytes, as the builder was given them.
    pub fn metadata(&self) -> &[u8] {
        &self.options.request.metadata
    }
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Index")
            .field("profile", &self.profile())
            .field("documents", &self.document_count())
            .field("symbols", &self.symbols())
            .finish_non_exhaustive()
    }
}
