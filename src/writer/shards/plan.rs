//! Which shards a change keeps, and which documents go into each of those that it builds.

use crate::types::error::{Error, Result};
use crate::types::ids::DocId;

/// Linux lets a process have 65,530 mappings, and it needs some of its own.
pub(crate) const MAX_SHARDS: u64 = 64_000;

/// Refuses `shards` shards that hold `bytes` bytes together, if they are too many to open.
pub(super) fn check_count(shards: usize, bytes: u64) -> Result<()> {
    if shards as u64 <= MAX_SHARDS {
        return Ok(());
    }
    // Any two neighbouring shards together hold more than the shard size, so this size gives few enough shards.
    let shard_size = (2 * bytes / MAX_SHARDS + 1).next_power_of_two();
    Err(Error::TooManyShards { shards: shards as u64, most: MAX_SHARDS, shard_size })
}

/// A document that is to be copied into a new shard.
#[derive(Clone, Copy)]
pub(super) struct Document {
    /// The number of the shard that has it now; nothing for one that is being added.
    pub shard: Option<usize>,
    /// The document's id in that shard, or in the builder.
    pub id: DocId,
    pub len: u64,
}

pub(super) enum Planned {
    /// The shard with this number, as it is.
    Kept(usize),
    Built(Vec<Document>),
}

/// A shard before the change.
pub(super) struct Present {
    pub symbols: u64,
    pub documents: u64,
    pub must_be_rebuilt: bool,
}

/// An estimate of the work of building `documents`. Even an empty document counts for 1.
pub(super) fn weight(documents: &[Document]) -> u64 {
    documents.iter().map(|document| document.len + 1).sum()
}

/// Plans the shards once `added` has joined them. `staying` lists a shard's documents that are not
/// removed.
pub(super) fn plan(
    present: &[Present],
    staying: impl Fn(usize) -> Vec<Document>,
    mut added: Vec<Document>,
    shard_size: u64,
) -> Vec<Planned> {
    // The new documents absorb the last shard while it is at most half full and under twice their weight so far. So
    // the shards that are not full at least halve from one to the next, and each document is rebuilt a logarithmic
    // number of times.
    let mut count = present.len();
    while let Some(last) = present[..count].last()
        && last.symbols <= shard_size / 2
        && last.symbols + last.documents < 2 * weight(&added)
    {
        count -= 1;
        added.splice(..0, staying(count));
    }

    let mut shards = Vec::new();
    for (number, shard) in
        present[..count].iter().enumerate().filter(|(_, shard)| shard.documents > 0)
    {
        match shard.must_be_rebuilt.then(|| staying(number)) {
            None => shards.push(Planned::Kept(number)),
            Some(documents) => {
                shards.extend((!documents.is_empty()).then_some(Planned::Built(documents)))
            }
        }
    }
    let (mut filling, mut len) = (Vec::new(), 0);
    for document in added {
        if len + document.len > shard_size && !filling.is_empty() {
            shards.push(Planned::Built(std::mem::take(&mut filling)));
            len = 0;
        }
        filling.push(document);
        len += document.len;
    }
    // A collection with no documents still has a shard, as it would have a file.
    if !filling.is_empty() || shards.is_empty() {
        shards.push(Planned::Built(filling));
    }
    shards
}
