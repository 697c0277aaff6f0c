use std::path::PathBuf;

use anyhow::Result;
use crossdoc::{Depth, DepthOf};

use crate::comparing::{self, CompareArgs, Rows};
use crate::names;
use crate::open::IndexArgs;
use crate::plot::{self, DepthPlot};
use crate::sources::{self, SourceArgs};
use crate::table::{self, Cell, Style};

/// Count the occurrences of the window at each position, as bedGraph
///
/// Writes source, start, end and depth, 0-based and half-open: each window (k-mer) that starts from start
/// up to end occurs that often, its own place included. Windows that hold a break have no row.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  crossdoc depth genomes.xdoc chr1 --svg copies.svg > copies.bedgraph
  crossdoc depth genomes.xdoc chr1 --documents | awk '$4 == 1'    # what no other genome has
  crossdoc depth genomes.xdoc --from probes.fa --length 25 --in chr1")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,

    /// The length of a window, in bytes [default: 31 for nucleotides, and otherwise 50, or all of a shorter source]
    #[arg(long, alias = "min-length", value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    length: Option<u64>,

    /// Count the documents that hold each window, and not its occurrences
    #[arg(long)]
    documents: bool,

    /// Count only in this document; may be repeated [default: all]
    #[arg(long = "in", value_name = "DOC", allow_hyphen_values = true)]
    targets: Vec<String>,

    /// Add a column with the document of each source
    #[arg(long)]
    with_document: bool,

    /// Also draw the depth along the sources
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
    let mut comparison = args.compare.start(index, args.length);
    if !args.targets.is_empty() {
        comparison = comparison.targets(names::documents(index, &args.targets)?);
    }
    args.svg.as_deref().map_or(Ok(()), plot::check_replaceable)?;
    comparing::note_if_slow(index, &comparison, "--length");
    let (mut plot, mut rows) =
        (args.svg.as_ref().map(|_| DepthPlot::default()), Rows::new(args.svg.is_some()));
    let columns =
        table::columns(&["source", "start", "end", "depth"], &[(args.with_document, "document")]);
    let (of, noun) = if args.documents {
        (DepthOf::Documents, "Documents")
    } else {
        (DepthOf::Occurrences, "Occurrences")
    };

    let axis = args.sources.stream(index, false, |sources, bar| {
        let table = rows.start(args.style, &columns)?;
        sources::each(comparison.depth_many(sources, of)?, bar, |label, found| {
            let document =
                args.with_document.then(|| label.document_name(index)).transpose()?.map(Cell::from);
            found.into_iter().try_for_each(|Depth { starts, depth, .. }| {
                plot.iter_mut().for_each(|plot| plot.add(label.on_axis(starts.clone()), depth));
                let (name, starts) = label.in_record(index, starts)?;
                let cells = [name.into(), starts.start.into(), starts.end.into(), depth.into()];
                rows.write(|out| table.row(out, cells.into_iter().chain(document)))
            })
        })
    })?;
    if let Some((plot, path)) = plot.zip(args.svg.as_deref()) {
        plot.save(path, &axis, noun, comparison.window_len())?;
    }
    rows.finish()
}
