use anyhow::Result;
use crossdoc::{DocId, Hit, Shards};

use crate::query::{Output, QueryArgs, Request, TargetArgs};
use crate::spans::in_record;
use crate::table::Cell;

/// Find the occurrences of a pattern, as BED6
///
/// Writes target, start, end, label, score and strand, 0-based and half-open, by document and start.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  crossdoc locate genomes.xdoc chr1:1,001-1,500 --in chr2
  crossdoc locate genomes.xdoc --regions genes.bed | bedtools getfasta -s -fi all.fa -bed -
  crossdoc locate notes.xdoc --pattern the --limit 10")]
pub struct Args {
    #[command(flatten)]
    query: QueryArgs,

    #[command(flatten)]
    targets: TargetArgs,

    /// Give any N occurrences of each pattern, without finding the rest
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
}

pub fn run(args: Args) -> Result<()> {
    let index = &args.query.index.open()?;
    let mut targets = args.targets.find(index)?;
    targets.sort_unstable();
    targets.dedup();
    let (queries, limit) = (args.targets.queries.as_deref(), args.limit.unwrap_or(usize::MAX));
    let columns = &["target", "start", "end", "label", "score", "strand"];
    args.query.run(index, queries, columns, |requests: &[Request<'_>], out: &mut Output<'_>| {
        let mut asked = requests.iter().filter(|request| request.len() > 0);
        asked.try_for_each(|request| locate(index, request, &targets, limit, out))
    })
}

fn locate(
    index: &Shards,
    request: &Request<'_>,
    targets: &[DocId],
    mut limit: usize,
    out: &mut Output<'_>,
) -> Result<()> {
    let mut targets: Vec<DocId> = request.target.iter().chain(targets).copied().collect();
    if targets.is_empty() {
        targets.extend(index.documents(request.pattern)?.take(limit));
        targets.sort_unstable();
    }
    let label = request.label();
    for (&target, hits) in targets.iter().zip(index.locate_in(request.pattern, &targets)?) {
        let mut hits: Vec<Hit> = hits?.take(limit).collect();
        hits.sort_unstable();
        limit -= hits.len();
        for hit in hits {
            let record = index.record_at(target, hit.start)?;
            let range = in_record(record, hit.start..hit.start + request.len());
            let place = [record.name.into(), range.start.into(), range.end.into()];
            out.row(place.into_iter().chain([Cell::Text(&label), 0.into(), hit.strand.into()]))?;
        }
        if limit == 0 {
            break;
        }
    }
    Ok(())
}
