use anyhow::Result;
use crossdoc::{DocId, Shards};

use crate::query::{Output, QueryArgs, Request, TargetArgs};

/// Count the occurrences of a pattern in documents
///
/// Writes source, start, end, target and count, 0-based and half-open: a row for each --in, zeros
/// too, or else for each document that holds the pattern.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  crossdoc count genomes.xdoc chr1:1,001-1,500 --in chr2
  crossdoc count notes.xdoc --pattern 'to be'
  crossdoc count genomes.xdoc --queries pairs.tsv --json")]
pub struct Args {
    #[command(flatten)]
    query: QueryArgs,

    #[command(flatten)]
    targets: TargetArgs,

    /// Write a row for every document, zeros too
    #[arg(long, conflicts_with_all = ["targets", "queries"])]
    all: bool,
}

/// Counts asked of the index at a time, so that many targets do not multiply a batch's memory.
const PAIRS: usize = 4096;

pub fn run(args: Args) -> Result<()> {
    let index = &args.query.index.open()?;
    let targets =
        if args.all { index.document_ids().collect() } else { args.targets.find(index)? };
    let (queries, columns) =
        (args.targets.queries.as_deref(), args.query.columns(&["target", "count"]));
    args.query.run(index, queries, &columns, |requests: &[Request<'_>], out: &mut Output<'_>| {
        let mut write = |request: &Request<'_>, target, count: u64| {
            args.query.row(index, request, [index.name(target)?.into(), count.into()], out)
        };
        if targets.is_empty() && queries.is_none() {
            in_holders(index, requests, &mut write)
        } else {
            in_targets(index, requests, &targets, &mut write)
        }
    })
}

/// Takes the count of a pattern in one target.
type Write<'w> = &'w mut dyn FnMut(&Request<'_>, DocId, u64) -> Result<()>;

fn in_holders(index: &Shards, requests: &[Request<'_>], write: Write<'_>) -> Result<()> {
    for request in requests.iter().filter(|request| request.len() > 0) {
        let mut counts = index.top_documents(request.pattern, usize::MAX)?;
        counts.sort_unstable();
        for (target, count) in counts {
            write(request, target, count)?;
        }
    }
    Ok(())
}

fn in_targets(
    index: &Shards,
    requests: &[Request<'_>],
    targets: &[DocId],
    write: Write<'_>,
) -> Result<()> {
    for requests in requests.chunks(PAIRS.div_ceil(targets.len().max(1))) {
        let pairs = requests
            .iter()
            .flat_map(|request| request.target.iter().chain(targets).map(move |&id| (request, id)));
        let asked = pairs.clone().filter(|(request, _)| request.len() > 0);
        let queries: Vec<_> = asked.map(|(request, target)| (request.pattern, target)).collect();
        let mut counts = index.count_many(&queries)?.into_iter();
        for (request, target) in pairs {
            let count = if request.len() > 0 { counts.next().unwrap_or_default() } else { 0 };
            write(request, target, count)?;
        }
    }
    Ok(())
}
