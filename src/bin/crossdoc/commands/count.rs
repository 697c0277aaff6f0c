use anyhow::Result;
use crossdoc::{DocId, Query, Shards};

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
  crossdoc count notes.xdoc --pattern 'to be' --word --total
  crossdoc count genomes.xdoc --queries pairs.tsv --json")]
pub struct Args {
    #[command(flatten)]
    query: QueryArgs,

    #[command(flatten)]
    targets: TargetArgs,

    /// Write a row for every document, zeros too
    #[arg(long, conflicts_with_all = ["targets", "queries"])]
    all: bool,

    /// Write one row for the whole collection, whose target is *
    #[arg(long, conflicts_with_all = ["targets", "queries", "all"])]
    total: bool,
}

/// Counts asked of the index at a time, so that many targets do not multiply a batch's memory.
const PAIRS: usize = 4096;

/// Stands for a query in a batch, at a seventh of its size.
#[derive(Clone, Copy)]
struct Asked<'a>(&'a QueryArgs, &'a Request<'a>);

impl<'a> From<Asked<'a>> for Query<'a> {
    #[inline(always)]
    fn from(Asked(args, request): Asked<'a>) -> Self {
        args.of(request)
    }
}

pub fn run(mut args: Args) -> Result<()> {
    let index = &args.query.open()?;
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
        if !targets.is_empty() || queries.is_some() {
            return in_targets(&args.query, index, requests, &targets, out);
        }
        if args.total {
            return requests.iter().try_for_each(|request| {
                let total =
                    (request.len() > 0).then(|| index.count_everywhere(args.query.of(request)));
                args.query.row(index, request, ["*".into(), total.unwrap_or(Ok(0))?.into()], out)
            });
        }
        for request in requests.iter().filter(|request| request.len() > 0) {
            for (id, count) in index.counts(args.query.of(request))? {
                args.query.row(index, request, [index.name(id)?.into(), count.into()], out)?;
            }
        }
        Ok(())
    })
}

/// A request from `--queries` has a target of its own, and then there are no others.
fn in_targets(
    query: &QueryArgs,
    index: &Shards,
    requests: &[Request<'_>],
    targets: &[Named<'_>],
    out: &mut Output<'_>,
) -> Result<()> {
    let ids: Vec<DocId> = targets.iter().flat_map(|target| &target.ids).copied().collect();
    for requests in requests.chunks(PAIRS.div_ceil(ids.len().max(1))) {
        let asked = requests.iter().filter(|request| request.len() > 0);
        let pairs =
            asked.flat_map(|it| it.target.iter().chain(&ids).map(|&id| (Asked(query, it), id)));
        let mut counts = index.count_many(&pairs.collect::<Vec<_>>())?.into_iter();
        for request in requests {
            let own = request.target.map(|id| index.name(id)).transpose()?.map(|name| (name, 1));
            for (name, documents) in
                own.into_iter().chain(targets.iter().map(|it| (&*it.name, it.ids.len())))
            {
                let asked = if request.len() > 0 { documents } else { 0 };
                let count: u64 = counts.by_ref().take(asked).sum();
                query.row(index, request, [name.into(), count.into()], out)?;
            }
        }
    }
    Ok(())
}
