//! Builds the indexes that go into flash, and answers the queries on this machine for comparison.

#[path = "src/queries.rs"]
mod queries;

use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

use crossdoc::{Builder, Index, Profile};

const GENOMES: &str = "../../datasets/bee-viruses";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut files = Vec::new();
    for name in ["dwv", "vdv1", "vdv1dwv5", "vdv1dwv9"] {
        files.push((name, fs::read_to_string(format!("{GENOMES}/{name}.fasta"))?));
    }
    let mut indexes = Vec::new();
    for profile in [Profile::Tiny, Profile::Small, Profile::Compact, Profile::Fast] {
        let mut builder = Builder::new().profile(profile);
        for (name, fasta) in &files {
            builder.add(name, fasta.lines().skip(1).collect::<String>())?;
        }
        indexes.push((profile.to_string(), builder.build()?));
    }
    // The same genomes again, with their line feeds, and with one base in lower case.
    let mut builder = Builder::new().fold_case(true).fold_space(true);
    for (name, fasta) in &files {
        builder
            .add(name, fasta.split_once('\n').map_or("", |(_, bases)| bases).replace('G', "g"))?;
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
        // The firmware only checks that it refuses an index whose code it lacks, so that needs no answers.
        let feature = if name == "folded" { "FOLDING".into() } else { name.to_uppercase() };
        let is_left_out = env::var_os(format!("CARGO_CFG_CROSSDOC_WITHOUT_{feature}")).is_some();
        let answers =
            queries::QUERIES.iter().filter(|_| !is_left_out).map(|query| query.digest(index));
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
