use anyhow::{Context, Result};
use crossdoc::input::LineNumbers;
use crossdoc::{DocId, Hit, Shards};

use crate::excerpt::Excerpt;
use crate::query::{Output, QueryArgs, Request, TargetArgs};
use crate::spans::in_record;
use crate::table::{self, Cell};

/// Find the occurrences of a pattern, as BED6
///
/// Writes target, start, end, label, score and strand, 0-based and half-open, by document and start.
/// The score is the number of mismatches.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  crossdoc locate genomes.xdoc chr1:1,001-1,500 --in chr2
  crossdoc locate genomes.xdoc --regions genes.bed | bedtools getfasta -s -fi all.fa -bed -
  crossdoc locate genomes.xdoc --patterns primers.fa --mismatches 2
  crossdoc locate notes.xdoc --pattern the --limit 10 --context 40
  crossdoc locate code.xdoc --pattern TODO --line-number")]
pub struct Args {
    #[command(flatten)]
    query: QueryArgs,

    #[command(flatten)]
    targets: TargetArgs,

    /// Give any N occurrences of each pattern, without finding the rest
    #[arg(long, value_name = "N")]
    limit: Option<usize>,

    /// Add a column with the text of each occurrence, and up to N bytes on either side
    #[arg(long, value_name = "N")]
    context: Option<u64>,

    /// Add columns with the number of each occurrence's line, and with that line
    #[arg(long, short = 'n', conflicts_with = "context")]
    line_number: bool,
}

pub fn run(mut args: Args) -> Result<()> {
    let index = &args.query.open()?;
    let mut targets = args.targets.find(index)?;
    targets.sort_unstable();
    targets.dedup();
    let numbers = LineNumbers::of(index);
    let optional = [
        (args.query.with_document, "document"),
        (args.line_number, "line"),
        (args.context.is_some() || args.line_number, "text"),
    ];
    let columns =
        table::columns(&["target", "start", "end", "label", "score", "strand"], &optional);
    args.query.run(
        index,
        args.targets.queries.as_deref(),
        &columns,
        |requests: &[Request<'_>], out: &mut Output<'_>| {
            let mut asked = requests.iter().filter(|request| request.len() > 0);
            asked.try_for_each(|request| locate(&args, index, request, &targets, &numbers, out))
        },
    )
}

fn locate(
    args: &Args,
    index: &Shards,
    request: &Request<'_>,
    targets: &[DocId],
    numbers: &LineNumbers<'_>,
    out: &mut Output<'_>,
) -> Result<()> {
    let (label, mut lines) = (request.label(), index.lines());
    for_each_hit(args, index, request, targets, |target, hit| {
        let record = index.record_at(target, hit.start)?;
        let range = in_record(record, hit.start..hit.end);
        let place = [record.name.into(), range.start.into(), range.end.into()];
        let document = args.query.with_document.then(|| index.name(target)).transpose()?;
        let line = args.line_number.then(|| lines.line_at(target, hit.start)).transpose()?;
        let text = match line {
            Some(line) => Some(Excerpt::of(index, line.span)?),
            None => args
                .context
                .map(|margin| Excerpt::around(index, record, range, margin))
                .transpose()?,
        };
        let number = line.map(|line| numbers.number(line)).transpose()?;
        let cells = place.into_iter().chain([
            Cell::Text(&label),
            u64::from(hit.mismatches).into(),
            hit.strand.into(),
        ]);
        let optional =
            [document.map(Cell::from), number.map(Cell::from), text.as_ref().map(Cell::Excerpt)];
        out.row(cells.chain(optional.into_iter().flatten()))
    })
}

/// Shows `visit` each hit up to the limit, in order, with its document.
fn for_each_hit(
    args: &Args,
    index: &Shards,
    request: &Request<'_>,
    targets: &[DocId],
    mut visit: impl FnMut(DocId, Hit) -> Result<()>,
) -> Result<()> {
    let (query, mut limit) = (args.query.of(request), args.limit.unwrap_or(usize::MAX));
    let targets: Vec<DocId> = request.target.iter().chain(targets).copied().collect();
    let each: Box<dyn Iterator<Item = _>> = match args.limit {
        None if targets.is_empty() => Box::new(index.locate_each(query)?),
        Some(limit) if targets.is_empty() => {
            let hits = sorted(index.locate_everywhere(query)?.take(limit))?;
            return hits.into_iter().try_for_each(|(target, hit)| visit(target, hit));
        }
        _ => Box::new(
            index.locate_in(query, &targets)?.zip(&targets).map(|(hits, &id)| Ok((id, hits?))),
        ),
    };
    for found in each {
        let (target, hits) = found?;
        let hits = sorted(hits.take(limit))?;
        limit -= hits.len();
        hits.into_iter().try_for_each(|hit| visit(target, hit))?;
        if limit == 0 {
            break;
        }
    }
    Ok(())
}

fn sorted<T: Ord>(hits: impl Iterator<Item = T>) -> Result<Vec<T>> {
    const TOO_MANY: &str = "there is not enough memory to sort the hits; --limit takes fewer";
    let mut sorted = Vec::new();
    sorted.try_reserve_exact(hits.size_hint().0).ok().context(TOO_MANY)?;
    for hit in hits {
        sorted.try_reserve(1).ok().context(TOO_MANY)?;
        sorted.push(hit);
    }
    sorted.sort_unstable();
    Ok(sorted)
}
