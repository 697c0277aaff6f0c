//! Expands the inputs into files, and names them.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::error::{Error, Fault};
use super::format::Format;
use super::notices::{NoticeKind, Tally};

/// The extensions of the indexes that samtools and bgzip write beside a sequence file.
const SIDE_FILES: &[&str] = &["fai", "gzi"];
/// The extensions of the indexes of Picard, BWA, minimap2, pyfastx and BLAST. Other files have these
/// too, so they count only beside a sequence file of the same stem.
const MAYBE_SIDE_FILES: &[&str] = &[
    "dict", "amb", "ann", "bwt", "pac", "sa", "mmi", "fxi", "nhr", "nin", "nsq", "ndb", "njs",
    "not", "ntf", "nto", "phr", "pin", "psq",
];

pub struct InputFile {
    pub path: PathBuf,
    pub name: String,
    /// The file's size in bytes, or 0 if unknown.
    pub size: u64,
}

/// The files of `inputs`, without the file `index`.
pub fn list(
    inputs: &[&Path],
    index: Option<&Path>,
    tally: &mut Tally,
) -> Result<Vec<InputFile>, Error> {
    let index = index.and_then(|index| index.canonicalize().ok());
    // The index may be a folder of shards.
    let is_index = |path: &Path| {
        index
            .as_ref()
            .is_some_and(|index| path.canonicalize().is_ok_and(|path| path.starts_with(index)))
    };
    let mut files = Vec::new();
    for &path in inputs {
        let name = name_of(path, tally);
        let metadata = (name != "-").then(|| path.metadata()).transpose();
        match metadata.map_err(|cause| Fault::Io(cause).at(&name, None))? {
            Some(metadata) if metadata.is_dir() => {
                let prefix = (inputs.len() > 1).then(|| format!("{}/", name.trim_end_matches('/')));
                let found = in_folder(path, &prefix.unwrap_or_default(), tally)?;
                files.extend(found.into_iter().filter(|file| !is_index(&file.path)));
            }
            Some(_) if is_index(path) => return Err(Fault::IsTheIndex.at(&name, None)),
            metadata => {
                let size = metadata.map_or(0, |metadata| metadata.len());
                files.push(InputFile { path: path.into(), name, size });
            }
        }
    }
    let mut names = HashSet::new();
    if let Some(file) = files.iter().find(|file| !names.insert(&file.name)) {
        return Err(Fault::GivenTwice.at(&file.name, None));
    }
    Ok(files)
}

fn in_folder(folder: &Path, prefix: &str, tally: &mut Tally) -> Result<Vec<InputFile>, Error> {
    let is_hidden = |path: &Path| {
        path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    };
    let failure = |error: walkdir::Error| {
        let path = error.path().unwrap_or(folder).display().to_string();
        let cycle = io::Error::other("the link leads back to a folder that holds it");
        Fault::Io(error.into_io_error().unwrap_or(cycle)).at(&path, None)
    };
    let walk = WalkDir::new(folder).follow_links(true).into_iter();
    let mut files = Vec::new();
    for entry in walk.filter_entry(|entry| entry.depth() == 0 || !is_hidden(entry.path())) {
        let entry = match entry {
            // Editors leave hidden links that lead nowhere.
            Err(error) if error.depth() > 0 && error.path().is_some_and(is_hidden) => continue,
            entry => entry.map_err(failure)?,
        };
        if entry.file_type().is_file() {
            let inside = entry.path().strip_prefix(folder).unwrap_or(entry.path());
            let name = prefix.to_owned() + &name_of(inside, tally);
            let size = entry.metadata().map_err(failure)?.len();
            files.push(InputFile { name, size, path: entry.into_path() });
        } else if !entry.file_type().is_dir() {
            tally.note(NoticeKind::SpecialFile, &entry.path().display().to_string(), None);
        }
    }
    files.sort_unstable_by(|a, b| match cfg!(windows) {
        true => a.name.cmp(&b.name),
        false => a.path.as_os_str().cmp(b.path.as_os_str()),
    });
    Ok(without_side_files(files, tally))
}

fn without_side_files(mut files: Vec<InputFile>, tally: &mut Tally) -> Vec<InputFile> {
    let sequences = files.iter().map(|file| file.name.as_str());
    let sequences = sequences.filter(|name| Format::of_name(name).is_some_and(Format::is_sequence));
    // For a.fa.gz, these are a, a.fa and a.fa.gz.
    let stems: HashSet<String> = sequences
        .flat_map(|name| name.match_indices('.').map(|(dot, _)| &name[..dot]).chain([name]))
        .map(String::from)
        .collect();
    files.retain(|file| {
        let (stem, extension) = file.name.rsplit_once('.').unwrap_or_default();
        let is_among = |known: &[&str]| known.iter().any(|it| it.eq_ignore_ascii_case(extension));
        let is_side = is_among(SIDE_FILES) || is_among(MAYBE_SIDE_FILES) && stems.contains(stem);
        if is_side {
            tally.note(NoticeKind::SideFile, &file.name, None);
        }
        !is_side
    });
    files
}

/// Names are UTF-8, so any other byte of a path is written as in a URL. Folders end in `/` on every
/// system, so that the same files give the same index.
fn name_of(path: &Path, tally: &mut Tally) -> String {
    let mut name = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        name += chunk.valid();
        name.extend(chunk.invalid().iter().map(|byte| format!("%{byte:02X}")));
    }
    if path.to_str().is_none() {
        tally.note(NoticeKind::NameNotUtf8, &name, None);
    }
    if cfg!(windows) { name.replace('\\', "/") } else { name }
}
