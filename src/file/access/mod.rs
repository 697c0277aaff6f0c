//! Who may read a file. An index holds the text of its inputs, so it must let in nobody whom they keep out.

#[cfg(target_os = "linux")]
mod linux;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(not(unix), path = "portable.rs")]
mod system;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

pub(super) use system::Access;

/// The bits of a mode that let one read a file, and pass through a folder.
const READ: u32 = 4;
const SEARCH: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(not(unix), allow(dead_code, reason = "only Unix has these"))]
enum Reader {
    User(u32),
    Group(u32),
}

/// Some users and groups, or by default everybody.
#[derive(Clone, Debug, Default)]
pub(super) struct Readers(Option<BTreeSet<Reader>>);

impl Readers {
    /// Those who have `right` at `path`. If that cannot be told, it is nobody.
    fn of(path: &Path, right: u32) -> Self {
        Access::at(path).map_or(Self(Some(BTreeSet::new())), |access| access.allowed(right))
    }

    pub fn is_everybody(&self) -> bool {
        self.0.is_none()
    }

    fn intersect(&mut self, others: &Self) {
        if let Some(others) = &others.0 {
            self.0.get_or_insert_with(|| others.clone()).retain(|it| others.contains(it));
        }
    }
}

/// Those who may read every one of some files.
#[derive(Clone, Debug, Default)]
pub(crate) struct Audience {
    of_files: Readers,
    /// Who may pass through each folder above the files.
    folders: BTreeMap<PathBuf, Readers>,
}

impl Audience {
    #[cfg(feature = "input")]
    pub fn of(files: impl IntoIterator<Item = PathBuf>) -> Self {
        let mut audience = Self::default();
        files.into_iter().for_each(|file| audience.narrow(&file));
        audience
    }

    /// The readers of the file at `path`, whatever folders it is in.
    pub(super) fn of_file(path: &Path) -> Self {
        Self { of_files: Readers::of(path, READ), ..Self::default() }
    }

    /// Keeps only those who may also read the file at `path`. A pipe or a device keeps nobody out.
    pub fn narrow(&mut self, path: &Path) {
        if !path.is_file() {
            return;
        }
        self.of_files.intersect(&Readers::of(path, READ));
        let real = path.canonicalize().unwrap_or_default();
        for folder in real.ancestors().skip(1) {
            if self.folders.contains_key(folder) {
                break;
            }
            self.folders.insert(folder.into(), Readers::of(folder, SEARCH));
        }
    }

    #[cfg(feature = "input")]
    pub fn intersect(&mut self, other: &Self) {
        self.of_files.intersect(&other.of_files);
        self.folders.extend(other.folders.clone());
    }

    /// Who may read a copy of the files in `folder`. A folder that is above the copy too keeps people out by itself.
    pub(super) fn of_copy_in(&self, folder: &Path) -> Readers {
        let (real, mut readers) =
            (folder.canonicalize().unwrap_or_default(), self.of_files.clone());
        let left_behind = self.folders.iter().filter(|(above, _)| !real.starts_with(above));
        left_behind.for_each(|(_, allowed)| readers.intersect(allowed));
        readers
    }
}
