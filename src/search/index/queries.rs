//! The queries, written once for every profile.

use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;

use arrayvec::ArrayVec;

use super::targets::MANY_TARGETS;
use super::{GAP, Index, Locate};
use crate::engines::engine::{
    BATCH, Needle, Query, counts_are_cheaper, counts_may_be_cheaper, gather, positions_in,
};
use crate::engines::listing::{DocumentCounts, Documents};
use crate::engines::tally::Collector;
use crate::system::platform::{IS_LEAN, sort_by_key};
use crate::types::error::{Error, Result};
use crate::types::ids::{DocId, Interval, Row, Substring};
use crate::types::pattern::{Pattern, Span};

/// The queries. The examples use "abracadabra" as `a`, and "cadabra abra" as `b`.
///
/// # Errors
///
/// A pattern with no bytes is [`Error::EmptyPattern`]. A span outside its document is
/// [`Error::SpanOutOfRange`], and one across two records is [`Error::SpanAcrossRecords`]. An id that
/// the index did not give out is [`Error::UnknownDocument`], unless it happens to name one of its
/// documents too.
impl Index {
    /// Counts the occurrences of `pattern` in `target`, overlaps included.
    ///
    /// With both strands, a pattern that is its own reverse complement counts once on each.
    ///
    /// Takes one [search](Self#costs), however many there are. Allocates nothing, unless it scans the
    /// target's stored text for, or folds, a pattern of over 4,096 bytes.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// # let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
    /// assert_eq!(index.count(crossdoc::Span::new(a, 0..4), b)?, 2);
    /// assert_eq!(index.count("cad", b)?, 1);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn count<'p>(&self, pattern: impl Into<Pattern<'p>>, target: DocId) -> Result<u64> {
        Ok(self.engine.count(&self.query(pattern.into(), target)?))
    }

    /// Counts each pattern in its target, and answers in order.
    ///
    /// Runs on the calling thread. It overlaps the cache misses of the queries, so on a large index
    /// it is several times as fast as [`count`](Self::count) in a loop. Neighbouring queries with one pattern
    /// share its search, so put a pattern's targets together. One bad query fails all.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// # let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
    /// let cadabra = crossdoc::Span::new(a, 4..11);
    /// assert_eq!(index.count_many(&[(cadabra, a), (cadabra, b)])?, [1, 1]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn count_many<'p, P>(&self, queries: &[(P, DocId)]) -> Result<Vec<u64>>
    where
        P: Into<Pattern<'p>> + Copy,
    {
        let mut counts = vec![0; queries.len()];
        let (mut batched, mut at) = (0, 0);
        for run in queries.chunk_by(|a, b| !IS_LEAN && a.0.into() == b.0.into()) {
            if run.len() >= MANY_TARGETS {
                self.count_batches(&queries[batched..at], &mut counts[batched..at])?;
                batched = at + run.len();
                let targets = run.iter().map(|&(_, target)| target);
                self.count_in(run[0].0.into(), targets, &mut counts[at..batched])?;
            }
            at += run.len();
        }
        self.count_batches(&queries[batched..], &mut counts[batched..])?;
        Ok(counts)
    }

    fn count_batches<'p, P>(&self, queries: &[(P, DocId)], counts: &mut [u64]) -> Result<()>
    where
        P: Into<Pattern<'p>> + Copy,
    {
        for (queries, counts) in queries.chunks(BATCH).zip(counts.chunks_mut(BATCH)) {
            let mut batch = ArrayVec::<_, BATCH>::new();
            for &(pattern, target) in queries {
                batch.push(self.query(pattern.into(), target)?);
            }
            self.engine.count_batch(&batch, counts);
        }
        Ok(())
    }

    /// Finds the occurrences of `pattern` in `target`, in no particular order.
    ///
    /// Takes one [search](Self#costs), and then a lookup for each hit that is asked for, in groups
    /// of 32. The iterator knows its length from the start, so on 32 bits more hits than a `usize` holds
    /// are [`OutOfLimits`](Error::OutOfLimits). A target with neither a suffix array nor stored text has all
    /// its hits found at once, which can be [`OutOfMemory`](Error::OutOfMemory).
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// # let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
    /// let hits = index.locate(crossdoc::Span::new(a, 0..4), b)?;
    /// let mut starts: Vec<u64> = hits.map(|hit| hit.start).collect();
    /// starts.sort();
    /// assert_eq!(starts, [3, 8]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn locate<'p>(&self, pattern: impl Into<Pattern<'p>>, target: DocId) -> Result<Locate<'_>> {
        let query = self.query(pattern.into(), target)?;
        let occurrences = self.engine.locate(&query);
        Locate::new(self, query, occurrences)
    }

    /// Lists the documents that hold `pattern`, in no particular order.
    ///
    /// Takes one [search](Self#costs), and then for each document that is asked for, O(log n) and
    /// at most one block of lookups, however often it holds it. A block is 16 in the compact and fast
    /// profiles, 64 in small and 512 in tiny.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// # let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
    /// assert_eq!(index.documents("a a")?.collect::<Vec<_>>(), [b]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn documents<'p>(&self, pattern: impl Into<Pattern<'p>>) -> Result<Documents<'_>> {
        let needle = self.needle(pattern.into())?;
        Ok(self.list(needle.len()).search(needle))
    }

    /// Counts the documents that hold `pattern`.
    ///
    /// Takes one [search](Self#costs) and at most 128 lookups (256 in the small profile), however many
    /// documents and occurrences there are. The tiny profile [lists](Self::documents) them.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// # let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
    /// assert_eq!(index.count_documents(crossdoc::Span::new(a, 0..4))?, 2);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn count_documents<'p>(&self, pattern: impl Into<Pattern<'p>>) -> Result<u64> {
        Ok(self.documents(pattern)?.total())
    }

    /// The `k` documents that hold `pattern` most often, with their counts.
    ///
    /// The most frequent come first, and ties in the order of adding. Takes at most a
    /// [listing](Self::documents) and a [count](Self::count) for each document listed.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// # let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
    /// assert_eq!(index.top_documents("a", 1)?, [(a, 5)]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn top_documents<'p>(
        &self,
        pattern: impl Into<Pattern<'p>>,
        k: usize,
    ) -> Result<Vec<(DocId, u64)>> {
        let needle = self.needle(pattern.into())?;
        let mut visited = DocumentCounts::new(&self.catalog);
        let rows = gather(&*self.engine, needle, &mut visited);
        let mut counts = match self.worth_counting(&rows, needle.len()) {
            Some(ids) => {
                let mut counts = vec![0; ids.len()];
                let needle = self.span_of_literal(needle, &rows).map_or(needle, Needle::Substring);
                self.count_in_each(needle, ids.iter().copied(), &mut counts);
                ids.into_iter().zip(counts).collect()
            }
            None => {
                positions_in(&*self.engine, rows).for_each(|pos| visited.add(pos));
                visited.finish()
            }
        };
        sort_by_key(&mut counts, |&(id, count)| (Reverse(count), id));
        counts.truncate(k);
        Ok(counts)
    }

    /// The length of the longest common prefix of the text from two places, each a document and an
    /// offset. It ends where either record does; at a document's end it is 0. Where the index folds, it is
    /// the length that the prefix has at `a`.
    ///
    /// Takes O(log n) and at most two blocks of [lookups](Self#costs), however long it is.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// # let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
    /// assert_eq!(index.common_prefix((a, 0), (b, 3))?, 4);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn common_prefix(&self, a: (DocId, u64), b: (DocId, u64)) -> Result<u64> {
        let suffix = self.suffix(a)?;
        Ok(self.original_len(a, suffix.prefix(self.engine.common_prefix(suffix, self.suffix(b)?))))
    }

    /// The length that `substring` had before it was folded. It starts at `offset` of `document`.
    pub(crate) fn original_len(
        &self,
        (document, offset): (DocId, u64),
        substring: Substring,
    ) -> u64 {
        if self.catalog.folding().is_none() || substring.len == 0 {
            return substring.len;
        }
        let rest = offset..self.catalog.original().bounds_of(document).len;
        self.catalog.offset_map(substring, rest).originals(0..substring.len).end - offset
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn needle<'p>(&self, pattern: Pattern<'p>) -> Result<Needle<'p>> {
        let needle = match pattern {
            Pattern::Span(span) => {
                let prefetch =
                    |pos| self.engine.links().into_iter().for_each(|links| links.prefetch(pos));
                match self.catalog.resolve_with_hint(span, &prefetch)? {
                    text if text.len == 0 && !span.is_empty() => Needle::Bytes(GAP),
                    text => Needle::Substring(text),
                }
            }
            Pattern::Bytes(bytes) => self.literal(bytes),
        };
        if needle.len() == 0 { Err(Error::EmptyPattern) } else { Ok(needle) }
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn query<'p>(&self, pattern: Pattern<'p>, target: DocId) -> Result<Query<'p>> {
        Ok((self.needle(pattern)?, self.catalog.bounds(target)?))
    }

    /// The text from a place to the end of its record.
    pub(crate) fn suffix(&self, (document, offset): (DocId, u64)) -> Result<Substring> {
        let place = self.catalog.resolve(Span::new(document, offset..offset))?;
        Ok(Substring { len: place.piece_end - place.start, ..place })
    }

    #[inline]
    pub(crate) fn list(&self, pattern_len: u64) -> Documents<'_> {
        Documents::new(&*self.engine, &self.catalog, &self.listing, pattern_len)
    }

    /// The documents of a pattern, if a count in each is cheaper than a visit to every occurrence.
    fn worth_counting(&self, rows: &Range<Row>, pattern_len: u64) -> Option<Vec<DocId>> {
        if rows.is_empty() {
            return None;
        }
        let most = self.listing.count(rows).unwrap_or(self.catalog.documents());
        if !counts_may_be_cheaper(rows.size(), most) {
            return None;
        }
        let ids: Vec<DocId> = self.list(pattern_len).including(rows.clone()).collect();
        let documents = ids.iter().map(|&id| self.catalog.bounds_of(id));
        counts_are_cheaper(&*self.engine, rows.size(), documents).then_some(ids)
    }
}
