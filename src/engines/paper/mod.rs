//! The compact index of the paper, Theorems 6 and 7, step by step and with no shortcut.
//!
//! It is here to be read first, and to be measured and tested against. It lives in memory, has no
//! file, and takes hundreds of microseconds a query. For real work use [`crate::Index`].
//!
//! The documents are joined into one text, with a separator after each. The index then has:
//!
//! | Part | Gives |
//! |---|---|
//! | A compressed suffix array (CSA) of the text, the *generalized* array | The position of the suffix in any row of their sorted order, the row of any position, and any symbol. Each is one *lookup*. |
//! | A CSA of each document | The same, for its suffixes alone |
//! | The longest common prefix (LCP) of each row with the row above, under range minimum queries (RMQ) | The LCP of any two suffixes, in three lookups |
//! | For each row, the last row before it of the same document, under RMQ | The documents in a range of rows, in a lookup each |
//!
//! The suffixes that start with a pattern are consecutive rows, so binary search finds them. Since the
//! pattern is itself in the text, one LCP compares it with a suffix, however long it is.
//!
//! ```
//! use crossdoc::{DocId, Span, paper};
//!
//! let index = paper::Index::new(&["abracadabra", "cadabra abra"], 32)?;
//! let (a, b) = (DocId::from(0), DocId::from(1));
//! let abra = Span::new(a, 0..4);
//! assert_eq!(index.count(abra, b)?, 2);
//! assert_eq!(index.locate(abra, b)?, [8, 3]);
//! assert_eq!(index.documents(abra)?.len(), 2);
//! assert!(index.components().iter().all(|component| component.bytes > 0));
//! # Ok::<(), crossdoc::Error>(())
//! ```

mod csa;
mod lcp;
mod listing;
mod rmq;
mod text;

use std::cmp::Ordering;
use std::fmt;
use std::ops::Range;

use csa::Csa;
use lcp::Lcp;
use listing::Listing;
use text::{Boundaries, Symbols};

use crate::types::error::{Error, Result, within};
use crate::types::ids::{DocId, partition_point};
use crate::types::pattern::Span;

/// The paper's index of a collection. The [module](self) has an example.
///
/// Documents are numbered from 0. Each query has the errors of the [`crate::Index`] method of the same name.
pub struct Index {
    boundaries: Boundaries,
    generalized: Csa,
    /// Each document's own array, by document number.
    own: Vec<Csa>,
    lcp: Lcp,
    listing: Listing,
}

/// One part of the paper's [`Index`]. The [module](self) has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Component {
    /// What it is.
    pub name: &'static str,
    /// Its term in the theorems' 2|CSA| + O(n + m log n/m) bits, for n symbols in m documents.
    pub term: &'static str,
    /// Its size in memory.
    pub bytes: u64,
}

impl Index {
    /// Indexes `documents`, keeping one entry in `sample_rate` of each suffix array and its inverse.
    /// A lookup then takes up to that many LF steps.
    ///
    /// Takes linear time, and about 20 bytes a symbol on the way.
    ///
    /// # Errors
    ///
    /// [`OutOfLimits`](Error::OutOfLimits) for a rate of 0 or 2^31 symbols, or
    /// [`OutOfMemory`](Error::OutOfMemory).
    pub fn new(documents: &[impl AsRef<[u8]>], sample_rate: u64) -> Result<Self> {
        let rate = within("the sample rate", sample_rate, 1..=u32::MAX.into())? as usize;
        let (text, boundaries) = Symbols::join(documents)?;
        let own = (0..documents.len()).map(|document| {
            let text = text.part(boundaries.range(document));
            Ok(Csa::new(&text, &text.sort()?.suffix_array, rate))
        });
        let own = own.collect::<Result<_>>()?;
        let sorted = text.sort()?;
        Ok(Self {
            generalized: Csa::new(&text, &sorted.suffix_array, rate),
            own,
            lcp: Lcp::new(&sorted),
            listing: Listing::new(&sorted.suffix_array, &boundaries),
            boundaries,
        })
    }

