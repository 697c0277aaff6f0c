//! Queries on the whole collection, and the cutting of spans at given bytes.

use alloc::vec::Vec;

use super::Index;
use crate::engines::engine::{Needle, gather, positions_in};
use crate::parts::breaks::Breaks;
use crate::types::error::Result;
use crate::types::ids::{DocId, Interval};
use crate::types::pattern::{Hit, Pattern, Span};

impl Index {
    /// Counts the occurrences of `pattern` in all documents, in one [search](Self#costs).
    ///
    /// # Errors
    ///
    /// As [`documents`](Self::documents).
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// assert_eq!(index.count_everywhere("abra")?, 4);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn count_everywhere<'p>(&self, pattern: impl Into<Pattern<'p>>) -> Result<u64> {
        let mut known = 0;
        let rows = gather(&*self.engine, self.needle(pattern.into())?, &mut known);
        Ok(known + rows.size())
    }

    /// Finds the occurrences of `pattern` in all documents, in no particular order.
    ///
    /// Takes one [search](Self#costs), and then at most a lookup for each hit that is asked for, in
    /// groups of 32.
    ///
    /// # Errors
    ///
    /// As [`documents`](Self::documents).
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// # let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
    /// let mut hits: Vec<_> = index.locate_everywhere("cad")?.map(|(id, hit)| (id, hit.start)).collect();
    /// hits.sort();
    /// assert_eq!(hits, [(a, 4), (b, 0)]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn locate_everywhere<'a, 'p, P: Into<Pattern<'p>>>(
        &'a self,
        pattern: P,
    ) -> Result<impl Iterator<Item = (DocId, Hit)> + use<'a, P>> {
        Ok(self.hits(self.needle(pattern.into())?))
    }

    pub(crate) fn hits<'a>(
        &'a self,
        needle: Needle<'_>,
    ) -> impl Iterator<Item = (DocId, Hit)> + use<'a> {
        let (mut known, len) = (Vec::new(), needle.len());
        let rows = gather(&*self.engine, needle, &mut known);
        known.into_iter().chain(positions_in(&*self.engine, rows)).map(move |pos| {
            let document = self.catalog.bounds_of(self.catalog.document_at(pos));
            (document.id, self.catalog.hit(&document, pos, len))
        })
    }

    /// The longest parts of `span` that hold none of the bytes `breaks`, in order and none empty.
    ///
    /// Ask for the [passages](Self::shared) or the [repeats](Self::repeats) of each part to keep those
    /// bytes out of them, so that the gaps of assemblies do not match each other. Reads the span once,
    /// in constant memory, unless there are no breaks.
    ///
    /// # Errors
    ///
    /// As [`extract`](Self::extract).
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// let abracadabra = crossdoc::Span::new(index.find("a").unwrap(), 0..11);
    /// let parts: Vec<_> = index.split(abracadabra, b"cd")?.map(|part| part.range()).collect();
    /// assert_eq!(parts, [0..4, 5..6, 7..11]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn split<'a>(
        &'a self,
        span: Span,
        breaks: &[u8],
    ) -> Result<impl Iterator<Item = Span> + use<'a>> {
        let whole = self.catalog.original().resolve(span)?;
        let read = move |start, out: &mut [u8]| {
            self.read_original(whole.part(start..start + out.len() as u64), out)
        };
        let parts = Breaks::of_bytes(breaks).stretches(0..whole.len, 0..whole.len, read);
        Ok(parts.map(move |part| span.part(part)))
    }
}
