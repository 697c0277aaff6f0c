//! Queries on the whole collection, and the cutting of spans at given bytes.

use alloc::vec::Vec;

use super::Index;
use crate::engine::{Needle, gather, positions_in};
use crate::error::Result;
use crate::ids::{DocId, Interval};
use crate::pattern::{Hit, Pattern, Span};
use crate::platform::sized;

/// The bytes that [`Index::split`] reads at a time.
const SPLIT_BYTES: u64 = sized(1 << 14, 1 << 10) as u64;

impl Index {
    /// Counts the occurrences of `pattern` in all documents, in one [search](Self#costs).
    ///
    /// # Errors
    ///
    /// As [`documents`](Self::documents).
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!("../../examples/words.xdoc"))?;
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
    /// # let index = crossdoc::Index::from_bytes(include_bytes!("../../examples/words.xdoc"))?;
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
    /// # let index = crossdoc::Index::from_bytes(include_bytes!("../../examples/words.xdoc"))?;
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
        let whole = self.catalog.resolve(span)?;
        let mut is_break = [false; 256];
        breaks.iter().for_each(|&byte| is_break[usize::from(byte)] = true);
        let firsts =
            (0..if breaks.is_empty() { 0 } else { whole.len }).step_by(SPLIT_BYTES as usize);
        let ends = firsts.flat_map(move |first| {
            let part = whole.part(first..whole.len).prefix(SPLIT_BYTES);
            let mut bytes = alloc::vec![0; part.len as usize];
            self.engine.extract(part, &mut bytes);
            (first..)
                .zip(bytes)
                .filter(move |&(_, byte)| is_break[usize::from(byte)])
                .map(|(at, _)| at)
        });
        let parts = ends
            .chain([whole.len])
            .scan(0, |start, end| Some(core::mem::replace(start, end + 1)..end));
        Ok(parts.filter(|part| !part.is_empty()).map(move |part| span.part(part)))
    }
}
