//! What shards must have in common, and a manifest over shards that were built elsewhere.

use std::collections::HashSet;
use std::fs::File;
use std::io::ErrorKind;
use std::ops::ControlFlow;
use std::path::Path;

use super::ShardWriter;
use super::plan::check_count;
use crate::build::builder::Builder;
use crate::file::lock::blocking;
use crate::file::mapping::{self, GoOn};
use crate::file::replace::unless_unsupported;
use crate::search::index::Index;
use crate::search::shards::Shards;
use crate::search::shards::manifest::{Entry, FileName, Manifest};
use crate::types::error::{Error, Result, within};
use crate::types::ids::DocId;
use crate::types::options::{Request, StoreText};
use crate::types::pattern::Strand;
use crate::types::progress::{Control, Meter, Progress};

impl Shards {
    /// Makes a collection of `files`, indexes that are already in `folder`, in that order.
    ///
    /// This is the last step of a build on many machines. It checks every file, and writes the manifest last, so if
    /// it fails there is no half collection. Any collection that the folder held is replaced. Later additions fill
    /// their shards up to `shard_size`, and the metadata is the first file's.
    ///
    /// With both strands of RNA, a file that has no U has paired A with T. The collection gets a corrected
    /// copy of it under a name of its own, and the file itself stays as it is.
    ///
    /// # Errors
    ///
    /// [`InFile`](Error::InFile), naming a file that is damaged, is not directly in the folder, has
    /// [other options](Error::OptionsDiffer) than the first, or has a
    /// [name](Error::DuplicateName) that an earlier one has. Otherwise [`Io`](Error::Io), or
    /// [`OutOfLimits`](Error::OutOfLimits) if there are no files.
    ///
    /// ```
    /// # let scratch = tempfile::tempdir()?;
    /// # let folder = scratch.path();
    /// for name in ["north", "south"] {
    ///     let mut builder = crossdoc::Builder::new();
    ///     builder.add(name, "abracadabra")?;
    ///     builder.build_to(folder.join(format!("{name}.xdoc")))?;
    /// }
    /// let shards = crossdoc::Shards::assemble(folder, &["north.xdoc", "south.xdoc"], 1 << 30)?;
    /// assert_eq!(shards.count_documents("cad")?, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn assemble(
        folder: impl AsRef<Path>,
        files: &[impl AsRef<str>],
        shard_size: u64,
    ) -> Result<Self> {
        let writer = ShardWriter::lock_any(folder.as_ref(), false, &mut blocking(|| {}))?;
        writer.assemble(files, shard_size, &Builder::new(), &mut |_| ControlFlow::Continue(()))
    }
}

