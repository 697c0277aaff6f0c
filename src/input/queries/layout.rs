//! Which column of a table is which, and where it counts from, going by its titles.

use super::regions::RegionOptions;
use crate::input::cells::Row;
use crate::input::error::{Fault, ensure};

/// Titles that can only mean the record of a region.
const RECORDS: &str = "chrom chr chromosome chromosomename chromosomescaffoldname contig scaffold seqname seqnames \
                       seqid record";
/// Titles that may mean the record if no title of `RECORDS` is present, the likeliest first.
const NAMES: &str = "source name document doc file sequence reference sseqid qseqid target id";
const LABELS: &str = "label name gene geneid feature id";
const TARGETS: &str = "document doc in";

/// The tools that count from 1, each by titles that must all be there.
const ONE_BASED: &[&[&str]] = &[
    &["sstart qstart", "sseqid saccver sacc qseqid qaccver qacc subject"], // BLAST
    &["seqnames"],                                                         // GRanges
    &["seqid seqname", "source", "type feature"],                          // GFF
    &["chromosomename chromosomescaffoldname startposition"],              // BioMart, and MAF
    &["length", "pileup tags", "foldenrichment"],                          // MACS
    &["seqid", "patternname"],                                             // SeqKit
    &["funcrefgene funcrefgenewithver funcensgene funcknowngene"],         // ANNOVAR
];
/// Titles that programs keep whether or not they take 1 from each start.
const EITHER_BASE: &[&[&str]] =
    &[&["seqid pos sstart qstart"], &["source", "type feature", "score", "phase frame"]];
const FEATURE_COUNTS: &[&str] = &["geneid", "chr", "start", "end", "strand"];

const SEVERAL: &str =
    "several titles could be the start or the end; call the two that you mean start and end";
const NO_END: &str =
    "these titles name no end, so the columns must come in the order name, start, end";
const GENES: &str =
    "this is a table of genes, whose exons are not read; `genePredToBed` writes them as BED12";
const NO_BASE: &str = "tables with these titles may be 0-based or 1-based; call the start chromStart if they count from \
                       0, or if from 1 the name seqnames, in a file not named .bed";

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
pub struct Titles<'r>(Vec<Vec<String>>, &'r Row);

impl<'r> Titles<'r> {
    pub fn of(row: &'r Row) -> Self {
        Self(row.fields().map(words).collect(), row)
    }

    pub fn has_start(&self) -> bool {
        !self.bounds()[0].is_empty()
    }

    /// Whether there are titles for a start and for an end.
    pub fn has_bounds(&self) -> bool {
        let [starts, ends] = self.bounds();
        self.0.len() > 2 && starts.iter().any(|start| ends.iter().any(|end| start != end))
    }

    /// Whether some title plainly means the record, as in the `#` line of a table and not in prose.
    pub fn has_name(&self) -> bool {
        self.titled(RECORDS, &[]).or(self.titled(NAMES, &[])).is_some()
    }

    /// The layout. Columns with no known title are where BED has them.
    pub fn layout(&self, options: &RegionOptions, is_named_bed: bool) -> Result<Layout, Fault> {
        let find = |titles: &str| self.titled(titles, &[]);
        let [starts, ends] = self.bounds();
        let has_bounds = self.has_bounds();
        let [start, end] = if has_bounds { [starts[0], ends[0]] } else { [1, 2] };
        let has_two_places = find("qstart").and(find("sstart")).is_some();
        ensure!(!has_two_places && (!has_bounds || starts.len() + ends.len() == 2), "{SEVERAL}");
        let has_length = self.has(2, "len length size width");
        ensure!(has_bounds || starts.iter().all(|&it| it == 1) && !has_length, "{NO_END}");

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

        let is_like_bed = [name, start, end] == [0, 1, 2];
        let fourth = Some(3).filter(|_| is_like_bed && !self.has(3, "width score strand"));
        let only_other = self.unused(&used).next().filter(|_| self.0.len() == 4);
        let label = self.titled(LABELS, &used).or(fourth);
        let target = target.or(self.titled(TARGETS, &used)).or(fourth).or(only_other);
        let sixth =
            Layout::BED.strand.filter(|&at| is_like_bed && (!has_bounds || self.0.len() <= at));
        let strand = find("strand sstrand orientation").or(sixth);
        let blocks = find("blocksizes").zip(find("blockstarts chromstarts")).map(Into::into);
        ensure!(!options.has_blocks || blocks.is_some() || find("exonstarts").is_none(), "{GENES}");
        let blocks = blocks.or(Layout::BED.blocks.filter(|_| is_like_bed));

        let is_of = |tool: &&[&str]| tool.iter().all(|titles| find(titles).is_some());
        // BED often has a gene_id too.
        let spells_it_so = self.1.fields().any(|it| it == b"GeneID" || it == b"Geneid");
        let is_of_tool =
            ONE_BASED.iter().any(is_of) || is_of(&FEATURE_COUNTS) && (spells_it_so || name > 0);
        let says_zero = find("chromstart txstart") == Some(start);
        // BED that was made from GFF keeps the columns of GFF after its own.
        let is_either = EITHER_BASE.iter().any(is_of) && !is_of(&&["chrom", "name", "score"][..]);
        ensure!(says_zero || if is_of_tool { !is_named_bed } else { !is_either }, "{NO_BASE}");
        let (titles, origin) = (self.0.len(), u64::from(is_of_tool && !says_zero));
        Ok(Layout { name, start, end, label, target, strand, blocks, titles, origin, runs_back })
    }

    /// The columns that may be the start, and those that may be the end: where BED has them if their titles allow, or
    /// else the first that is titled just so, or else all with such a word in their titles. A plainer title
    /// than those in BED's places is their rival.
    fn bounds(&self) -> [Vec<usize>; 2] {
        const WORDS: [&str; 2] = ["start begin sstart qstart tstart", "end stop send qend tend"];
        const TITLES: [&str; 2] =
            ["start chromstart txstart begin from pos", "end chromend txend stop to"];
        let is_like_bed = self.has(1, WORDS[0]) && self.has(2, WORDS[1]);
        let is_plain =
            |side: usize| TITLES[side].split(' ').any(|it| self.0[side + 1].concat() == it);
        [0, 1].map(|side| match self.titled(TITLES[side], &[]) {
            Some(at) if is_like_bed && !is_plain(side) && self.has(at, WORDS[side]) => {
                vec![side + 1, at]
            }
            _ if is_like_bed => vec![side + 1],
            Some(column) => vec![column],
            None => self.with(WORDS[side]),
        })
    }

    /// The columns whose titles have one of the space-separated `words`.
    pub fn with(&self, words: &str) -> Vec<usize> {
        self.unused(&[]).filter(|&at| self.has(at, words)).collect()
    }

    /// Tries the space-separated `titles` in order, and returns the first column with one that is not yet `used`.
    pub fn titled(&self, titles: &str, used: &[usize]) -> Option<usize> {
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
