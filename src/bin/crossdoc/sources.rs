//! The sources of a comparison: regions, records, documents, or texts from outside the index.

use std::borrow::Cow;
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

use anyhow::Result;
use bytes::Bytes;
use crossdoc::input::{Grouping, Options, Region};
use crossdoc::{Batch, DocId, Record, Shards, Source, Span};
use indicatif::ProgressBar;

use crate::excerpt::Excerpt;
use crate::names;
use crate::plot::Axis;
use crate::query::RegionFile;
use crate::reading::{self, RereadArgs};
use crate::report::{self, counted};
use crate::spans::in_record;
use crate::texts::{Text, Texts};

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("sources").required(true)))]
pub struct SourceArgs {
    /// A region, NAME:FIRST-LAST, 1-based and inclusive, or a whole record or document
    #[arg(group = "sources")]
    source: Vec<String>,

    /// A source a row, as BED or CSV (0-based), or as GFF, VCF or NAME:FIRST-LAST; - is standard input
    #[arg(long, value_name = "FILE", group = "sources")]
    regions: Option<PathBuf>,

    /// Take the sources from files or folders, a record each or with --by file a file each; - is standard input
    #[arg(long, value_name = "INPUT", group = "sources", num_args = 1..)]
    from: Vec<PathBuf>,

    /// Take each document of the index in turn
    #[arg(long, group = "sources")]
    all: bool,

    #[command(flatten)]
    reading: RereadArgs,
}

/// What the rows and the picture need to know of one source.
pub struct Label<'a> {
    pub name: Cow<'a, str>,
    /// The source's offsets in whatever has that name.
    pub range: Range<u64>,
    place: Place<'a>,
    /// Where the source starts when all are laid end to end.
    axis_start: u64,
}

enum Place<'a> {
    Record(Record<'a>),
    Document(DocId),
    Outside(Bytes),
}

/// The sources, as a comparison takes them.
pub type Labelled<'s, 'a> = &'s mut dyn Iterator<Item = (Rc<Label<'a>>, Source)>;

impl<'a> Label<'a> {
    fn of_region(Region { record, span, .. }: Region<'a>) -> (Self, Source) {
        (
            Self::new(record.name.into(), in_record(record, span.range()), Place::Record(record)),
            span.into(),
        )
    }

    pub fn of_document(index: &'a Shards, id: DocId) -> Result<(Self, Source)> {
        Ok((
            Self::new(index.name(id)?.into(), 0..index.document_len(id)?, Place::Document(id)),
            id.into(),
        ))
    }

    fn of_text(Text { name, bytes, ends, .. }: Text) -> (Self, Source) {
        let bytes = Bytes::from(bytes);
        let ends = ends.into_iter().chain([bytes.len()]);
        let records =
            ends.scan(0, |start, end| Some(bytes.slice(std::mem::replace(start, end)..end)));
        (
            Self::new(name.into(), 0..bytes.len() as u64, Place::Outside(bytes.clone())),
            Source::records(records),
        )
    }

    fn new(name: Cow<'a, str>, range: Range<u64>, place: Place<'a>) -> Self {
        Self { name, range, place, axis_start: 0 }
    }

    pub fn document(&self) -> Option<DocId> {
        match self.place {
            Place::Record(record) => Some(record.span.document()),
            Place::Document(id) => Some(id),
            Place::Outside(_) => None,
        }
    }

    /// The name of its document, which is empty for a text from outside.
    pub fn document_name(&self, index: &'a Shards) -> Result<&'a str> {
        Ok(self.document().map_or(Ok(""), |id| index.name(id))?)
    }

    /// The source's name, followed by its range if it is only part of a record.
    pub fn title(&self) -> Cow<'_, str> {
        match self.place {
            Place::Record(record) if self.range != (0..record.span.len()) => {
                format!("{}:{}-{}", self.name, self.range.start + 1, self.range.end).into()
            }
            _ => Cow::from(&*self.name),
        }
    }

    /// The name of the record that holds a `range` from one of its rows, and the offsets there.
    pub fn in_record(&self, index: &'a Shards, range: Range<u64>) -> Result<(&str, Range<u64>)> {
        let record = match self.place {
            Place::Record(record) => record,
            Place::Document(id) => index.record_at(id, range.start)?,
            Place::Outside(_) => return Ok((&self.name, range)),
        };
        Ok((record.name, in_record(record, range)))
    }

