//! Compares whole sources with the collection: passages, repeats, coverage and depth.
//!
//! All four cut their sources at breaks and into tasks in one way, and share the tasks among threads.

mod coverage;
mod depth;
mod ledger;
mod repeats;
mod rounds;
mod shared;
mod source;
mod text;

use alloc::vec::Vec;
use core::fmt;

pub use coverage::Coverage;
pub use depth::{Depth, DepthOf};
pub use rounds::Batch;
pub use source::Source;
use text::{SourceText, Trim, Whole};

use crate::parts::breaks::Breaks;
use crate::search::group::Group;
use crate::search::index::Index;
use crate::types::error::{Error, Result};
use crate::types::ids::DocId;
use crate::types::matching::{Fold, Kind};
use crate::types::pattern::Span;

/// The default window lengths. For nucleotides it is 31, the longest k-mer in common use.
const NUCLEOTIDE_WINDOW: u64 = 31;
const TEXT_WINDOW: u64 = 50;

/// Says how much of a source the documents hold, and where. [`Index::compare`] starts one.
///
/// A [`Source`] is a span, a whole document or a text from outside. It is compared by its *windows*: its
/// substrings of one length, which in genomics are its k-mers. Set the options, and then ask.
///
/// | Ask for | To learn | Options that apply, beyond the window, the breaks and the threads |
/// |---|---|---|
/// | [`coverage`](Self::coverage) | How much of the source each document holds | `targets`, `together`, `max_documents`, `top`, `min_fraction` |
/// | [`depth`](Self::depth) | How often the window at each position occurs | `targets` |
/// | [`shared_many`](Self::shared_many) | The passages that it shares | `targets`, `whole_characters`, `whole_words` |
/// | [`repeats_many`](Self::repeats_many) | Which parts of it also occur elsewhere | `keep_first`, `whole_characters`, `whole_words` |
///
/// The methods that end in `_many` take any number of sources, each with a label of your own, and give their
/// rows in order, in [`Batch`]es. They read the sources as they go, and hold only a few batches a thread.
///
/// ```
#[doc = words!()]
/// // "abracadabra" is all made of "abra" and "cadabra", which "cadabra abra" holds.
/// let nearest = index.compare().window(4).coverage(a)?[0];
/// assert_eq!((nearest.target, nearest.covered, nearest.fraction), (Some(b), 11, 1.0));
///
/// let outside = crossdoc::Source::text("a cad, a bra");
/// assert_eq!(index.compare().window(3).together(true).coverage(outside)?[0].covered, 6);
/// # Ok::<(), crossdoc::Error>(())
/// ```
///
/// # Costs
///
/// With a window of the index's [`link_threshold`](Index::link_threshold) or more, the work of coverage and
/// depth follows the number of maximal matches, and not that of windows or of documents. A window that is
/// very frequent, as in a run or among copies, costs at most a [listing](Index::documents), and later sources share
/// its answer. But coverage by each document pays for every match with each, even with [`top`](Self::top). Shorter
/// windows take up to a few searches each, which is far slower. Memory follows the number of documents.
///
/// # Errors
///
/// A window of 0 is [`Error::EmptyPattern`], and a target that the index lacks is [`Error::UnknownDocument`].
/// A source fails as in [`Index::extract`]. Among many, that is an error in its place, and the others go on.
#[derive(Clone)]
#[must_use]
pub struct Comparison<'a> {
    group: Group<'a>,
    window: Option<u64>,
    breaks: Breaks,
    targets: Option<Vec<DocId>>,
    together: bool,
    max_documents: u64,
    top: Option<usize>,
    min_fraction: f64,
    keep_first: bool,
    whole: Whole,
    threads: usize,
}

impl<'a> Group<'a> {
    pub fn compare(self) -> Comparison<'a> {
        let unknown = match self.kind() {
            Kind::Nucleotides => "Nn",
            Kind::Proteins => "Xx",
            Kind::Text => "",
        };
        Comparison {
            group: self,
            window: None,
            breaks: Breaks::of_bytes(unknown.as_bytes()),
            targets: None,
            together: false,
            max_documents: u64::MAX,
            top: None,
            min_fraction: 0.0,
            keep_first: false,
            whole: Whole::default(),
            threads: 1,
        }
    }
}