impl ShardWriter {
    /// Does the work of [`Shards::assemble`]. A shard that must be rebuilt gets the threads and the memory of
    /// `resources`.
    pub(crate) fn assemble(
        self,
        files: &[impl AsRef<str>],
        shard_size: u64,
        resources: &Builder,
        control: Control<'_>,
    ) -> Result<Shards> {
        let mut folder = self.folder;
        within("the number of shards", files.len() as u64, 1..=u32::MAX.into())?;
        within("the size of a shard", shard_size, 1..=u64::MAX)?;
        check_count(files.len(), shard_size.saturating_mul(files.len() as u64) / 2)?;
        let (mut indexes, mut shards, mut meter) = (Vec::new(), Vec::new(), Meter::new(control));
        for (number, name) in files.iter().map(AsRef::as_ref).enumerate() {
            let mut go_on =
                || meter.stage("checking", 0.0..1.0).report(number as f64 / files.len() as f64);
            let path = folder.path.join(name);
            let file =
                FileName::new(name).ok_or_else(|| Error::ForeignShard.in_file(path.clone()))?;
            let index = open_synced(&path, &mut go_on).map_err(|cause| cause.in_file(path))?;
            shards.push(Entry::of(file, &index));
            indexes.push(index);
        }
        let in_file =
            |shard: &Entry, cause: Error| cause.in_file(folder.path.join(shard.file.as_str()));
        let (request, both_strands) =
            (indexes[0].options.request.clone(), indexes[0].has_both_strands());
        let first_rna = indexes.iter().position(|index| partner_of_adenine(index) == Some(b'U'));
        let (mut names, mut mispaired) = (Default::default(), Vec::new());
        for (number, (index, shard)) in indexes.iter().zip(&shards).enumerate() {
            let mut go_on = || meter.stage("checking", 1.0..1.0).report(1.0);
            let options = (&index.options.request, index.has_both_strands());
            check_options((&request, both_strands), options)
                .and_then(|()| check_names(index, &mut names, &mut go_on))
                .map_err(|cause| in_file(shard, cause))?;
            if let Some(first_rna) = first_rna.filter(|_| partner_of_adenine(index) == Some(b'T')) {
                if forward_holder(index, b'T', |_| true)?.is_some() {
                    return Err(in_file(
                        &shards[number.max(first_rna)],
                        Error::OptionsDiffer { option: "pairing of A with T or U" },
                    ));
                }
                mispaired.push(number);
            }
        }
        drop(names);

        // A shard of RNA that has no U was built as DNA, since nothing in it said otherwise.
        let (new_names, next_number) = folder.begin(mispaired.len())?;
        for (number, name) in mispaired.into_iter().zip(new_names) {
            let old = &indexes[number];
            let mut builder =
                resources.resources_less(0).with_options_of(old).pair_with_uracil(true);
            let mut go_on = |_| meter.stage("extracting", 1.0..1.0).report(0.0);
            old.document_ids()
                .try_for_each(|id| builder.copy(old, id, str::to_owned, &mut go_on))?;
            let file = folder.new_shard(&name, [&shards[number]].into_iter())?;
            let mut control = |progress: Progress| match meter
                .stage(progress.stage, 1.0..1.0)
                .report(progress.fraction)
            {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            };
            indexes[number] = builder.build_into(Some(&file), &mut control)?;
            folder.place(file, &name)?;
            shards[number] = Entry::of(name, &indexes[number]);
        }
        meter.finish()?;
        let manifest = Manifest { shard_size, next_number, both_strands, request, shards };
        folder.commit(&manifest)?;
        Ok(Shards::of(manifest, 0, indexes))
    }
}

/// Opens an index, and waits until it is on disk, which whoever wrote it may not have done.
fn open_synced(path: &Path, go_on: GoOn<'_>) -> Result<Index> {
    let index = Index::open_while(path, go_on)?;
    let unusable = |cause| Error::Io { path: path.into(), cause };
    match unless_unsupported(mapping::sync(&File::open(path).map_err(unusable)?, go_on)?) {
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

/// The name of a record whose forward strand has `letter` in either case. Only the documents for which `counts` is
/// true are considered.
pub(super) fn forward_holder(
    index: &Index,
    letter: u8,
    counts: impl Fn(DocId) -> bool,
) -> Result<Option<String>> {
    for letter in [letter, letter.to_ascii_lowercase()] {
        let mut hits = index.locate_everywhere(std::slice::from_ref(&letter))?;
        if let Some((id, hit)) = hits.find(|&(id, hit)| hit.strand == Strand::Forward && counts(id))
        {
            return Ok(Some(index.record_at(id, hit.start)?.name.into()));
        }
    }
    Ok(None)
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
    let store_text = |request: &Request| {
        request.store_text.unwrap_or(StoreText::default_of(request.profile.unwrap_or_default()))
    };
    let differences = [
        ("strands", a_strands != b_strands),
        ("letter case", a.uppercases() != b.uppercases()),
        ("folding", (a.fold_case, a.fold_space) != (b.fold_case, b.fold_space)),
        ("profile", a.profile.unwrap_or_default() != b.profile.unwrap_or_default()),
        ("sample rate", a.sample_rate != b.sample_rate),
        ("length to scan below", a.scan_below != b.scan_below),
        ("link threshold", a.linking != b.linking),
        ("stored text", store_text(a) != store_text(b)),
        ("size budget", a.max_size != b.max_size),
    ];
    differences
        .into_iter()
        .find(|&(_, differs)| differs)
        .map_or(Ok(()), |(option, _)| Err(Error::OptionsDiffer { option }))
}

/// The letter that A pairs with in `index`, T or U. `None` if the index has one strand, or neither letter.
pub(super) fn partner_of_adenine(index: &Index) -> Option<u8> {
    [b'T', b'U'].into_iter().find(|&letter| index.has_both_strands() && index.has_letter(letter))
}