    /// The bytes of a `range` from one of its rows.
    pub fn text(&self, index: &'a Shards, range: Range<u64>) -> Result<Excerpt<'_>> {
        match &self.place {
            Place::Record(record) => Excerpt::of(index, Span::new(record.span.document(), range)),
            Place::Document(id) => Excerpt::of(index, Span::new(*id, range)),
            Place::Outside(bytes) => {
                Ok(Excerpt::Held(bytes[range.start as usize..range.end as usize].into()))
            }
        }
    }

    /// Where a `range` from one of its rows lies along the picture's axis.
    pub fn on_axis(&self, range: Range<u64>) -> Range<u64> {
        let range =
            if let Place::Record(record) = self.place { in_record(record, range) } else { range };
        range.start - self.range.start + self.axis_start
            ..range.end - self.range.start + self.axis_start
    }
}

impl SourceArgs {
    /// Hands `compare` the sources as they are read, and a bar to show its progress on. Returns the axis that they
    /// lie along. If a source cannot be read, the stream ends there and that error is returned.
    ///
    /// `has_totals` says that the rows are of whole sources. Other rows name records, so --by file changes nothing.
    pub fn stream<'a>(
        &'a self,
        index: &'a Shards,
        has_totals: bool,
        compare: impl FnOnce(Labelled<'_, 'a>, &ProgressBar) -> Result<()>,
    ) -> Result<Axis> {
        let options = self.reading.over(Options::of(index));
        if !self.from.is_empty() {
            // An index of assemblies is also asked about files of genes, so its own --by does not count here.
            let by_file =
                has_totals && self.reading.over(Options::default()).by == Some(Grouping::File);
            let texts = Texts { inputs: &self.from, options: &options, by_file };
            let mut axis = texts.stream(
                |options| match reading::reader_beside_rows(options) {
                    reader if by_file => reader,
                    reader => reader.distinct_names(),
                },
                |batches| {
                    let texts = batches.flat_map(|batch| match batch {
                        Ok(texts) => {
                            texts.into_iter().map(|text| Ok(Label::of_text(text))).collect()
                        }
                        Err(error) => vec![Err(error)],
                    });
                    lay_out(texts, &ProgressBar::hidden(), compare)
                },
            )?;
            if axis.1 != 1 {
                axis.0.name = self
                    .from
                    .iter()
                    .map(|path| path.display().to_string())
                    .collect::<Vec<_>>()
                    .join(", ");
            }
            return Ok(axis.0);
        }
        let (mut axis, count) = if let Some(path) = &self.regions {
            let given = self.reading.over(Options::default());
            let regions =
                RegionFile::new(index, path, given.encoding, given.skip_invalid).read()?;
            lay_out(regions.map(|it| it.map(Label::of_region)), &ProgressBar::hidden(), compare)?
        } else if self.all {
            let documents = index.document_ids().map(|id| Label::of_document(index, id));
            lay_out(documents, &report::bar_beside_rows("comparing", index.symbols()), compare)?
        } else {
            let named = self
                .source
                .iter()
                .map(|source| resolve(index, source))
                .collect::<Result<Vec<_>>>()?;
            let total = named.iter().map(|(label, _)| label.range.end - label.range.start).sum();
            lay_out(
                named.into_iter().map(Ok),
                &report::bar_beside_rows("comparing", total),
                compare,
            )?
        };
        if count != 1 {
            axis.name = format!("{}, end to end", counted(count, "source"));
        }
        Ok(axis)
    }
}

/// Calls `take` with each of `batches`, and moves `bar` on.
pub fn each<L, R>(
    batches: impl Iterator<Item = crossdoc::Result<Batch<L, R>>>,
    bar: &ProgressBar,
    mut take: impl FnMut(&L, Vec<R>) -> Result<()>,
) -> Result<()> {
    for batch in batches {
        let Batch { label, rows, searched, .. } = batch?;
        take(&label, rows)?;
        bar.inc(searched);
    }
    Ok(())
}

/// Lays the sources end to end on an axis as they pass to `compare`. Returns the axis, which is named after the
/// first source, and the number of sources.
fn lay_out<'a>(
    sources: impl Iterator<Item = Result<(Label<'a>, Source)>>,
    bar: &ProgressBar,
    compare: impl FnOnce(Labelled<'_, 'a>, &ProgressBar) -> Result<()>,
) -> Result<(Axis, u64)> {
    let (mut axis, mut count, mut failure) = (Axis { name: String::new(), range: 0..0 }, 0, None);
    let sound =
        sources.map_while(|source| source.map_err(|error| failure = Some(error)).ok()).fuse();
    let mut labelled = sound.map(|(label, source)| {
        if count == 0 {
            axis =
                Axis { name: label.name.to_string(), range: label.range.start..label.range.start };
        }
        let axis_start = axis.range.end;
        (axis.range.end, count) = (axis_start + (label.range.end - label.range.start), count + 1);
        (Rc::new(Label { axis_start, ..label }), source)
    });
    compare(&mut labelled, bar)?;
    drop(labelled);
    failure.map_or(Ok((axis, count)), Err)
}

/// Finds the source that a name or a region means. If a record and a document share the name but differ in their
/// text, the record wins.
fn resolve<'a>(index: &'a Shards, source: &str) -> Result<(Label<'a>, Source)> {
    match (index.resolve_record(source), index.resolve_document(source)) {
        (None, Some(id)) => Label::of_document(index, id),
        (Some(record), Some(id))
            if record.span.len() == index.document_len(id)? && record.span.document() == id =>
        {
            Label::of_document(index, id)
        }
        _ => names::region(index, source).map(Label::of_region),
    }
}
