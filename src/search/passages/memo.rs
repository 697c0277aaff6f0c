//! A small table of answers that were costly to find.

use alloc::vec::Vec;

use crate::system::platform::IS_LEAN;

/// The table is emptied when it reaches this size.
const MOST_ENTRIES: usize = 1 << 10;

/// The entries are sorted by key. On bare metal there is no room for any.
#[derive(Clone)]
pub(super) struct Memo<K, V>(Vec<(K, V)>);

impl<K: Ord, V: Copy> Memo<K, V> {
    pub fn new() -> Self {
        Self(Vec::new())
    }

    pub fn get(&self, key: &K) -> Option<V> {
        let at = (!IS_LEAN).then(|| self.place_of(key))?;
        self.0.get(at).filter(|(known, _)| known == key).map(|&(_, value)| value)
    }

    /// Remembers `value` for a `key` that the table lacks, and returns it.
    pub fn insert(&mut self, key: K, value: V) -> V {
        if self.0.len() == MOST_ENTRIES {
            self.0.clear();
        }
        if !IS_LEAN {
            self.0.insert(self.place_of(&key), (key, value));
        }
        value
    }

    fn place_of(&self, key: &K) -> usize {
        self.0.partition_point(|(known, _)| known < key)
    }
}
