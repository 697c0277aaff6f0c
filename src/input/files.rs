//! Expands the inputs into files, and names them.

use std::collections::{HashMap, HashSet};
use std::fs::Metadata;
use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::choose::{Choice, SideFiles, is_archive};
use super::container::Container;
use super::error::{Error, Fault};
use super::format::Format;
use super::globs::Globs;
use super::ignored::Ignored;
use super::notices::{NoticeKind, Tally};
use super::options::Options;
use super::room::Room;

#[derive(Clone, Default)]
pub struct InputFile {
    /// The file, or the archive that it lies in. A stream that the caller gave has an empty path.
    pub path: PathBuf,
    /// The path of an ordinary file with every link resolved. It is empty for any other.
    pub real: PathBuf,
    pub name: String,
    /// What its extension says that it is.
    pub format: Option<Format>,
    pub is_archive: bool,
    /// The size of an ordinary file, which can be opened again. A stream has none.
    pub size: Option<u64>,
    /// If this is an archive, the prefix for the names of the files in it, and the globs for those.
    pub prefix: String,
    pub globs: Globs,
    /// How many archives it lies in.
    pub depth: usize,
    /// Whether it was found in a folder or an archive, and not named as an input.
    pub is_found: bool,
    /// The place of its input among the others.
    pub input: usize,
}

impl InputFile {
    pub fn named(name: String) -> Self {
        Self {
            format: Format::of_name(&name),
            is_archive: is_archive(&name),
            prefix: format!("{name}/"),
            name,
            ..Self::default()
        }
    }

    fn at(path: PathBuf, name: String, metadata: Option<&Metadata>) -> Self {
        let size = metadata.filter(|it| it.is_file()).map(Metadata::len);
        let real = size.and_then(|_| path.canonicalize().ok()).unwrap_or_default();
        Self { path, real, size, ..Self::named(name) }
    }
}

/// The files of `inputs`, without the file `index`.
pub fn list(
    inputs: &[&Path],
    index: Option<&Path>,
    options: &Options,
    mut room: Room,
    tally: &mut Tally,
) -> Result<Vec<InputFile>, Error> {
    let label = options.files.label.as_ref();
    // The index may be a folder of shards.
    let index = index.and_then(|index| index.canonicalize().ok());
    let is_index = |file: &InputFile| index.as_ref().is_some_and(|it| file.real.starts_with(it));
    if let Some(label) = label.filter(|label| inputs.len() > 1 || label.is_empty()) {
        return Err(Fault::malformed(
            "a label is the name of one input, so it cannot be empty or go with several",
        )
        .at(label, None));
    }
    let mut files = Vec::new();
    for (input, &path) in inputs.iter().enumerate() {
        let typed = name_of(path.as_os_str().as_encoded_bytes(), tally);
        let name = label.unwrap_or(&typed).clone();
        let globs = Globs::new(&options.files, path)?;
        let has_prefix = inputs.len() > 1 || label.is_some() || options.files.has_other_inputs;
        let prefix =
            if has_prefix { format!("{}/", name.trim_end_matches('/')) } else { String::new() };
        let metadata = (typed != "-").then(|| path.metadata()).transpose();
        match metadata.map_err(|cause| Fault::Io(cause).at(&typed, None))? {
            Some(metadata) if metadata.is_dir() => {
                let found = in_folder(path, &prefix, options, &globs, &mut room, tally)?;
                files.extend(
                    found
                        .into_iter()
                        .filter(|it| !is_index(it))
                        .map(|it| InputFile { input, ..it }),
                );
            }
            metadata => {
                let file = InputFile::at(path.into(), name, metadata.as_ref());
                if is_index(&file) {
                    return Err(Fault::IsTheIndex.at(&typed, None));
                }
                files.push(InputFile {
                    input,
                    format: Format::of_name(&typed).or(file.format),
                    is_archive: is_archive(&typed) || file.is_archive,
                    prefix,
                    globs,
                    ..file
                });
            }
        }
    }
    let mut names = HashSet::new();
    if let Some(file) = files.iter().find(|file| !names.insert(&file.name)) {
        return Err(Fault::GivenTwice.at(&file.name, None));
    }
    leave_out_links(&mut files, tally);
    note_side_files(&files, tally);
    Ok(files)
}

