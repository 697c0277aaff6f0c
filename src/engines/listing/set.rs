//! A set of documents whose cost follows the number of its members, however many documents the index has.

use alloc::collections::BTreeSet;
use alloc::vec;
use alloc::vec::Vec;

use arrayvec::ArrayVec;

use crate::system::platform::IS_LEAN;
use crate::types::ids::DocId;

/// Up to this many members are kept in a plain list, with no allocation.
const LISTED: usize = 8;
/// The words of a bitmap that fits in the space of that list.
const INLINE_WORDS: usize = LISTED;
/// Clearing this many bits costs about as much as one insertion into a tree.
const BITS_A_MEMBER: u64 = 2048;

enum Members {
    /// A bit for each document, if the index has few enough.
    Inline([u64; INLINE_WORDS]),
    List(ArrayVec<DocId, LISTED>),
    Tree(BTreeSet<DocId>),
    Bits(Vec<u64>),
}

pub(super) struct DocumentSet {
    documents: u64,
    len: u64,
    members: Members,
}

impl DocumentSet {
    /// An empty set, for an index of this many `documents`.
    #[inline]
    pub fn new(documents: u64) -> Self {
        let members = match documents <= 64 * INLINE_WORDS as u64 {
            true => Members::Inline([0; INLINE_WORDS]),
            false => Members::List(ArrayVec::new()),
        };
        Self { documents, len: 0, members }
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    /// Returns whether `id` is new.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn insert(&mut self, id: DocId) -> bool {
        let is_new = match &mut self.members {
            Members::Inline(words) => set_bit(words, id),
            Members::Bits(words) => set_bit(words, id),
            Members::List(ids) if ids.contains(&id) => false,
            Members::List(ids) if !ids.is_full() => ids.try_push(id).is_ok(),
            _ => return self.grow_and_insert(id),
        };
        self.len += u64::from(is_new);
        is_new
    }

    fn grow_and_insert(&mut self, id: DocId) -> bool {
        // On bare metal a tree would add much code, and an index that fits in flash has few enough
        // documents for a bitmap.
        let is_dense = IS_LEAN || self.documents <= self.len * BITS_A_MEMBER;
        let bits = |ids: &mut dyn Iterator<Item = &DocId>| {
            let mut words = vec![0; self.documents.div_ceil(64) as usize];
            ids.for_each(|&id| _ = set_bit(&mut words, id));
            Members::Bits(words)
        };
        self.members = match &mut self.members {
            Members::List(ids) if is_dense => bits(&mut ids.iter()),
            Members::List(ids) => Members::Tree(ids.iter().copied().collect()),
            Members::Tree(ids) if is_dense && !IS_LEAN => bits(&mut ids.iter()),
            Members::Tree(ids) if !IS_LEAN => {
                let is_new = ids.insert(id);
                self.len += u64::from(is_new);
                return is_new;
            }
            _ => unreachable!("bits need no growing, and bare metal has no tree"),
        };
        self.insert(id)
    }
}

/// Returns whether the bit of `id` was clear.
#[inline]
fn set_bit(words: &mut [u64], id: DocId) -> bool {
    let (word, bit) = (&mut words[(id.0 / 64) as usize], 1 << (id.0 % 64));
    core::mem::replace(word, *word | bit) & bit == 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_set_knows_its_members() {
        let mut rng = fastrand::Rng::with_seed(1);
        for documents in [1, 512, 513, 100_000] {
            let (mut set, mut model) = (DocumentSet::new(documents), BTreeSet::new());
            let ids: Vec<_> =
                (0..200).map(|_| rng.u64(..documents)).chain([documents - 1]).collect();
            for end in 1..=ids.len() {
                for id in [ids[end - 1], ids[rng.usize(..end)]] {
                    assert_eq!(set.insert(DocId(id)), model.insert(id));
                }
            }
            assert_eq!(set.len(), model.len() as u64);
        }
    }
}
