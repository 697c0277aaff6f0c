use std::io::{BufWriter, Write, stdout};

use anyhow::Result;
use crossdoc::{Record, Shards, Span};

use crate::open::IndexArgs;
use crate::ordered::{self, Results};
use crate::report::{self, counted};
use crate::spans::{BreakArgs, in_record, parts};
use crate::table::{Style, Table};
use crate::{machine, names};

/// The windows that one thread takes at a time.
const JOB_BYTES: u64 = 1 << 18;

/// Find what is duplicated in the collection, as BED3
///
/// Writes name, start and end, 0-based and half-open, in the order of the documents: the ranges that
/// are covered by windows of --min-length which also occur at another place, in any document. Ranges
/// that touch are joined. A length under the index's link_threshold takes much longer.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  crossdoc repeats corpus.xdoc --min-length 100 --keep-first > cut.bed
  crossdoc repeats genomes.xdoc --in chr1 --break-at N")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,

    /// The length of a window
    #[arg(long, value_name = "N", default_value_t = 50, value_parser = clap::value_parser!(u64).range(1..))]
    min_length: u64,

    /// Count only windows that also occur earlier, so that cutting the ranges leaves each first copy
    #[arg(long)]
    keep_first: bool,

    /// Write the ranges of this document; may be repeated [default: all]
    #[arg(long = "in", value_name = "DOC", allow_hyphen_values = true)]
    documents: Vec<String>,

    #[command(flatten)]
    breaks: BreakArgs,

    /// Threads to use [default: one a core]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    threads: u16,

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
    let records = ids.filter_map(|id| index.records(id).ok()).flatten();
    let starts = records
        .flat_map(|record| parts(record.span, JOB_BYTES).map(move |starts| (record, starts)));
    let breaks = args.breaks.bytes(index);
    let work = |job: Vec<(_, Span)>, results: &Results<_>| {
        let mut found = Vec::new();
        job.iter().try_for_each(|&(record, starts)| {
            find(&args, index, &breaks, record, starts, &mut found)
        })?;
        results.send((found, job.iter().map(|(_, starts)| starts.len()).sum()))
    };

    let mut out = BufWriter::new(stdout().lock());
    let table = Table::start(args.style, &["name", "start", "end"], &mut out)?;
    let (mut ranges, mut covered, mut open) = (0, 0, None::<(Record<'_>, Span)>);
    let mut write = |(record, span): (Record<'_>, Span)| {
        (ranges, covered) = (ranges + 1, covered + span.len());
        let range = in_record(record, span.range());
        table.row(&mut out, [record.name.into(), range.start.into(), range.end.into()])
    };
    let bar = report::bar_beside_rows("comparing", total);
    let jobs = ordered::batches(starts, |(_, starts)| starts.len(), JOB_BYTES);
    ordered::run(
        machine::threads(args.threads),
        jobs,
        work,
        |(found, done): (Vec<(Record<'_>, Span)>, u64)| {
            for (record, span) in found {
                match &mut open {
                    Some((same, last))
                        if same.span == record.span && last.range().end >= span.range().start =>
                    {
                        *last = Span::new(span.document(), last.range().start..span.range().end);
                    }
                    _ => open.replace((record, span)).map_or(Ok(()), &mut write)?,
                }
            }
            bar.inc(done);
            Ok(())
        },
    )?;
    open.map_or(Ok(()), write)?;
    out.flush()?;
    drop(bar);
    let (share, ranges) = (100.0 * covered as f64 / total.max(1) as f64, counted(ranges, "range"));
    report::line(format_args!(
        "{ranges}: {} of {}, {share:.2}%",
        indicatif::HumanCount(covered),
        counted(total, "symbol")
    ));
    Ok(())
}

/// Adds the ranges of the repeated windows that start in `starts`, a part of `record`.
fn find<'a>(
    args: &Args,
    index: &Shards,
    breaks: &[u8],
    record: Record<'a>,
    starts: Span,
    found: &mut Vec<(Record<'a>, Span)>,
) -> Result<()> {
    let end = record.span.range().end.min(starts.range().end.saturating_add(args.min_length - 1));
    for segment in index.split(Span::new(starts.document(), starts.range().start..end), breaks)? {
        let repeats = index.repeats(segment, args.min_length)?;
        found.extend(
            if args.keep_first { repeats.keep_first() } else { repeats }.map(|span| (record, span)),
        );
    }
    Ok(())
}
