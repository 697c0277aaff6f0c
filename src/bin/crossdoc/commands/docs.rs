use std::cmp::Reverse;

use anyhow::Result;
use crossdoc::Shards;

use crate::query::{Output, QueryArgs, Request};

/// List or count the documents that hold a pattern
///
/// Writes source, start, end and document, 0-based and half-open, in the order of adding.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  crossdoc docs notes.xdoc draft.txt:120-480
  crossdoc docs genomes.xdoc --regions genes.bed --count
  crossdoc docs notes.xdoc --pattern whale --top 5")]
pub struct Args {
    #[command(flatten)]
    query: QueryArgs,

    /// Write only how many documents there are
    #[arg(long)]
    count: bool,

    /// Write the K documents that hold it most often, with their counts
    #[arg(long, value_name = "K", conflicts_with = "count")]
    top: Option<usize>,
}

pub fn run(args: Args) -> Result<()> {
    let index = &args.query.index.open()?;
    let columns = &args.query.columns(match (args.count, args.top) {
        (true, _) => &["documents"],
        (_, Some(_)) => &["document", "count"],
        _ => &["document"],
    });
    args.query.run(index, None, columns, |requests: &[Request<'_>], out: &mut Output<'_>| {
        requests.iter().try_for_each(|request| answer(&args, index, request, out))
    })
}

fn answer(args: &Args, index: &Shards, request: &Request<'_>, out: &mut Output<'_>) -> Result<()> {
    let query = &args.query;
    if args.count {
        let documents = match request.len() {
            0 => 0,
            _ if query.is_exact(request) => index.count_documents(request.pattern)?,
            _ => query.counts(index, request)?.len() as u64,
        };
        return query.row(index, request, [documents.into()], out);
    }
    if request.len() == 0 {
        return Ok(());
    }
    if let Some(k) = args.top {
        let mut counts = query.counts(index, request)?;
        counts.sort_by_key(|&(_, count)| Reverse(count));
        let mut top = counts.into_iter().take(k);
        return top.try_for_each(|(id, count)| {
            query.row(index, request, [index.name(id)?.into(), count.into()], out)
        });
    }
    let mut ids: Vec<_> = match query.is_exact(request) {
        true => index.documents(request.pattern)?.collect(),
        false => query.counts(index, request)?.into_iter().map(|(id, _)| id).collect(),
    };
    ids.sort_unstable();
    ids.into_iter().try_for_each(|id| query.row(index, request, [index.name(id)?.into()], out))
}
