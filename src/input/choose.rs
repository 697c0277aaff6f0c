//! Which files of a folder or an archive are read.

use std::collections::HashSet;
use std::path::Path;

use ignore::overrides::{Override, OverrideBuilder};

use super::error::{Error, Fault};
use super::format::Format;
use super::options::FileOptions;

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

/// The names of archives, which a glob for the files in them must let through.
const ARCHIVES: &str =
    "*.{zip,ZIP,tar,TAR,tgz,tbz,tbz2,txz,tzst,tar.gz,tar.bz2,tar.xz,tar.zst,tar.lzma}";

/// Compiles the globs of `options`, to match paths under `root`.
pub fn globs(root: &Path, options: &FileOptions) -> Result<Override, Error> {
    let (mut builder, patterns) = (OverrideBuilder::new(root), &options.globs);
    // A later glob overrules an earlier one, so the user can still leave an archive out.
    let passes_archives = options.unpack && patterns.iter().any(|it| !it.starts_with('!'));
    let unfit =
        |pattern: &str, cause: ignore::Error| Fault::malformed(cause.to_string()).at(pattern, None);
    for pattern in
        passes_archives.then_some(ARCHIVES).into_iter().chain(patterns.iter().map(String::as_str))
    {
        builder.add(pattern).map_err(|cause| unfit(pattern, cause))?;
    }
    builder.build().map_err(|cause| unfit(&patterns.join(" "), cause))
}

/// Whether `globs` leave out the file at `path` in an archive, or a folder that holds it.
pub fn is_excluded(globs: &Override, path: &str) -> bool {
    let mut folders = path.match_indices('/').map(|(end, _)| &path[..end]);
    globs.matched(path, false).is_ignore()
        || folders.any(|folder| globs.matched(folder, true).is_ignore())
}

/// Tells other tools' indexes from documents.
#[derive(Default)]
pub struct SideFiles {
    /// The stems of the sequence files seen so far. The file `a.fa.gz` gives `a`, `a.fa` and `a.fa.gz`.
    stems: HashSet<String>,
}

impl SideFiles {
    /// Takes note of the file `name`, which may have others beside it.
    pub fn meet(&mut self, name: &str) {
        if Format::of_name(name).is_some_and(Format::is_sequence) {
            self.stems.extend(
                name.match_indices('.')
                    .map(|(dot, _)| &name[..dot])
                    .chain([name])
                    .map(String::from),
            );
        }
    }

    pub fn has(&self, name: &str) -> bool {
        let (lower, (stem, extension)) =
            (name.to_ascii_lowercase(), name.rsplit_once('.').unwrap_or_default());
        SIDE_FILES.iter().any(|ending| lower.ends_with(ending))
            || MAYBE_SIDE_FILES.iter().any(|it| it.eq_ignore_ascii_case(extension))
                && self.stems.contains(stem)
    }
}
