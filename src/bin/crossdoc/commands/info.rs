use std::io::{Write, stdout};

use anyhow::Result;
use crossdoc::input::Options;
use serde_json::{Map, Value, json};

use crate::escape;
use crate::open::IndexArgs;

/// Show how an index was built, and the size of each component
///
/// Writes a key and a value a row; then, after a blank line, each component's name, bytes and bits
/// a symbol, and their total.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  crossdoc info genomes.xdoc --json")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,

    /// Write one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<()> {
    let index = args.index.open()?;
    let records =
        index.document_ids().map(|id| Ok(index.records(id)?.len())).sum::<Result<usize>>()?;
    let reading = Options::of(&index);
    let facts = [
        ("profile", json!(index.profile().to_string())),
        ("documents", json!(index.document_count())),
        ("records", json!(records)),
        ("symbols", json!(index.symbols())),
        ("sample_rate", json!(index.sample_rate())),
        ("scan_below", json!(Some(index.scan_below()).filter(|&len| len < u64::MAX))),
        ("link_threshold", json!(index.link_threshold())),
        ("max_size", json!(index.max_size())),
        ("both_strands", json!(index.has_both_strands())),
        ("ignore_case", json!(index.is_uppercase())),
        ("by", json!(reading.by.map(|by| by.to_string()))),
        ("encoding", json!(reading.encoding.map(|encoding| encoding.to_string()))),
        ("format", json!(reading.format.map(|format| format.to_string()))),
        ("name_field", json!(reading.name_field)),
        ("normalize_newlines", json!(reading.normalize_newlines)),
        ("rename_duplicates", json!(reading.rename_duplicates)),
        ("skip_invalid", json!(reading.skip_invalid)),
        ("text_field", json!(reading.text_field)),
    ];
    let facts = facts.into_iter().map(|(key, value)| (key.to_owned(), value));
    let bytes = index.as_bytes().len();
    let bits: f64 = index.components().map(|component| component.bits_per_symbol).sum();

    let mut out = stdout().lock();
    if args.json {
        let mut object: Map<_, _> = facts.collect();
        let components = index.components().map(|component| {
            json!({"name": component.name, "bytes": component.bytes, "bits_per_symbol": component.bits_per_symbol})
        });
        object.insert("components".into(), components.collect());
        object.insert("bytes".into(), json!(bytes));
        object.insert("bits_per_symbol".into(), json!(bits));
        let json = Value::Object(object).to_string();
        return Ok(writeln!(out, "{}", escape::in_json(&json))?);
    }
    for (key, value) in facts.filter(|(_, value)| !value.is_null()) {
        let text = value
            .as_str()
            .map_or_else(|| value.to_string(), |text| text.escape_debug().to_string());
        writeln!(out, "{key}\t{text}")?;
    }
    writeln!(out, "\n#component\tbytes\tbits_per_symbol")?;
    for component in index.components() {
        let name = escape::for_message(component.name);
        writeln!(out, "{name}\t{}\t{:.3}", component.bytes, component.bits_per_symbol)?;
    }
    Ok(writeln!(out, "total\t{bytes}\t{bits:.3}")?)
}
