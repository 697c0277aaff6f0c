//! What shards must have in common, and a manifest over shards that were built elsewhere.

use std::collections::HashSet;
use std::fs::File;
use std::io::ErrorKind;
use std::path::Path;

use super::Folder;
use super::plan::check_count;
use crate::file::mapping::GoOn;
use crate::file::replace::sync;
use crate::search::index::Index;
use crate::search::shards::Shards;
use crate::search::shards::manifest::{Entry, FileName, Manifest};
use crate::types::error::{Error, Result, within};
use crate::types::matching::Fold;
use crate::types::options::{Request, StoreText};
use crate::types::progress::{Control, Meter};

impl Folder {
    /// Does the work of [`IndexWriter::assemble`](crate::IndexWriter::assemble).
    pub fn assemble(
        mut self,
        files: &[impl AsRef<str>],
        shard_size: u64,
        control: Control<'_>,
    ) -> Result<Shards> {
        within("the number of shards", files.len() as u64, 1..=u32::MAX.into())?;
        within("the size of a shard", shard_size, 1..=u64::MAX)?;
        check_count(files.len(), shard_size.saturating_mul(files.len() as u64) / 2)?;
        let (mut indexes, mut shards, mut meter) = (Vec::new(), Vec::new(), Meter::new(control));
        for (number, name) in files.iter().map(AsRef::as_ref).enumerate() {
            let mut go_on =
                || meter.stage("checking", 0.0..1.0).report(number as f64 / files.len() as f64);
            let path = self.path.join(name);
            let file =
                FileName::new(name).ok_or_else(|| Error::ForeignShard.in_file(path.clone()))?;
            let index = open_synced(&path, &mut go_on).map_err(|cause| cause.in_file(path))?;
            shards.push(Entry::of(file, &index));
            indexes.push(index);
        }
        let (mut request, both_strands) =
            (indexes[0].options.request.clone(), indexes[0].has_both_strands());
        let case_maps = indexes.iter().find_map(|index| index.catalog.case_maps());
        let has_old_rna = indexes.iter().any(pairs_with_uracil);
        let mut names = Default::default();
        for (index, shard) in indexes.iter().zip(&shards) {
            let mut go_on = || meter.stage("checking", 1.0..1.0).report(1.0);
            let options = (&index.options.request, index.has_both_strands());
            let differences = [
                (
                    "version of Unicode",
                    index.catalog.case_maps().is_some_and(|it| Some(it) != case_maps),
                ),
                (
                    "pairing of A with T or U",
                    has_old_rna && (index.has_letter(b'T') || index.folds(Fold::Uracil)),
                ),
            ];
            check_options((&request, both_strands), options)
                .and_then(|()| refuse_any(differences))
                .and_then(|()| check_names(index, &mut names, &mut go_on))
                .map_err(|cause| cause.in_file(self.path.join(shard.file.as_str())))?;
            request.folds.0 |= index.options.request.folds.0;
        }
        drop(names);

        let (_, next_number) = self.begin(0)?;
        meter.finish()?;
        let manifest = Manifest { shard_size, next_number, both_strands, request, shards };
        self.commit(&manifest)?;
        Ok(Shards::of(manifest, 0, indexes))
    }
}

/// Opens an index, and waits until it is on disk, which whoever wrote it may not have done.
fn open_synced(path: &Path, go_on: GoOn<'_>) -> Result<Index> {
    let index = Index::open_while(path, go_on)?;
    let unusable = |cause| Error::Io { path: path.into(), cause };
    match sync::unless_unsupported(sync::file(&File::open(path).map_err(unusable)?, go_on)?) {
        // Windows cannot sync a file that is open only for reading.
        Err(cause) if cfg!(windows) && cause.kind() == ErrorKind::PermissionDenied => Ok(index),
        synced => synced.map(|()| index).map_err(unusable),
    }
}

/// Adds the document names of `index` to `names[0]` and its record names to `names[1]`. Fails on a duplicate.
fn check_names<'a>(
    index: &'a Index,
    names: &mut [HashSet<&'a str>; 2],
    go_on: GoOn<'_>,
) -> Result<()> {
    for id in index.document_ids() {
        let records = index.records(id)?.map(|record| (1, record.name));
        let mut all = [(0, index.name(id)?)].into_iter().chain(records);
        if let Some((_, name)) = all.find(|&(kind, name)| !names[kind].insert(name)) {
            return Err(Error::DuplicateName { name: name.into() });
        }
        if id.0.is_multiple_of(1 << 14) {
            go_on()?;
        }
    }
    Ok(())
}

impl Entry {
    pub(super) fn of(file: FileName, index: &Index) -> Self {
        Self { file, checksum: index.container.checksum(), documents: index.document_count() }
    }
}

/// Fails unless two shards' options agree. Each argument is a request, and whether both strands are indexed.
pub(super) fn check_options(
    (a, a_strands): (&Request, bool),
    (b, b_strands): (&Request, bool),
) -> Result<()> {
    // Shards that were built apart, and left to choose their profiles, may have chosen differently.
    let profiles =
        |request: &Request| [request.profile_or_default(), request.profile.unwrap_or_default()];
    let store_texts = |request: &Request| {
        profiles(request).map(|it| request.store_text.unwrap_or(StoreText::default_of(it)))
    };
    // With both strands, a shard that has no U need not fold it.
    let folding = |request: &Request| {
        let folds = request.folds.with(Fold::Uracil, a_strands || request.folds.has(Fold::Uracil));
        (folds, request.ascii_case_only, request.ascii_space_only)
    };
    refuse_any([
        ("strands", a_strands != b_strands),
        ("kind", a.kind != b.kind),
        ("folding", folding(a) != folding(b)),
        ("profile", profiles(a).into_iter().zip(profiles(b)).all(|(a, b)| a != b)),
        ("sample rate", a.sample_rate != b.sample_rate),
        ("length to scan below", a.scan_below != b.scan_below),
        ("link threshold", a.linking != b.linking),
        ("rows beside a summary", a.summaries != b.summaries),
        ("stored text", store_texts(a).into_iter().zip(store_texts(b)).all(|(a, b)| a != b)),
        ("size budget", a.max_size != b.max_size),
    ])
}

/// Fails at the first option that differs.
fn refuse_any(differences: impl IntoIterator<Item = (&'static str, bool)>) -> Result<()> {
    let first = differences.into_iter().find(|&(_, differs)| differs);
    first.map_or(Ok(()), |(option, _)| Err(Error::OptionsDiffer { option }))
}

/// Whether `index` is RNA from before format 4, whose reverse strand has U. No newer shard can stand beside it.
pub(super) fn pairs_with_uracil(index: &Index) -> bool {
    index.has_both_strands() && index.has_letter(b'U')
}
