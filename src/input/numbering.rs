//! The numbers that lines have in the files that they came from.
//!
//! An index stores which of its documents were read by line: its metadata has the numbers of the documents at which
//! that starts and stops, beside the number of documents that they were counted among.

use serde_json::{Map, Value};

use super::format::{Format, extension};
use super::options::Options;
use crate::{DocId, Kind, Shards, TextLine};

const METADATA_KEY: &str = "lines";
const DOCUMENTS_KEY: &str = "documents";

/// Numbers lines as `grep -n` does in their files.
///
/// A record that [`Format::Lines`] made is itself one line of a file, and has that line's number in its name. Any
/// other line keeps its number in its record.
///
/// ```
/// use crossdoc::input::{Format, LineNumbers, Options};
/// # use crossdoc::{Builder, IndexWriter, Output};
///
/// let mut options = Options::default();
/// options.format = Some(Format::Lines);
/// let mut writer = IndexWriter::create(&Output::default(), Builder::new(), &options, |_| std::ops::ControlFlow::Continue(()))?;
/// writer.read_from("app.log", "started\ndisk full\n".as_bytes(), &options, drop)?;
/// let index = writer.commit()?;
/// let line = index.lines().line_at(index.find("app.log#2").unwrap(), 0)?;
/// assert_eq!(LineNumbers::of(&index).number(line)?, 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct LineNumbers<'a> {
    index: &'a Shards,
    options: Options,
    /// An index of format 1 to 3 has none, and nor has one that a `Builder` made alone.
    runs: Option<LineRuns>,
}

impl<'a> LineNumbers<'a> {
    /// Reads what `index` has stored.
    pub fn of(index: &'a Shards) -> Self {
        // A shard that is opened alone has the runs of its whole folder, which are not its own.
        let json = Options::json_of(index)
            .filter(|json| json.get(DOCUMENTS_KEY).is_none_or(|it| it == index.document_count()));
        let edges = json.and_then(|mut it| serde_json::from_value(it.remove(METADATA_KEY)?).ok());
        let runs = edges.map(|edges| LineRuns { edges, documents: 0 });
        Self { index, options: Options::of(index), runs }
    }

    /// The number of `line`, from 1.
    ///
    /// # Errors
    ///
    /// As [`Shards::record_at`].
    pub fn number(&self, line: TextLine) -> Result<u64, crate::Error> {
        let record = self.index.record_at(line.span.document(), line.span.range().start)?;
        let own = record.name.rsplit_once('#').and_then(|(_, number)| number.parse().ok());
        Ok(own.filter(|_| self.is_by_line(line.span.document())).unwrap_or(line.number))
    }

    pub(crate) fn is_by_line(&self, document: DocId) -> bool {
        let Some(LineRuns { edges, .. }) = &self.runs else {
            return self.options.format == Some(Format::Lines) || self.is_named_as_line(document);
        };
        edges.partition_point(|&edge| edge <= document.0) % 2 == 1
    }

    /// With nothing stored, lines are known by their names: `FILE#1` and on, where `FILE` has no records of its own.
    fn is_named_as_line(&self, document: DocId) -> bool {
        let first = self.index.records(document).ok().and_then(|mut records| records.next());
        let Some((file, _)) = first.and_then(|it| it.name.rsplit_once('#')) else { return false };
        // A header or a field may give a name such as `HG002#2`, whose first part has no extension.
        let gives_names = self.options.name_field.is_some() || self.index.kind() != Kind::Text;
        extension(file).map_or(!gives_names, |it| it != "json" && Format::of_name(file).is_none())
            && self.index.find_record(&format!("{file}#1")).is_some()
    }
}

/// Which of the documents so far were read by line.
#[derive(Debug, Default)]
pub struct LineRuns {
    /// The first document of each run, and the one after its last.
    edges: Vec<u64>,
    documents: u64,
}

impl LineRuns {
    pub fn push(&mut self, is_by_line: bool) {
        self.edges.extend((is_by_line != (self.edges.len() % 2 == 1)).then_some(self.documents));
        self.documents += 1;
    }

    pub fn store(&self, metadata: &mut Map<String, Value>) {
        metadata.insert(METADATA_KEY.into(), self.edges.clone().into());
        // What holds for all the documents holds for any part of them.
        match self.edges[..] {
            [] | [0] => metadata.remove(DOCUMENTS_KEY),
            _ => metadata.insert(DOCUMENTS_KEY.into(), self.documents.into()),
        };
    }
}
