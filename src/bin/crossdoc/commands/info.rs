use std::io::Write;

use anyhow::Result;
use crossdoc::input::Options;
use crossdoc::{Fold, Index, Shards};
use serde_json::{Map, Value, json};

use crate::open::{Answers, IndexArgs};
use crossdoc::input::escape;

/// Show how an index was built, and the size of each component
///
/// Writes a key and a value a row; then, after a blank line, each component's name, bytes and bits
/// a symbol, and their total. For a folder, a last table has its shards.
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
    let (reading, first) = (Options::of(&index), &index.indexes()[0]);
    let highest =
        |of: fn(&Index) -> Option<u64>| json!(index.indexes().iter().filter_map(of).max());
    let folds = |fold| json!(index.folds(fold).then_some(true));
    let facts = [
        ("profile", json!(first.profile().to_string())),
        ("kind", json!(index.kind().to_string())),
        ("documents", json!(index.document_count())),
        ("records", json!(records)),
        ("symbols", json!(index.symbols())),
        ("sample_rate", json!(first.sample_rate())),
        ("scan_below", json!(Some(first.scan_below()).filter(|&len| len < u64::MAX))),
        ("link_threshold", highest(Index::link_threshold)),
        ("summary_rows", highest(Index::summary_rows)),
        ("store_text", json!(first.store_text().to_string())),
        ("max_size", json!(first.max_size())),
        ("shard_size", json!(index.shard_size())),
        ("both_strands", json!(index.has_both_strands())),
        ("ignore_case", json!(index.folds(Fold::Case))),
        ("fold_case", folds(Fold::Case)),
        ("fold_space", folds(Fold::Space)),
        ("fold_crlf", folds(Fold::Crlf)),
        ("fold_gaps", folds(Fold::Gaps)),
        ("fold_uracil", folds(Fold::Uracil)),
        ("by", json!(reading.by.map(|by| by.to_string()))),
        ("encoding", json!(reading.encoding.map(|encoding| encoding.to_string()))),
        ("format", json!(reading.format.map(|format| format.to_string()))),
        ("more_text_fields", json!(Some(reading.more_text_fields).filter(|more| !more.is_empty()))),
        ("name_field", json!(reading.name_field)),
        ("no_headers", json!(reading.no_headers.then_some(true))),
        ("normalize_newlines", json!(reading.normalize_newlines)),
        ("rename_duplicates", json!(reading.rename_duplicates)),
        ("skip_invalid", json!(reading.skip_invalid)),
        ("text_field", json!(reading.text_field)),
    ];
    let facts = facts.into_iter().map(|(key, value)| (key.to_owned(), value));
    let components = components(&index);
    let bits_of = |bytes: u64| 8.0 * bytes as f64 / index.symbols().max(1) as f64;
    let bytes: u64 = components.iter().map(|(_, bytes)| bytes).sum();
    let shards = index.files().zip(index.indexes());

    let mut out = Answers::buffered();
    if args.json {
        let mut object: Map<_, _> = facts.collect();
        let components = components.iter().map(|&(name, bytes)| json!({"name": name, "bytes": bytes, "bits_per_symbol": bits_of(bytes)}));
        object.insert("components".into(), components.collect());
        object.insert("bytes".into(), json!(bytes));
        object.insert("bits_per_symbol".into(), json!(bits_of(bytes)));
        let shards = shards.map(|(file, shard)| {
            json!({"file": file, "documents": shard.document_count(), "symbols": shard.symbols(), "bytes": shard.as_bytes().len()})
        });
        object.extend(index.shard_size().map(|_| ("shards".into(), shards.collect())));
        let json = Value::Object(object).to_string();
        return Ok(writeln!(out, "{}", escape::in_json(&json)).and_then(|()| out.flush())?);
    }
    for (key, value) in facts.filter(|(_, value)| !value.is_null()) {
        let text = value
            .as_str()
            .map_or_else(|| value.to_string(), |text| text.escape_debug().to_string());
        writeln!(out, "{key}\t{text}")?;
    }
    writeln!(out, "\n#component\tbytes\tbits_per_symbol")?;
    for (name, bytes) in components.into_iter().chain([("total", bytes)]) {
        writeln!(out, "{}\t{bytes}\t{:.3}", escape::for_message(name), bits_of(bytes))?;
    }
    if index.shard_size().is_some() {
        writeln!(out, "\n#shard\tdocuments\tsymbols\tbytes")?;
    }
    for (file, shard) in shards {
        let (file, bytes) = (escape::for_message(file), shard.as_bytes().len());
        writeln!(out, "{file}\t{}\t{}\t{bytes}", shard.document_count(), shard.symbols())?;
    }
    Ok(out.flush()?)
}

/// The bytes of each component, in all the shards together.
fn components(index: &Shards) -> Vec<(&str, u64)> {
    let mut sizes: Vec<(&str, u64)> = Vec::new();
    for component in index.indexes().iter().flat_map(Index::components) {
        match sizes.iter_mut().find(|(name, _)| *name == component.name) {
            Some((_, bytes)) => *bytes += component.bytes,
            None => sizes.push((component.name, component.bytes)),
        }
    }
    sizes
}
