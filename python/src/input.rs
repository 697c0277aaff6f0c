//! Documents and queries on their way in: from files through the library's readers, or from a Python iterator.

use std::path::PathBuf;

use crossdoc::input::{
    Event, Fault, Format, Grouping, Header, Options, Reader, RegionOptions, Regions, Sink, Summary,
};
use crossdoc::{Builder, IndexWriter, Kind, Shards, Strand};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::PyIterator;

use crate::columns::copy_of;
use crate::failure::{Failure, Result};
use crate::reading::{Reading, named};
use crate::watch::{Reporter, Watch, detached};

/// What is taken from an iterator each time that the GIL is. A document weighs 1 kB more than it has.
const BATCH_BYTES: usize = 1 << 20;
const DOCUMENT_WEIGHT: usize = 1 << 10;

/// What is to be indexed.
#[derive(FromPyObject)]
pub struct Input {
    /// Pairs of a name and bytes.
    pairs: Py<PyIterator>,
    files: Vec<PathBuf>,
    pub reading: Reading,
    /// Names that files outside this build have too.
    shared_names: Vec<PyBackedStr>,
    /// The files that the pairs come from.
    origins: Vec<PathBuf>,
}

impl Input {
    /// Gives the documents to `writer`, and builds the index.
    pub fn commit(
        &self,
        writer: IndexWriter<'_>,
        options: &Options,
        watch: &Watch,
    ) -> Result<Shards> {
        let mut writer =
            writer.configure(|it| self.origins.iter().fold(it, Builder::as_private_as));
        self.shared_names.iter().for_each(|name| writer.share_name(name));
        while let batch = self.next_pairs()?
            && !batch.is_empty()
        {
            batch.iter().try_for_each(|(name, bytes)| writer.add(name, bytes))?;
            watch.tick("reading", 0, 1)?;
        }
        if !self.files.is_empty()
            && writer.read(&self.files, options, |event| watch.warn_of(event))?.records == 0
        {
            return Err(Failure::value("found no documents in the inputs"));
        }
        Ok(writer.commit()?)
    }

    fn next_pairs(&self) -> Result<Vec<(PyBackedStr, PyBackedBytes)>> {
        Python::attach(|py| {
            let (mut pairs, mut batch, mut weight) = (self.pairs.bind(py).clone(), Vec::new(), 0);
            while weight < BATCH_BYTES
                && let Some(pair) = pairs.next()
            {
                let (name, bytes): (PyBackedStr, PyBackedBytes) = pair?.extract()?;
                weight += bytes.len() + DOCUMENT_WEIGHT;
                batch.push((name, bytes));
            }
            Ok(batch)
        })
    }
}

/// Reads `files` into `sink`. Notices and skipped lines become warnings.
fn read_watched(
    reader: Reader<'_>,
    files: &[PathBuf],
    sink: &mut dyn Sink,
    watch: &Watch,
) -> Result<Summary> {
    let control = |read, total: u64| {
        watch.go_on("reading", (read as f64 / total.max(1) as f64).min(1.0), false)
    };
    Ok(reader.on_event(|event| watch.warn_of(event)).with_control(control).read(files, sink)?)
}

/// Hands each whole record to a Python function.
struct Calling {
    take: Py<PyAny>,
    name: String,
    /// Whether the record belongs to the source of the last.
    goes_on: bool,
    bytes: Vec<u8>,
}

impl Sink for Calling {
    fn start(&mut self, header: &Header<'_>) -> Result<(), Fault> {
        if header.is_grouped { header.file } else { header.name }.clone_into(&mut self.name);
        self.goes_on = header.is_grouped && !header.is_first;
        Ok(())
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        let too_long =
            |_| Failure::from(PyMemoryError::new_err("the record does not fit in memory"));
        self.bytes.try_reserve(bytes.len()).map_err(too_long).map_err(Failure::into_fault)?;
        self.bytes.extend_from_slice(bytes);
        Ok(())
    }

    fn end(&mut self) -> Result<(), Fault> {
        let bytes = std::mem::take(&mut self.bytes);
        let call = |py: Python<'_>| {
            Ok(self.take.call1(py, (&self.name, copy_of(py, &bytes)?, self.goes_on))?)
        };
        Python::attach(call).map(drop).map_err(Failure::into_fault)
    }
}

