//! Builds, changes and merges indexes, by the same calls as the command.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crossdoc::input::Options;
use crossdoc::{Builder, Fold, IndexWriter, Kind};
use pyo3::prelude::*;

use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::output::Output;
use crate::reading::{named, parsed};
use crate::shards::Shards;
use crate::watch::{Reporter, detached};

/// What the index is to be like.
#[derive(FromPyObject)]
pub struct Shape {
    profile: Option<String>,
    sample_rate: Option<u64>,
    scan_below: Option<u64>,
    /// In these two, 0 stands for none.
    link_threshold: Option<u64>,
    summary_rows: Option<u64>,
    store_text: Option<String>,
    max_size: Option<u64>,
    kind: Option<String>,
    both_strands: Option<bool>,
    /// The names of foldings to add to the defaults, or with "none" to have in their place.
    fold: Vec<String>,
    keep_case: bool,
}

impl Shape {
    fn builder(&self) -> Result<Builder> {
        let mut builder = parsed(&self.profile)?.into_iter().fold(Builder::new(), Builder::profile);
        builder = self.sample_rate.into_iter().fold(builder, Builder::sample_rate);
        builder = self.scan_below.into_iter().fold(builder, Builder::scan_below);
        let given = |number: Option<u64>| number.map(|it| (it > 0).then_some(it)).into_iter();
        builder = given(self.link_threshold).fold(builder, Builder::link_threshold);
        builder = given(self.summary_rows).fold(builder, Builder::summary_rows);
        builder = parsed(&self.store_text)?.into_iter().fold(builder, Builder::store_text);
        builder = self.max_size.into_iter().fold(builder, Builder::max_size);
        if self.fold.iter().any(|name| name == "none") {
            builder = Fold::ALL.iter().fold(builder, |builder, &fold| builder.fold(fold, false));
        }
        if self.keep_case {
            builder = builder.fold_case(false);
        }
        for name in self.fold.iter().filter(|&name| name != "none") {
            builder = builder.fold(named(Fold::ALL, name)?, true);
        }
        let kind = self.kind.as_deref().map(|name| named(Kind::ALL, name)).transpose()?;
        builder = kind.into_iter().fold(builder, Builder::kind);
        Ok(self.both_strands.into_iter().fold(builder, Builder::both_strands))
    }
}

/// An index that is open, or the path of one that is to be opened once the output is locked.
#[derive(FromPyObject)]
pub enum Base {
    Open(Py<Shards>),
    Path(PathBuf),
}

#[pyfunction]
pub fn build(
    py: Python<'_>,
    input: Input,
    shape: Shape,
    output: Output,
    progress: Reporter,
) -> Result<Shards> {
    detached(py, progress, |watch| {
        let options = input.reading.options()?;
        let writer =
            IndexWriter::create(&output.into(), shape.builder()?, &options, watch.listener())?;
        input.commit(writer, &options, watch).map(Shards::from)
    })
}

/// Removes the documents called `removed` from `base`, and adds those of `input`.
#[pyfunction]
pub fn change(
    py: Python<'_>,
    base: Base,
    removed: Vec<String>,
    input: Input,
    output: Output,
    max_size_and_both_strands: (Option<u64>, Option<bool>),
    progress: Reporter,
) -> Result<Shards> {
    let (max_size, both_strands) = max_size_and_both_strands;
    detached(py, progress, |watch| {
        let (output, mut stored) = (output.into(), Options::default());
        let mut choose = |old: &crossdoc::Shards| -> Result<BTreeSet<_>> {
            if both_strands.is_some_and(|both| both != old.has_both_strands()) {
                return Err(Failure::value("an index keeps the strands that it was built with"));
            }
            stored = Options::of(old);
            let mut ids = BTreeSet::new();
            for name in &removed {
                let found = old.find(name).map_or_else(|| old.find_within(name), |id| vec![id]);
                ids.extend(
                    Some(found)
                        .filter(|it| !it.is_empty())
                        .ok_or_else(|| Failure::unknown_document(name))?,
                );
            }
            Ok(ids)
        };
        let writer = match &base {
            Base::Open(old) => {
                let old = &old.get().0;
                old.check_unchanged()?;
                IndexWriter::rebuild(&output, old, choose(old)?, watch.listener())?
            }
            Base::Path(_) => IndexWriter::change(&output, choose, watch.listener())?,
        };
        let writer = writer.configure(|builder| {
            let builder = both_strands.into_iter().fold(builder, Builder::both_strands);
            max_size.into_iter().fold(builder, Builder::max_size)
        });
        input.commit(writer, &input.reading.over(stored)?, watch).map(Shards::from)
    })
}

#[pyfunction]
pub fn merge(py: Python<'_>, base: Base, output: Output, progress: Reporter) -> Result<Shards> {
    detached(py, progress, |watch| {
        let writer = match &base {
            Base::Open(old) => IndexWriter::rebuild(
                &output.into(),
                &old.get().0,
                BTreeSet::new(),
                watch.listener(),
            ),
            Base::Path(path) => IndexWriter::merge(&output.into(), path, watch.listener()),
        };
        Ok(Shards::from(writer?.commit()?))
    })
}

/// Refuses a folder that could not take shards, as a local build would, before any are built for it.
#[pyfunction]
pub fn check_folder(py: Python<'_>, output: Output) -> Result<()> {
    detached(py, None, |watch| {
        Ok(IndexWriter::create(
            &output.into(),
            Builder::new(),
            &Options::default(),
            watch.listener(),
        )
        .map(drop)?)
    })
}

#[pyfunction]
pub fn assemble(py: Python<'_>, output: Output, files: Vec<String>) -> Result<Shards> {
    detached(py, None, |watch| {
        Ok(Shards::from(IndexWriter::assemble(&output.into(), &files, watch.listener())?))
    })
}
