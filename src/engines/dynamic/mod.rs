//! A collection that changes: Theorem 4 of the paper, with removal too.
//!
//! All suffixes stand in sorted order in a B-tree, with their LCPs and the byte before each. That
//! takes the place of the paper's suffix tree and Euler tour. A document's suffixes go in from last
//! to first, and each finds its place from the one before, as an LF step of a compressed suffix array
//! does: `cX` goes after `cY`, for the nearest `Y` above `X` that also has `c` before it.

mod entry;
mod iter;
mod order;
mod queries;
mod seek;
mod update;

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::sync::Arc;

use entry::Slot;
pub use iter::{DynamicDocuments, DynamicLocate};
use order::Order;

use crate::types::error::{Error, Result};
use crate::types::ids::DocId;

#[derive(Clone, Default)]
struct Document {
    id: u64,
    name: Arc<str>,
    text: Box<[u8]>,
    /// The document's own suffix array, which never changes.
    sorted: Box<[u32]>,
}

/// An index to which documents can be added, and from which they can be removed, with no rebuild.
///
/// It takes about 35 bytes a symbol, and reuses the room of what is removed. Patterns, offsets and
/// errors are those of [`Index`](crate::Index), without records or strands. Below, *n* is the size
/// of the collection. A literal pattern adds O(log n) for each of its bytes.
///
/// ```
/// use crossdoc::{DynamicIndex, Span};
///
/// let mut live = DynamicIndex::new();
/// let a = live.add("a", b"abracadabra")?;
/// let b = live.add("b", b"cadabra abra")?;
/// let abra = Span::new(a, 0..4);
/// assert_eq!((live.count(abra, b)?, live.count_documents(abra)?), (2, 2));
/// assert_eq!(live.locate("cad", b)?.next().map(|hit| hit.start), Some(0));
/// assert_eq!(live.extract(abra)?, b"abra");
///
/// live.remove(b)?;
/// assert_eq!(live.documents(abra)?.collect::<Vec<_>>(), [a]);
/// assert!(live.count(abra, b).is_err() && live.find("b").is_none());
/// assert_eq!((live.document_count(), live.name(a)?, live.document_len(a)?), (1, "a", 11));
/// # Ok::<(), crossdoc::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct DynamicIndex {
    order: Order,
    /// The documents, by slot. Slots are reused; ids are not.
    documents: Vec<Document>,
    free_slots: Vec<Slot>,
    slots: BTreeMap<DocId, Slot>,
    names: HashMap<Arc<str>, DocId>,
    next_id: u64,
}

impl DynamicIndex {
    /// An index with no documents.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of documents, in constant time.
    pub fn document_count(&self) -> u64 {
        self.slots.len() as u64
    }

    /// Every document, in the order of adding, in constant time each.
    pub fn document_ids(&self) -> impl ExactSizeIterator<Item = DocId> + Clone {
        self.slots.keys().copied()
    }

    /// The document called `name`, in constant time.
    pub fn find(&self, name: &str) -> Option<DocId> {
        self.names.get(name).copied()
    }

    /// The name of a document, or [`Error::UnknownDocument`], in O(log n) time.
    pub fn name(&self, document: DocId) -> Result<&str> {
        Ok(&self.document(document)?.1.name)
    }

    /// The length of a document, or [`Error::UnknownDocument`], in O(log n) time.
    pub fn document_len(&self, document: DocId) -> Result<u64> {
        Ok(self.text(document)?.len() as u64)
    }

    pub(crate) fn text(&self, document: DocId) -> Result<&[u8]> {
        Ok(&self.document(document)?.1.text)
    }

    fn document(&self, id: DocId) -> Result<(Slot, &Document)> {
        let &slot = self.slots.get(&id).ok_or(Error::UnknownDocument { id })?;
        Ok((slot, &self.documents[slot.index()]))
    }
}

impl fmt::Debug for DynamicIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DynamicIndex").field("documents", &self.slots.len()).finish_non_exhaustive()
    }
}
