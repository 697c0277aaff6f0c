mod picture;
mod search;

use std::io::{BufWriter, Write, stdout};
use std::path::PathBuf;

use anyhow::Result;
use crossdoc::Shards;
use crossdoc::input::Options;
use picture::Picture;
use search::{Found, Search};

use crate::open::IndexArgs;
use crate::reading::RereadArgs;
use crate::spans::BreakArgs;
use crate::table::{Style, Table};
use crate::{machine, names, plot};

/// Find the passages that a region or a file shares with documents
///
/// Writes source, start, end, target, target_start, strand and count, 0-based and half-open: each
/// substring of the source that occurs in the target and lies inside no longer one, by start, with its
/// first occurrence there. With no --in, the target is the first other document that holds the
/// substring.
#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("sources").required(true)), after_help = "\
Examples:
  crossdoc shared notes.xdoc essay.txt --min-length 60
  crossdoc shared genomes.xdoc chr1:1-500k --in chr2 --svg dots.svg
  crossdoc shared genomes.xdoc --from new.fa.gz --break-at N")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,

    /// A region, NAME:FIRST-LAST, or a whole record or document
    #[arg(group = "sources")]
    source: Option<String>,

    /// Take the sources from files or folders, read as the index's were; - is standard input
    #[arg(long, value_name = "INPUT", group = "sources", num_args = 1..)]
    from: Vec<PathBuf>,

    /// Search this document; may be repeated [default: all others at once]
    #[arg(long = "in", value_name = "TARGET", allow_hyphen_values = true)]
    targets: Vec<String>,

    /// Leave out passages shorter than this
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u64).range(1..))]
    min_length: u64,

    #[command(flatten)]
    breaks: BreakArgs,

    /// Also draw a picture: a dot plot for one --in, and otherwise a track for each document
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    /// Threads to use [default: one a core]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    threads: u16,

    #[command(flatten)]
    style: Style,

    #[command(flatten)]
    reading: RereadArgs,
}

pub fn run(args: Args) -> Result<()> {
    let index = &args.index.open()?;
    let targets = names::documents(index, &args.targets)?;
    let search = Search {
        index,
        targets: if targets.is_empty() {
            vec![None]
        } else {
            targets.iter().copied().map(Some).collect()
        },
        min_len: args.min_length,
        breaks: args.breaks.bytes(index),
        threads: machine::threads(args.threads),
    };
    let inside = args.source.as_deref().map(|source| search::resolve(index, source)).transpose()?;
    args.svg.as_deref().map_or(Ok(()), plot::check_replaceable)?;
    let mut picture = args.svg.as_ref().map(|_| Picture::default());

    let mut out = BufWriter::new(stdout().lock());
    let columns = &["source", "start", "end", "target", "target_start", "strand", "count"];
    let table = Table::start(args.style, columns, &mut out)?;
    // The picture is still wanted when the reader of the rows has gone.
    let mut written = Ok(());
    let take = |found: Vec<Found>| {
        for found in found {
            if written.is_ok() {
                written = write_row(index, &found, table, &mut out);
            }
            picture.iter_mut().for_each(|picture| picture.add(&found));
        }
        if picture.is_none() { std::mem::replace(&mut written, Ok(())) } else { Ok(()) }
    };
    let axis = match inside {
        Some((records, axis)) => search.inside(&records, take).map(|()| axis)?,
        None => search.outside(&args.from, &args.reading.over(Options::of(index)), take)?,
    };
    if let Some((picture, path)) = picture.zip(args.svg) {
        picture.save(&path, index, axis, &targets)?;
    }
    written?;
    Ok(out.flush()?)
}

fn write_row(index: &Shards, found: &Found, table: Table, out: &mut impl Write) -> Result<()> {
    let Found { source, range, target, hit, count, .. } = found;
    let holder = index.record_at(*target, hit.start)?;
    let from = [(&**source).into(), range.start.into(), range.end.into()];
    let start = hit.start - holder.span.range().start;
    let to = [holder.name.into(), start.into(), hit.strand.into(), (*count).into()];
    Ok(table.row(out, from.into_iter().chain(to))?)
}
