//! The names given during a build, kept in order and distinct. Each costs about 20 bytes on top of its text.

use std::hash::{BuildHasher, RandomState};

use hashbrown::HashTable;

use crate::types::error::{Error, Result};

/// The text of all the names of a collection, end to end.
#[derive(Default)]
pub(super) struct NameText(String);

/// Where a name lies in the [`NameText`]: `start << LEN_BITS | length`.
#[derive(Clone, Copy)]
pub(super) struct NameRef(u64);

const LEN_BITS: u32 = 17;

impl NameText {
    pub fn len(&self) -> u64 {
        self.0.len() as u64
    }

    /// Makes sure that `bytes` more can be pushed.
    pub fn reserve(&mut self, bytes: usize) -> Result<()> {
        if self.0.capacity() - self.0.len() >= bytes {
            return Ok(());
        }
        // Doubling could take more address space than the budget has.
        self.0
            .try_reserve_exact(bytes + self.0.len() / 8 + 64)
            .map_err(|_| Error::OutOfMemory { bytes: self.len() + bytes as u64 })
    }

    pub fn push(&mut self, name: &str) -> NameRef {
        let start = self.len();
        self.0.push_str(name);
        NameRef(start << LEN_BITS | name.len() as u64)
    }

    pub fn get(&self, NameRef(name): NameRef) -> &str {
        &self.0[(name >> LEN_BITS) as usize..][..(name % (1 << LEN_BITS)) as usize]
    }
}

/// A list of distinct names, each found by its text in constant time.
#[derive(Default)]
pub(super) struct NameSet {
    names: Vec<NameRef>,
    numbers: HashTable<u32>,
    hasher: RandomState,
}

impl NameSet {
    pub fn find(&self, text: &NameText, name: &str) -> Option<usize> {
        let is_it = |&number: &u32| text.get(self.names[number as usize]) == name;
        self.numbers.find(self.hasher.hash_one(name), is_it).map(|&number| number as usize)
    }

    /// Appends `name`, which must not be in the set yet.
    pub fn push(&mut self, text: &NameText, name: NameRef) {
        if self.numbers.len() == self.numbers.capacity() {
            // Rebuild the table instead of letting it grow: this reads the names in order, and never holds two tables.
            self.numbers = HashTable::new();
            self.numbers = HashTable::with_capacity(2 * self.names.len());
            (0..self.names.len()).for_each(|number| self.enter(text, number));
        }
        self.names.push(name);
        self.enter(text, self.names.len() - 1);
    }

    /// Renames the entry `number` to `name`, which must not be in the set yet.
    pub fn rename(&mut self, text: &NameText, number: usize, name: NameRef) {
        let old = self.hasher.hash_one(text.get(self.names[number]));
        if let Ok(entry) = self.numbers.find_entry(old, |&other| other as usize == number) {
            entry.remove();
        }
        self.names[number] = name;
        self.enter(text, number);
    }

    pub fn into_names(self) -> Vec<NameRef> {
        self.names
    }

    fn enter(&mut self, text: &NameText, number: usize) {
        let hash = |&number: &u32| self.hasher.hash_one(text.get(self.names[number as usize]));
        self.numbers.insert_unique(hash(&(number as u32)), number as u32, hash);
    }
}
