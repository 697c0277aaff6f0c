//! Each kind of table gives one result, however it was saved.

use crossdoc::input::{Error, Format, Options, Reader, RegionOptions, Regions, Table};
use crossdoc::{Builder, Kind, Shards, Strand};

/// The `rows` of a table, with `|` between cells, as some program may have saved them. Only titles allow another order
/// of the columns, or a caption.
fn saved(rows: &[&str], has_titles: bool, separators: &str, rng: &mut fastrand::Rng) -> String {
    let separator = rng.choice(separators.chars().collect::<Vec<_>>()).unwrap();
    let (end, quotes_all) = (rng.choice(["\n", "\r\n", "\r"]).unwrap(), rng.bool());
    let padding = if separator != '\t' && has_titles && rng.u8(..4) == 0 { " " } else { "" };
    let mut order: Vec<usize> = (0..rows[0].split('|').count()).collect();
    if has_titles {
        rng.shuffle(&mut order);
    }
    let spare_cells = separator.to_string().repeat(if has_titles { rng.usize(..2) * 2 } else { 0 });
    let mut lines = Vec::new();
    if has_titles && rng.bool() {
        let caption =
            rng.choice(["Table 3", "Run of 2024", "Primer sequences", "From start to end"]);
        lines.extend([caption.unwrap().to_owned() + &spare_cells, spare_cells.clone()]);
    }
    for row in rows {
        let cells: Vec<&str> = row.split('|').collect();
        let write = |cell: &str| match quotes_all
            || cell.contains([separator, '"'])
            || separator == ' ' && cell.is_empty()
        {
            true => format!("\"{}\"", cell.replace('"', "\"\"")),
            false => cell.to_owned(),
        };
        let cells: Vec<String> = order.iter().map(|&column| write(cells[column])).collect();
        lines.push(cells.join(&format!("{separator}{padding}")) + &spare_cells);
        lines.extend((rng.u8(..8) == 0).then(|| spare_cells.clone()));
    }
    let mark = rng.choice(["", "\u{feff}"]).unwrap();
    format!("{mark}{}{}", lines.join(end), rng.choice([end, ""]).unwrap())
}

fn check<T: PartialEq + std::fmt::Debug>(
    (rows, has_titles, separators): (&[&str], bool, &str),
    want: &T,
    read: impl Fn(&str) -> Result<T, Error>,
) {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let file = saved(rows, has_titles, separators, &mut rng);
        match read(&file).map_err(|error| error.to_string()) {
            // Where BED has its bounds, those of the coding part may have been meant.
            Err(cause) if rows[0].contains("cdsStart") => {
                assert!(cause.contains("several titles"), "{cause}")
            }
            result => assert_eq!(result.as_ref(), Ok(want), "{file:?}"),
        }
    }
}

#[test]
fn documents() {
    let mut options = Options::default();
    (options.format, options.name_field) = (Some(Format::Csv), Some("id".into()));
    let rows = ["Text|ID|Notes", "one, two; \"three\"|a|", "|b|1,5", "four\tfive|c|x"];
    let want = [("a", "one, two; \"three\""), ("b", ""), ("c", "four\tfive")];
    check(
        (&rows, true, "\t,;"),
        &want.map(|(name, text)| (name.into(), text.into())).into(),
        |file| {
            let mut records = Vec::new();
            Reader::new(&options).read_from("t", file.as_bytes(), &mut records).map(|_| records)
        },
    );
}

