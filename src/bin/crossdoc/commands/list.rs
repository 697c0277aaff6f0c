use std::io::Write;

use anyhow::Result;

use crate::open::{Answers, IndexArgs};
use crate::table::{self, Cell, Style, Table};

/// List the documents of an index, with their lengths
#[derive(clap::Args)]
#[command(after_help = "Example:\n  crossdoc list genomes.xdoc --records > genomes.sizes")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,

    /// List records, such as the contigs of each assembly
    #[arg(long)]
    records: bool,

    /// Add a column with the document of each record
    #[arg(long, requires = "records")]
    with_document: bool,

    #[command(flatten)]
    style: Style,
}

pub fn run(args: Args) -> Result<()> {
    let index = args.index.open()?;
    let mut out = Answers::buffered();
    let table = Table::start(
        args.style,
        &table::columns(&["name", "length"], &[(args.with_document, "document")]),
        &mut out,
    )?;
    for id in index.document_ids() {
        if args.records {
            let (mut records, document) = (index.records(id)?, Cell::from(index.name(id)?));
            records.try_for_each(|record| {
                table.row(
                    &mut out,
                    [record.name.into(), record.span.len().into()]
                        .into_iter()
                        .chain(args.with_document.then_some(document)),
                )
            })?;
        } else {
            table.row(&mut out, [index.name(id)?.into(), index.document_len(id)?.into()])?;
        }
    }
    Ok(out.flush()?)
}
