//! Changes a folder of shards, rebuilding only the shards concerned. Replacing the manifest is the only commit.

use std::collections::{BTreeSet, HashMap};

use super::assemble::{check_options, pairs_with_uracil};
use super::folder::Folder;
use super::plan::{Document, Planned, Present, check_count, plan, weight};
use crate::build::builder::{Builder, Pending};
use crate::parts::catalog::{Record, check_name};
use crate::search::group::Member;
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
    /// Adds the documents of `builder` after those that stay through `change`. With no change, they are all that the
    /// folder then holds. It gets the builder's options and metadata.
    pub fn rewrite(
        mut self,
        change: Option<Change>,
        mut builder: Builder,
        control: Control<'_>,
    ) -> Result<Shards> {
        if let Some(Change { old, .. }) = &change {
            check_options((old.group().request(), old.has_both_strands()), builder.options())?;
            builder = builder.beside(old.group());
        }
        let pending = &mut builder.into_pending()?;
        let planned = planned(change.as_ref(), pending)?;
        // The old shards are unmapped, so that their pages have gone before a build needs the memory.
        let renamed = &change.map(|it| it.renamed).unwrap_or_default();

        within("the size of a shard", pending.shard_size, 1..=u64::MAX)?;
        let weights = planned.iter().filter_map(|shard| {
            if let Planned::Built(it) = shard { Some(weight(it)) } else { None }
        });
        let (names, next_number) = self.begin(weights.clone().count())?;
        let (total, mut done) = (weights.sum::<u64>().max(1) as f64, 0.0);
        let (mut names, mut shards) = (names.into_iter(), Vec::new());
        for shard in &planned {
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
        let ((request, both_strands), shard_size) = (pending.model.options(), pending.shard_size);
        let request = request.clone();
        self.commit(&Manifest { shard_size, next_number, both_strands, request, shards })?;
        Shards::open_unverified(&self.path)
    }

    fn build_shard(
        &mut self,
        name: FileName,
        documents: &[Document],
        pending: &mut Pending,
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
        let file = self.new_shard(&name, &from, &pending.model.audience)?;
        let index = builder.build_into(Some(&file), control)?;
        self.place(file, &name)?;
        pending.follow(&index);
        Ok(Entry::of(name, &index))
    }
}

/// Which shards stay, and which documents go into each of those that are built.
fn planned(change: Option<&Change>, pending: &Pending) -> Result<Vec<Planned>> {
    let changed = change.map(|it| it.check_names(pending)).transpose()?.unwrap_or_default();
    let members: Vec<_> = change.iter().flat_map(|it| it.old.group().members()).collect();
    let present = members.iter().map(|Member { index, number, .. }| Present {
        symbols: index.symbols(),
        documents: index.document_count(),
        must_be_rebuilt: changed.contains(number) || pairs_with_uracil(index),
    });
    let staying = |number: usize| {
        let (member, shard) = (members[number], Some(number));
        let stays = |&id: &DocId| change.is_some_and(|it| !it.removed.contains(&member.id(id)));
        let document = |id| Document { shard, id, len: member.index.catalog.bounds_of(id).len };
        member.index.document_ids().filter(stays).map(document).collect()
    };
    let document = |id| Document { shard: None, id, len: pending.catalog.bounds_of(id).len };
    let added: Vec<_> = (0..pending.catalog.documents()).map(DocId).map(document).collect();
    let bytes = present.clone().map(|it| it.symbols).chain(added.iter().map(|it| it.len)).sum();
    let planned = plan(&present.collect::<Vec<_>>(), staying, added, pending.shard_size);
    // A folder that is already too large for other machines may still shrink.
    if planned.len() > members.len() {
        check_count(planned.len(), bytes)?;
    }
    Ok(planned)
}
