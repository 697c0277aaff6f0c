//! Expands the inputs into files, and names them.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use walkdir::WalkDir;

use crate::report;

pub struct InputFile {
    pub path: PathBuf,
    pub name: String,
    /// 0 if unknown.
    pub size: u64,
}

pub fn list(inputs: &[PathBuf], index: Option<&Path>) -> Result<Vec<InputFile>> {
    let index = index.and_then(|index| index.canonicalize().ok());
    let is_index = |path: &Path| index.is_some() && path.canonicalize().ok() == index;
    let mut files = Vec::new();
    for path in inputs {
        let name = name_of(path);
        let metadata =
            (name != "-").then(|| path.metadata()).transpose().with_context(|| name.clone())?;
        if metadata.as_ref().is_some_and(|metadata| metadata.is_dir()) {
            let prefix = if inputs.len() > 1 {
                format!("{}/", name.trim_end_matches('/'))
            } else {
                String::new()
            };
            files
                .extend(in_folder(path, &prefix)?.into_iter().filter(|file| !is_index(&file.path)));
        } else if metadata.is_some() && is_index(path) {
            bail!("{name} is both an input and the index");
        } else {
            files.push(InputFile {
                path: path.clone(),
                name,
                size: metadata.map_or(0, |it| it.len()),
            });
        }
    }
    let mut names: Vec<&str> = files.iter().map(|file| file.name.as_str()).collect();
    names.sort_unstable();
    if let Some(pair) = names.windows(2).find(|pair| pair[0] == pair[1]) {
        bail!("{} is given twice", pair[0]);
    }
    Ok(files)
}

fn in_folder(folder: &Path, prefix: &str) -> Result<Vec<InputFile>> {
    let is_hidden = |path: &Path| {
        path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    };
    let walk = WalkDir::new(folder).follow_links(true).into_iter();
    let mut files = Vec::new();
    for entry in walk.filter_entry(|entry| entry.depth() == 0 || !is_hidden(entry.path())) {
        let entry = match entry {
            // Editors leave hidden links that lead nowhere.
            Err(error) if error.depth() > 0 && error.path().is_some_and(is_hidden) => continue,
            Err(error) => match (error.path(), error.io_error()) {
                (Some(path), Some(cause)) => bail!("{}: {cause}", path.display()),
                _ => bail!("{error}"),
            },
            Ok(entry) => entry,
        };
        if entry.file_type().is_file() {
            let name = prefix.to_owned() + &name_of(entry.path().strip_prefix(folder)?);
            files.push(InputFile { name, size: entry.metadata()?.len(), path: entry.into_path() });
        } else if !entry.file_type().is_dir() {
            report::notice(format_args!(
                "{} is not an ordinary file, and is left out",
                entry.path().display()
            ));
        }
    }
    files.sort_unstable_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
    Ok(files)
}

/// Names are UTF-8, so any other byte of a path is written as in a URL.
fn name_of(path: &Path) -> String {
    let mut name = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        name += chunk.valid();
        name.extend(chunk.invalid().iter().map(|byte| format!("%{byte:02X}")));
    }
    if path.to_str().is_none() {
        report::notice(format_args!("a file name is not UTF-8, and becomes {name}"));
    }
    name
}
