//! Documents on their way into a builder: from another builder, or from an index.

use std::collections::HashMap;

use super::Builder;
use super::run::held_bytes;
use crate::file::Scratch;
use crate::file::mapping::GoOn;
use crate::parts::catalog::{Catalog, Contents};
use crate::search::index::Index;
use crate::types::error::Result;
use crate::types::ids::DocId;
use crate::types::options::Request;

/// Bytes copied at a time, so that no document is held twice.
const COPIED: u64 = 1 << 18;

/// The documents of a builder, checked and ready to be shared out among shards.
pub(crate) struct Pending {
    pub catalog: Catalog,
    source: Contents,
    /// An empty builder with the options that each shard's builder gets.
    pub model: Builder,
    /// The bytes of text that a shard is filled up to.
    pub shard_size: u64,
}

impl Builder {
    /// The options that shards must share: the request, and whether there are both strands.
    pub(crate) fn options(&self) -> (&Request, bool) {
        (&self.request, self.both_strands)
    }

    /// Checks the documents and readies them to be shared out among shards of its `shard_size`.
    pub(crate) fn into_pending(mut self) -> Result<Pending> {
        let folder = self.temp_folder(None);
        self.make_room(0)?;
        self.fold_uracil_if(self.collection.has_uracil());
        let collection = std::mem::take(&mut self.collection);
        let held = held_bytes(collection.records(), collection.name_bytes())
            + u64::from(self.temp_is_memory()) * collection.len();
        self.max_memory = self.max_memory.map(|budget| budget.saturating_sub(held));
        let (catalog, source) = collection.finish(self.both_strands, &Scratch::new(&folder, 0))?;
        Ok(Pending {
            catalog,
            source,
            shard_size: self.shard_size.unwrap_or(u64::MAX),
            model: self,
        })
    }

    /// Copies in a document of `index`. Some records may be `renamed`, and `copied` is told of
    /// the bytes as they are copied.
    pub(crate) fn copy(
        &mut self,
        index: &Index,
        id: DocId,
        renamed: &HashMap<String, String>,
        copied: &mut dyn FnMut(u64) -> Result<()>,
    ) -> Result<()> {
        for (number, record) in index.records(id)?.enumerate() {
            self.start_record(
                number,
                index.name(id)?,
                renamed.get(record.name).map_or(record.name, |it| it),
            )?;
            for start in (0..record.span.len()).step_by(COPIED as usize) {
                let part = record.span.part(start..record.span.len().min(start + COPIED));
                self.append(index.extract(part)?)?;
                copied(part.len())?;
            }
        }
        Ok(())
    }

    fn start_record(&mut self, number: usize, document: &str, record: &str) -> Result<()> {
        if number == 0 {
            self.add_first_record(document, record, []).map(drop)
        } else {
            self.add_record(record, [])
        }
    }
}

impl Pending {
    /// An empty builder for one shard.
    pub fn builder(&self) -> Builder {
        let Builder { both_strands, threads, max_memory, follows_data, .. } = self.model;
        Builder {
            request: self.model.request.clone(),
            temp_dir: self.model.temp_dir.clone(),
            case_maps: self.model.case_maps.clone(),
            both_strands,
            threads,
            max_memory,
            follows_data,
            ..Builder::new()
        }
    }

    /// Has the later shards keep the profile that `shard` got.
    pub fn follow(&mut self, shard: &Index) {
        self.model.request.prefers_small = shard.options.request.prefers_small;
        self.model.follows_data = false;
    }

    /// Copies a document into `builder`, unless `go_on` fails.
    pub fn copy(&self, id: DocId, builder: &mut Builder, go_on: GoOn<'_>) -> Result<()> {
        let bounds = self.catalog.bounds_of(id);
        let (origin, mut buffer) = (self.catalog.bytes_before(&bounds), Vec::new());
        for (number, record) in self.catalog.records(bounds).enumerate() {
            builder.start_record(number, self.catalog.name(id)?, record.name)?;
            let range = record.span.range();
            for start in range.clone().step_by(COPIED as usize) {
                buffer.resize((range.end - start).min(COPIED) as usize, 0);
                self.source.bytes.read_at(origin + start, &mut buffer)?;
                builder.append(&buffer)?;
                go_on()?;
            }
        }
        Ok(())
    }
}
