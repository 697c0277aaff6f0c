//! Folders of shards against one index of the same documents.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::path::Path;

use fastrand::Rng;
use proptest::prelude::*;

use super::passages::{min_len, stranger};
use super::queries::case;
use super::{by_document, seeded, sorted};
use crate::file::lock::Wait;
use crate::writer::shards::{Change, Folder, SHARDS_ARE_HELD};
use crate::{Builder, DocId, Index, Pattern, Progress, Result, Shards, Span};

fn go_on(_: Progress) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

pub fn lock(folder: impl AsRef<Path>) -> Folder {
    Folder::lock(folder.as_ref(), false, &mut || Wait::Block).unwrap()
}

/// These write a builder's documents with just its options, where an `IndexWriter` would add its defaults.
impl Builder {
    pub(crate) fn shard_size(mut self, bytes: u64) -> Self {
        self.shard_size = Some(bytes);
        self
    }

    pub(crate) fn build_shards(self, folder: impl AsRef<Path>) -> Result<Shards> {
        lock(folder).rewrite(None, self, &mut go_on)
    }

    pub(crate) fn join_shards(
        mut self,
        folder: impl AsRef<Path>,
        removed: BTreeSet<DocId>,
    ) -> Result<Shards> {
        let old = Shards::open(&folder)?;
        self.shard_size = old.shard_size();
        lock(folder).rewrite(
            Some(Change { old, removed, renamed: Default::default() }),
            self,
            &mut go_on,
        )
    }
}

/// Asserts that the expression has the same value with `it` as the shards and as the index.
macro_rules! agree {
    ($shards:ident, $index:ident, |$it:ident| $query:expr) => {{
        let $it = $shards;
        let sharded = $query;
        let $it = $index;
        assert_eq!(sharded, $query, "{}", stringify!($query));
    }};
}

