use anyhow::Result;
use crossdoc::Next;

use crate::query::{Output, QueryArgs, Request};
use crate::table::Cell;

/// Count what follows a pattern, or find the commonest strings
///
/// Writes source, start, end, continuation and count: the most frequent first, and ties in byte order.
/// A continuation ends early where a record does. In an index that folds, it is folded.
#[derive(clap::Args)]
#[command(
    mut_group("patterns", |group| group.required(false)),
    mut_arg("word", |arg| arg.help("Give the rest of a word, where the pattern starts one")),
    after_help = "\
Examples:
  crossdoc next notes.xdoc --pattern 'the white ' --word --top 5
  crossdoc next notes.xdoc --patterns prompts.txt --back-off --top 1
  crossdoc next notes.xdoc --length 60 --documents --top 20   # boilerplate"
)]
pub struct Args {
    #[command(flatten)]
    query: QueryArgs,

    /// The characters in a continuation
    #[arg(long, value_name = "N", default_value_t = 1, conflicts_with = "word", value_parser = clap::value_parser!(u64).range(1..))]
    length: u64,

    /// Write only the K most frequent, without finding the rest
    #[arg(long, value_name = "K")]
    top: Option<usize>,

    /// If the pattern does not occur, use its longest end that does; start then says where that begins
    #[arg(long)]
    back_off: bool,

    /// Count documents, and not occurrences
    #[arg(long)]
    documents: bool,
}

pub fn run(mut args: Args) -> Result<()> {
    let next = Next::new().length(args.length).back_off(args.back_off).documents(args.documents);
    let next = next.word(std::mem::take(&mut args.query.terms.word));
    let index = &args.query.open()?;
    let query = &args.query;
    let columns =
        query.columns(&["continuation", if args.documents { "documents" } else { "count" }]);
    query.run(index, None, &columns, |requests: &[Request<'_>], out: &mut Output<'_>| {
        for request in requests.iter().filter(|it| it.len() > 0 || !query.has_patterns()) {
            let found = index.next(query.of(request), next)?;
            let request = &request.without_first(found.skipped());
            for it in found.take(args.top.unwrap_or(usize::MAX)) {
                query.row(index, request, [Cell::Text(&it.text), it.count.into()], out)?;
            }
        }
        Ok(())
    })
}