/// The options.
impl Comparison<'_> {
    /// Sets the length of a window in bytes, which is also the least length of a passage.
    pub fn window(mut self, len: u64) -> Self {
        self.window = Some(len);
        self
    }

    /// The length of a window. Unless it has been set, that is 31 if the text is nucleotides, and otherwise 50. For
    /// coverage and depth, a source or a record that is shorter than that default is its own window.
    pub fn window_len(&self) -> u64 {
        let default =
            || if self.group.has_only_nucleotides() { NUCLEOTIDE_WINDOW } else { TEXT_WINDOW };
        self.window.unwrap_or_else(default)
    }

    /// Keeps each character of `breaks` out of every window. By default that is N in nucleotides, so that the gaps of
    /// assemblies do not match each other, and X in proteins. A byte that is not UTF-8 stands for itself.
    ///
    /// A break also stands for whatever is [folded](crate::Fold) to it. So a capital breaks at either case, but a small
    /// letter only where it was written so, as in the soft-masked parts of a genome.
    pub fn break_at(mut self, breaks: impl AsRef<[u8]>) -> Self {
        let (rules, mut breaks) =
            (self.group.fold_rules(breaks.as_ref()), breaks.as_ref().to_vec());
        if self.group.is_uppercase() {
            breaks.make_ascii_uppercase();
        }
        // Of ASCII, only the space has other characters that fold to it. All those lie in the first two planes.
        let last = match breaks.is_ascii() {
            true if breaks.contains(&b' ') => '\u{3000}',
            true => '\x7f',
            false => '\u{1ffff}',
        };
        self.breaks = Breaks::of_characters(&breaks, last, |character| {
            let bytes = &mut [0; 4];
            let len = character.encode_utf8(bytes).len();
            let folded = rules.fold_in_place(&mut bytes[..len]);
            !folded.is_empty() && breaks.windows(folded.len()).any(|it| it == folded)
        });
        self
    }

    /// Compares with just these documents. By default a source is compared with all but its own, except that
    /// a depth counts its own too.
    pub fn targets(mut self, documents: impl IntoIterator<Item = DocId>) -> Self {
        self.targets = Some(documents.into_iter().collect());
        self
    }

    /// Makes coverage treat the documents as one, and give one row for each source.
    pub fn together(mut self, together: bool) -> Self {
        self.together = together;
        self
    }

    /// Makes coverage ignore the windows that more than `count` documents hold, such as those of a licence. The
    /// source's own document counts towards that number, and so do documents that are not targets.
    pub fn max_documents(mut self, count: u64) -> Self {
        self.max_documents = count;
        self
    }

    /// Makes coverage give only the `count` documents that hold most of each source.
    pub fn top(mut self, count: usize) -> Self {
        self.top = Some(count);
        self
    }

    /// Makes coverage leave out the documents that hold less than this fraction of a source.
    pub fn min_fraction(mut self, fraction: f64) -> Self {
        self.min_fraction = fraction;
        self
    }

    /// Makes repeats count only earlier occurrences, as [`Repeats::keep_first`](crate::Repeats::keep_first) does.
    pub fn keep_first(mut self, keep_first: bool) -> Self {
        self.keep_first = keep_first;
        self
    }

    /// Trims passages and repeats so that they neither cut a UTF-8 character nor part one from its combining marks,
    /// and cutting them out of a text does not corrupt it. One that is then shorter than a window is dropped.
    pub fn whole_characters(mut self, whole: bool) -> Self {
        self.whole.characters = whole;
        self
    }

    /// Trims passages and repeats so that they cut no [word](crate::Boundary::Word) of their source. One that is then
    /// shorter than a window is dropped.
    pub fn whole_words(mut self, whole: bool) -> Self {
        self.whole.words = whole;
        self
    }

    /// The part of `span` that its passages and repeats may lie in. That leaves out any character or word
    /// which it cuts, if those are to be whole. A copy of that part has the same passages as `span`.
    ///
    /// # Errors
    ///
    /// As [`Index::extract`].
    pub fn trimmed(&self, span: Span) -> Result<Span> {
        let text = SourceText::inside(self.group.resolve(span)?, span.range());
        Ok(Span::new(span.document(), text.uncut(span.range(), self.whole)))
    }

    /// Sets the threads to use, or with 0 one for each core. By default all runs on the calling thread.
    #[cfg(feature = "std")]
    pub fn threads(mut self, count: usize) -> Self {
        self.threads = crate::system::threads::count(count);
        self
    }

    /// Checks the options, and returns the length of a window.
    fn check(&self) -> Result<u64> {
        self.targets.iter().flatten().try_for_each(|&id| self.group.member_of(id).map(drop))?;
        Some(self.window_len()).filter(|&len| len > 0).ok_or(Error::EmptyPattern)
    }

    /// The length of the windows of a text of `len` symbols in a sweep, where `usual` is that of any long one.
    fn swept_window(&self, usual: u64, len: u64) -> u64 {
        if self.window.is_some() { usual } else { len.clamp(1, usual) }
    }

    fn trim(&self, least_len: u64) -> Option<Trim> {
        // Folded white space may have been wider than a byte.
        let is_ascii =
            |index: &Index| !index.folds(Fold::Space) && !(0x80..0xc0).any(|it| index.has_byte(it));
        let whole = self.whole;
        (whole.characters || whole.words).then(|| {
            let is_needless = !whole.words && self.group.indexes.iter().all(is_ascii);
            Trim { least_len, whole, is_needless }
        })
    }

    fn sorted_targets(&self) -> Result<Option<Vec<DocId>>> {
        self.targets.as_deref().map(|targets| self.group.checked_and_sorted(targets)).transpose()
    }
}

impl fmt::Debug for Comparison<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Comparison").field("window", &self.window).finish_non_exhaustive()
    }
}
