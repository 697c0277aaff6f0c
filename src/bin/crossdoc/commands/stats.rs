use std::io::Write;

use anyhow::{Result, anyhow};
use crossdoc::{Builder, Error, Stats};
use serde_json::{Value, json};

use crate::hints;
use crate::open::{Answers, IndexArgs};
use crate::writing::Resources;

/// Measure how compressible the indexed collection is
///
/// Writes a key and a value a row: symbols, documents, alphabet (the different bytes), the entropies
/// h0 to h5 in bits a symbol, the runs r of the BWT, the phrases z of the LZ77 parse, mean_lcp and
/// max_lcp. All are of the forward strand, and none depends on the profile.
///
/// Takes about as long as a build. It needs 64 MB and 5 bytes a symbol for nucleotides, or 6 for other
/// text, and 4 more from 2^32 symbols on.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  crossdoc stats genomes.xdoc --json")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,

    /// Write one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    resources: Resources,
}

pub fn run(args: Args) -> Result<()> {
    let resources = args.resources.at(Some(args.index.path()))?.equip(Builder::new())?;
    let stats = Stats::with_resources(args.index.open()?, &resources).map_err(explain)?;
    let mut facts = vec![
        ("symbols", json!(stats.symbols)),
        ("documents", json!(stats.documents)),
        ("alphabet", json!(stats.alphabet)),
    ];
    facts.extend(
        ["h0", "h1", "h2", "h3", "h4", "h5"].into_iter().zip(stats.entropy.map(Value::from)),
    );
    facts.extend([
        ("r", json!(stats.bwt_runs)),
        ("z", json!(stats.lz77_phrases)),
        ("mean_lcp", json!(stats.mean_lcp)),
        ("max_lcp", json!(stats.max_lcp)),
    ]);

    let mut out = Answers::buffered();
    if args.json {
        return Ok(writeln!(out, "{}", Value::from_iter(facts)).and_then(|()| out.flush())?);
    }
    for (key, value) in facts {
        match value.as_f64().filter(|_| value.is_f64()) {
            Some(fraction) => writeln!(out, "{key}\t{fraction:.4}")?,
            None => writeln!(out, "{key}\t{value}")?,
        }
    }
    Ok(out.flush()?)
}

fn explain(error: Error) -> anyhow::Error {
    match error {
        Error::TooLittleMemory { budget, least, .. } => {
            anyhow!(hints::too_little("stats", budget, least))
        }
        error => hints::explain_build(error),
    }
}
