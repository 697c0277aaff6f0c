//! The documents of an index, and their records.

use super::Index;
use crate::parts::catalog::Record;
use crate::types::error::Result;
use crate::types::ids::DocId;
use crate::types::pattern::Span;

/// What the index holds.
///
/// A call that takes a [`DocId`] fails with [`UnknownDocument`](crate::Error::UnknownDocument) if
/// the index has no such document.
impl Index {
    /// The number of documents, in constant time.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// assert_eq!(index.document_count(), 2);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn document_count(&self) -> u64 {
        self.catalog.documents()
    }

    /// The bytes in all documents, counting one strand, in constant time.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// assert_eq!(index.symbols(), 11 + 12);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn symbols(&self) -> u64 {
        self.catalog.symbols_of(&self.catalog.original().pieces)
    }

    /// Every document, in the order of adding, in constant time each.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// let names: Result<Vec<_>, _> = index.document_ids().map(|id| index.name(id)).collect();
    /// assert_eq!(names?, ["a", "b"]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn document_ids(&self) -> impl ExactSizeIterator<Item = DocId> + Clone + use<> {
        (0..self.document_count() as usize).map(|id| DocId(id as u64))
    }

    /// The document called `name`, by binary search.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// assert!(index.find("b").is_some() && index.find("B").is_none());
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn find(&self, name: &str) -> Option<DocId> {
        self.catalog.find(name)
    }

    /// The name of a document, in time linear in the name.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// # let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
    /// assert_eq!(index.name(b)?, "b");
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn name(&self, document: DocId) -> Result<&str> {
        self.catalog.name(document)
    }

    /// The bytes in all records of a document, in constant time.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// # let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
    /// assert_eq!(index.document_len(a)?, 11);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn document_len(&self, document: DocId) -> Result<u64> {
        Ok(self.catalog.original().bounds(document)?.len)
    }

    /// Checks `span` as a query would, and reads none of its text. An empty span passes, though it is no pattern.
    ///
    /// # Errors
    ///
    /// [`SpanOutOfRange`](crate::Error::SpanOutOfRange), or
    /// [`SpanAcrossRecords`](crate::Error::SpanAcrossRecords) if it runs from one record into the next.
    ///
    /// ```
    /// # use crossdoc::Span;
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// let a = index.find("a").unwrap();
    /// assert!(index.check_span(Span::new(a, 4..11)).is_ok() && index.check_span(Span::new(a, 4..12)).is_err());
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn check_span(&self, span: Span) -> Result<()> {
        self.catalog.original().resolve(span).map(drop)
    }

    /// The records of a document, in order, in constant time each. There is at least one.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// # let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
    /// let names: Vec<_> = index.records(a)?.map(|record| record.name).collect();
    /// assert_eq!(names, ["a"]);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn records(&self, document: DocId) -> Result<impl ExactSizeIterator<Item = Record<'_>>> {
        let catalog = self.catalog.original();
        Ok(catalog.records(catalog.bounds(document)?))
    }

    /// The record called `name`, by binary search.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// assert_eq!(index.extract(index.find_record("a").unwrap().span)?, b"abracadabra");
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn find_record(&self, name: &str) -> Option<Record<'_>> {
        self.catalog.original().find_record(name)
    }

    /// The record that holds the byte at `offset` of a document, by binary search.
    ///
    /// # Errors
    ///
    /// [`SpanOutOfRange`](crate::Error::SpanOutOfRange) if there is no such byte.
    ///
    /// ```
    /// # let index = crossdoc::Index::from_bytes(include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/words.xdoc")))?;
    /// # let (a, b) = (index.find("a").unwrap(), index.find("b").unwrap());
    /// let record = index.record_at(b, 8)?;
    /// assert_eq!((record.name, 8 - record.span.range().start), ("b", 8));
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn record_at(&self, document: DocId, offset: u64) -> Result<Record<'_>> {
        let catalog = self.catalog.original();
        let bounds = catalog.bounds(document)?;
        Span::new(document, offset..offset.saturating_add(1)).check(bounds.len)?;
        Ok(catalog.record_at(&bounds, offset))
    }
}