#[test]
fn regions() {
    let mut builder = Builder::new();
    ["chr 1", "2"].iter().for_each(|name| _ = builder.add(name, "ACGTACGTAC").unwrap());
    let (index, mut options) = (Shards::from(&builder.build().unwrap()), RegionOptions::default());
    options.has_strands = true;
    let tables: [(&[&str], bool); 6] = [
        (&["chr 1|0|4|a, b|0|+", "2|5|9||0|-"], false),
        (
            &["Chromosome|Start (bp)|End (bp)|Gene|Strand|GC", "chr 1|0|4|a, b|+|0,5", "2|5|9||-|"],
            true,
        ),
        (&["|seqnames|start|end|width|strand|name", "1|chr 1|1|4|4|*|a, b", "2|2|6|9|4|-|"], true),
        (&["GeneID|Chr|Start|End|Strand", "a, b|chr 1|1|4|+", "|2|6|9|-"], true),
        (&["sseqid|sstart|send|pident|label", "chr 1|1|4|99.5|a, b", "2|9|6||"], true),
        (
            &[
                "bin|chrom|txStart|txEnd|cdsStart|cdsEnd|name|strand",
                "5|chr 1|0|4|1|3|a, b|+",
                "5|2|5|9||||-",
            ],
            true,
        ),
    ];
    let want = vec![
        ("chr 1".to_owned(), 0..4, Some(b"a, b".to_vec()), Strand::Forward),
        ("2".to_owned(), 5..9, None, Strand::Reverse),
    ];
    for (rows, has_titles) in tables {
        check((rows, has_titles, "\t,; "), &want, |file| {
            let regions =
                Regions::new(&index, "t", file.as_bytes(), &options)?.flat_map(Result::unwrap);
            regions
                .map(|it| {
                    it.map(|it| {
                        (it.record.name.to_owned(), it.span.range(), it.label, it.strand.unwrap())
                    })
                })
                .collect()
        });
    }
}

#[test]
fn patterns() {
    let primers = [
        ("V4, f", "5'-GTG YCA GCM GCC-3'"),
        ("GGACTACNVGGGTW", "GGACTACNVGGGTW"),
        ("GCAT", "acgtacgtacgt"),
    ];
    let pairs = [("a/Forward", "GACCATGG"), ("a/Reverse", "CCTGACTT"), ("b/Forward", "TTGACCAT")];
    let peptides = [("ALB", "LVNELTEFAK"), ("GAPDH", "GALQNIIPASTGAAK")];
    let tables: [(_, &[_], _, &[_]); 5] = [
        (
            Kind::Nucleotides,
            &[
                "V4, f|GCAT|5'-GTG YCA GCM GCC-3'|58,5",
                "|CAT|GGACTACNVGGGTW|",
                "GCAT||acgtacgtacgt|60",
            ],
            false,
            &primers,
        ),
        (
            Kind::Nucleotides,
            &[
                "Primer name|Gene|Sequence (5'-3')|Tm",
                "V4, f|GCAT|5'-GTG YCA GCM GCC-3'|58,5",
                "|CAT|GGACTACNVGGGTW|",
                "GCAT||acgtacgtacgt|60",
            ],
            true,
            &primers,
        ),
        (
            Kind::Nucleotides,
            &["ID|Forward|Reverse|Strand", "a|GACCATGG|CCTGACTT|+", "b|TTGACCAT|NA|-"],
            true,
            &pairs,
        ),
        (
            Kind::Proteins,
            &["LVNELTEFAK|ALB|Serum albumin|2", "GALQNIIPASTGAAK|GAPDH||3"],
            false,
            &peptides,
        ),
        (
            Kind::Proteins,
            &["Peptide|Gene name|Charge", "LVNELTEFAK|ALB|2", "GALQNIIPASTGAAK|GAPDH|"],
            true,
            &peptides,
        ),
    ];
    for (kind, rows, has_titles, want) in tables {
        let (typing, options) =
            (Builder::new().kind(kind).build().unwrap().typing(), Options::default());
        let mut want: Vec<(String, Vec<u8>)> =
            want.iter().map(|&(name, it)| (name.into(), it.into())).collect();
        want.sort();
        check((rows, has_titles, "\t,;"), &want, |file| {
            let mut found = Vec::new();
            Reader::new(&options).patterns(typing).read_from("t", file.as_bytes(), &mut found)?;
            found.sort();
            Ok(found)
        });
    }
}

#[test]
fn measurements() {
    let folder = tempfile::tempdir().unwrap();
    let rows = ["Name|Seconds|Note", "a; \"b\"|1,5|", "c|2|x y"];
    check(
        (&rows, true, "\t,;"),
        &vec![["a; \"b\"", "1,5"].map(String::from), ["c", "2"].map(String::from)],
        |file| {
            std::fs::write(folder.path().join("t"), file).unwrap();
            let rows = Table::read(folder.path().join("t"), "seconds")?.rows;
            let columns = ["Name", "Seconds"]
                .map(|title| rows[0].1.iter().position(|it| it == title).unwrap());
            Ok(rows[1..].iter().map(|(_, cells)| columns.map(|at| cells[at].clone())).collect())
        },
    );
}
