//! Builds the indexes that go into flash, and answers the queries on this machine for comparison.

#[path = "src/queries.rs"]
mod queries;

use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

use crossdoc::input::{Collector, Options, Reader};
use crossdoc::{Builder, Index, Profile};

const GENOMES: &str = "../../datasets/bee-viruses";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut indexes = Vec::new();
    for profile in [Profile::Tiny, Profile::Small, Profile::Compact, Profile::Fast] {
        let options = Options::default();
        let mut collector = Collector::new(Builder::new().profile(profile), &options);
        Reader::new(&options).read(&[GENOMES], &mut collector)?;
        indexes.push((profile.to_string(), collector.finish().build()?));
    }
    // Read as plain text, the same files have line feeds and letters of both cases.
    let mut builder = Builder::new().fold_case(true).fold_space(true);
    for name in ["dwv", "vdv1", "vdv1dwv5", "vdv1dwv9"] {
        builder.add(name, fs::read(format!("{GENOMES}/{name}.fasta"))?)?;
    }
    indexes.push(("folded".into(), builder.build()?));
    // These have records, both strands, short documents, and no links.
    for profile in ["small", "compact"] {
        let index = Index::open(format!("../../tests/formats/1/{profile}.xdoc"))?;
        indexes.push((format!("format-1-{profile}"), index));
    }

    let (out, mut samples) = (PathBuf::from(env::var("OUT_DIR")?), String::new());
    for (name, index) in &indexes {
        let path = out.join(name);
        index.save(&path)?;
        let answers = queries::QUERIES.iter().map(|query| query.digest(index));
        let answers = answers.collect::<Result<Vec<_>, _>>()?;
        writeln!(samples, "({name:?}, &Aligned(*include_bytes!({path:?})), &{answers:?}),")?;
    }
    fs::write(out.join("samples.rs"), format!("&[{samples}]"))?;

    println!("cargo::rustc-link-search={}", env::var("CARGO_MANIFEST_DIR")?);
    println!("cargo::rustc-link-arg=-Tlink.x");
    println!("cargo::rustc-link-arg=--icf=all");
    println!("cargo::rerun-if-changed={GENOMES}");
    println!("cargo::rerun-if-changed=memory.x");
    Ok(())
}
