use anyhow::Result;
use crossdoc::Span;

use crate::comparing::{self, CompareArgs, Rows};
use crate::excerpt::Excerpt;
use crate::open::IndexArgs;
use crate::report::{self, counted};
use crate::spans::in_record;
use crate::table::{self, Cell, Style};
use crate::{names, sources};

/// Find what is duplicated in the collection, as BED3
///
/// Writes name, start and end, 0-based and half-open, in the order of the documents: the ranges that
/// are covered by windows of --min-length which also occur at another place, in any document. Ranges
/// that touch are joined. A length under the index's link_threshold takes much longer.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  crossdoc repeats corpus.xdoc --min-length 100 --keep-first > cut.bed
  crossdoc repeats genomes.xdoc --in chr1 --break-at Nacgt   # soft-masked bases aside")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,

    /// The length of a window, in bytes
    #[arg(long, value_name = "N", default_value_t = 50, value_parser = clap::value_parser!(u64).range(1..))]
    min_length: u64,

    /// Count only windows that also occur earlier, so that cutting the ranges leaves each first copy
    #[arg(long)]
    keep_first: bool,

    /// Trim each range to whole words
    #[arg(long, short)]
    word: bool,

    /// Write the ranges of this document; may be repeated [default: all]
    #[arg(long = "in", value_name = "DOC", allow_hyphen_values = true)]
    documents: Vec<String>,

    /// Add a column with the document of each record
    #[arg(long)]
    with_document: bool,

    /// Add a column with the text of each range
    #[arg(long)]
    text: bool,

    #[command(flatten)]
    compare: CompareArgs,

    #[command(flatten)]
    style: Style,
}

pub fn run(args: Args) -> Result<()> {
    let index = &args.index.open()?;
    let mut chosen = names::documents(index, &args.documents)?;
    chosen.sort_unstable();
    let ids =
        index.document_ids().filter(|id| chosen.is_empty() || chosen.binary_search(id).is_ok());
    let total = ids.clone().map(|id| index.document_len(id)).sum::<crossdoc::Result<u64>>()?;
    let comparison = args
        .compare
        .start(index, Some(args.min_length))
        .keep_first(args.keep_first)
        .whole_words(args.word);
    comparing::note_if_slow(index, &comparison, "--min-length");

    let (mut rows, optional) =
        (Rows::new(false), [(args.with_document, "document"), (args.text, "text")]);
    let table = rows.start(args.style, &table::columns(&["name", "start", "end"], &optional))?;
    let (mut ranges, mut covered, bar) = (0, 0, report::bar_beside_rows("comparing", total));
    sources::each(comparison.repeats_many(ids.map(|id| (id, id)))?, &bar, |&id, found| {
        found.into_iter().map(|range| Span::new(id, range)).try_for_each(|span| {
            (ranges, covered) = (ranges + 1, covered + span.len());
            let record = index.record_at(id, span.range().start)?;
            let range = in_record(record, span.range());
            let document = args.with_document.then(|| index.name(id)).transpose()?;
            let text = args.text.then(|| Excerpt::of(index, span)).transpose()?;
            let optional =
                document.map(Cell::from).into_iter().chain(text.as_ref().map(Cell::Excerpt));
            let cells = [record.name.into(), range.start.into(), range.end.into()];
            rows.write(|out| table.row(out, cells.into_iter().chain(optional)))
        })
    })?;
    rows.finish()?;
    drop(bar);
    let (share, ranges) = (100.0 * covered as f64 / total.max(1) as f64, counted(ranges, "range"));
    report::line(format_args!(
        "{ranges}: {} of {}, {share:.2}%",
        indicatif::HumanCount(covered),
        counted(total, "symbol")
    ));
    Ok(())
}