/// Calls `take` for each record of `files`, with the name of its source, its bytes, and whether it goes on with the
/// last source. `stored` is how an index has read its own, and has no say in what a source is.
#[pyfunction]
pub fn read(
    py: Python<'_>,
    files: Vec<PathBuf>,
    reading: Reading,
    stored: Reading,
    take: Py<PyAny>,
    progress: Reporter,
) -> Result<()> {
    detached(py, progress, |watch| {
        let mut options = reading.over(stored.options()?)?;
        options.by = reading.options()?.by;
        let mut sink = Calling { take, name: String::new(), goes_on: false, bytes: Vec::new() };
        let reader = match Reader::new(&options) {
            reader if options.by == Some(Grouping::File) => reader,
            reader => reader.distinct_names(),
        };
        read_watched(reader, &files, &mut sink, watch).map(drop)
    })
}

/// The name and the bytes of each literal in `file`, for the index `shards`.
#[pyfunction]
pub fn read_patterns(
    py: Python<'_>,
    shards: &crate::shards::Shards,
    file: PathBuf,
    reading: Reading,
) -> Result<Vec<(String, Vec<u8>)>> {
    detached(py, None, |watch| {
        let (options, mut patterns) = (reading.options()?, Vec::new());
        let reader = Reader::new(&options).patterns(shards.0.typing());
        if read_watched(reader, &[file], &mut patterns, watch)?.files.contains_key(&Format::Lines) {
            patterns.retain(|(_, line)| !line.is_empty());
        }
        Ok(patterns)
    })
}

/// The record, the start, the end, and the label of a region, and whether it is on the reverse strand.
type Region = (String, u64, u64, Option<Vec<u8>>, bool);

#[pyfunction]
pub fn read_regions(
    py: Python<'_>,
    shards: &crate::shards::Shards,
    file: PathBuf,
    reading: Reading,
    has_strands: bool,
) -> Result<Vec<Region>> {
    detached(py, None, |watch| {
        let (given, mut options, mut found) =
            (reading.options()?, RegionOptions::default(), Vec::new());
        (options.encoding, options.has_strands) = (given.encoding, has_strands);
        let regions = Regions::open(&shards.0, file, &options)?;
        regions.notice().into_iter().for_each(|it| watch.warn_of(Event::Notice(it)));
        for rows in regions {
            watch.tick("reading", 0, 1)?;
            shards.0.check_unchanged()?;
            for region in rows? {
                match region {
                    Err(error) if given.skip_invalid => watch.warn_of(Event::Skipped(error)),
                    region => {
                        let it = region?;
                        let start = it.span.range().start - it.record.span.range().start;
                        let is_reverse = it.strand == Some(Strand::Reverse);
                        found.push((
                            it.record.name.into(),
                            start,
                            start + it.span.len(),
                            it.label,
                            is_reverse,
                        ));
                    }
                }
            }
        }
        Ok(found)
    })
}

/// Counts bytes, and keeps the names that a file gives, which other files may give too.
struct Survey {
    has_name_field: bool,
    names: Vec<String>,
    bytes: u64,
}

impl Sink for Survey {
    fn start(&mut self, header: &Header<'_>) -> Result<(), Fault> {
        if self.has_name_field || header.format.is_sequence() {
            self.names.push(header.name.into());
        }
        Ok(())
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        self.bytes += bytes.len() as u64;
        Ok(())
    }
}

/// The bytes of the records of `file`, the names that it gives them, and its kind if it has one.
#[pyfunction]
pub fn survey(
    py: Python<'_>,
    file: PathBuf,
    reading: Reading,
) -> Result<(u64, Vec<String>, Option<String>)> {
    detached(py, None, |watch| {
        let mut sink =
            Survey { has_name_field: reading.name_field.is_some(), names: Vec::new(), bytes: 0 };
        let summary = read_watched(Reader::new(&reading.options()?), &[file], &mut sink, watch)?;
        Ok((sink.bytes, sink.names, summary.kinds.keys().next().map(Kind::to_string)))
    })
}

/// The kind of an index of `files`, each a name and the kind that its survey gave.
#[pyfunction]
pub fn kind_of(files: Vec<(String, String)>, both_strands: Option<bool>) -> Result<String> {
    let mut summary = Summary::default();
    for (file, kind) in files {
        summary.kinds.entry(named(Kind::ALL, &kind)?).or_insert(file);
    }
    Ok(summary.kind(both_strands)?.to_string())
}
