//! What git ignores in one folder or archive.
//!
//! The ignore crate matches the lines. Its walker is not used, since that cannot say what it has left out, nor enter
//! an archive.

use std::collections::HashMap;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder, gitconfig_excludes_path};

#[derive(Default)]
pub struct Ignored {
    /// The real path of the folder that other paths are under. An archive has none.
    root: PathBuf,
    /// The rules of each folder that has a `.gitignore`.
    rules: HashMap<PathBuf, Gitignore>,
    /// The weaker rules at the top of each repository. None from further up reach into it.
    tops: HashMap<PathBuf, Gitignore>,
}

impl Ignored {
    /// Starts at `folder`, with the rules of the folders above it that are in its repository.
    pub fn in_folder(folder: &Path) -> io::Result<Self> {
        let root = folder.canonicalize()?;
        let height = root.ancestors().position(|it| it.join(".git").exists()).unwrap_or(0);
        let mut ignored = Self { root: root.clone(), ..Self::default() };
        root.ancestors().take(height + 1).try_for_each(|it| ignored.enter(it)).map(|()| ignored)
    }

    /// Reads the rules of `folder` from the disk. Like git, it passes over a file that it cannot read.
    pub fn enter(&mut self, folder: &Path) -> io::Result<()> {
        let read = |path: PathBuf| path.is_file().then(|| fs::read(path).ok()).flatten();
        let folder = self.root.join(folder);
        if let Some(text) = read(folder.join(".gitignore")) {
            self.rules.insert(folder.clone(), compile(&[text])?);
        }
        if folder.join(".git").exists() {
            let files = gitconfig_excludes_path()
                .into_iter()
                .chain([git_folder(&folder).join("info/exclude")]);
            self.tops.insert(folder, compile(&Vec::from_iter(files.filter_map(read)))?);
        }
        Ok(())
    }

    /// Whether the file at `path` in an archive has rules.
    pub fn has_rules(path: &Path) -> bool {
        path.ends_with(".gitignore") || path.ends_with(".git/info/exclude")
    }

    /// Takes in the `text` of such a file.
    pub fn add(&mut self, path: &Path, text: Vec<u8>) -> io::Result<()> {
        let (rules, steps) =
            if path.ends_with("exclude") { (&mut self.tops, 3) } else { (&mut self.rules, 1) };
        rules.insert(path.ancestors().nth(steps).unwrap_or(path).into(), compile(&[text])?);
        Ok(())
    }

    /// Whether the nearest rule that matches `path` itself ignores it.
    pub fn has(&self, path: &Path, is_folder: bool) -> bool {
        let path = self.root.join(path);
        for folder in path.ancestors().skip(1) {
            let (inside, top) = (path.strip_prefix(folder).unwrap_or(&path), self.tops.get(folder));
            let mut matches = self
                .rules
                .get(folder)
                .into_iter()
                .chain(top)
                .map(|it| it.matched(inside, is_folder));
            match matches.find(|it| !it.is_none()) {
                None if top.is_none() => {}
                found => return found.is_some_and(|it| it.is_ignore()),
            }
        }
        false
    }
}

/// A glob or a path as text. A glob is UTF-8, so any other byte becomes a `?`, which matches it.
pub fn matchable(bytes: &[u8]) -> String {
    encoding_rs::UTF_8.decode(bytes).0.replace(char::REPLACEMENT_CHARACTER, "?")
}

/// Compiles the lines of `files`, of which a later one overrules an earlier. A line that is no glob matches nothing.
fn compile(files: &[Vec<u8>]) -> io::Result<Gitignore> {
    let mut builder = GitignoreBuilder::new(".");
    for file in files {
        matchable(file).lines().for_each(|line| drop(builder.add_line(None, line)));
    }
    builder.build().map_err(io::Error::other)
}

/// Where the repository at `top` keeps its own files. In a worktree or a submodule, `.git` only names another folder.
fn git_folder(top: &Path) -> PathBuf {
    let named = |file: PathBuf, prefix| {
        Some(PathBuf::from(fs::read_to_string(file).ok()?.strip_prefix(prefix)?.trim()))
    };
    let own = top.join(named(top.join(".git"), "gitdir:").unwrap_or(".git".into()));
    own.join(named(own.join("commondir"), "").unwrap_or_default())
}
