use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use crossdoc::{Comparison, Coverage, DocId, Shards};

use crate::comparing::{self, CompareArgs, Rows};
use crate::names;
use crate::open::IndexArgs;
use crate::plot::{self, HeatMap};
use crate::sources::{self, Label, SourceArgs};
use crate::table::{self, Cell, Style, Table};

/// Say how much of a source each other document holds
///
/// Writes source, start, end, target, covered and fraction, the fullest target first. A byte of the
/// source is covered if it lies in a window (k-mer) of --min-length that the target holds.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  crossdoc coverage genomes.xdoc --from new.fa --by file --top 3   # the nearest genomes
  crossdoc coverage genomes.xdoc --regions genes.bed --min-length 20 --min-fraction 0.5
  crossdoc coverage corpus.xdoc --from tests.jsonl --any           # how much of each is there
  crossdoc coverage corpus.xdoc --all --top 5 --max-documents 100  # near-duplicates, licences aside
  crossdoc coverage genomes.xdoc --all --matrix --svg likeness.svg")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,

    /// The length of a window, in bytes [default: 31 for nucleotides, and otherwise 50, or all of a shorter source]
    #[arg(long, alias = "length", value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    min_length: Option<u64>,

    /// Write a row for this document, even of zero; may be repeated [default: every other that holds any]
    #[arg(long = "in", value_name = "DOC", allow_hyphen_values = true)]
    targets: Vec<String>,

    /// Take the documents together, and write one row for each source, whose target is *
    #[arg(long, conflicts_with_all = ["top", "matrix", "svg"])]
    any: bool,

    /// Write only the K fullest targets of each source
    #[arg(long, value_name = "K")]
    top: Option<usize>,

    /// Write only targets that hold this much of the source, from 0 to 1
    #[arg(long, value_name = "FRACTION", value_parser = parse_fraction)]
    min_fraction: Option<f64>,

    /// Ignore windows that more than N documents hold, such as those of a licence
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    max_documents: Option<u64>,

    /// Write a row of fractions for each source, under a row of the documents
    #[arg(long, conflicts_with_all = ["top", "min_fraction", "with_document"])]
    matrix: bool,

    /// Add a column with the document of each source
    #[arg(long)]
    with_document: bool,

    /// Also draw the fractions as a heat map, with like documents together
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    #[command(flatten)]
    compare: CompareArgs,

    #[command(flatten)]
    style: Style,

    #[command(flatten)]
    sources: SourceArgs,
}

fn parse_fraction(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|fraction| (0.0..=1.0).contains(fraction))
        .ok_or("expected a number from 0 to 1, such as 0.8")
}

pub fn run(args: Args) -> Result<()> {
    let index = &args.index.open()?;
    let mut targets = names::documents(index, &args.targets)?;
    if args.matrix && targets.is_empty() {
        targets.extend(index.document_ids());
    }
    let mut comparison = args.compare.start(index, args.min_length).together(args.any);
    comparison = args.top.into_iter().fold(comparison, Comparison::top);
    comparison = args.min_fraction.into_iter().fold(comparison, Comparison::min_fraction);
    comparison = args.max_documents.into_iter().fold(comparison, Comparison::max_documents);
    if !targets.is_empty() {
        comparison = comparison.targets(targets.clone());
    }
    args.svg.as_deref().map_or(Ok(()), plot::check_replaceable)?;
    comparing::note_if_slow(index, &comparison, "--min-length");
    let (mut map, mut rows) =
        (args.svg.as_ref().map(|_| HeatMap::default()), Rows::new(args.svg.is_some()));
    let columns = ["source", "start", "end", "target", "covered", "fraction"];
    let columns = table::columns(&columns, &[(args.with_document, "source_document")]);

    args.sources.stream(index, true, |sources, bar| {
        let table = if args.matrix { None } else { Some(rows.start(args.style, &columns)?) };
        if args.matrix && !args.style.is_json() {
            rows.write(|out| write_titles(args.style, index, &targets, out))?;
        }
        sources::each(comparison.coverage_many(sources)?, bar, |label, found| {
            if found.is_empty() {
                return Ok(());
            }
            map.iter_mut().for_each(|map| map.add(&label.title(), label.document(), &found));
            rows.write(|out| match &table {
                Some(table) => write_rows(&args, index, label, &found, table, out),
                None => write_fractions(args.style, index, label, &found, out),
            })
        })
    })?;
    if let Some((map, path)) = map.zip(args.svg.as_deref()) {
        map.save(path, index, comparison.window_len())?;
    }
    rows.finish()
}

fn name_of<'a>(index: &'a Shards, coverage: &Coverage) -> Result<Cell<'a>> {
    Ok(coverage.target.map_or(Ok("*"), |id| index.name(id))?.into())
}

fn write_rows<'a>(
    args: &Args,
    index: &'a Shards,
    label: &Label<'a>,
    found: &[Coverage],
    table: &Table,
    out: &mut impl Write,
) -> Result<()> {
    let source = [(&*label.name).into(), label.range.start.into(), label.range.end.into()];
    let document =
        args.with_document.then(|| label.document_name(index)).transpose()?.map(Cell::from);
    found.iter().try_for_each(|it| {
        let held = [name_of(index, it)?, it.covered.into(), Cell::Fraction(it.fraction)];
        table.row(out, source.into_iter().chain(held).chain(document))
    })
}

fn write_titles(
    style: Style,
    index: &Shards,
    targets: &[DocId],
    out: &mut impl Write,
) -> Result<()> {
    let names = targets.iter().map(|&id| index.name(id)).collect::<crossdoc::Result<Vec<_>>>()?;
    style.write_line(out, ["source"].into_iter().chain(names).map(Cell::from))
}

/// Writes one row of the matrix. In JSON the fractions are an object of their own, since a document may have any name.
fn write_fractions(
    style: Style,
    index: &Shards,
    label: &Label<'_>,
    found: &[Coverage],
    out: &mut impl Write,
) -> Result<()> {
    let title = label.title();
    if !style.is_json() {
        let fractions = found.iter().map(|it| Cell::Fraction(it.fraction));
        return style.write_line(out, [Cell::from(&*title)].into_iter().chain(fractions));
    }
    out.write_all(b"{\"source\":")?;
    style.write(out, Cell::from(&*title))?;
    for (number, it) in found.iter().enumerate() {
        out.write_all(if number == 0 { b",\"fractions\":{" } else { b"," })?;
        style.write(out, name_of(index, it)?)?;
        out.write_all(b":")?;
        style.write(out, Cell::Fraction(it.fraction))?;
    }
    Ok(out.write_all(b"}}\n")?)
}
