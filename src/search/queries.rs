//! The public queries. Each is listed here once, and `Index`, `Shards` and `Queries` all forward it to their group.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use super::comparison::Comparison;
use super::group::{Locate, Query};
use super::index::Index;
use super::lines::LineFinder;
use super::next::{Continuations, Next};
use super::passages::{Passages, PassagesFrom};
use super::repeats::Repeats;
#[cfg(feature = "std")]
use super::shards::Shards;
use super::typed::Typing;
use crate::parts::catalog::Record;
use crate::types::error::Result;
use crate::types::ids::DocId;
use crate::types::matching::{Fold, Kind};
use crate::types::pattern::{Hit, Pattern, Span};

mod sealed {
    pub trait Sealed {}
}

macro_rules! queries {
    ($(
        $(#[doc = $doc:expr])* $(#[cfg($cfg:meta)])?
        fn $name:ident $(<$generic:tt $(: $bound:path)?>)? (&self $(, $argument:ident: $kind:ty)*) -> $output:ty;
    )*) => {
        /// The contents and the queries. The examples use "abracadabra" as `a`, and "cadabra abra" as `b`.
        ///
        /// ```
        #[doc = words!()]
        /// assert!(index.document_ids().eq([a, b]) && index.find("B").is_none());
        /// assert_eq!((index.name(b)?, index.document_len(b)?, index.symbols()), ("b", 12, 11 + 12));
        /// assert_eq!(index.record_at(b, 8)?, index.find_record("b").unwrap());
        /// # Ok::<(), crossdoc::Error>(())
        /// ```
        ///
        /// # Errors
        ///
        /// A pattern with no bytes is [`EmptyPattern`](crate::Error::EmptyPattern). A span outside its document is
        /// [`SpanOutOfRange`](crate::Error::SpanOutOfRange), and one across two records is
        /// [`SpanAcrossRecords`](crate::Error::SpanAcrossRecords). An id that the index did not give out is
        /// [`UnknownDocument`](crate::Error::UnknownDocument), unless it happens to name one of its documents too.
        impl Index {$(
            $(#[doc = $doc])* $(#[cfg($cfg)])?
            #[inline]
            pub fn $name $(<$generic $(: $bound)?>)? (&self $(, $argument: $kind)*) -> $output {
                self.group().$name($($argument),*)
            }
        )*}

        /// The contents and the queries. Only their [costs](Self#costs) differ from those of one index.
        #[cfg(feature = "std")]
        impl Shards {$(
            #[doc = concat!("As [`Index::", stringify!($name), "`].")]
            #[inline]
            pub fn $name $(<$generic $(: $bound)?>)? (&self $(, $argument: $kind)*) -> $output {
                self.group().$name($($argument),*)
            }
        )*}

        /// The queries that [`Index`] and `Shards` both answer, so that an application is written once for both.
        ///
        /// Each type also has all these as methods of its own, so only generic code needs the trait. No other type can
        /// implement it, which lets a later release add to it.
        ///
        /// ```
        /// use crossdoc::{Index, Queries, Shards};
        ///
        /// fn holders<'a>(index: &'a impl Queries, word: &str) -> crossdoc::Result<Vec<&'a str>> {
        ///     index.documents(word)?.map(|id| index.name(id)).collect()
        /// }
        ///
        /// assert_eq!(holders(&Index::open("examples/words.xdoc")?, "a a")?, ["b"]);
        /// assert_eq!(holders(&Shards::open("examples/words.xdoc")?, "a a")?, ["b"]);
        /// # Ok::<(), crossdoc::Error>(())
        /// ```
        pub trait Queries: sealed::Sealed + Send + Sync {
            /// As [`Index::metadata`].
            fn metadata(&self) -> &[u8];
            $(
                #[doc = concat!("As [`Index::", stringify!($name), "`].")] $(#[cfg($cfg)])?
                fn $name $(<$generic $(: $bound)?>)? (&self $(, $argument: $kind)*) -> $output;
            )*
        }

        macro_rules! implement {
            ($type:ty) => {
                impl sealed::Sealed for $type {}

                impl Queries for $type {
                    fn metadata(&self) -> &[u8] {
                        Self::metadata(self)
                    }
                    $(
                        #[inline] $(#[cfg($cfg)])?
                        fn $name $(<$generic $(: $bound)?>)? (&self $(, $argument: $kind)*) -> $output {
                            self.group().$name($($argument),*)
                        }
                    )*
                }
            };
        }

        implement!(Index);
        #[cfg(feature = "std")]
        implement!(Shards);
    };
}

queries! {
    /// The number of documents, in constant time.
    fn document_count(&self) -> u64;

    /// The bytes in all documents, counting one strand, in constant time.
    fn symbols(&self) -> u64;

    /// Every document, in the order of adding, in constant time each.
    fn document_ids(&self) -> impl ExactSizeIterator<Item = DocId> + Clone + 'static;

    /// The document called `name`, by binary search.
    fn find(&self, name: &str) -> Option<DocId>;

    /// The name of a document, in time linear in the name.
    fn name(&self, document: DocId) -> Result<&str>;

    /// The bytes in all records of a document, in constant time.
    fn document_len(&self, document: DocId) -> Result<u64>;

    /// The records of a document, in order, in constant time each. There is at least one.
    fn records(&self, document: DocId) -> Result<impl ExactSizeIterator<Item = Record<'_>>>;

    /// The record called `name`, by binary search.
    fn find_record(&self, name: &str) -> Option<Record<'_>>;

    /// The record that holds the byte at `offset` of a document, by binary search. If there is no such byte, that is
    /// [`SpanOutOfRange`](crate::Error::SpanOutOfRange).
    fn record_at(&self, document: DocId, offset: u64) -> Result<Record<'_>>;

    /// Checks `span` as a query would, and reads none of its text. An empty span passes, though it is no pattern.
    fn check_span(&self, span: Span) -> Result<()>;

    /// Whether queries also find reverse complements.
    fn has_both_strands(&self) -> bool;

    /// What the documents are. Before format 4 that was not stored, and this may take a search for each byte.
    fn kind(&self) -> Kind;

    /// Whether the index stems from one that formats 1 to 3 upper-cased for good. It ignores the case of ASCII letters
    /// only, and just the documents that were added since keep theirs.
    fn is_uppercase(&self) -> bool;

    /// Whether queries ignore this difference.
    fn folds(&self, fold: Fold) -> bool;

    /// The rules for patterns that a person has typed. See [`Typing`] for an example.
    fn typing(&self) -> Typing;

    /// The bytes that a query for `pattern` searches the folded text for. As a literal they find the same, also in
    /// another index that folds alike. A pattern that is all gaps gives one gap, which occurs nowhere.
    ///
    /// ```
    /// let index = crossdoc::Builder::new().fold_case(true).build()?;
    /// assert_eq!(&*index.folded("acgt")?, b"ACGT");
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn folded<'p>(&self, pattern: impl Into<Pattern<'p>>) -> Result<Cow<'p, [u8]>>;

    /// Counts the occurrences of `pattern` in `target`, overlaps included.
    ///
    /// With both strands, a pattern that is its own reverse complement counts once on each.
    ///
    /// Takes one [search](Self#costs), however many there are. Allocates nothing, unless it scans the
    /// target's stored text for, or folds, a pattern of over 4,096 bytes.
    ///
    /// ```
    #[doc = words!()]
    /// assert_eq!(index.count(crossdoc::Span::new(a, 0..4), b)?, 2);
    /// assert_eq!(index.count("cad", b)?, 1);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn count<'p>(&self, pattern: impl Into<Query<'p>>, target: DocId) -> Result<u64>;

    /// Counts each pattern in its target, and answers in order.
    ///
    /// Runs on the calling thread. It overlaps the cache misses of the queries, so on a large index
    /// it is several times as fast as [`count`](Self::count) in a loop. Neighbouring queries with one pattern
    /// share its search, so put a pattern's targets together. One bad query fails all.
    ///
    /// ```
    #[doc = words!()]
    /// let cadabra = crossdoc::Span::new(a, 4..11);
    /// assert_eq!(index.count_many(&[(cadabra, a), (cadabra, b)])?, [1, 1]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn count_many<'p>(&self, queries: &[(impl Into<Query<'p>> + Copy, DocId)]) -> Result<Vec<u64>>;

    /// Counts the occurrences of `pattern` in all documents, in one [search](Self#costs).
    ///
    /// ```
    #[doc = words!()]
    /// assert_eq!(index.count_everywhere("abra")?, 4);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn count_everywhere<'p>(&self, pattern: impl Into<Query<'p>>) -> Result<u64>;

    /// Finds the occurrences of `pattern` in `target`, in no particular order.
    ///
    /// Takes one [search](Self#costs), and then a lookup for each hit that is asked for, in groups
    /// of 32. The iterator knows its length from the start, so on 32 bits more hits than a `usize` holds
    /// are [`OutOfLimits`](crate::Error::OutOfLimits). A target with neither a suffix array nor stored text has all
    /// its hits found at once, which can be [`OutOfMemory`](crate::Error::OutOfMemory).
    ///
    /// ```
    #[doc = words!()]
    /// let hits = index.locate(crossdoc::Span::new(a, 0..4), b)?;
    /// let mut starts: Vec<u64> = hits.map(|hit| hit.start).collect();
    /// starts.sort();
    /// assert_eq!(starts, [3, 8]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn locate<'p>(&self, pattern: impl Into<Query<'p>>, target: DocId) -> Result<Locate<'_>>;

    /// Finds the occurrences of `pattern` in each of `targets`, and answers in order.
    ///
    /// Gives what [`locate`](Self::locate) would for each, but they share one [search](Self#costs). All
    /// the hits in the collection are looked up at once, unless a search in each target costs less.
    ///
    /// # Errors
    ///
    /// As [`locate`](Self::locate). The pattern and the targets are checked before the search.
    ///
    /// ```
    #[doc = words!()]
    /// let mut starts = Vec::new();
    /// for hits in index.locate_in("cad", &[b, a])? {
    ///     starts.extend(hits?.map(|hit| hit.start));
    /// }
    /// assert_eq!(starts, [0, 4]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn locate_in<'p>(&self, pattern: impl Into<Query<'p>>, targets: &[DocId]) -> Result<impl Iterator<Item = Result<Locate<'_>>>>;

    /// As [`locate_in`](Self::locate_in), for each document that holds `pattern`, in the order of adding.
    ///
    /// ```
    #[doc = words!()]
    /// let (first, hits) = index.locate_each("cad")?.next().unwrap()?;
    /// assert_eq!((first, hits.len()), (a, 1));
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn locate_each<'p>(&self, pattern: impl Into<Query<'p>>) -> Result<impl Iterator<Item = Result<(DocId, Locate<'_>)>>>;

    /// Finds the occurrences of `pattern` in all documents, in no particular order.
    ///
    /// Takes one [search](Self#costs), and then at most a lookup for each hit that is asked for, in
    /// groups of 32.
    ///
    /// ```
    #[doc = words!()]
    /// let mut hits: Vec<_> = index.locate_everywhere("cad")?.map(|(id, hit)| (id, hit.start)).collect();
    /// hits.sort();
    /// assert_eq!(hits, [(a, 4), (b, 0)]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn locate_everywhere<'p>(&self, pattern: impl Into<Query<'p>>) -> Result<impl Iterator<Item = (DocId, Hit)> + '_>;

    /// Lists the documents that hold `pattern`, in no particular order.
    ///
    /// Takes one [search](Self#costs), and then for each document that is asked for, O(log n) and
    /// at most one block of lookups, however often it holds it. A block is 16 in the compact and fast
    /// profiles, 64 in small and 512 in tiny. A whole [summary](Index#costs) gives its documents with no lookup.
    ///
    /// ```
    #[doc = words!()]
    /// assert_eq!(index.documents("a a")?.collect::<Vec<_>>(), [b]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn documents<'p>(&self, pattern: impl Into<Query<'p>>) -> Result<impl Iterator<Item = DocId> + '_>;

    /// Counts the documents that hold `pattern`.
    ///
    /// Takes one [search](Self#costs) and at most 128 lookups (256 in the small profile), however many
    /// documents and occurrences there are. The tiny profile may take some thousands.
    ///
    /// ```
    #[doc = words!()]
    /// assert_eq!(index.count_documents(crossdoc::Span::new(a, 0..4))?, 2);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn count_documents<'p>(&self, pattern: impl Into<Query<'p>>) -> Result<u64>;

    /// Each document that holds `pattern`, in the order of adding, with its count.
    ///
    /// Takes at most a [listing](Self::documents) and a [count](Self::count) for each document listed, or
    /// with a whole [summary](Index#costs) the lookups beside it.
    ///
    /// ```
    #[doc = words!()]
    /// assert_eq!(index.counts("ab")?, [(a, 2), (b, 2)]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn counts<'p>(&self, pattern: impl Into<Query<'p>>) -> Result<Vec<(DocId, u64)>>;

    /// The `k` highest of the [`counts`](Self::counts): the highest first, and ties in the order of adding.
    ///
    /// For `k` up to 16 this takes a [search](Self#costs), the lookups beside a summary, and a count in each of the few
    /// documents that those leave in doubt. It never costs much more than all the counts do.
    ///
    /// ```
    #[doc = words!()]
    /// assert_eq!(index.top_documents("a", 1)?, [(a, 5)]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn top_documents<'p>(&self, pattern: impl Into<Query<'p>>, k: usize) -> Result<Vec<(DocId, u64)>>;

    /// What follows `pattern`, with counts: the most frequent first, and ties in byte order. An empty literal gives the
    /// commonest strings of the collection. [`Next`] has the options, the costs and an example.
    fn next<'p>(&self, pattern: impl Into<Query<'p>>, options: Next) -> Result<Continuations<'_>>;

    /// The length of the longest common prefix of the text from two places, each a document and an
    /// offset. It ends where either record does; at a document's end it is 0. Where the index folds, it is
    /// the length that the prefix has at `a`.
    ///
    /// Takes O(log n) and at most two blocks of [lookups](Self#costs), however long it is.
    ///
    /// ```
    #[doc = words!()]
    /// assert_eq!(index.common_prefix((a, 0), (b, 3))?, 4);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn common_prefix(&self, a: (DocId, u64), b: (DocId, u64)) -> Result<u64>;

    /// The bytes of `span`, which may be empty.
    ///
    /// Where the text is [stored](Self::store_text), this takes a few cache misses and then runs at hundreds of
    /// megabytes a second. Elsewhere it takes a [lookup](Self#costs) and an LF step a byte.
    ///
    /// ```
    #[doc = words!()]
    /// assert_eq!(index.extract(crossdoc::Span::new(b, 1..7))?, b"adabra");
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn extract(&self, span: Span) -> Result<Vec<u8>>;

    /// Writes the bytes of `span` to the start of `buffer`, and returns that part. Allocates nothing.
    ///
    /// A span longer than the buffer is [`OutOfLimits`](crate::Error::OutOfLimits).
    ///
    /// ```
    #[doc = words!()]
    /// let mut buffer = [0; 64];
    /// assert_eq!(index.extract_into(crossdoc::Span::new(b, 1..7), &mut buffer)?, b"adabra");
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn extract_into<'b>(&self, span: Span, buffer: &'b mut [u8]) -> Result<&'b mut [u8]>;

    /// The reverse complement of `span`, whether or not the index has both strands, at the cost of
    /// [`extract`](Self::extract). A pairs with U in a record that has a U before any T.
    ///
    /// # Errors
    ///
    /// [`NotNucleotides`](crate::Error::NotNucleotides), or as [`extract`](Self::extract).
    ///
    /// ```
    #[doc = words!()]
    /// let aca = crossdoc::Span::new(index.find("a").unwrap(), 3..6);
    /// assert_eq!(index.extract_reverse_complement(aca)?, b"tgt");
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn extract_reverse_complement(&self, span: Span) -> Result<Vec<u8>>;

    /// A reader of the bytes of `span`, which holds 64 kB of them at a time.
    ///
    /// ```
    #[doc = words!()]
    /// let mut copy = Vec::new();
    /// std::io::copy(&mut index.reader(index.find_record("b").unwrap().span)?, &mut copy)?;
    /// assert_eq!(copy, b"cadabra abra");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[cfg(feature = "std")]
    fn reader(&self, span: Span) -> Result<impl std::io::BufRead + Send + '_>;

    /// The longest parts of `span` that hold none of the bytes `breaks`, in order and none empty.
    ///
    /// Ask for the [passages](Self::shared) or the [repeats](Self::repeats) of each part to keep those
    /// bytes out of them, so that the gaps of assemblies do not match each other. Reads the span once,
    /// in constant memory, unless there are no breaks.
    ///
    /// ```
    #[doc = words!()]
    /// let abracadabra = crossdoc::Span::new(index.find("a").unwrap(), 0..11);
    /// let parts: Vec<_> = index.split(abracadabra, b"cd")?.map(|part| part.range()).collect();
    /// assert_eq!(parts, [0..4, 5..6, 7..11]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn split(&self, span: Span, breaks: &[u8]) -> Result<impl Iterator<Item = Span> + '_>;

    /// A finder of lines, as for the hits of a pattern.
    ///
    /// ```
    #[doc = words!()]
    /// let (a, mut lines) = (index.find("a").unwrap(), index.lines());
    /// let hit = index.locate("cad", a)?.next().unwrap();
    /// let line = lines.line_at(a, hit.start)?;
    /// assert_eq!((line.number, index.extract(line.span)?), (1, b"abracadabra".to_vec()));
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn lines(&self) -> LineFinder<'_>;

    /// Finds every substring of `source`, `min_len` bytes or longer, that occurs in `target` and lies
    /// inside no longer such substring. Passages come by start, and may overlap.
    ///
    /// Each passage takes O(log length) [counts](Self::count) and a [locate](Self::locate). The text
    /// outside them usually takes a count for every `min_len / 3` bytes, or at worst O(log `min_len`)
    /// a byte.
    ///
    /// Memory is constant, unless the target has no suffix array and the source is full of frequent
    /// patterns. Then the target is read once, not at each count, into 8 bytes a symbol that the
    /// iterator and its clones share.
    ///
    /// # Errors
    ///
    /// As [`count`](Self::count), but `source` may be empty. A `min_len` of 0 is
    /// [`EmptyPattern`](crate::Error::EmptyPattern).
    ///
    /// ```
    #[doc = words!()]
    /// // "abracadabra" takes "abra" and "cadabra" from "cadabra abra".
    /// let passages = index.shared(crossdoc::Span::new(a, 0..11), b, 3)?;
    /// let found: Vec<_> = passages.map(|passage| (passage.source.range(), passage.count)).collect();
    /// assert_eq!(found, [(0..4, 2), (4..11, 1)]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn shared(&self, source: Span, target: DocId, min_len: u64) -> Result<Passages<'_>>;

    /// As [`shared`](Self::shared), for the substrings that occur in any document but the source's.
    ///
    /// Where `shared` takes a count, this takes the start of a [listing](Self::documents). Each passage
    /// takes at most one whole listing.
    ///
    /// ```
    #[doc = words!()]
    /// let first = index.shared_with_others(crossdoc::Span::new(b, 0..12), 5)?.next().unwrap();
    /// assert_eq!((first.source.range(), first.target, first.hit.start), (0..7, a, 4));
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn shared_with_others(&self, source: Span, min_len: u64) -> Result<Passages<'_>>;

    /// As [`shared`](Self::shared), for a `text` from outside the index, in `target` or else in any
    /// document. It is folded as any literal is, and the passages are in its own offsets.
    ///
    /// Takes time linear in the text, whatever it repeats: a step or two of backward search for most
    /// bytes outside its matches, the extraction of those inside, and a few [lookups](Self#costs) for
    /// each match. Each passage takes a listing and a locate.
    ///
    /// ```
    #[doc = words!()]
    /// let found: Vec<_> = index.shared_from("a cadabra, a bra", None, 4)?.map(|it| it.source).collect();
    /// assert_eq!(found, [2..9]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn shared_from<T: AsRef<[u8]>>(&self, text: T, target: Option<DocId>, min_len: u64) -> Result<PassagesFrom<'_, T>>;

    /// Finds the parts of `source` that are covered by windows of `min_len` bytes which also occur at
    /// another place, in any document, its own included. Parts that touch are joined.
    ///
    /// Only windows that lie wholly in `source` count. With both strands, a window's reverse
    /// complement counts too, unless it is at the same place.
    ///
    /// From [`link_threshold`](Self::link_threshold) up, this is one pass over the links. Otherwise it
    /// takes a few [searches](Self#costs) for each repeat, and usually one for every `min_len / 3`
    /// bytes between them. Memory is constant.
    ///
    /// # Errors
    ///
    /// As [`shared`](Self::shared).
    ///
    /// ```
    #[doc = words!()]
    /// let cadabra_abra = crossdoc::Span::new(b, 0..12);
    /// let ranges: Vec<_> = index.repeats(cadabra_abra, 4)?.map(|span| span.range()).collect();
    /// assert_eq!(ranges, [0..7, 8..12]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    fn repeats(&self, source: Span, min_len: u64) -> Result<Repeats<'_>>;

    /// Starts a [`Comparison`] with these documents, which has an example.
    fn compare(&self) -> Comparison<'_>;
}
