//! Which column of a table is which, and where it counts from, going by its titles.

use super::regions::RegionOptions;
use crate::input::cells::Row;
use crate::input::error::{Fault, ensure};

/// Titles that can only mean the record of a region.
const RECORDS: &str = "chrom chr chromosome chromosomename chromosomescaffoldname contig scaffold seqname seqnames \
                       seqid record";
/// Titles that may mean the record if no title of `RECORDS` is present, the likeliest first.
const NAMES: &str = "source name document doc file sequence reference target id";
const LABELS: &str = "label name gene geneid feature id";
const TARGETS: &str = "document doc in";

/// The tools that count from 1, each by titles that must all be there.
const ONE_BASED: &[&[&str]] = &[
    &["sstart qstart"],                               // BLAST
    &["seqnames"],                                    // GRanges
    &["geneid", "chr", "start", "end", "strand"],     // featureCounts
    &["seqid seqname", "source", "type feature"],     // GFF
    &["genestartbp transcriptstartbp startposition"], // BioMart, and MAF
    &["abssummit"],                                   // MACS
    &["seqid", "patternname"],                        // SeqKit
    &["funcrefgene"],                                 // ANNOVAR
];
/// Titles that come from GFF or VCF, and that programs keep whether or not they take 1 from each start.
const EITHER_BASE: &[&[&str]] =
    &[&["seqid pos"], &["source", "type feature", "score", "phase frame"]];

const SEVERAL: &str =
    "several titles could be the start or the end; call the two that you mean start and end";
const NO_END: &str =
    "these titles name no end, so the columns must come in the order name, start, end";
const GENES: &str =
    "this is a table of genes, whose exons are not read; `genePredToBed` writes them as BED12";
const NO_BASE: &str = "tables with these titles may be 0-based or 1-based; call the start chromStart if they count from \
                       0, or the name seqnames if from 1";

/// Which column is which.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    pub name: usize,
    pub start: usize,
    pub end: usize,
    pub label: Option<usize>,
    pub target: Option<usize>,
    pub strand: Option<usize>,
    /// The columns of the blocks' sizes and of their starts.
    pub blocks: Option<[usize; 2]>,
    /// The number of titles, which a row should not pass.
    pub titles: usize,
    /// What the table calls the first position of a record: 0 or 1.
    pub origin: u64,
    /// Whether a row on the reverse strand has its end first, as in BLAST.
    pub runs_back: bool,
}

impl Layout {
    pub const BED: Self = Self {
        name: 0,
        start: 1,
        end: 2,
        label: Some(3),
        target: Some(3),
        strand: Some(5),
        blocks: Some([10, 11]),
        titles: usize::MAX,
        origin: 0,
        runs_back: false,
    };
}

/// The cells of a row of titles, each as its words in lower case.
pub struct Titles(Vec<Vec<String>>);

impl Titles {
    pub fn of(row: &Row) -> Self {
        Self(row.fields().map(words).collect())
    }

    /// Whether there are titles for a start and for an end.
    pub fn has_bounds(&self) -> bool {
        let [starts, ends] = self.bounds();
        self.0.len() > 2 && starts.iter().any(|start| ends.iter().any(|end| start != end))
    }

    /// Whether some title plainly means the record, as in the `#` line of a table and not in prose.
    pub fn has_name(&self) -> bool {
        [RECORDS, NAMES, "sseqid qseqid"].iter().any(|titles| self.titled(titles, &[]).is_some())
    }

