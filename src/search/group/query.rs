//! A pattern with its options, and the way from such a query to the code that answers it.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;

use super::{Group, Member};
use crate::parts::boundary::Boundary;
use crate::search::inexact;
use crate::system::platform::IS_LEAN;
use crate::types::error::Result;
use crate::types::ids::{DocId, Pos};
use crate::types::pattern::{Hit, Pattern};

/// A [`Pattern`], and how it must match. The queries take one wherever they take a pattern.
///
/// # Words, lines and several patterns
///
/// ```
#[doc = words!()]
/// use crossdoc::{Boundary, Query};
///
/// assert_eq!(index.counts(Query::new("abra").word(true))?, [(b, 1)]);
/// assert_eq!(index.counts(Query::new("abra").starts(Boundary::Record))?, [(a, 1)]);
///
/// let (cad, space) = ([Query::new("cad")], [Query::new(" ")]);
/// assert_eq!(index.counts(Query::new("abra").or(&cad).not(&space))?, [(a, 3)]);
/// # Ok::<(), crossdoc::Error>(())
/// ```
///
/// A rare pattern has each occurrence checked against its bounds. A frequent one is searched for with each character
/// that stands beside it, so its count does not grow with its occurrences. The documents of such a query are found
/// from their [counts](crate::Index::counts), and its hits in a target all at once.
///
/// # Mismatches
///
/// **The time of an inexact query grows with the pattern's length**, even for a [`Span`](crate::Span), since all its
/// bytes are read and compared with each candidate. It also grows steeply with the mismatches, the more so the shorter
/// the pattern is. Once the search has cost about as much as reading the targets would, they are scanned instead. No hit
/// is missed.
///
/// ```
/// use crossdoc::{Builder, Query};
///
/// let mut builder = Builder::new();
/// let gene = builder.add("gene", "ACGTACCTAGGT")?;
/// let index = builder.build()?;
///
/// let hits = index.locate(Query::new("ACGT").mismatches(1), gene)?;
/// assert!(hits.map(|hit| (hit.start, hit.mismatches)).eq([(0, 0), (4, 1), (8, 1)]));
/// assert_eq!(index.counts(Query::new("ASST").degenerate(true))?, [(gene, 3)]);
/// # Ok::<(), crossdoc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Query<'a> {
    pub(crate) pattern: Pattern<'a>,
    pub(crate) mismatches: u32,
    pub(crate) degenerate: bool,
    pub(crate) compound: Option<Compound<'a>>,
}

/// The options that make a query of several searches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Compound<'a> {
    /// Only setting one of these options names their code, so a firmware that sets none does not link it.
    pub solver: &'static dyn Solver,
    pub is_word: bool,
    /// The boundaries at the start and at the end.
    pub boundaries: [Option<Boundary>; 2],
    /// Whether the pattern is also tried with its accents composed and apart.
    pub has_accents: bool,
    pub or: &'a [Query<'a>],
    pub and: &'a [Query<'a>],
    pub not: &'a [Query<'a>],
}

/// Answers compound queries. Any targets are checked and sorted.
pub(crate) trait Solver: fmt::Debug + Sync + core::panic::RefUnwindSafe {
    /// `query`, or a plain one with the same answers.
    fn simplest<'p>(&self, group: Group<'_>, query: Query<'p>) -> Query<'p>;

    fn total(&self, group: Group<'_>, query: Query<'_>) -> Result<u64>;

    fn counts(
        &self,
        group: Group<'_>,
        query: Query<'_>,
        targets: Option<&[DocId]>,
    ) -> Result<Vec<(DocId, u64)>>;

    fn places<'a>(
        &self,
        group: Group<'a>,
        query: Query<'_>,
        targets: Option<&[DocId]>,
    ) -> Result<Places<'a>>;
}

/// There is only one solver.
impl PartialEq for &'static dyn Solver {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for &'static dyn Solver {}

/// An occurrence, in the text of its member.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub member: Member<'a>,
    pub start: Pos,
    pub len: u64,
    pub mismatches: u32,
}

pub(crate) type Places<'a> = Box<dyn Iterator<Item = Place<'a>> + Send + Sync + 'a>;

impl Place<'_> {
    pub fn document(self) -> DocId {
        self.member.id(self.member.index.catalog.document_at(self.start))
    }

    pub fn hit(self) -> (DocId, Hit) {
        let Self { member, start, len, mismatches } = self;
        let catalog = &member.index.catalog;
        let document = catalog.bounds_of(catalog.document_at(start));
        (member.id(document.id), Hit { mismatches, ..catalog.hit(&document, start, len) })
    }
}

impl<'a, P: Into<Pattern<'a>>> From<P> for Query<'a> {
    #[inline(always)]
    fn from(pattern: P) -> Self {
        Self { pattern: pattern.into(), mismatches: 0, degenerate: false, compound: None }
    }
}

impl<'a> Query<'a> {
    /// Starts from `pattern`, which must match exactly until an option is set.
    pub fn new(pattern: impl Into<Self>) -> Self {
        pattern.into()
    }

    /// Allows up to `count` bytes to differ. These are substitutions only, so no byte may be inserted or left out. More
    /// than 8, or as many as the pattern has, are [`OutOfLimits`](crate::Error::OutOfLimits).
    pub fn mismatches(self, count: u32) -> Self {
        Self { mismatches: count, ..self }
    }

    /// Sets whether each IUPAC ambiguity code in the pattern stands for its bases: R for A or G, N for any base, and so
    /// on. A code also matches itself, but no other code. Unless case is folded, r stands for a or g. An index of
    /// [proteins](crate::Kind::Proteins) has no such codes.
    pub fn degenerate(self, degenerate: bool) -> Self {
        Self { degenerate, ..self }
    }

    #[inline(always)]
    pub(crate) fn is_inexact(self) -> bool {
        self.mismatches > 0 || self.degenerate
    }

    /// For a bare pattern this is true at compile time, so a firmware links only the searches that it uses.
    #[inline(always)]
    pub(crate) fn is_plain(self) -> bool {
        !self.is_inexact() && self.compound.is_none()
    }
}

impl Group<'_> {
    /// The query for `pattern`. It is plain wherever that gives the same answers, since a plain one has more routes.
    #[inline(always)]
    pub(super) fn query<'p>(self, pattern: impl Into<Query<'p>>) -> Query<'p> {
        let query = pattern.into();
        match query.compound {
            // Only accents are ever dropped, and a lean build has none.
            Some(compound) if !IS_LEAN => compound.solver.simplest(self, query),
            None if query.degenerate && query.mismatches == 0 && !IS_LEAN => {
                let bytes = self.folded(query.pattern);
                query.degenerate(bytes.map_or(true, |bytes| inexact::has_codes(self, &bytes)))
            }
            _ => query,
        }
    }
}
