use std::io::{BufWriter, Write, stdout};
use std::path::PathBuf;

use anyhow::Result;
use crossdoc::{Pattern, Shards, Span};

use crate::escape;
use crate::open::IndexArgs;
use crate::query::{FileArgs, Fourth, Output, Request, resolve_region};
use crate::spans::{EXTRACT_BYTES, parts};
use crate::table::Table;

/// The residues on a line of FASTA, as samtools writes them.
const LINE: usize = 60;

/// Write the bytes of regions
///
/// One region is written as it is, with nothing after it. Several each end with a line feed.
#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("what").required(true)), after_help = "\
Examples:
  crossdoc extract notes.xdoc draft.txt > draft.txt
  crossdoc extract genomes.xdoc chr1:1k-2k chr2:5k-6k --reverse-complement
  crossdoc extract genomes.xdoc --regions genes.bed --fasta")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,

    /// NAME, or NAME:FIRST-LAST, 1-based and inclusive
    #[arg(group = "what")]
    region: Vec<String>,

    /// A region a row, as BED or CSV: name, start, end, 0-based and half-open; - is standard input
    #[arg(long, value_name = "FILE", group = "what")]
    regions: Option<PathBuf>,

    /// Write FASTA, with each region or its label as the name
    #[arg(long)]
    fasta: bool,

    /// Write the other strand, and in FASTA add /rc to its name
    #[arg(long)]
    reverse_complement: bool,

    #[command(flatten)]
    file: FileArgs,
}

pub fn run(args: Args) -> Result<()> {
    let index = &args.index.open()?;
    if let Some(path) = &args.regions {
        let answer = |requests: &[Request<'_>], out: &mut Output<'_>| {
            requests.iter().try_for_each(|request| match request.pattern {
                Pattern::Span(span) => {
                    write(&args, index, &request.label(), span, &mut |bytes| out.bytes(bytes))
                }
                _ => Ok(()),
            })
        };
        return args.file.answer_rows(index, path, Fourth::Label, Table::default(), answer);
    }
    let spans = args.region.iter().map(|region| Ok(resolve_region(index, region)?.1));
    let mut out = BufWriter::new(stdout().lock());
    for (region, span) in args.region.iter().zip(spans.collect::<Result<Vec<_>>>()?) {
        write(&args, index, &escape::unescape(region.as_bytes()), span, &mut |bytes| {
            Ok(out.write_all(bytes)?)
        })?;
    }
    Ok(out.flush()?)
}

fn write(
    args: &Args,
    index: &Shards,
    name: &[u8],
    span: Span,
    out: &mut dyn FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    if args.fasta {
        let end: &[u8] = if args.reverse_complement { b"/rc\n" } else { b"\n" };
        out(&[b">", &*escape::for_row(name), end].concat())?;
    }
    let (mut parts, mut column): (Vec<_>, _) = (parts(span, EXTRACT_BYTES).collect(), 0);
    if args.reverse_complement {
        parts.reverse();
    }
    for part in parts {
        let bytes = if args.reverse_complement {
            index.extract_reverse_complement(part)
        } else {
            index.extract(part)
        }?;
        let mut rest = &bytes[..];
        while args.fasta && rest.len() > LINE - column {
            let line;
            (line, rest) = rest.split_at(LINE - std::mem::take(&mut column));
            out(line).and_then(|()| out(b"\n"))?;
        }
        column += rest.len();
        out(rest)?;
    }
    let ends_line = if args.fasta { column > 0 } else { args.region.len() != 1 };
    if ends_line { out(b"\n") } else { Ok(()) }
}