    /// The layout. Columns with no known title are where BED has them.
    pub fn layout(&self, options: &RegionOptions) -> Result<Layout, Fault> {
        let find = |titles| self.titled(titles, &[]);
        let [starts, ends] = self.bounds();
        let [start, end] = if self.has_bounds() { [starts[0], ends[0]] } else { [1, 2] };
        ensure!(!self.has_bounds() || starts.len() + ends.len() == 2, "{SEVERAL}");
        let has_length = self.has(2, "len length size width");
        ensure!(self.has_bounds() || starts.iter().all(|&it| it == 1) && !has_length, "{NO_END}");

        let mut used = vec![start, end];
        let target = find("target").or(self.unused(&used).find(|&at| self.has(at, "target")));
        used.extend(target.filter(|_| options.has_targets));
        // BLAST marks the titles of its query with a q, and those of its subject with an s.
        let (side, runs_back) = match &*self.0[start].concat() {
            "qstart" => (find("qseqid qaccver qacc"), true),
            "sstart" => (find("sseqid saccver sacc"), true),
            _ => (None, false),
        };
        let is_first =
            [start, end] == [1, 2] && !used.contains(&0) && find("label gene feature") != Some(0);
        let name = side.or(self.titled(RECORDS, &used)).or(is_first.then_some(0));
        let name = name.or(self.titled(NAMES, &used)).or(self.unused(&used).next());
        let name = name.ok_or(Fault::malformed("these titles leave no column for the name"))?;
        used.push(name);

        let untitled = |column: usize| [name, start, end] == [0, 1, 2] && self.0.len() <= column;
        let fourth = Some(3)
            .filter(|_| [name, start, end] == [0, 1, 2] && !self.has(3, "width score strand"));
        let only_other = self.unused(&used).next().filter(|_| self.0.len() == 4);
        let blocks = find("blocksizes").zip(find("blockstarts chromstarts")).map(Into::into);
        ensure!(!options.has_blocks || blocks.is_some() || find("exonstarts").is_none(), "{GENES}");

        let is_of = |tool: &&[&str]| tool.iter().all(|titles| self.titled(titles, &[]).is_some());
        let is_bed = find("chromstart txstart") == Some(start);
        let origin = u64::from(!is_bed && ONE_BASED.iter().any(is_of));
        // BED that was made from GFF keeps the columns of GFF after its own.
        let is_known = is_bed || origin == 1 || is_of(&&["chrom", "name", "score"][..]);
        ensure!(is_known || !EITHER_BASE.iter().any(is_of), "{NO_BASE}");

        let label = self.titled(LABELS, &used).or(fourth);
        let target = target.or(self.titled(TARGETS, &used)).or(fourth).or(only_other);
        let strand =
            find("strand sstrand orientation").or(Layout::BED.strand.filter(|&at| untitled(at)));
        let blocks = blocks.or(Layout::BED.blocks.filter(|it| untitled(it[0])));
        let titles = self.0.len();
        Ok(Layout { name, start, end, label, target, strand, blocks, titles, origin, runs_back })
    }

    /// The columns that may be the start, and those that may be the end: the first that is titled just so, or else all
    /// with such a word in their titles.
    fn bounds(&self) -> [Vec<usize>; 2] {
        let starts = ("start chromstart txstart begin from", "start begin sstart qstart tstart");
        let ends = ("end chromend txend stop to", "end stop send qend tend");
        [starts, ends].map(|(titles, words)| match self.titled(titles, &[]) {
            Some(column) => vec![column],
            None => self.with(words),
        })
    }

    /// The columns whose titles have one of the space-separated `words`.
    pub fn with(&self, words: &str) -> Vec<usize> {
        self.unused(&[]).filter(|&at| self.has(at, words)).collect()
    }

    /// Tries the space-separated `titles` in order, and returns the first column with one that is not yet `used`.
    fn titled(&self, titles: &str, used: &[usize]) -> Option<usize> {
        titles
            .split(' ')
            .find_map(|title| self.unused(used).find(|&at| self.0[at].concat() == title))
    }

    fn has(&self, column: usize, words: &str) -> bool {
        self.0.get(column).into_iter().flatten().any(|word| words.split(' ').any(|it| it == word))
    }

    fn unused(&self, used: &[usize]) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(|column| !used.contains(column))
    }
}

/// Splits `title` into lower-case words. `chromStart`, `chrom_start` and `Chrom Start (bp)` all begin with the
/// words chrom and start.
fn words(title: &[u8]) -> Vec<String> {
    let mut spaced = String::new();
    for (before, &byte) in [&b' '].into_iter().chain(title).zip(title) {
        if !byte.is_ascii_alphabetic() || before.is_ascii_lowercase() && byte.is_ascii_uppercase() {
            spaced.push(' ');
        }
        spaced.extend(byte.is_ascii_alphabetic().then(|| char::from(byte.to_ascii_lowercase())));
    }
    spaced.split_whitespace().map(String::from).collect()
}
