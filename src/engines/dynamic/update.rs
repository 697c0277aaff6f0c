//! Adds and removes documents.

use std::sync::Arc;

use super::entry::{Entry, Slot, Suffix};
use super::order::Place;
use super::seek::{Direction, Goal};
use super::{Document, DynamicIndex};
use crate::parts::catalog::check_name;
use crate::parts::sort::sort_document;
use crate::types::error::{Error, Result, within};
use crate::types::ids::DocId;

impl DynamicIndex {
    /// Adds a copy of `bytes` as a document, in amortized O(log n) time a byte. It may hold any bytes, or be empty. Its
    /// id is never given out again.
    ///
    /// # Errors
    ///
    /// [`Error::DuplicateName`], or [`Error::OutOfLimits`]: a name has 1 to 65,536 bytes, a document
    /// fewer than 2^31, and an index fewer than 2^32 documents. The index is then unchanged.
    pub fn add(&mut self, name: impl AsRef<str>, bytes: impl AsRef<[u8]>) -> Result<DocId> {
        self.add_document(name.as_ref(), bytes.as_ref())
    }

    /// Removes a document in amortized O(log n) time a byte, and frees its name.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownDocument`], as for any later use of the id.
    pub fn remove(&mut self, document: DocId) -> Result<()> {
        let slot = self.slots.remove(&document).ok_or(Error::UnknownDocument { id: document })?;
        let Document { name, text, .. } = std::mem::take(&mut self.documents[slot.index()]);
        (0..=text.len() as u32).for_each(|offset| self.order.remove(Suffix { slot, offset }));
        self.order.reserve(slot, 0);
        self.names.remove(&name);
        self.free_slots.push(slot);
        Ok(())
    }

    fn add_document(&mut self, name: &str, text: &[u8]) -> Result<DocId> {
        check_name(name, self.names.contains_key(name))?;
        let len =
            within("the length of a document", text.len() as u64, 0..=i32::MAX as u64)? as u32;
        within("the number of documents", self.document_count() + 1, 0..=u32::MAX.into())?;
        let (sorted, own_lcps) = sort_document(text)?;

        let (id, name) = (DocId(self.next_id), Arc::<str>::from(name));
        let slot = self.free_slots.pop().unwrap_or(Slot(self.documents.len() as u32));
        self.documents.resize_with(self.documents.len().max(slot.index() + 1), Document::default);
        self.documents[slot.index()] =
            Document { id: id.0, name: name.clone(), text: text.into(), sorted: sorted.into() };
        self.slots.insert(id, slot);
        self.names.insert(name, id);
        self.next_id += 1;

        let entry = |offset: u32, lcp| Entry {
            suffix: Suffix { slot, offset },
            lcp,
            own_lcp: own_lcps.get(offset as usize).copied().unwrap_or(0),
            before: text[..offset as usize].last().copied(),
        };
        // Empty suffixes sort first, the newest at the very front.
        self.order.reserve(slot, text.len() + 1);
        self.order.insert(Place::FIRST, entry(len, 0), 0);
        for offset in (0..len).rev() {
            let shorter = self.order.place(Suffix { slot, offset: offset + 1 });
            let (gap, lcp, next_lcp) = self.gap_for(text[offset as usize], shorter);
            self.order.insert(gap, entry(offset, lcp), next_lcp);
        }
        Ok(id)
    }

    /// Where `byte` followed by the suffix at `shorter` belongs, and its LCPs with both neighbours.
    fn gap_for(&self, byte: u8, shorter: Place) -> (Place, u32, u32) {
        let order = &self.order;
        let extended = |place| order.place(order.entry(place).suffix.extended());
        let after = |place: Place| Place { at: place.at + 1, ..place };
        let neighbour = |direction| order.seek(shorter, direction, Goal::Before(byte));

        if let Some((above, shared)) = neighbour(Direction::Up) {
            let gap = after(extended(above));
            // The old LCP across the gap is the lesser of the two new LCPs. So if it is under the new LCP with the
            // suffix above, it is the LCP with the suffix below, and no second search is needed.
            let next_lcp = match order.entry_from(gap).map_or(0, |next| order.entry(next).lcp) {
                old if old <= shared => old,
                _ => neighbour(Direction::Down).map_or(0, |(_, shared)| shared + 1),
            };
            return (gap, shared + 1, next_lcp);
        }
        if let Some((below, shared)) = neighbour(Direction::Down) {
            return (extended(below), 0, shared + 1);
        }
        // No suffix starts with this byte yet, so the new one follows the last suffix that starts with a smaller byte.
        let present = order.summary(order.root);
        let lesser = (0..byte).rfind(|&lesser| present.has_before(lesser));
        let last = lesser.and_then(|lesser| order.last(Goal::Before(lesser))).map(extended);
        (after(last.unwrap_or_else(|| self.last_empty_suffix())), 0, 0)
    }

    /// The place of the last empty suffix in sorted order, which is the oldest document's.
    fn last_empty_suffix(&self) -> Place {
        let &slot = self.slots.values().next().expect("a document is being added");
        self.order.place(Suffix { slot, offset: self.documents[slot.index()].text.len() as u32 })
    }
}
