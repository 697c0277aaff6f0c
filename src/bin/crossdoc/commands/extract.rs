use std::io::{Write, stdout};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use crossdoc::input::{Region, escape};
use crossdoc::{Record, Shards, Span, Strand};

use crate::names;
use crate::open::{Answers, IndexArgs};
use crate::query::{FileArgs, Output, Request};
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
  crossdoc extract genomes.xdoc --regions genes.gff --strand --fasta
  crossdoc repeats corpus.xdoc --keep-first | crossdoc extract corpus.xdoc --regions - --invert --json")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,

    /// NAME, or NAME:FIRST-LAST, 1-based and inclusive
    #[arg(group = "what")]
    region: Vec<String>,

    /// A region a row, as BED or CSV (0-based), or as GFF, VCF or NAME:FIRST-LAST; - is standard input
    #[arg(long, value_name = "FILE", group = "what")]
    regions: Option<PathBuf>,

    /// Write FASTA, with each region or its label as the name
    #[arg(long, conflicts_with_all = ["json", "csv", "header"])]
    fasta: bool,

    /// Write the other strand, and in FASTA add /rc to its name
    #[arg(long)]
    reverse_complement: bool,

    /// Write the other strand of each row whose strand is -
    #[arg(long, requires = "regions", conflicts_with = "invert")]
    strand: bool,

    /// Write only the blocks of each row of BED12, joined, such as the exons of a transcript
    #[arg(long, requires = "regions")]
    split: bool,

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

/// Some spans to be written as one text.
struct Spliced<'t> {
    name: &'t [u8],
    spans: &'t [Span],
    is_reverse: bool,
}

pub fn run(args: Args) -> Result<()> {
    let index = &args.index.open()?;
    let has_rows = !args.fasta && (args.invert || args.style != Style::default());
    let mut typed = Vec::new();
    for region in &args.region {
        // A document of several records is written whole only as FASTA or as rows, where each record gets its name.
        match index
            .resolve_document(region)
            .filter(|_| (args.fasta || has_rows) && index.resolve_record(region).is_none())
        {
            Some(id) => typed.extend(
                index.records(id)?.map(|record| (record.name.as_bytes().into(), record.span)),
            ),
            None => typed
                .push((escape::unescape(region.as_bytes()), names::region(index, region)?.span)),
        }
    }
    let table =
        has_rows.then(|| Table::start(args.style, &["name", "text"], &mut stdout())).transpose()?;
    let writer = Writer { args: &args, index, table };
    let file = args.regions.as_deref().map(|path| {
        let mut file = args.file.regions(index, path);
        (file.options.has_strands, file.options.has_blocks) = (args.strand, args.split);
        file
    });
    if let Some(file) = file.as_ref().filter(|_| !args.invert) {
        let answer = |requests: &[Request<'_>], out: &mut Output<'_>| {
            let mut regions =
                requests.iter().filter_map(|it| Some((it.label(), it.region.as_ref()?)));
            regions.try_for_each(|(label, region)| {
                let is_reverse =
                    args.reverse_complement != (region.strand == Some(Strand::Reverse));
                writer.write(
                    Spliced { name: &label, spans: spans_of(region), is_reverse },
                    &mut |bytes| out.bytes(bytes),
                )
            })
        };
        return file.answer(args.file.threads(), &Table::default(), answer);
    }

    let mut out = Answers::buffered();
    let sink: Sink<'_> = &mut |bytes| Ok(out.write_all(bytes)?);
    if args.invert {
        let mut cuts: Vec<Span> = typed.into_iter().map(|(_, span)| span).collect();
        if let Some(file) = file {
            file.read()?.try_for_each(|region| region.map(|it| cuts.extend(spans_of(&it))))?;
        }
        writer.write_all_but(cuts, sink)?;
    } else {
        for (name, span) in &typed {
            writer.write(
                Spliced { name, spans: &[*span], is_reverse: args.reverse_complement },
                sink,
            )?;
        }
    }
    Ok(out.flush()?)
}

fn spans_of<'r>(region: &'r Region<'_>) -> &'r [Span] {
    if region.blocks.is_empty() { std::slice::from_ref(&region.span) } else { &region.blocks }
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
                self.write(
                    Spliced {
                        name: name.as_bytes(),
                        spans: &kept,
                        is_reverse: self.args.reverse_complement,
                    },
                    out,
                )?;
            }
        }
        Ok(())
    }

    fn write(&self, whole: Spliced<'_>, out: Sink<'_>) -> Result<()> {
        let name = whole.name;
        if let Some(table) = &self.table {
            let (mut text, mut row) = (Vec::new(), Vec::new());
            self.read(&whole, &mut |bytes| Ok(text.write_all(bytes)?))?;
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
            self.read(&whole, out)?;
            return if self.args.region.len() == 1 { Ok(()) } else { out(b"\n") };
        }
        let end: &[u8] = if whole.is_reverse { b"/rc\n" } else { b"\n" };
        out(&[b">", &*escape::for_row(name), end].concat())?;
        let mut column = 0;
        self.read(&whole, &mut |mut rest| {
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

    fn read(&self, text: &Spliced<'_>, take: Sink<'_>) -> Result<()> {
        let parts: Vec<Span> =
            text.spans.iter().flat_map(|&span| parts(span, EXTRACT_BYTES)).collect();
        if text.is_reverse {
            parts
                .into_iter()
                .rev()
                .try_for_each(|part| take(&self.index.extract_reverse_complement(part)?))
        } else {
            parts.into_iter().try_for_each(|part| take(&self.index.extract(part)?))
        }
    }
}
