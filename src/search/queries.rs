//! The trait that one index and a folder of shards have in common.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use super::comparison::Comparison;
use super::index::{Index, Locate};
use super::inexact::{Inexact, InexactHit};
use super::lines::LineFinder;
use super::passages::{Passages, PassagesFrom};
use super::repeats::Repeats;
use super::typed::Typing;
use crate::parts::catalog::Record;
use crate::types::error::Result;
use crate::types::ids::DocId;
use crate::types::matching::{Fold, Kind};
use crate::types::pattern::{Hit, Pattern, Span};

mod sealed {
    pub trait Sealed {}
}

/// Declares the trait, and has both types pass each call on to their own method of that name.
macro_rules! queries {
    ($(#[$doc:meta])* trait Queries; $(fn $name:ident [$($generics:tt)*] ($($argument:ident: $kind:ty),*) -> $output:ty;)*) => {
        $(#[$doc])*
        pub trait Queries: sealed::Sealed + Send + Sync {$(
            #[doc = concat!("As [`Index::", stringify!($name), "`].")]
            fn $name<$($generics)*>(&self, $($argument: $kind),*) -> $output;
        )*}

        queries!(@for Index: $($name [$($generics)*] ($($argument: $kind),*) $output;)*);
        #[cfg(feature = "std")]
        queries!(@for super::shards::Shards: $($name [$($generics)*] ($($argument: $kind),*) $output;)*);
    };
    (@for $type:ty: $($name:ident [$($generics:tt)*] ($($argument:ident: $kind:ty),*) $output:ty;)*) => {
        impl sealed::Sealed for $type {}

        impl Queries for $type {$(
            #[inline]
            fn $name<$($generics)*>(&self, $($argument: $kind),*) -> $output {
                Self::$name(self, $($argument),*)
            }
        )*}
    };
}

queries! {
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
    trait Queries;

    fn document_count[]() -> u64;
    fn symbols[]() -> u64;
    fn document_ids[]() -> impl ExactSizeIterator<Item = DocId> + Clone;
    fn find[](name: &str) -> Option<DocId>;
    fn name[](document: DocId) -> Result<&str>;
    fn document_len[](document: DocId) -> Result<u64>;
    fn records[](document: DocId) -> Result<impl ExactSizeIterator<Item = Record<'_>>>;
    fn find_record[](name: &str) -> Option<Record<'_>>;
    fn record_at[](document: DocId, offset: u64) -> Result<Record<'_>>;
    fn check_span[](span: Span) -> Result<()>;

    fn has_both_strands[]() -> bool;
    fn kind[]() -> Kind;
    fn is_uppercase[]() -> bool;
    fn folds[](fold: Fold) -> bool;
    fn folds_case[]() -> bool;
    fn folds_space[]() -> bool;
    fn metadata[]() -> &[u8];

    fn typing[]() -> Typing;
    fn folded['p](pattern: impl Into<Pattern<'p>>) -> Result<Cow<'p, [u8]>>;
    fn count['p](pattern: impl Into<Pattern<'p>>, target: DocId) -> Result<u64>;
    fn count_many['p, P: Into<Pattern<'p>> + Copy](queries: &[(P, DocId)]) -> Result<Vec<u64>>;
    fn count_everywhere['p](pattern: impl Into<Pattern<'p>>) -> Result<u64>;
    fn locate['p](pattern: impl Into<Pattern<'p>>, target: DocId) -> Result<Locate<'_>>;
    fn locate_in['p, P: Into<Pattern<'p>>](pattern: P, targets: &[DocId]) -> Result<impl Iterator<Item = Result<Locate<'_>>>>;
    fn locate_everywhere['p, P: Into<Pattern<'p>>](pattern: P) -> Result<impl Iterator<Item = (DocId, Hit)>>;
    fn documents['p, P: Into<Pattern<'p>>](pattern: P) -> Result<impl Iterator<Item = DocId>>;
    fn count_documents['p](pattern: impl Into<Pattern<'p>>) -> Result<u64>;
    fn top_documents['p](pattern: impl Into<Pattern<'p>>, k: usize) -> Result<Vec<(DocId, u64)>>;
    fn locate_inexact[](pattern: Inexact<'_>, targets: Option<&[DocId]>) -> Result<Vec<InexactHit>>;
    fn count_inexact[](pattern: Inexact<'_>, targets: Option<&[DocId]>) -> Result<Vec<(DocId, u64)>>;
    fn common_prefix[](a: (DocId, u64), b: (DocId, u64)) -> Result<u64>;

    fn extract[](span: Span) -> Result<Vec<u8>>;
    fn extract_into['b](span: Span, buffer: &'b mut [u8]) -> Result<&'b mut [u8]>;
    fn extract_reverse_complement[](span: Span) -> Result<Vec<u8>>;
    fn split[](span: Span, breaks: &[u8]) -> Result<impl Iterator<Item = Span>>;
    fn lines[]() -> LineFinder<'_>;

    fn shared[](source: Span, target: DocId, min_len: u64) -> Result<Passages<'_>>;
    fn shared_with_others[](source: Span, min_len: u64) -> Result<Passages<'_>>;
    fn shared_from[T: AsRef<[u8]>](text: T, target: Option<DocId>, min_len: u64) -> Result<PassagesFrom<'_, T>>;
    fn repeats[](source: Span, min_len: u64) -> Result<Repeats<'_>>;
    fn compare[]() -> Comparison<'_>;
}
