//! Expands the inputs into files, and names them.

use std::collections::{HashMap, HashSet};
use std::fs::Metadata;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use ignore::WalkBuilder;

use super::choose::{self, SideFiles};
use super::container::Container;
use super::error::{Error, Fault};
use super::format::Format;
use super::notices::{NoticeKind, Tally};
use super::options::FileOptions;

pub struct InputFile {
    /// Empty for a stream that the caller gave, and for a file in an archive.
    pub path: PathBuf,
    pub name: String,
    /// What its extension says that it is.
    pub format: Option<Format>,
    /// The size of an ordinary file, which can be opened again. A stream has none.
    pub size: Option<u64>,
    /// If this is an archive, the prefix for the names of the files in it.
    pub prefix: String,
    /// Whether it was found in a folder or an archive, and not named as an input.
    pub is_found: bool,
    /// Whether it is the last file of its input.
    pub ends_input: bool,
}

impl InputFile {
    pub fn named(name: String) -> Self {
        Self {
            path: PathBuf::new(),
            format: Format::of_name(&name),
            size: None,
            prefix: format!("{name}/"),
            name,
            is_found: false,
            ends_input: false,
        }
    }

    fn at(path: PathBuf, name: String, metadata: Option<&Metadata>) -> Self {
        Self {
            path,
            size: metadata.filter(|it| it.is_file()).map(Metadata::len),
            ..Self::named(name)
        }
    }
}

/// The files of `inputs`, without the file `index`.
pub fn list(
    inputs: &[&Path],
    index: Option<&Path>,
    options: &FileOptions,
    tally: &mut Tally,
) -> Result<Vec<InputFile>, Error> {
    let index = index.and_then(|index| index.canonicalize().ok());
    // The index may be a folder of shards.
    let is_index = |path: &Path| {
        index
            .as_ref()
            .is_some_and(|index| path.canonicalize().is_ok_and(|path| path.starts_with(index)))
    };
    if let Some(label) = options.label.as_ref().filter(|label| inputs.len() > 1 || label.is_empty())
    {
        return Err(Fault::malformed(
            "a label is the name of one input, so it cannot be empty or go with several",
        )
        .at(label, None));
    }
    let mut files = Vec::new();
    for &path in inputs {
        let typed = name_of(path.as_os_str().as_encoded_bytes(), tally);
        let name = options.label.clone().unwrap_or_else(|| typed.clone());
        let has_prefix = inputs.len() > 1 || options.label.is_some();
        let prefix =
            if has_prefix { format!("{}/", name.trim_end_matches('/')) } else { String::new() };
        let metadata = (typed != "-").then(|| path.metadata()).transpose();
        match metadata.map_err(|cause| Fault::Io(cause).at(&typed, None))? {
            Some(metadata) if metadata.is_dir() => {
                files.extend(
                    in_folder(path, &prefix, options, tally)?
                        .into_iter()
                        .filter(|file| !is_index(&file.path))
                        .map(|file| InputFile { is_found: true, ..file }),
                );
            }
            Some(_) if is_index(path) => return Err(Fault::IsTheIndex.at(&typed, None)),
            metadata => {
                let file = InputFile::at(path.into(), name, metadata.as_ref());
                files.push(InputFile {
                    format: Format::of_name(&typed).or(file.format),
                    prefix,
                    ..file
                });
            }
        }
        files.last_mut().into_iter().for_each(|file| file.ends_input = true);
    }
    let mut names = HashSet::new();
    if let Some(file) = files.iter().find(|file| !names.insert(&file.name)) {
        return Err(Fault::GivenTwice.at(&file.name, None));
    }
    note_same_files(&files, tally);
    note_side_files(&files, tally);
    Ok(files)
}

fn in_folder(
    folder: &Path,
    prefix: &str,
    options: &FileOptions,
    tally: &mut Tally,
) -> Result<Vec<InputFile>, Error> {
    let (hidden, all_hidden) = mpsc::channel();
    let (mut walk, ignores_vcs) = (WalkBuilder::new(folder), options.ignore_vcs);
    walk.standard_filters(false).follow_links(true).overrides(choose::globs(folder, options)?);
    // The user's global settings are not read, so that one folder gives everybody the same index.
    walk.git_ignore(ignores_vcs)
        .git_exclude(ignores_vcs)
        .parents(ignores_vcs)
        .require_git(is_in_repository(folder));
    walk.filter_entry(move |entry| {
        let is_left_out = entry.depth() > 0 && is_hidden(entry.path());
        if is_left_out && !(ignores_vcs && entry.file_name() == ".git") {
            let _ = hidden.send(entry.path().to_owned());
        }
        !is_left_out
    });
    let (mut files, mut left_out) = (Vec::new(), Vec::new());
    for entry in walk.build() {
        let (entry, metadata) = match entry
            .and_then(|entry| entry.metadata().map(|metadata| (entry, metadata)))
        {
            Ok(found) => found,
            Err(error) => match explain(error, folder) {
                (path, _) if path != folder && is_hidden(&path) => continue,
                (path, cause) if cause.kind() == io::ErrorKind::NotFound && path.is_symlink() => {
                    left_out.push((NoticeKind::DeadLink, path));
                    continue;
                }
                (path, cause) => return Err(Fault::Io(cause).at(&path.display().to_string(), None)),
            },
        };
        if metadata.is_file() {
            let inside = entry.path().strip_prefix(folder).unwrap_or(entry.path());
            let name = prefix.to_owned() + &name_of(inside.as_os_str().as_encoded_bytes(), tally);
            files.push(InputFile::at(entry.into_path(), name, Some(&metadata)));
        } else if !metadata.is_dir() {
            left_out.push((NoticeKind::SpecialFile, entry.into_path()));
        }
    }
    left_out.extend(all_hidden.try_iter().map(|path| (NoticeKind::Hidden, path)));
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

fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// Whether `folder` is in a git repository. If so, ignore files above the repository's root do not apply. Outside
/// one, as in a download, they all do.
fn is_in_repository(folder: &Path) -> bool {
    folder
        .canonicalize()
        .is_ok_and(|path| path.ancestors().any(|folder| folder.join(".git").exists()))
}

/// Where a walk of `folder` failed, and why.
fn explain(error: ignore::Error, folder: &Path) -> (PathBuf, io::Error) {
    match error {
        ignore::Error::WithDepth { err, .. } => explain(*err, folder),
        ignore::Error::WithPath { path, err } => explain(*err, &path),
        ignore::Error::Loop { child, .. } => {
            (child, io::Error::other("the link leads back to a folder that holds it"))
        }
        ignore::Error::Io(cause) => (folder.into(), cause),
        error => (folder.into(), io::Error::other(error)),
    }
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
        tally.note(Container::SIDE_FILE.notice(), &file.name, None);
    }
}

/// Gives a notice if two inputs are the same file. It names the symbolic link, or else the later input.
fn note_same_files(files: &[InputFile], tally: &mut Tally) {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        path.metadata().map(|it| (it.dev(), it.ino()))
    };
    #[cfg(not(unix))]
    let identity = Path::canonicalize;
    let mut met = HashMap::new();
    for file in files.iter().filter(|file| file.size.is_some_and(|size| size > 0)) {
        if let Some(earlier) = identity(&file.path).ok().and_then(|it| met.insert(it, file)) {
            tally.note(
                NoticeKind::SameFile,
                &if earlier.path.is_symlink() { earlier } else { file }.name,
                None,
            );
        }
    }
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
