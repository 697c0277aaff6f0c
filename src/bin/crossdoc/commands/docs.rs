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
  crossdoc docs notes.xdoc --pattern whale --word --top 5
  crossdoc docs log.xdoc --pattern error --or fatal --and disk --not retry")]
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

pub fn run(mut args: Args) -> Result<()> {
    let index = &args.query.open()?;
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
        let documents =
            if request.len() > 0 { index.count_documents(query.of(request))? } else { 0 };
        return query.row(index, request, [documents.into()], out);
    }
    if request.len() == 0 {
        return Ok(());
    }
    if let Some(k) = args.top {
        return index.top_documents(query.of(request), k)?.into_iter().try_for_each(
            |(id, count)| query.row(index, request, [index.name(id)?.into(), count.into()], out),
        );
    }
    let mut ids: Vec<_> = index.documents(query.of(request))?.collect();
    ids.sort_unstable();
    ids.into_iter().try_for_each(|id| query.row(index, request, [index.name(id)?.into()], out))
}
