//! The user's globs, for one folder or archive.

use std::path::{Path, PathBuf, absolute};
use std::rc::Rc;

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::error::{Error, Fault};
use super::options::FileOptions;

#[derive(Clone, Default)]
pub struct Globs {
    /// Each glob, and whether it chooses what it matches, rather than leaving that out.
    globs: Rc<[(Gitignore, bool)]>,
    /// Whether a file that no glob matches is left out.
    is_narrow: bool,
    /// For an archive, its path under each folder or archive that it lies in.
    outer: Vec<PathBuf>,
}

impl Globs {
    /// The globs of `options`, for the input at `path`.
    pub fn new(options: &FileOptions, path: &Path) -> Result<Self, Error> {
        let compile = |given: &String| {
            let (glob, chooses) =
                given.strip_prefix('!').map_or((&**given, true), |it| (it, false));
            let mut builder = GitignoreBuilder::new(".");
            builder.allow_unclosed_class(false);
            // With the `!`, a glob that starts with `#` is no comment.
            let added = [glob.into()]
                .into_iter()
                .chain(anchored(glob, path, options.label.as_deref()))
                .try_for_each(|glob| builder.add_line(None, &format!("!{glob}")).map(drop));
            let built = added.and_then(|()| builder.build());
            Ok((
                built.map_err(|cause| Fault::malformed(cause.to_string()).at(given, None))?,
                chooses,
            ))
        };
        let globs: Rc<[_]> = options.globs.iter().map(compile).collect::<Result<_, Error>>()?;
        Ok(Self { is_narrow: globs.iter().any(|&(_, chooses)| chooses), globs, outer: Vec::new() })
    }

    /// Whether the entry at `path` is left out. One that `holds_files` need not match, since those may.
    pub fn leave_out(&self, path: &Path, is_folder: bool, holds_files: bool) -> bool {
        self.verdict(path, is_folder).map_or(self.is_narrow && !holds_files, |chooses| !chooses)
    }

    /// The globs for the files of the archive at `path`. If the archive itself is chosen, so are they.
    pub fn inside(&self, path: &Path) -> Self {
        let is_narrow = self.is_narrow && self.verdict(path, false).is_none();
        Self { globs: self.globs.clone(), is_narrow, outer: self.spellings(path).collect() }
    }

    /// What the last glob that matches `path` says.
    fn verdict(&self, path: &Path, is_folder: bool) -> Option<bool> {
        let matches = |glob: &Gitignore| {
            self.spellings(path).any(|it| !glob.matched(it, is_folder).is_none())
        };
        self.globs.iter().rev().find(|(glob, _)| matches(glob)).map(|&(_, chooses)| chooses)
    }

    fn spellings(&self, path: &Path) -> impl Iterator<Item = PathBuf> {
        self.outer.iter().map(move |outer| outer.join(path)).chain([path.into()])
    }
}

/// If `glob` starts with the path of `input`, however either is spelled, or with its `label`, gives the rest of it as
/// a glob from the top of the input.
fn anchored(glob: &str, input: &Path, label: Option<&str>) -> Vec<String> {
    let mut tops = vec![absolute(input), input.canonicalize()];
    tops.extend(label.map(absolute));
    let wholes = [glob, glob.trim_start_matches('/')].map(absolute);
    let rests = wholes
        .iter()
        .flatten()
        .flat_map(|whole| tops.iter().flatten().flat_map(|top| whole.strip_prefix(top)));
    let steps = rests
        .map(|rest| rest.iter().map(|step| format!("/{}", step.display())).collect::<String>());
    let end = if glob.ends_with('/') { "/" } else { "" };
    // A leading `./` can also mean the top of the input.
    let own = glob.strip_prefix("./").map(|rest| format!("/{rest}"));
    steps.filter(|rest| !rest.is_empty()).map(|rest| rest + end).chain(own).collect()
}
