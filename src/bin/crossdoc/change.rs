//! What `add` and `remove` share: an index that is locked, changed and put back.

use std::collections::BTreeSet;
use std::convert::identity;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;
use crossdoc::input::Collector;
use crossdoc::{DocId, ShardWriter, Shards, WriteLock};

use crate::lock::{lock, lock_folder};
use crate::memory::Guard;
use crate::update::{self, Resources};
use crate::{open, report};

/// A rebuild that takes this long is worth a word about shards.
const SLOW: Duration = Duration::from_secs(2);

pub struct Change<'a> {
    path: &'a Path,
    holder: Holder,
    began: Instant,
}

#[expect(clippy::large_enum_variant, reason = "a run has only one")]
enum Holder {
    /// A single file is rebuilt whole, under its lock.
    File {
        _lock: WriteLock,
    },
    Folder(ShardWriter),
}

impl<'a> Change<'a> {
    /// Locks the index at `path`, and opens it.
    pub fn begin(path: &'a Path) -> Result<(Self, Shards)> {
        let (holder, old) = if path.is_dir() {
            let writer = lock_folder(path)?;
            let old = writer.shards()?;
            (Holder::Folder(writer), old)
        } else {
            let (holder, old) = (Holder::File { _lock: lock(path)? }, open::verified(path)?);
            update::check_writable(path)?;
            (holder, old)
        };
        Ok((Self { path, holder, began: Instant::now() }, old))
    }

    /// A guard for the documents that are to follow those of `old` that are not `removed`.
    pub fn keep(
        &self,
        old: Shards,
        removed: BTreeSet<DocId>,
        resources: &Resources,
    ) -> Result<Guard> {
        if let Some(shard_size) = old.shard_size() {
            let builder = resources.like(&old, self.path)?.shard_size(shard_size);
            return Ok(Guard::new(Collector::following(builder, &old, removed)?));
        }
        let mut guard = resources.rebuilding(&old, self.path, identity)?;
        guard.copy(&old, old.document_ids().filter(|id| !removed.contains(id)))?;
        Ok(guard)
    }

    /// `what` says what was done, for the summary.
    pub fn commit(self, guard: Guard, what: &str) -> Result<()> {
        let new = match self.holder {
            Holder::Folder(mut writer) => {
                guard.collector().prepare(&mut writer);
                let builder = guard.finish(identity)?;
                update::watch(|control| writer.commit(builder, control), || Ok(()))?
            }
            Holder::File { _lock } => {
                let builder = guard.finish(identity)?;
                let index = update::watch(
                    |control| builder.build_with_control(Some(self.path), control),
                    || Ok(()),
                )?;
                if self.began.elapsed() > SLOW {
                    report::notice(
                        "each change rebuilds a single file; `crossdoc merge --shard-size` makes shards, which are quick to change",
                    );
                }
                index.into()
            }
        };
        update::summarize(&new, self.path, what, self.began);
        Ok(())
    }
}
