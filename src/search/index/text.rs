//! The bytes of a span: in a new vector, in the caller's buffer, or as a stream.

use alloc::vec::Vec;

use super::Index;
use crate::types::error::{Error, Result, within};
use crate::types::ids::Substring;
use crate::types::pattern::Span;

/// Reading the text. Where it is [stored](Self::store_text), each call takes a few cache misses and then
/// runs at hundreds of megabytes a second. Elsewhere it takes a [lookup](Self#costs) and an LF step a byte.
///
/// # Errors
///
/// A span outside its document is [`Error::SpanOutOfRange`], and one across two records is
/// [`Error::SpanAcrossRecords`]. An id that the index did not give out is [`Error::UnknownDocument`].
impl Index {
    /// The bytes of `span`, which may be empty.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// # let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
    /// assert_eq!(index.extract(crossdoc::Span::new(b, 1..7))?, b"adabra");
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn extract(&self, span: Span) -> Result<Vec<u8>> {
        let text = self.catalog.original().resolve(span)?;
        let mut bytes = zeros(text.len)?;
        self.read_original(text, &mut bytes);
        Ok(bytes)
    }

    /// The bytes of `substring` as they are indexed, which is folded if the index folds.
    pub(crate) fn read_indexed(&self, substring: Substring) -> Result<Vec<u8>> {
        let mut bytes = zeros(substring.len)?;
        self.engine.extract(substring, &mut bytes);
        Ok(bytes)
    }

    /// Fills `out` with the bytes of `text`, which is a substring of the original catalog.
    #[inline]
    pub(crate) fn read_original(&self, text: Substring, out: &mut [u8]) {
        let read = |substring, out: &mut [u8]| self.engine.extract(substring, out);
        match self.catalog.folding() {
            Some(folding) => folding.restore(&self.catalog, text, out, &read),
            None => read(text, out),
        }
    }

    /// Writes the bytes of `span` to the start of `buffer`, and returns that part. Allocates nothing.
    ///
    /// A span longer than the buffer is [`Error::OutOfLimits`].
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// # let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
    /// let mut buffer = [0; 64];
    /// assert_eq!(index.extract_into(crossdoc::Span::new(b, 1..7), &mut buffer)?, b"adabra");
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn extract_into<'b>(&self, span: Span, buffer: &'b mut [u8]) -> Result<&'b mut [u8]> {
        let substring = self.catalog.original().resolve(span)?;
        within("the length of a span for this buffer", substring.len, 0..=buffer.len() as u64)?;
        let bytes = &mut buffer[..substring.len as usize];
        self.read_original(substring, bytes);
        Ok(bytes)
    }

    /// A reader of the bytes of `span`, which holds 64 kB of them at a time.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// let mut copy = Vec::new();
    /// std::io::copy(&mut index.reader(index.find_record("b").unwrap().span)?, &mut copy)?;
    /// assert_eq!(copy, b"cadabra abra");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[cfg(feature = "std")]
    pub fn reader(&self, span: Span) -> Result<impl std::io::BufRead + Send + use<'_>> {
        let left = self.catalog.original().resolve(span)?;
        Ok(std::io::BufReader::with_capacity(
            left.len.min(1 << 16) as usize,
            Reader { index: self, left },
        ))
    }
}

fn zeros(len: u64) -> Result<Vec<u8>> {
    let (mut bytes, size) = (Vec::new(), usize::try_from(len).unwrap_or(usize::MAX));
    bytes.try_reserve_exact(size).map_err(|_| Error::OutOfMemory { bytes: len })?;
    bytes.resize(size, 0);
    Ok(bytes)
}

#[cfg(feature = "std")]
struct Reader<'a> {
    index: &'a Index,
    /// The part of the span that has not been read.
    left: Substring,
}

#[cfg(feature = "std")]
impl std::io::Read for Reader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let next = self.left.prefix(buffer.len() as u64);
        self.index.read_original(next, &mut buffer[..next.len as usize]);
        self.left = self.left.part(next.len..self.left.len);
        Ok(next.len as usize)
    }
}
