use std::io::{BufWriter, Write, stdout};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use crossdoc::{Record, Shards, Span};

use crate::escape;
use crate::open::IndexArgs;
use crate::query::{FileArgs, Fourth, Output, Request, resolve_region};
use crate::spans::{EXTRACT_BYTES, parts};
use crate::table::{Cell, Style, Table};

/// The residues on a line of FASTA, as samtools writes them.
const LINE: usize = 60;

/// Write the bytes of regions
///
/// One region is written as it is, with nothing after it. Several each end with a line feed.
/// With --json, --csv, --header or --invert, each is a row of name and text.
#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("what").required(true)), after_help = "\
Examples:
  crossdoc extract notes.xdoc draft.txt > draft.txt
  crossdoc extract genomes.xdoc chr1:1k-2k chr2:5k-6k --reverse-complement
  crossdoc extract genomes.xdoc --regions genes.bed --fasta
  crossdoc repeats corpus.xdoc --keep-first | crossdoc extract corpus.xdoc --regions - --invert --json")]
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
    #[arg(long, conflicts_with_all = ["json", "csv", "header"])]
    fasta: bool,

    /// Write the other strand, and in FASTA add /rc to its name
    #[arg(long)]
    reverse_complement: bool,

    /// Write every record of the index instead, under its name and with the regions cut out
    #[arg(long)]
    invert: bool,

    #[command(flatten)]
    file: FileArgs,

    #[command(flatten)]
    style: Style,
}

/// Takes the bytes of the output, a part at a time.
type Sink<'s> = &'s mut dyn FnMut(&[u8]) -> Result<()>;

struct Writer<'a> {
    args: &'a Args,
    index: &'a Shards,
    /// Present if each text is a row.
    table: Option<Table>,
}

pub fn run(args: Args) -> Result<()> {
    let index = &args.index.open()?;
    let typed = args
        .region
        .iter()
        .map(|region| Ok(resolve_region(index, region)?.1))
        .collect::<Result<Vec<_>>>()?;
    let has_rows = !args.fasta && (args.invert || args.style != Style::default());
    let table =
        has_rows.then(|| Table::start(args.style, &["name", "text"], &mut stdout())).transpose()?;
    let writer = Writer { args: &args, index, table };
    if let Some(path) = args.regions.as_ref().filter(|_| !args.invert) {
        let answer = |requests: &[Request<'_>], out: &mut Output<'_>| {
            let mut regions =
                requests.iter().filter_map(|request| Some((request, request.region()?.1)));
            regions.try_for_each(|(request, span)| {
                writer.write(&request.label(), &[span], &mut |bytes| out.bytes(bytes))
            })
        };
        return args.file.answer_rows(index, path, Fourth::Label, &Table::default(), answer);
    }

    let mut out = BufWriter::new(stdout().lock());
    let sink: Sink<'_> = &mut |bytes| Ok(out.write_all(bytes)?);
    if args.invert {
        let read = |path: &PathBuf| {
            args.file.regions(index, path, Fourth::Label).read(|rows| {
                rows.filter_map(|row| row.map(|it| Some(it.region()?.1)).transpose()).collect()
            })
        };
        writer.write_all_but(args.regions.as_ref().map_or(Ok(typed), read)?, sink)?;
    } else {
        let mut regions = args.region.iter().zip(typed);
        regions.try_for_each(|(region, span)| {
            writer.write(&escape::unescape(region.as_bytes()), &[span], sink)
        })?;
    }
    Ok(out.flush()?)
}

impl Writer<'_> {
    fn write_all_but(&self, mut cuts: Vec<Span>, out: Sink<'_>) -> Result<()> {
        cuts.retain(|cut| !cut.is_empty());
        cuts.sort_unstable_by_key(|cut| (cut.document(), cut.range().start));
        let mut cuts = cuts.into_iter().peekable();
        for id in self.index.document_ids() {
            for Record { name, span, .. } in self.index.records(id)? {
                let (mut kept, mut start, end) = (Vec::new(), span.range().start, span.range().end);
                while let Some(cut) =
                    cuts.next_if(|cut| cut.document() == id && cut.range().start < end)
                {
                    kept.push(Span::new(id, start..start.max(cut.range().start)));
                    start = start.max(cut.range().end);
                }
                kept.push(Span::new(id, start..end));
                self.write(name.as_bytes(), &kept, out)?;
            }
        }
        Ok(())
    }

    /// Writes the bytes of `spans` as one text.
    fn write(&self, name: &[u8], spans: &[Span], out: Sink<'_>) -> Result<()> {
        if let Some(table) = &self.table {
            let (mut text, mut row) = (Vec::new(), Vec::new());
            self.read(spans, &mut |bytes| Ok(text.write_all(bytes)?))?;
            let fits = !self.args.style.is_json() || str::from_utf8(&text).is_ok();
            ensure!(
                fits,
                "the text of {:?} is not UTF-8, which JSON cannot hold",
                String::from_utf8_lossy(name)
            );
            table.row(&mut row, [Cell::Text(name), Cell::Text(&text)])?;
            return out(&row);
        }
        if !self.args.fasta {
            self.read(spans, out)?;
            return if self.args.region.len() == 1 { Ok(()) } else { out(b"\n") };
        }
        let end: &[u8] = if self.args.reverse_complement { b"/rc\n" } else { b"\n" };
        out(&[b">", &*escape::for_row(name), end].concat())?;
        let mut column = 0;
        self.read(spans, &mut |mut rest| {
            while rest.len() > LINE - column {
                let line;
                (line, rest) = rest.split_at(LINE - std::mem::take(&mut column));
                out(line).and_then(|()| out(b"\n"))?;
            }
            column += rest.len();
            out(rest)
        })?;
        if column > 0 { out(b"\n") } else { Ok(()) }
    }

    fn read(&self, spans: &[Span], take: Sink<'_>) -> Result<()> {
        let parts: Vec<Span> = spans.iter().flat_map(|&span| parts(span, EXTRACT_BYTES)).collect();
        if self.args.reverse_complement {
            parts
                .into_iter()
                .rev()
                .try_for_each(|part| take(&self.index.extract_reverse_complement(part)?))
        } else {
            parts.into_iter().try_for_each(|part| take(&self.index.extract(part)?))
        }
    }
}
