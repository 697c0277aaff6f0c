//! Which parent gave each part of a recombinant bee virus?

use std::error::Error;
use std::ops::ControlFlow;

use crossdoc::input::Options;
use crossdoc::{Builder, IndexWriter, Output, Span};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/datasets/bee-viruses");

fn main() -> Result<(), Box<dyn Error>> {
    let files = ["dwv", "vdv1", "vdv1dwv5"].map(|name| format!("{FOLDER}/{name}.fasta"));
    let options = Options::default();
    let mut writer = IndexWriter::create(&Output::default(), Builder::new(), &options, |_| {
        ControlFlow::Continue(())
    })?;
    writer.read(&files, &options, drop)?;
    let index = writer.commit()?;
    let ids: Vec<_> = index.document_ids().collect();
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