    /// Theorem 6: counts the occurrences of `pattern` in `target`, in O(log n) lookups.
    pub fn count(&self, pattern: Span, target: DocId) -> Result<u64> {
        Ok(self.rows_in(pattern, target)?.1.len() as u64)
    }

    /// Theorem 6: the start of each occurrence, in the order of their suffixes, at one more lookup each.
    pub fn locate(&self, pattern: Span, target: DocId) -> Result<Vec<u64>> {
        let (array, rows) = self.rows_in(pattern, target)?;
        Ok(rows.map(|row| array.sa(row) as u64).collect())
    }

    /// Theorem 7: lists the documents that hold `pattern`, in no particular order, in
    /// O(log n + documents listed) lookups.
    pub fn documents(&self, pattern: Span) -> Result<Vec<DocId>> {
        let rows = self.search(self.in_text(pattern)?, &self.generalized, 0);
        let document_in = |row| self.boundaries.document_at(self.generalized.sa(row));
        let documents = self.listing.documents(rows, document_in);
        Ok(documents.into_iter().map(|document| DocId(document as u64)).collect())
    }

    /// The size of each part, beside its term in the theorems.
    pub fn components(&self) -> Vec<Component> {
        let component = |name, term, bytes: usize| Component { name, term, bytes: bytes as u64 };
        vec![
            component("generalized-csa", "|CSA|", self.generalized.bytes()),
            component("document-csas", "|CSA|", self.own.iter().map(Csa::bytes).sum()),
            component("lcp", "2n + o(n)", self.lcp.values_bytes()),
            component("lcp-rmq", "2n + o(n)", self.lcp.rmq_bytes()),
            component("listing-rmq", "2n + o(n)", self.listing.rmq_bytes()),
            component("listing-marks", "m", self.listing.marks_bytes()),
            component("boundaries", "m log n/m + O(m)", self.boundaries.bytes()),
        ]
    }

    /// The suffix array of `target`, and its rows that start with `pattern`.
    fn rows_in(&self, pattern: Span, target: DocId) -> Result<(&Csa, Range<usize>)> {
        let (pattern, target) = (self.in_text(pattern)?, self.number(target)?);
        let (array, origin) = (&self.own[target], self.boundaries.range(target).start);
        Ok((array, self.search(pattern, array, origin)))
    }

    /// The rows of `array` that start with the text's range `pattern`, by two binary searches. The
    /// array's own text begins at `origin`.
    fn search(&self, pattern: Range<usize>, array: &Csa, origin: usize) -> Range<usize> {
        let order = |row: u64| self.compare(origin + array.sa(row as usize), &pattern);
        let start = partition_point(0..array.len() as u64, |row| order(row).is_lt());
        let end = partition_point(start..array.len() as u64, |row| order(row).is_le());
        start as usize..end as usize
    }

    /// How the suffix at `position` sorts against `pattern`. They count as equal if the suffix starts with the pattern.
    /// Otherwise the symbols just after their LCP decide.
    fn compare(&self, position: usize, pattern: &Range<usize>) -> Ordering {
        let shared = self.lcp.of_suffixes(&self.generalized, position, pattern.start);
        if shared >= pattern.len() {
            return Ordering::Equal;
        }
        let symbol = |start: usize| self.generalized.symbol(start + shared);
        symbol(position).cmp(&symbol(pattern.start))
    }

    /// Checks `span`, and finds it in the text.
    fn in_text(&self, span: Span) -> Result<Range<usize>> {
        let document = self.boundaries.range(self.number(span.document())?);
        span.check(document.len() as u64)?;
        let [start, end] =
            [span.range().start, span.range().end].map(|at| document.start + at as usize);
        if start == end { Err(Error::EmptyPattern) } else { Ok(start..end) }
    }

    fn number(&self, id: DocId) -> Result<usize> {
        let number = usize::try_from(id.0).ok().filter(|&number| number < self.own.len());
        number.ok_or(Error::UnknownDocument { id })
    }
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Index").field("documents", &self.own.len()).finish_non_exhaustive()
    }
}
