//! Which files of a folder or an archive are read.

use std::collections::HashSet;
use std::path::Path;

use super::feed::NameKey;
use super::format::{Format, extension};
use super::globs::Globs;
use super::ignored::Ignored;
use super::notices::NoticeKind;
use super::options::Options;

/// The endings of the indexes that samtools, bgzip, Bowtie, HISAT2 and BWA-MEM2 write beside a sequence file.
const SIDE_FILES: &[&str] = &[
    ".fai",
    ".gzi",
    ".bt2",
    ".bt2l",
    ".ebwt",
    ".ebwtl",
    ".ht2",
    ".ht2l",
    ".bwt.2bit.64",
    ".bwt.8bit.32",
];
/// The extensions of the indexes of Picard, BWA, minimap2, pyfastx and BLAST. Other files have these
/// too, so they count only beside a sequence file of the same stem.
const MAYBE_SIDE_FILES: &[&str] = &[
    "dict", "amb", "ann", "bwt", "pac", "sa", "0123", "mmi", "fxi", "nhr", "nin", "nsq", "ndb",
    "njs", "not", "ntf", "nto", "phr", "pin", "psq",
];

/// The rules for the entries of one folder or archive.
pub struct Choice<'a> {
    pub options: &'a Options,
    pub globs: &'a Globs,
    pub ignored: Ignored,
}

/// The notice for an entry that is left out. There is none if the user's own glob does that.
pub type Reason = Option<NoticeKind>;

impl Choice<'_> {
    /// Why the entry at `path` is left out, if it is. The folders above it must have been let in.
    pub fn leaves_out(&self, path: &Path, is_folder: bool) -> Option<Reason> {
        let name = path.file_name()?.to_string_lossy();
        let holds_files = is_folder || is_archive(&name) && self.options.unpacks(true);
        if self.globs.leave_out(path, is_folder, holds_files)
            || name == ".git" && self.options.files.ignore_vcs
        {
            Some(None)
        } else if name.starts_with('.') {
            Some(Some(NoticeKind::Hidden))
        } else {
            self.ignored.has(path, is_folder).then_some(Some(NoticeKind::Ignored))
        }
    }

    /// Why the file at `path` in an archive is left out, or a folder that holds it.
    pub fn leaves_out_member(&self, path: &str) -> Option<Reason> {
        let folders = path.match_indices('/').map(|(end, _)| (&path[..end], true));
        folders
            .chain([(path, false)])
            .find_map(|(path, is_folder)| self.leaves_out(path.as_ref(), is_folder))
    }
}

/// Whether the extension of `name` is that of a tar or zip archive.
pub fn is_archive(name: &str) -> bool {
    const EXTENSIONS: [&str; 8] = ["tar", "tgz", "tbz", "tbz2", "txz", "tlz", "tzst", "zip"];
    extension(name).is_some_and(|it| EXTENSIONS.contains(&&*it))
}

/// Tells other tools' indexes from documents.
#[derive(Default)]
pub struct SideFiles {
    /// The stems of the sequence files seen so far. The file `a.fa.gz` gives `a`, `a.fa` and `a.fa.gz`.
    stems: HashSet<NameKey>,
}

impl SideFiles {
    /// Takes note of the file `name`, which may have others beside it.
    pub fn meet(&mut self, name: &str) {
        if Format::of_name(name).is_some_and(Format::is_sequence) {
            self.stems.extend(
                name.match_indices('.').map(|(dot, _)| &name[..dot]).chain([name]).map(NameKey::of),
            );
        }
    }

    pub fn has(&self, name: &str) -> bool {
        let (lower, (stem, extension)) =
            (name.to_ascii_lowercase(), name.rsplit_once('.').unwrap_or_default());
        SIDE_FILES.iter().any(|ending| lower.ends_with(ending))
            || MAYBE_SIDE_FILES.iter().any(|it| it.eq_ignore_ascii_case(extension))
                && self.stems.contains(&NameKey::of(stem))
    }
}
