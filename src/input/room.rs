//! Keeps the list of the files in a folder or an archive within memory.

use super::error::Fault;
use crate::system::machine;

/// A list of this many bytes fits anywhere, so the system is not asked.
const SMALL_BYTES: u64 = 1 << 22;

pub struct Room {
    taken: u64,
    available: u64,
}

impl Room {
    /// Room for `budget` bytes, or for half of the memory that is free if that is less.
    pub fn new(budget: u64) -> Self {
        Self { taken: 0, available: budget }
    }

    /// Makes room for some `files` whose paths have `path_bytes` in all. Each path is held in several forms.
    pub fn take(&mut self, files: u64, path_bytes: u64) -> Result<(), Fault> {
        let was_small = self.taken <= SMALL_BYTES;
        let more = files.saturating_mul(400).saturating_add(path_bytes.saturating_mul(4));
        self.taken = self.taken.saturating_add(more);
        if self.taken <= SMALL_BYTES {
            return Ok(());
        }
        if was_small && let Some(free) = machine::free_memory() {
            self.available = self.available.min(free / 2);
        }
        let available = self.available;
        if self.taken > available { Err(Fault::TooManyFiles { available }) } else { Ok(()) }
    }
}
