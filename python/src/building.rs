//! Builds, changes and merges indexes, by the same calls as the command.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use crossdoc::input::{Collector, Options};
use crossdoc::{Builder, DocId};
use pyo3::prelude::*;

use crate::failure::{Failure, Result};
use crate::input::{Input, parsed};
use crate::output::Output;
use crate::shards::Shards;
use crate::watch::{Reporter, Watch, detached};

/// What the index is to be like.
#[derive(FromPyObject)]
pub struct Shape {
    profile: Option<String>,
    sample_rate: Option<u64>,
    scan_below: Option<u64>,
    /// 0 for no links.
    link_threshold: Option<u64>,
    store_text: Option<String>,
    max_size: Option<u64>,
    both_strands: bool,
    /// By default, if all the inputs are sequence files.
    ignore_case: Option<bool>,
}

/// Where the index goes, and what its build may take.
#[derive(FromPyObject)]
pub struct Site {
    path: Option<PathBuf>,
    shard_size: Option<u64>,
    threads: usize,
    max_memory: Option<u64>,
    temp_dir: Option<PathBuf>,
}

impl Site {
    fn give(&self, builder: Builder) -> Builder {
        let folder =
            self.path.as_deref().and_then(|it| if it.is_dir() { Some(it) } else { it.parent() });
        let builder =
            self.temp_dir.as_deref().or(folder).into_iter().fold(builder, Builder::temp_dir);
        let builder = self.max_memory.into_iter().fold(builder, Builder::max_memory);
        self.shard_size.into_iter().fold(builder, Builder::shard_size).threads(self.threads)
    }

    fn like(&self, old: &crossdoc::Shards) -> Builder {
        self.give(Builder::like(&old.indexes()[0]).metadata(old.metadata()))
    }
}

/// An index that is open, or the path of one that is to be opened once the output is locked.
#[derive(FromPyObject)]
pub enum Base {
    Open(Py<Shards>),
    Path(PathBuf),
}

impl Base {
    fn open(&self) -> Result<crossdoc::Shards> {
        match self {
            Self::Open(shards) => Ok(shards.get().0.clone()),
            Self::Path(path) => {
                crossdoc::Shards::open(path).map_err(|it| Failure::in_file(it, path))
            }
        }
    }
}

#[pyfunction]
pub fn build(
    py: Python<'_>,
    input: Input,
    shape: Shape,
    site: Site,
    progress: Reporter,
) -> Result<Shards> {
    detached(py, progress, |watch| {
        let options = input.reading.options()?;
        let mut builder =
            parsed(&shape.profile)?.into_iter().fold(Builder::new(), Builder::profile);
        builder = shape.sample_rate.into_iter().fold(builder, Builder::sample_rate);
        builder = shape.scan_below.into_iter().fold(builder, Builder::scan_below);
        let link_threshold = shape.link_threshold.map(|len| (len > 0).then_some(len));
        builder = link_threshold.into_iter().fold(builder, Builder::link_threshold);
        builder = parsed(&shape.store_text)?.into_iter().fold(builder, Builder::store_text);
        builder = shape.max_size.into_iter().fold(builder, Builder::max_size);

        let output = Output::claim(site.path.as_deref(), site.shard_size.is_some(), watch)?;
        let mut collector =
            Collector::new(site.give(builder.both_strands(shape.both_strands)), &options);
        let read = input.fill(&mut collector, &options, site.path.as_deref(), watch)?;
        let uppercase = shape.ignore_case.unwrap_or(read.has_sequences() && !read.has_text());
        output.replace(collector.finish().uppercase(uppercase), watch).map(Shards)
    })
}

/// Removes the documents called `removed` from `base`, and adds those of `input`.
#[pyfunction]
pub fn change(
    py: Python<'_>,
    base: Base,
    removed: Vec<String>,
    input: Input,
    site: Site,
    progress: Reporter,
) -> Result<Shards> {
    detached(py, progress, |watch| {
        let path = site.path.as_deref();
        let output = Output::claim(path, path.is_some_and(Path::is_dir), watch)?;
        let old =
            if let Output::Folder(writer) = &output { writer.shards()? } else { base.open()? };
        let find = |name: &String| old.find(name).ok_or_else(|| Failure::unknown_document(name));
        let removed = removed.iter().map(find).collect::<Result<BTreeSet<DocId>>>()?;
        let options = input.reading.options()?.or(Options::of(&old));

        let Output::Folder(mut writer) = output else {
            let mut collector = copy(&old, &removed, &site, watch)?;
            drop(old);
            input.fill(&mut collector, &options, path, watch)?;
            return output.replace(collector.finish(), watch).map(Shards);
        };
        let builder = old.shard_size().into_iter().fold(site.like(&old), Builder::shard_size);
        let mut collector = Collector::following(builder, &old, removed)?;
        input.fill(&mut collector, &options, path, watch)?;
        collector.prepare(&mut writer);
        watch.control(|control| writer.commit(collector.finish(), control)).map(Shards)
    })
}

#[pyfunction]
pub fn merge(py: Python<'_>, base: Base, site: Site, progress: Reporter) -> Result<Shards> {
    detached(py, progress, |watch| {
        let output = Output::claim(site.path.as_deref(), site.shard_size.is_some(), watch)?;
        let collector = copy(&base.open()?, &BTreeSet::new(), &site, watch)?;
        output.replace(collector.finish(), watch).map(Shards)
    })
}

/// Refuses a folder that could not take shards, as a local build would, before any are built for it.
#[pyfunction]
pub fn check_folder(py: Python<'_>, folder: PathBuf) -> Result<()> {
    detached(py, None, |watch| Output::claim(Some(&folder), true, watch).map(drop))
}

#[pyfunction]
pub fn assemble(
    py: Python<'_>,
    folder: PathBuf,
    files: Vec<String>,
    shard_size: u64,
) -> Result<Shards> {
    detached(py, None, |watch| {
        watch.wait(|| crossdoc::Shards::assemble(&folder, &files, shard_size)).map(Shards)
    })
}

/// A collector with the documents of `old` that are not `removed`.
fn copy(
    old: &crossdoc::Shards,
    removed: &BTreeSet<DocId>,
    site: &Site,
    watch: &Watch,
) -> Result<Collector> {
    let mut collector = Collector::rebuilding(site.like(old), old);
    let (mut done, total, mut failure) = (0, old.symbols(), None);
    let staying = old.document_ids().filter(|id| !removed.contains(id));
    let copied = collector.copy(old, staying, |len| {
        done += len;
        failure = watch.tick("extracting", done, total).err();
        if failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    copied.map_err(|error| failure.unwrap_or_else(|| error.into()))?;
    Ok(collector)
}
