use std::io::{BufWriter, IsTerminal, Write, stdout};
use std::path::PathBuf;

use anyhow::Result;
use crossdoc::{Index, Passage, Record, Span};

use crate::open::IndexArgs;
use crate::ordered::{self, Results};
use crate::plot::{self, Axis, DotPlot};
use crate::query::resolve_region;
use crate::spans::{in_record, parts};
use crate::table::{Style, Table};
use crate::{machine, names, report};

/// The starts that one thread takes at a time.
const JOB_BYTES: u64 = 1 << 15;

/// Find the passages that a region shares with a document
///
/// Writes source, start, end, target, target_start, strand and count, 0-based and half-open: each
/// stretch of the source that occurs in the target and lies inside no longer one, by start, with one
/// of its occurrences.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  crossdoc shared notes.xdoc essay.txt --in book.txt --min-length 60
  crossdoc shared genomes.xdoc chr1:1-500k --in chr2 --svg dots.svg")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,

    /// A region, NAME:FIRST-LAST, or a whole record or document
    source: String,

    /// The document to search
    #[arg(long = "in", value_name = "TARGET", allow_hyphen_values = true)]
    target: String,

    /// Leave out passages shorter than this
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u64).range(1..))]
    min_length: u64,

    /// Also draw a dot plot
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    /// Threads to use [default: one a core]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    threads: u16,

    #[command(flatten)]
    style: Style,
}

pub fn run(args: Args) -> Result<()> {
    let index = &args.index.open()?;
    let target = names::document(index, &args.target)?;
    let (sources, source_axis) = sources(index, &args.source)?;
    let target_axis =
        Axis { name: index.name(target)?.into(), range: 0..index.document_len(target)? };
    let mut plot = DotPlot::new(source_axis, target_axis);
    args.svg.as_deref().map_or(Ok(()), plot::check_replaceable)?;

    let mut out = BufWriter::new(stdout().lock());
    let columns = &["source", "start", "end", "target", "target_start", "strand", "count"];
    let table = Table::start(args.style, columns, &mut out)?;
    let bar = report::bar("comparing", sources.iter().map(|(_, span)| span.len()).sum());
    if stdout().is_terminal() {
        bar.finish_and_clear();
    }
    let jobs = sources.iter().flat_map(|&(record, span)| {
        parts(span, JOB_BYTES).map(move |starts| (record, span, starts))
    });
    let work = |(record, span, starts): (_, _, Span), results: &Results<_>| {
        let passages: Vec<Passage> =
            index.shared(span, target, args.min_length)?.starting_in(starts.range()).collect();
        results.send((record, passages, starts.len()))
    };
    // The picture is still wanted when the reader of the rows has gone.
    let mut written = Ok(());
    ordered::run(
        machine::threads(args.threads),
        jobs,
        work,
        |(record, passages, done): (Record<'_>, Vec<Passage>, u64)| {
            for passage in passages {
                let source = in_record(record, passage.source.range());
                let holder = index.record_at(target, passage.hit.start)?;
                let start = passage.hit.start - holder.span.range().start;
                let from = [record.name.into(), source.start.into(), source.end.into()];
                let to = [
                    holder.name.into(),
                    start.into(),
                    passage.hit.strand.into(),
                    passage.count.into(),
                ];
                if written.is_ok() {
                    written = table.row(&mut out, from.into_iter().chain(to));
                }
                if args.svg.is_some() {
                    plot.add(
                        if sources.len() > 1 { passage.source.range() } else { source },
                        passage.hit,
                    );
                }
            }
            bar.inc(done);
            if args.svg.is_none() { Ok(std::mem::replace(&mut written, Ok(()))?) } else { Ok(()) }
        },
    )?;
    args.svg.map_or(Ok(()), |svg| plot.save(&svg, index.has_both_strands()))?;
    Ok(written.and_then(|()| out.flush())?)
}

/// The span of each record that `source` covers, and the axis that they lie along.
fn sources<'a>(index: &'a Index, source: &str) -> Result<(Vec<(Record<'a>, Span)>, Axis)> {
    if let (None, Some(id)) =
        (names::find_record(index, source), names::find_document(index, source))
    {
        let axis = Axis { name: index.name(id)?.into(), range: 0..index.document_len(id)? };
        return Ok((index.records(id)?.map(|record| (record, record.span)).collect(), axis));
    }
    let (record, span) = resolve_region(index, source)?;
    Ok((
        vec![(record, span)],
        Axis { name: record.name.into(), range: in_record(record, span.range()) },
    ))
}