pub fn compare(shards: &Shards, index: &Index, min_len: u64, rng: &mut Rng) {
    agree!(shards, index, |it| (
        it.document_count(),
        it.symbols(),
        it.document_ids().collect::<Vec<_>>()
    ));
    let ids: Vec<DocId> = index.document_ids().collect();
    let records: Vec<_> = ids.iter().flat_map(|&id| index.records(id).unwrap()).collect();
    for record in &records {
        let id = record.span.document();
        agree!(shards, index, |it| (
            it.find(it.name(id).unwrap()),
            it.find_record(record.name),
            it.document_len(id).ok()
        ));
        agree!(shards, index, |it| it.records(id).unwrap().collect::<Vec<_>>());
        agree!(shards, index, |it| it.record_at(id, record.span.range().start).ok());
    }
    let filled: Vec<Span> =
        records.iter().map(|record| record.span).filter(|span| !span.is_empty()).collect();
    for _ in 0..filled.len().min(4) {
        let [whole, other] = [(); 2].map(|()| filled[rng.usize(..filled.len())]);
        let start = if rng.bool() { 0 } else { rng.u64(..whole.len()) };
        let span = whole.part(
            start..whole.len().min(start + [rng.u64(1..9), rng.u64(20..140), 999][rng.usize(..3)]),
        );
        let (bytes, target) = (index.extract(span).unwrap(), other.document());
        agree!(shards, index, |it| (
            it.extract(span).ok(),
            it.extract_reverse_complement(span).ok()
        ));
        assert_eq!(shards.extract_into(span, &mut [0; 999]).unwrap(), bytes);
        let mut read = Vec::new();
        std::io::copy(&mut shards.reader(span).unwrap(), &mut read).unwrap();
        assert_eq!(read, bytes);
        agree!(shards, index, |it| it.split(whole, &bytes[..1]).unwrap().collect::<Vec<_>>());
        agree!(shards, index, |it| it
            .common_prefix((whole.document(), whole.range().start), (target, other.range().start))
            .ok());
        for pattern in [Pattern::Span(span), Pattern::Bytes(&bytes)] {
            let queries: Vec<_> = ids.iter().map(|&id| (pattern, id)).collect();
            agree!(shards, index, |it| (
                it.count_many(&queries).unwrap(),
                it.count(pattern, target).unwrap()
            ));
            agree!(shards, index, |it| sorted(it.locate(pattern, target).unwrap()));
            let targets: Vec<_> = ids.iter().rev().chain(&ids).copied().collect();
            agree!(shards, index, |it| {
                it.locate_in(pattern, &targets)
                    .unwrap()
                    .map(|hits| sorted(hits.unwrap()))
                    .collect::<Vec<_>>()
            });
            agree!(shards, index, |it| (
                it.count_everywhere(pattern).unwrap(),
                sorted(it.locate_everywhere(pattern).unwrap())
            ));
            agree!(shards, index, |it| (
                it.count_documents(pattern).unwrap(),
                sorted(it.documents(pattern).unwrap())
            ));
            agree!(shards, index, |it| it.top_documents(pattern, 3).unwrap());
            agree!(shards, index, |it| it.counts(pattern).unwrap());
            agree!(shards, index, |it| by_document(it, pattern));
        }
        let (text, late) = (stranger(&[&bytes, &bytes], rng.u64(..)), span.range());
        agree!(shards, index, |it| it.shared(whole, target, min_len).unwrap().collect::<Vec<_>>());
        agree!(shards, index, |it| it
            .shared_with_others(whole, min_len)
            .unwrap()
            .starting_in(late.clone())
            .collect::<Vec<_>>());
        agree!(shards, index, |it| [None, Some(target)]
            .map(|id| it.shared_from(&text, id, min_len).unwrap().collect::<Vec<_>>()));
        agree!(shards, index, |it| it.repeats(whole, min_len).unwrap().collect::<Vec<_>>());
        agree!(shards, index, |it| it
            .repeats(whole, min_len)
            .unwrap()
            .keep_first()
            .collect::<Vec<_>>());
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn shards_answer_as_one_index(case in case(), shard_size in prop_oneof![100..700u64, 700..9000u64], min_len in min_len()) {
        let (scratch, mut rng) = (tempfile::tempdir().unwrap(), Rng::with_seed(case.seed));
        let (folder, count) = (scratch.path().join("shards"), case.model.documents.len().min(24));
        let mut next = rng.usize(..=count);
        let mut numbers: Vec<usize> = (0..next).collect();
        case.fill(case.options().shard_size(shard_size), 0..next).0.build_shards(&folder).unwrap();
        for _ in 0..3 {
            let (mut ids, mut removed) = (Shards::open(&folder).unwrap().document_ids(), BTreeSet::new());
            numbers.retain(|_| {
                let (id, goes) = (ids.next().unwrap(), rng.u8(..6) == 0);
                goes.then(|| removed.insert(id)).is_none()
            });
            let added = next..rng.usize(next..=count);
            (next, numbers) = (added.end, numbers.into_iter().chain(added.clone()).collect());
            case.fill(case.options(), added).0.join_shards(&folder, removed).unwrap();

            let shards = Shards::open(&folder).unwrap();
            let index = case.fill(case.options(), numbers.iter().copied()).0.build().unwrap();
            compare(&shards, &index, min_len as u64, &mut rng);
            prop_assert!(shards.indexes().iter().all(|it| it.symbols() <= shard_size || it.document_count() == 1));
            prop_assert_eq!(std::fs::read_dir(&folder).unwrap().count(), shards.indexes().len() + 2);
        }
    }
}

#[test]
fn shards_that_resist_deletion_are_left_to_a_later_writer() {
    let scratch = tempfile::tempdir().unwrap();
    let files =
        || sorted(std::fs::read_dir(&scratch).unwrap().map(|entry| entry.unwrap().file_name()));
    SHARDS_ARE_HELD.set(true);
    for text in ["first", "second", "third"] {
        let mut builder = Builder::new().shard_size(10);
        builder.add("a", text).unwrap();
        builder.build_shards(scratch.path()).unwrap();
    }
    assert_eq!(files()[..3], ["000001.xdoc", "000002.xdoc", "000003.xdoc"]);

    SHARDS_ARE_HELD.set(false);
    drop(lock(scratch.path()));
    assert_eq!(files(), ["000003.xdoc", "crossdoc.lock", "crossdoc.manifest"]);
    assert_eq!(names(scratch.path()), "a");
}

fn names(folder: &Path) -> String {
    let shards = Shards::open(folder).unwrap();
    shards.document_ids().map(|id| shards.name(id).unwrap()).collect()
}
