mod picture;

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use crossdoc::{PassageFrom, Shards};
use picture::Picture;

use crate::comparing::{CompareArgs, Rows};
use crate::open::IndexArgs;
use crate::sources::{self, Label, SourceArgs};
use crate::table::{self, Cell, Style, Table};
use crate::{names, plot};

/// Find the passages that a region or a file shares with documents
///
/// Writes source, start, end, target, target_start, strand and count, 0-based and half-open: each
/// substring of the source that occurs in the target and lies inside no longer one, by start, with its
/// first occurrence there. With no --in, the target is the first other document that holds the
/// substring.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  crossdoc shared notes.xdoc essay.txt --min-length 60
  crossdoc shared genomes.xdoc chr1:1-500k --in chr2 --svg dots.svg
  crossdoc shared genomes.xdoc --from new.fa.gz")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,

    /// Search this document; may be repeated [default: all others at once]
    #[arg(long = "in", value_name = "TARGET", allow_hyphen_values = true)]
    targets: Vec<String>,

    /// Leave out passages shorter than this, in bytes
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u64).range(1..))]
    min_length: u64,

    /// Trim each passage to whole words of its source
    #[arg(long, short)]
    word: bool,

    /// Add a column with the document of each target
    #[arg(long)]
    with_document: bool,

    /// Add a column with the text of each passage
    #[arg(long)]
    text: bool,

    /// Also draw a picture: a dot plot for one --in, and otherwise a track for each document
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    #[command(flatten)]
    compare: CompareArgs,

    #[command(flatten)]
    style: Style,

    #[command(flatten)]
    sources: SourceArgs,
}

pub fn run(args: Args) -> Result<()> {
    let index = &args.index.open()?;
    let targets = names::documents(index, &args.targets)?;
    let mut comparison = args.compare.start(index, Some(args.min_length)).whole_words(args.word);
    if !targets.is_empty() {
        comparison = comparison.targets(targets.clone());
    }
    args.svg.as_deref().map_or(Ok(()), plot::check_replaceable)?;
    let (mut picture, mut rows) =
        (args.svg.as_ref().map(|_| Picture::default()), Rows::new(args.svg.is_some()));
    let optional = [(args.with_document, "document"), (args.text, "text")];
    let columns = table::columns(
        &["source", "start", "end", "target", "target_start", "strand", "count"],
        &optional,
    );

    let axis = args.sources.stream(index, false, |sources, bar| {
        let table = rows.start(args.style, &columns)?;
        sources::each(comparison.shared_many(sources)?, bar, |label, passages| {
            passages.iter().try_for_each(|passage| {
                picture.iter_mut().for_each(|picture| picture.add(label, passage));
                rows.write(|out| write_row(&args, index, label, passage, &table, out))
            })
        })
    })?;
    if let Some((picture, path)) = picture.zip(args.svg.as_deref()) {
        picture.save(path, index, axis, &targets)?;
    }
    rows.finish()
}

fn write_row<'a>(
    args: &Args,
    index: &'a Shards,
    label: &Label<'a>,
    passage: &PassageFrom,
    table: &Table,
    out: &mut impl Write,
) -> Result<()> {
    let PassageFrom { source, target, hit, count, .. } = passage;
    let ((name, range), holder) =
        (label.in_record(index, source.clone())?, index.record_at(*target, hit.start)?);
    let from = [name.into(), range.start.into(), range.end.into()];
    let to = [
        holder.name.into(),
        (hit.start - holder.span.range().start).into(),
        hit.strand.into(),
        (*count).into(),
    ];
    let document = args.with_document.then(|| index.name(*target)).transpose()?;
    let text = args.text.then(|| label.text(index, source.clone())).transpose()?;
    let optional = document.map(Cell::from).into_iter().chain(text.as_ref().map(Cell::Excerpt));
    table.row(out, from.into_iter().chain(to).chain(optional))
}
