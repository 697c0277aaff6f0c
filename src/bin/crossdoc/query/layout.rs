//! Which column is which, going by their titles.

use anyhow::{Result, bail};

use super::cells::{self, BLANKS, CSV_SEPARATORS, Cutter, TAB};

/// Titles are looked for among this many columns.
const MAX_COLUMNS: usize = 256;

/// Titles that can only mean the record of a region.
const RECORDS: &[&str] =
    &["chrom", "chr", "chromosome", "contig", "scaffold", "seqname", "seqnames", "seqid", "record"];
/// Titles that may mean the record if no title of `RECORDS` is present, the likeliest first.
const NAMES: &[&str] =
    &["source", "name", "document", "doc", "file", "sequence", "reference", "target", "id"];
const LABELS: &[&str] = &["label", "name", "gene", "feature", "id"];
const TARGETS: &[&str] = &["target", "document", "doc", "in"];

/// What the last column that is read holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Fourth {
    Label,
    /// The document to search.
    Target,
}

/// Which column is which.
#[derive(Clone, Copy, PartialEq)]
pub struct Layout {
    /// The places of the name, the start, the end and the fourth column in a row.
    pub places: [Option<usize>; 4],
    pub strand: Option<usize>,
    /// Whether the titles are those of GFF, whose starts count from 1.
    pub counts_from_one: bool,
}

impl Default for Layout {
    /// The layout of BED: name, start, end, label, score and strand, in that order.
    fn default() -> Self {
        Self { places: [0, 1, 2, 3].map(Some), strand: Some(5), counts_from_one: false }
    }
}

/// The cells of a row of titles, each as its words in lower case.
pub struct Titles(Vec<Vec<String>>);

impl Titles {
    pub fn of(line: &[u8]) -> Self {
        let cut = |separators| Vec::from_iter(Cutter::new(line).all(separators).take(MAX_COLUMNS));
        let [commas, semicolons] = CSV_SEPARATORS;
        let mut cuts = [TAB, semicolons, commas].into_iter().map(cut);
        let cells = cuts.find(|cells| cells.len() > 2).unwrap_or_else(|| cut(BLANKS));
        Self(cells.into_iter().map(|cell| words(&cells::unquoted(cell))).collect())
    }

    /// Whether some title plainly means the record, as in the `#` line of a table and not in prose.
    pub fn has_name(&self) -> bool {
        self.titled(RECORDS, &[]).or(self.titled(NAMES, &[])).is_some()
    }

    /// The layout, if there are titles for a start and an end.
    pub fn layout(&self, fourth: Fourth) -> Result<Option<Layout>> {
        let [start, end] = match self.bounds() {
            [Some(start), Some(end)] => [start, end],
            [start, _]
                if start.is_some_and(|start| start != 1)
                    || self.has(2, &["len", "size", "width"]) =>
            {
                bail!(
                    "these titles name no end, so the columns must come in the order name, start, end"
                )
            }
            _ => return Ok(None),
        };
        let mut used = vec![start, end];
        let is_like_bed = [start, end] == [1, 2];
        let says_target =
            |&column: &usize| fourth == Fourth::Target && self.has(column, &["target"]);
        let target = self.titled(&["target"], &used).filter(says_target);
        let target = target.or_else(|| self.unused(&used).find(says_target));
        used.extend(target);

        let (record, name) = (self.titled(RECORDS, &used), self.titled(NAMES, &used));
        let name = match self.0[0].concat().as_str() {
            _ if !is_like_bed || target == Some(0) => record.or(name),
            "label" | "gene" | "feature" => record.or(name),
            "name" | "id" => record,
            _ => None,
        };
        let Some(name) = name.or(self.unused(&used).next()) else {
            bail!("these titles leave no column for the name");
        };
        used.push(name);

        let as_in_bed = Some(3).filter(|_| is_like_bed && name == 0);
        let last = match fourth {
            Fourth::Label => {
                self.titled(&["label"], &used).or(as_in_bed).or(self.titled(LABELS, &used))
            }
            Fourth::Target => {
                let only = self.unused(&used).next().filter(|_| self.0.len() == 4);
                target.or(as_in_bed).or(self.titled(TARGETS, &used)).or(only)
            }
        };
        let strand = self
            .titled(&["strand", "sstrand", "orientation"], &[])
            .or(as_in_bed.and(Layout::default().strand));
        let is_gff =
            [&["source"][..], &["type", "feature"], &["phase", "frame", "attributes", "attribute"]];
        // BED that was made from GFF keeps the columns of GFF after its own, and counts from 0 all the same.
        let starts_as_bed = is_like_bed
            && (self.0[0] == ["chrom"]
                || strand == Some(5) && self.titled(&["source"], &[]) > strand);
        let is_bed = starts_as_bed || self.has(start, &["chromstart"]);
        let counts_from_one =
            !is_bed && is_gff.iter().all(|titles| self.titled(titles, &[]).is_some());
        Ok(Some(Layout {
            places: [Some(name), Some(start), Some(end), last],
            strand,
            counts_from_one,
        }))
    }

    /// Whether these are titles that only tools which count from 1 write: BLAST, R's GRanges, BioMart and others.
    pub fn look_one_based(&self) -> bool {
        const TITLES: &[&str] = &[
            "sstart",
            "qstart",
            "seqnames",
            "seqid",
            "genestartbp",
            "startbp",
            "startposition",
            "pos",
            "sseqid",
        ];
        self.titled(TITLES, &[]).is_some()
            && self.titled(&["chromstart", "tstart", "txstart"], &[]).is_none()
    }

    /// The columns of the start and the end: where BED has them if their titles allow, or else the
    /// first that are titled just so, or else the first with such a word in their titles.
    fn bounds(&self) -> [Option<usize>; 2] {
        const WORDS: [&[&str]; 2] = [&["start", "begin", "from"], &["end", "stop", "to"]];
        if self.has(1, WORDS[0]) && self.has(2, WORDS[1]) {
            return [Some(1), Some(2)];
        }
        WORDS.map(|wanted| {
            // "to" and "from" are words of other titles too, as in "distance to gene".
            let is_wanted = |word: &String| wanted[..2].contains(&word.trim_start_matches("chrom"));
            let with_word = || self.0.iter().position(|title| title.iter().any(is_wanted));
            self.titled(wanted, &[]).or_else(with_word)
        })
    }

    /// Whether the title of `column` has any of `parts` in it.
    fn has(&self, column: usize, parts: &[&str]) -> bool {
        self.0.get(column).is_some_and(|title| parts.iter().any(|it| title.concat().contains(it)))
    }

    /// Tries `titles` in order, and returns the first column with such a title that is not already `used`.
    fn titled(&self, titles: &[&str], used: &[usize]) -> Option<usize> {
        titles.iter().find_map(|&title| self.unused(used).find(|&at| self.0[at].concat() == title))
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
