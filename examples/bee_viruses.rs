//! Which parent gave each part of a recombinant bee virus?

use std::error::Error;

use crossdoc::{Builder, Span};

const GENOMES: [(&str, &str); 4] = [
    ("DWV", include_str!("../datasets/bee-viruses/dwv.fasta")),
    ("VDV-1", include_str!("../datasets/bee-viruses/vdv1.fasta")),
    ("recombinant 5", include_str!("../datasets/bee-viruses/vdv1dwv5.fasta")),
    ("recombinant 9", include_str!("../datasets/bee-viruses/vdv1dwv9.fasta")),
];

fn main() -> Result<(), Box<dyn Error>> {
    let mut builder = Builder::new();
    let mut ids = Vec::new();
    for (name, fasta) in GENOMES {
        ids.push(builder.add(name, fasta.lines().skip(1).collect::<String>())?);
    }
    let index = builder.build()?;
    let (dwv, vdv, child) = (ids[0], ids[1], ids[2]);

    println!("40-base spans of {} found in each parent", index.name(child)?);
    for start in (0..10_000).step_by(1000) {
        let found_in = |parent| -> crossdoc::Result<usize> {
            let spans = (start..start + 1000).map(|at| (Span::new(child, at..at + 40), parent));
            let counts = index.count_many(&spans.collect::<Vec<_>>())?;
            Ok(counts.iter().filter(|&&count| count > 0).count())
        };
        println!(
            "{start:>5}..{:<5}  DWV {:>4}  VDV-1 {:>4}",
            start + 1000,
            found_in(dwv)?,
            found_in(vdv)?
        );
    }
    Ok(())
}
