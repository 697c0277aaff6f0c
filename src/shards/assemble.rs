//! What shards must have in common, and a manifest over shards that were built elsewhere.

use std::collections::HashSet;
use std::fs::File;
use std::path::Path;

use super::Shards;
use super::folder::Folder;
use super::manifest::{Entry, FileName, Manifest};
use crate::error::{Error, Result, within};
use crate::index::Index;
use crate::options::{Request, StoreText};

impl Shards {
    /// Makes a collection of `files`, indexes that are already in `folder`, in that order.
    ///
    /// This is the last step of a build on many machines. It checks every file, and writes only the
    /// manifest, so if it fails there is no half collection. Any that the folder held is replaced.
    /// Later additions fill their shards up to `shard_size`, and the metadata is the first file's.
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
        within("the number of shards", files.len() as u64, 1..=u32::MAX.into())?;
        within("the size of a shard", shard_size, 1..=u64::MAX)?;
        let folder = Folder::lock(folder.as_ref(), &mut || {})?;
        let path = |name: &str| folder.path.join(name);
        let (mut indexes, mut shards) = (Vec::new(), Vec::new());
        for name in files.iter().map(AsRef::as_ref) {
            let file =
                FileName::new(name).ok_or_else(|| Error::ForeignShard.in_file(path(name)))?;
            let index = Index::open(path(name)).map_err(|cause| cause.in_file(path(name)))?;
            // Whoever wrote it may not have waited for the disk. Some systems cannot sync a reader's file.
            let _ = File::open(path(name)).and_then(|file| file.sync_all());
            shards.push(Entry::of(file, &index));
            indexes.push(index);
        }

        let (request, both_strands) =
            (indexes[0].options.request.clone(), indexes[0].has_both_strands());
        let (mut partner, mut names) = (None, [HashSet::new(), HashSet::new()]);
        for (index, shard) in indexes.iter().zip(&shards) {
            let mut check = || {
                check_options(
                    (&request, both_strands),
                    (&index.options.request, index.has_both_strands()),
                )?;
                if partner_of_adenine(index).is_some_and(|own| *partner.get_or_insert(own) != own) {
                    return Err(Error::OptionsDiffer { option: "pairing of A with T or U" });
                }
                index.document_ids().try_for_each(|id| {
                    let records = index.records(id)?.map(|record| (1, record.name));
                    let taken = [(0, index.name(id)?)]
                        .into_iter()
                        .chain(records)
                        .find(|&(kind, name)| !names[kind].insert(name));
                    taken
                        .map_or(Ok(()), |(_, name)| Err(Error::DuplicateName { name: name.into() }))
                })
            };
            check().map_err(|cause| cause.in_file(path(shard.file.as_str())))?;
        }
        let (_, next_number) = folder.begin(0)?;
        let manifest = Manifest { shard_size, next_number, both_strands, request, shards };
        folder.commit(&manifest)?;
        Ok(Self::of(manifest, 0, indexes))
    }
}

impl Entry {
    pub(super) fn of(file: FileName, index: &Index) -> Self {
        Self { file, checksum: index.container.checksum(), documents: index.document_count() }
    }
}

/// Refuses two sets of options, each with whether it has both strands, unless they are the same.
pub(super) fn check_options(
    (a, a_strands): (&Request, bool),
    (b, b_strands): (&Request, bool),
) -> Result<()> {
    let store_text = |request: &Request| {
        request.store_text.unwrap_or(StoreText::default_of(request.profile.unwrap_or_default()))
    };
    let differences = [
        ("strands", a_strands != b_strands),
        ("letter case", a.uppercase != b.uppercase),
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

/// T or U, if the index has both strands and any A to pair.
pub(super) fn partner_of_adenine(index: &Index) -> Option<u8> {
    [b'T', b'U'].into_iter().find(|&letter| index.has_both_strands() && index.has_letter(letter))
}
