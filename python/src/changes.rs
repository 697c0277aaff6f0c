//! Notices when another program writes into the files of an open collection.
//!
//! One query from Python is several calls, each checked before and after. Asking the system about every shard each
//! time would take far longer than the query. So its answer stands for as long as it took to get, and in between only
//! the mapped headers are compared.

use std::sync::Mutex;
use std::time::Instant;

use crossdoc::{Index, Result, Shards};

pub struct Changes {
    headers: u64,
    /// When the system must be asked again.
    due: Mutex<Instant>,
}

impl Changes {
    pub fn since_now(shards: &Shards) -> Self {
        Self { headers: headers(shards), due: Instant::now().into() }
    }

    pub fn check(&self, shards: &Shards) -> Result<()> {
        // The lock is never waited for, since a forked child may find it taken for good.
        let began = Instant::now();
        if self.due.try_lock().is_ok_and(|due| began < *due) && headers(shards) == self.headers {
            return Ok(());
        }
        shards.check_unchanged()?;
        if let Ok(mut due) = self.due.try_lock() {
            *due = Instant::now() + began.elapsed();
        }
        Ok(())
    }
}

fn headers(shards: &Shards) -> u64 {
    shards.indexes().iter().map(Index::checksum).fold(0, u64::wrapping_add)
}
