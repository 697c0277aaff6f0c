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
}

/// Counts asked of the index at a time, so that many targets do not multiply a batch's memory.
const PAIRS: usize = 4096;

pub fn run(args: Args) -> Result<()> {
    let index = &args.query.index.open()?;
    let (targets, queries) = (args.targets.find(index)?, args.targets.queries.as_deref());
    let columns = &["source", "start", "end", "target", "count"];
    args.query.run(index, queries, columns, |requests: &[Request<'_>], out: &mut Output<'_>| {
        if targets.is_empty() && queries.is_none() {
            in_holders(index, requests, out)
        } else {
            in_targets(index, requests, &targets, out)
        }
    })
}

fn in_holders(index: &Shards, requests: &[Request<'_>], out: &mut Output<'_>) -> Result<()> {
    for request in requests.iter().filter(|request| request.len() > 0) {
        let mut counts = index.top_documents(request.pattern, usize::MAX)?;
        counts.sort_unstable();
        for (target, count) in counts {
            out.row(request.cells([index.name(target)?.into(), count.into()]))?;
        }
    }
    Ok(())
}

fn in_targets(
    index: &Shards,
    requests: &[Request<'_>],
    targets: &[DocId],
    out: &mut Output<'_>,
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
            out.row(request.cells([index.name(target)?.into(), count.into()]))?;
        }
    }
    Ok(())
}
