//! A set of documents that costs no more than its members do, however many the index has.

use alloc::collections::BTreeSet;
use alloc::vec;
use alloc::vec::Vec;

use arrayvec::ArrayVec;

use crate::ids::DocId;
use crate::platform::IS_LEAN;

/// The members that are compared one by one, with no allocation.
const LISTED: usize = 8;
/// Clearing this many bits costs about as much as one insertion into a tree.
const BITS_A_MEMBER: u64 = 2048;

enum Members {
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
        Self { documents, len: 0, members: Members::List(ArrayVec::new()) }
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    /// Returns whether `id` is new.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn insert(&mut self, id: DocId) -> bool {
        let is_new = match &mut self.members {
            Members::Bits(words) => {
                let (word, bit) = (&mut words[(id.0 / 64) as usize], 1 << (id.0 % 64));
                core::mem::replace(word, *word | bit) & bit == 0
            }
            Members::List(ids) if ids.contains(&id) => false,
            Members::List(ids) if !ids.is_full() => ids.try_push(id).is_ok(),
            _ => return self.grow_and_insert(id),
        };
        self.len += u64::from(is_new);
        is_new
    }

    fn grow_and_insert(&mut self, id: DocId) -> bool {
        // A tree is much code, and what fits in flash has few enough documents for a bit each.
        let is_dense = IS_LEAN || self.documents <= self.len * BITS_A_MEMBER;
        let bits = |ids: &mut dyn Iterator<Item = &DocId>| {
            let mut words = vec![0; self.documents.div_ceil(64) as usize];
            ids.for_each(|id| words[(id.0 / 64) as usize] |= 1 << (id.0 % 64));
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
