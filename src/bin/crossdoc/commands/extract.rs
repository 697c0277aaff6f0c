use std::io::{Write, stdout};
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result};
use crossdoc::input::{Region, escape};
use crossdoc::{Record, Shards, Span, Strand};

use crate::excerpt::Excerpt;
use crate::names;
use crate::open::{Answers, IndexArgs};
use crate::query::{FileArgs, Output, Request};
use crate::table::{Cell, Style, Table};

/// The residues on a line of FASTA, as samtools writes them.
const LINE: usize = 60;
const TOO_MANY_CUTS: &str = "there is not enough memory to hold the regions that --invert cuts out";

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
  crossdoc repeats web.xdoc --keep-first | crossdoc extract web.xdoc --regions - --invert --json")]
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

struct Writer<'a> {
    args: &'a Args,
    index: &'a Shards,
    /// Present if each text is a row.
    table: Option<Table>,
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
                writer.write(&label, spans_of(region), is_reverse, out)
            })
        };
        return file.answer(args.file.threads(), &Table::default(), answer);
    }

    let mut out = Answers::buffered();
    if args.invert {
        let mut cuts: Vec<Span> = typed.into_iter().map(|(_, span)| span).collect();
        for region in file.map(|file| file.read()).transpose()?.into_iter().flatten() {
            add_cuts(&mut cuts, spans_of(&region?))?;
        }
        merge(&mut cuts);
        writer.write_all_but(&cuts, &mut out)?;
    } else {
        for (name, span) in &typed {
            writer.write(name, &[*span], args.reverse_complement, &mut out)?;
        }
    }
    Ok(out.flush()?)
}

fn spans_of<'r>(region: &'r Region<'_>) -> &'r [Span] {
    if region.blocks.is_empty() { std::slice::from_ref(&region.span) } else { &region.blocks }
}

/// Adds `more` to `cuts`, whose memory follows the number of those that do not touch.
fn add_cuts(cuts: &mut Vec<Span>, more: &[Span]) -> Result<()> {
    if cuts.len() + more.len() > cuts.capacity() {
        merge(cuts);
        cuts.try_reserve_exact(cuts.len() + more.len()).ok().context(TOO_MANY_CUTS)?;
    }
    cuts.extend(more);
    Ok(())
}

/// Sorts `cuts`, and joins those that touch.
fn merge(cuts: &mut Vec<Span>) {
    cuts.retain(|cut| !cut.is_empty());
    cuts.sort_unstable_by_key(|cut| (cut.document(), cut.range().start));
    cuts.dedup_by(|next, last| {
        let (id, Range { start, end }) = (last.document(), last.range());
        let touches = next.document() == id && next.range().start <= end;
        *last = Span::new(id, start..if touches { end.max(next.range().end) } else { end });
        touches
    });
}

impl Writer<'_> {
    /// The `cuts` have been merged, so one may reach from a record into the next.
    fn write_all_but(&self, mut cuts: &[Span], out: &mut impl Write) -> Result<()> {
        for id in self.index.document_ids() {
            for Record { name, span, .. } in self.index.records(id)? {
                let Range { mut start, end } = span.range();
                while cuts
                    .first()
                    .is_some_and(|cut| (cut.document(), cut.range().end) <= (id, start))
                {
                    cuts = &cuts[1..];
                }
                let own =
                    cuts.iter().take_while(|cut| cut.document() == id && cut.range().start < end);
                let mut kept = Vec::new();
                kept.try_reserve_exact(own.clone().count() + 1).ok().context(TOO_MANY_CUTS)?;
                for cut in own {
                    kept.push(Span::new(id, start..start.max(cut.range().start)));
                    start = end.min(cut.range().end);
                }
                kept.push(Span::new(id, start..end));
                self.write(name.as_bytes(), &kept, self.args.reverse_complement, out)?;
            }
        }
        Ok(())
    }

    /// Writes some `spans` as one text.
    fn write(
        &self,
        name: &[u8],
        spans: &[Span],
        is_reverse: bool,
        out: &mut impl Write,
    ) -> Result<()> {
        if let Some(table) = &self.table {
            let text = Excerpt::joined(self.index, spans, is_reverse)?;
            if self.args.style.is_json() {
                let name = String::from_utf8_lossy(name);
                let unfit = || format!("the text of {name:?} is not UTF-8, which JSON cannot hold");
                text.read_characters(&mut |it| {
                    str::from_utf8(it).ok().map(drop).with_context(unfit)
                })?;
            }
            return table.row(out, [Cell::Text(name), Cell::Excerpt(&text)]);
        }
        let text = Excerpt::Unread(self.index, spans.into(), is_reverse);
        if !self.args.fasta {
            text.read(&mut |piece| Ok(out.write_all(piece)?))?;
            return Ok(out.write_all(if self.args.region.len() == 1 { b"" } else { b"\n" })?);
        }
        let end: &[u8] = if is_reverse { b"/rc\n" } else { b"\n" };
        out.write_all(&[b">", &*escape::for_row(name), end].concat())?;
        let mut column = 0;
        text.read(&mut |mut rest| {
            while rest.len() > LINE - column {
                let line;
                (line, rest) = rest.split_at(LINE - std::mem::take(&mut column));
                out.write_all(line).and_then(|()| out.write_all(b"\n"))?;
            }
            column += rest.len();
            Ok(out.write_all(rest)?)
        })?;
        Ok(out.write_all(if column > 0 { b"\n" } else { b"" })?)
    }
}