fn in_folder(
    folder: &Path,
    prefix: &str,
    options: &Options,
    globs: &Globs,
    room: &mut Room,
    tally: &mut Tally,
) -> Result<Vec<InputFile>, Error> {
    let failed = |path: &Path, cause| Fault::Io(cause).at(&path.display().to_string(), None);
    let ignored = options.files.ignore_vcs.then(|| Ignored::in_folder(folder)).transpose();
    let ignored = ignored.map_err(|cause| failed(folder, cause))?.unwrap_or_default();
    let mut choice = Choice { options, globs, ignored };
    let (mut files, mut left_out, mut counted) = (Vec::new(), Vec::new(), 0);
    let mut walk = WalkDir::new(folder).follow_links(true).min_depth(1).into_iter();
    while let Some(entry) = walk.next() {
        let is_entered = entry.as_ref().is_ok_and(|it| it.file_type().is_dir());
        let path =
            entry.as_ref().map_or_else(|it| it.path().unwrap_or(folder), |it| it.path()).to_owned();
        let inside = path.strip_prefix(folder).unwrap_or(&path);
        // Only what is kept takes room, which is the files and the notices.
        let kept = (files.len() + left_out.len()) as u64;
        let taken = room.take(kept - counted, (kept - counted) * path.as_os_str().len() as u64);
        counted = taken.map(|()| kept).map_err(|it| it.at(&folder.display().to_string(), None))?;
        if let Some(reason) =
            choice.leaves_out(inside, is_entered || entry.is_err() && path.is_dir())
        {
            left_out.extend(reason.map(|kind| (kind, path)));
            if is_entered {
                walk.skip_current_dir();
            }
            continue;
        }
        match entry.and_then(|it| it.metadata()).map_err(walkdir::Error::into_io_error) {
            Ok(metadata) if metadata.is_file() => {
                let name =
                    prefix.to_owned() + &name_of(inside.as_os_str().as_encoded_bytes(), tally);
                let globs = globs.inside(inside);
                files.push(InputFile {
                    globs,
                    is_found: true,
                    ..InputFile::at(path, name, Some(&metadata))
                });
            }
            Ok(_) if !is_entered => left_out.push((NoticeKind::SpecialFile, path)),
            Ok(_) if options.files.ignore_vcs => {
                choice.ignored.enter(inside).map_err(|cause| failed(&path, cause))?
            }
            Ok(_) => {}
            Err(Some(cause))
                if cause.kind() != io::ErrorKind::PermissionDenied
                    && path.is_symlink()
                    && !path.exists() =>
            {
                left_out.push((NoticeKind::DeadLink, path));
            }
            Err(cause) => {
                let in_loop = || io::Error::other("the link leads back to a folder that holds it");
                return Err(failed(&path, cause.unwrap_or_else(in_loop)));
            }
        }
    }
    left_out.sort_unstable();
    left_out
        .into_iter()
        .for_each(|(kind, path)| tally.note(kind, &path.display().to_string(), None));
    files.sort_unstable_by(|a, b| match cfg!(windows) {
        true => a.name.cmp(&b.name),
        false => a.path.as_os_str().cmp(b.path.as_os_str()),
    });

    let mut side_files = SideFiles::default();
    files.iter().for_each(|file| side_files.meet(&file.name));
    files
        .extract_if(.., |file| side_files.has(&file.name))
        .for_each(|file| tally.note(NoticeKind::SideFile, &file.name, None));
    Ok(files)
}

/// Gives a notice for another tool's index among `files`. Such a file is read all the same, as when it was
/// named as an input.
fn note_side_files(files: &[InputFile], tally: &mut Tally) {
    let mut side_files = SideFiles::default();
    for file in files {
        side_files.meet(&file.name);
        // The name `a.fa.bwt` speaks of `a.fa`, even if that is not among the inputs.
        side_files.meet(file.name.rsplit_once('.').unwrap_or_default().0);
    }
    for file in files.iter().filter(|file| side_files.has(&file.name)) {
        tally.note(NoticeKind::Container(Container::SIDE_FILE), &file.name, None);
    }
}

/// Of the paths that lead to one file, keeps the first that goes through the fewest symbolic links. But one whose
/// extension gives a format comes first, since a cache may keep its files under hashes.
fn leave_out_links(files: &mut Vec<InputFile>, tally: &mut Tally) {
    let links = |file: &InputFile| file.path.ancestors().filter(|it| it.is_symlink()).count();
    let rank = |file: &InputFile| (file.format.is_none() && !file.is_archive, links(file));
    let (mut kept, mut is_spare) = (HashMap::new(), vec![false; files.len()]);
    for (place, file) in files.iter().enumerate().filter(|(_, it)| it.real.is_absolute()) {
        let best = kept.entry(&file.real).or_insert(place);
        if *best != place {
            let is_better = rank(file) < rank(&files[*best]);
            is_spare[if is_better { std::mem::replace(best, place) } else { place }] = true;
        }
    }
    let mut is_spare = is_spare.into_iter();
    files
        .extract_if(.., |_| is_spare.next() == Some(true))
        .for_each(|file| tally.note(NoticeKind::SameFile, &file.name, None));
}

/// Names are UTF-8, so any other byte of a path is written as in a URL. Folders end in `/` on every
/// system, so that the same files give the same index.
pub fn name_of(path: &[u8], tally: &mut Tally) -> String {
    let mut name = String::new();
    for chunk in path.utf8_chunks() {
        name += chunk.valid();
        name.extend(chunk.invalid().iter().map(|byte| format!("%{byte:02X}")));
    }
    if str::from_utf8(path).is_err() {
        tally.note(NoticeKind::NameNotUtf8, &name, None);
    }
    if cfg!(windows) { name.replace('\\', "/") } else { name }
}
