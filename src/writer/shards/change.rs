//! Changes a folder of shards, rebuilding only the shards concerned. Replacing the manifest is the only commit.

use std::collections::{BTreeSet, HashMap};

use super::assemble::{check_options, pairs_with_uracil};
use super::folder::Folder;
use super::plan::{Document, Planned, Present, check_count, plan, weight};
use crate::build::builder::{Builder, Pending};
use crate::parts::catalog::{Record, check_name};
use crate::search::index::Index;
use crate::search::shards::Shards;
use crate::search::shards::manifest::{Entry, FileName, Manifest};
use crate::types::error::{Error, Result, within};
use crate::types::ids::DocId;
use crate::types::progress::{Control, Meter, Progress};

/// What is to happen to the documents that a folder has.
pub(crate) struct Change {
    pub old: Shards,
    pub removed: BTreeSet<DocId>,
    /// The new name of each record that gets one. Its document keeps its name.
    pub renamed: HashMap<String, String>,
}

impl Change {
    /// Refuses a name that is taken by a document or a record which stays.
    pub fn refuse_taken(&self, document: &str, record: &str) -> Result<()> {
        check_name(
            document,
            self.old.find(document).is_some_and(|id| !self.removed.contains(&id)),
        )?;
        check_name(record, self.has_record(record))
    }

    fn has_record(&self, name: &str) -> bool {
        let stays = |record: Record<'_>| !self.removed.contains(&record.span.document());
        !self.renamed.contains_key(name) && self.old.find_record(name).is_some_and(stays)
    }

    /// Refuses to give one name twice. Returns the shards in which something is removed or renamed.
    fn check_names(&self, pending: &Pending) -> Result<BTreeSet<usize>> {
        let (mut touched, mut new_names) = (self.removed.clone(), BTreeSet::new());
        for (name, new) in &self.renamed {
            let record = self
                .old
                .find_record(name)
                .ok_or_else(|| Error::UnknownName { name: name.clone() })?;
            check_name(new, self.has_record(new) || !new_names.insert(new.as_str()))?;
            touched.insert(record.span.document());
        }
        // The builder's names were checked as they came, but it may have renamed some since.
        for id in (0..pending.catalog.documents()).map(DocId) {
            for Record { name, .. } in pending.catalog.records(pending.catalog.bounds_of(id)) {
                self.refuse_taken(pending.catalog.name(id)?, name)?;
                check_name(name, new_names.contains(name))?;
            }
        }
        touched.into_iter().map(|id| Ok(self.old.group().member_of(id)?.0.number)).collect()
    }
}

impl Folder {
    /// Makes the change, adding the documents of `builder` after those that stay. The folder gets the builder's metadata.
    pub fn change(self, change: Change, builder: Builder, control: Control<'_>) -> Result<Shards> {
        check_options(
            (change.old.group().request(), change.old.has_both_strands()),
            builder.options(),
        )?;
        let pending = builder.beside(change.old.group()).into_pending()?;
        let changed = change.check_names(&pending)?;

        let Change { old, removed, renamed } = change;
        let present = old.group().members().map(|member| Present {
            symbols: member.index.symbols(),
            documents: member.index.document_count(),
            must_be_rebuilt: changed.contains(&member.number) || pairs_with_uracil(member.index),
        });
        let staying = |number: usize| {
            let (index, first_id) = (&old.indexes()[number], old.group().first_ids[number]);
            let ids = index.document_ids().filter(|id| !removed.contains(&DocId(first_id + id.0)));
            ids.map(|id| Document { shard: Some(number), id, len: index.catalog.bounds_of(id).len })
                .collect()
        };
        let planned =
            plan(&present.collect::<Vec<_>>(), staying, added(&pending), pending.shard_size());
        // A folder that is already too large for other machines may still shrink.
        if planned.len() > old.indexes().len() {
            check_count(planned.len(), old.symbols() + bytes(&pending))?;
        }
        drop(old);
        self.write(&planned, &pending, &renamed, control)
    }

    /// Makes the documents of `builder` all that the folder holds, with its options.
    pub fn replace(self, builder: Builder, control: Control<'_>) -> Result<Shards> {
        let pending = builder.into_pending()?;
        let planned = plan(&[], |_| Vec::new(), added(&pending), pending.shard_size());
        check_count(planned.len(), bytes(&pending))?;
        self.write(&planned, &pending, &HashMap::new(), control)
    }

    fn write(
        mut self,
        planned: &[Planned],
        pending: &Pending,
        renamed: &HashMap<String, String>,
        control: Control<'_>,
    ) -> Result<Shards> {
        within("the size of a shard", pending.shard_size(), 1..=u64::MAX)?;
        let weights = planned.iter().filter_map(|shard| {
            if let Planned::Built(it) = shard { Some(weight(it)) } else { None }
        });
        let (names, next_number) = self.begin(weights.clone().count())?;
        let (total, mut done) = (weights.sum::<u64>().max(1) as f64, 0.0);
        let (mut names, mut shards) = (names.into_iter(), Vec::new());
        for shard in planned {
            shards.push(match shard {
                Planned::Kept(number) => self.present()[*number].clone(),
                Planned::Built(documents) => {
                    let (name, share) = (
                        names.next().expect("each new shard has a name"),
                        weight(documents) as f64 / total,
                    );
                    let built =
                        self.build_shard(name, documents, pending, renamed, &mut |progress| {
                            let overall = (done + share * progress.overall).min(1.0);
                            control(Progress { overall, is_last: false, ..progress })
                        })?;
                    done += share;
                    built
                }
            });
        }

        Meter::new(control).finish()?;
        let ((request, both_strands), shard_size) = (pending.options(), pending.shard_size());
        self.commit(&Manifest {
            shard_size,
            next_number,
            both_strands,
            request: request.clone(),
            shards,
        })?;
        Shards::open_unverified(&self.path)
    }

    fn build_shard(
        &mut self,
        name: FileName,
        documents: &[Document],
        pending: &Pending,
        renamed: &HashMap<String, String>,
        control: Control<'_>,
    ) -> Result<Entry> {
        let (mut builder, present) = (pending.builder(), self.present());
        let mut meter = Meter::new(control);
        let mut go_on = || meter.stage("extracting", 0.0..0.0).report(0.0);
        let groups = documents.chunk_by(|a, b| a.shard == b.shard);
        for documents in groups.clone() {
            let Some(number) = documents[0].shard else {
                documents
                    .iter()
                    .try_for_each(|it| pending.copy(it.id, &mut builder, &mut go_on))?;
                continue;
            };
            // Opened for this alone, so that its pages have gone before the build needs the memory.
            let index = present[number]
                .open(&self.path, &mut |path| Index::open_while(path, &mut go_on))?;
            documents
                .iter()
                .try_for_each(|it| builder.copy(&index, it.id, renamed, &mut |_| go_on()))?;
            index.check_unchanged()?;
        }
        let from: Vec<_> = groups.filter_map(|it| Some(&present[it[0].shard?])).collect();
        let file = self.new_shard(&name, &from, pending.audience())?;
        let index = builder.build_into(Some(&file), control)?;
        self.place(file, &name)?;
        Ok(Entry::of(name, &index))
    }
}

fn bytes(pending: &Pending) -> u64 {
    added(pending).iter().map(|document| document.len).sum()
}

fn added(pending: &Pending) -> Vec<Document> {
    let ids = (0..pending.catalog.documents()).map(DocId);
    ids.map(|id| Document { shard: None, id, len: pending.catalog.bounds_of(id).len }).collect()
}
