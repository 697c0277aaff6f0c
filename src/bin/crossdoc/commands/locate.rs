use anyhow::{Context, Result};
use crossdoc::input::LineNumbers;
use crossdoc::{DocId, Hit, Shards};

use crate::excerpt;
use crate::query::{Output, QueryArgs, Request, TargetArgs};
use crate::report::counted;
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

pub fn run(args: Args) -> Result<()> {
    let index = &args.query.index.open()?;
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
    for_each_hit(args, index, request, targets, |target, hit, mismatches| {
        let record = index.record_at(target, hit.start)?;
        let range = in_record(record, hit.start..hit.end);
        let place = [record.name.into(), range.start.into(), range.end.into()];
        let document = args.query.with_document.then(|| index.name(target)).transpose()?;
        let line = args.line_number.then(|| lines.line_at(target, hit.start)).transpose()?;
        let text = match line {
            Some(line) => Some(index.extract(line.span)?),
            None => args
                .context
                .map(|margin| excerpt::around(index, record, range, margin))
                .transpose()?,
        };
        let number = line.map(|line| numbers.number(line)).transpose()?;
        let cells =
            place.into_iter().chain([Cell::Text(&label), mismatches.into(), hit.strand.into()]);
        let optional =
            [document.map(Cell::from), number.map(Cell::from), text.as_deref().map(Cell::Text)];
        out.row(cells.chain(optional.into_iter().flatten()))
    })
}

/// Shows `visit` each hit up to the limit, in order, with its document and its mismatches.
fn for_each_hit(
    args: &Args,
    index: &Shards,
    request: &Request<'_>,
    targets: &[DocId],
    mut visit: impl FnMut(DocId, Hit, u64) -> Result<()>,
) -> Result<()> {
    let mut limit = args.limit.unwrap_or(usize::MAX);
    let mut targets: Vec<DocId> = request.target.iter().chain(targets).copied().collect();
    if !args.query.is_exact(request) {
        let targets = Some(&targets[..]).filter(|targets| !targets.is_empty());
        let hits = args.query.inexact(request, |pattern| index.locate_inexact(pattern, targets))?;
        return hits
            .into_iter()
            .take(limit)
            .try_for_each(|it| visit(it.document, it.hit, it.mismatches.into()));
    }
    if targets.is_empty() {
        targets.extend(index.documents(request.pattern)?.take(limit));
        targets.sort_unstable();
    }
    for (&target, hits) in targets.iter().zip(index.locate_in(request.pattern, &targets)?) {
        let hits = sorted(hits?.take(limit))?;
        limit -= hits.len();
        hits.into_iter().try_for_each(|hit| visit(target, hit, 0))?;
        if limit == 0 {
            break;
        }
    }
    Ok(())
}

fn sorted(hits: impl ExactSizeIterator<Item = Hit>) -> Result<Vec<Hit>> {
    let (mut sorted, count) = (Vec::new(), hits.len());
    sorted.try_reserve_exact(count).ok().with_context(|| {
        let hits = counted(count as u64, "hit");
        format!(
            "there is not enough memory to sort the {hits} of one document; --limit takes fewer"
        )
    })?;
    sorted.extend(hits);
    sorted.sort_unstable();
    Ok(sorted)
}
