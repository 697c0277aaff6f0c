use anyhow::Result;
use crossdoc::{DocId, Shards};

use crate::names::Named;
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
    let targets: Vec<Named<'_>> = match args.all {
        true => index.document_ids().map(|id| Named::of(index, id)).collect::<Result<_>>()?,
        false => args
            .targets
            .targets
            .iter()
            .map(|name| Named::find(index, name))
            .collect::<Result<_>>()?,
    };
    let (queries, columns) =
        (args.targets.queries.as_deref(), args.query.columns(&["target", "count"]));
    args.query.run(index, queries, &columns, |requests: &[Request<'_>], out: &mut Output<'_>| {
        let mut write = |request: &Request<'_>, target: &str, count: u64| {
            args.query.row(index, request, [target.into(), count.into()], out)
        };
        if targets.is_empty() && queries.is_none() {
            in_holders(&args.query, index, requests, &mut write)
        } else {
            in_targets(&args.query, index, requests, &targets, &mut write)
        }
    })
}

/// Takes the count of a pattern in one target.
type Write<'w> = &'w mut dyn FnMut(&Request<'_>, &str, u64) -> Result<()>;

fn in_holders(
    query: &QueryArgs,
    index: &Shards,
    requests: &[Request<'_>],
    write: Write<'_>,
) -> Result<()> {
    for request in requests.iter().filter(|request| request.len() > 0) {
        index
            .counts(query.of(request))?
            .into_iter()
            .try_for_each(|(target, count)| write(request, index.name(target)?, count))?;
    }
    Ok(())
}

/// A request from `--queries` has a target of its own, and then there are no others.
fn in_targets(
    query: &QueryArgs,
    index: &Shards,
    requests: &[Request<'_>],
    targets: &[Named<'_>],
    write: Write<'_>,
) -> Result<()> {
    let ids: Vec<DocId> = targets.iter().flat_map(|target| &target.ids).copied().collect();
    for requests in requests.chunks(PAIRS.div_ceil(ids.len().max(1))) {
        let asked = requests.iter().filter(|request| request.len() > 0);
        let pairs = asked.flat_map(|it| it.target.iter().chain(&ids).map(|&id| (query.of(it), id)));
        let mut counts = index.count_many(&pairs.collect::<Vec<_>>())?.into_iter();
        for request in requests {
            let own = request.target.map(|id| index.name(id)).transpose()?.map(|name| (name, 1));
            for (name, documents) in
                own.into_iter().chain(targets.iter().map(|it| (it.name, it.ids.len())))
            {
                write(
                    request,
                    name,
                    counts.by_ref().take(if request.len() > 0 { documents } else { 0 }).sum(),
                )?;
            }
        }
    }
    Ok(())
}
