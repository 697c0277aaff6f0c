//! Finds documents and records by the names that people type.

use std::borrow::Cow;

use anyhow::{Context, Error, Result, anyhow};
use crossdoc::input::{Fault, Region};
use crossdoc::{DocId, Shards};

/// The documents that one name stands for: its own, or else the lines of a file or all in a folder.
pub struct Named<'a> {
    pub name: Cow<'a, str>,
    pub ids: Vec<DocId>,
}

impl<'a> Named<'a> {
    pub fn of(index: &'a Shards, id: DocId) -> Result<Self> {
        Ok(Self { name: index.name(id)?.into(), ids: vec![id] })
    }

    pub fn find(index: &'a Shards, name: &str) -> Result<Self> {
        let (name, ids) =
            index.resolve_documents(name).ok_or_else(|| unknown_document(index, name))?;
        Ok(Self { name: name.into(), ids })
    }
}

pub fn documents(index: &Shards, names: &[String]) -> Result<Vec<DocId>> {
    names.iter().try_fold(Vec::new(), |mut ids, name| {
        ids.extend(Named::find(index, name)?.ids);
        Ok(ids)
    })
}

pub fn region<'a>(index: &'a Shards, text: &str) -> Result<Region<'a>> {
    Region::parse(index, text)
        .map_err(|fault| explain(index, &fault).unwrap_or(fault.into()))
        .with_context(|| format!("region {text}"))
}

/// If `fault` is an unknown name, says what that is instead, or which is nearest. This costs a search.
pub fn explain(index: &Shards, fault: &Fault) -> Option<Error> {
    match fault {
        Fault::UnknownRecord(name) => Some(unknown_record(index, name)),
        Fault::UnknownDocument(name) => Some(unknown_document(index, name)),
        _ => None,
    }
}

fn unknown_document(index: &Shards, name: &str) -> Error {
    if let Some(Ok(owner)) =
        index.find_record(name).map(|record| index.name(record.span.document()))
    {
        return anyhow!("{name:?} is a record of the document {owner:?}; name the document here");
    }
    let names = index.document_ids().filter_map(|id| index.name(id).ok());
    anyhow!("no document is named {name:?}{}", suggestion(name, names))
}

fn unknown_record(index: &Shards, name: &str) -> Error {
    if let Some(Ok(mut records)) = index.resolve_document(name).map(|id| index.records(id)) {
        let (count, first) = (records.len(), records.next().map_or("", |record| record.name));
        return anyhow!(
            "{name:?} has {count} records, and a region lies in one, such as {first:?}; `extract --fasta` writes them all"
        );
    }
    let records = index.document_ids().filter_map(|id| index.records(id).ok()).flatten();
    anyhow!("nothing is named {name:?}{}", suggestion(name, records.map(|record| record.name)))
}

fn suggestion<'a>(name: &str, names: impl Iterator<Item = &'a str>) -> String {
    // Edit distance is quadratic, and names differ most at their ends.
    let tail = |name: &str| name.chars().rev().take(64).collect::<String>().to_lowercase();
    let wanted = tail(name);
    let distance =
        |known: &&str| (!known.contains(name), strsim::osa_distance(&wanted, &tail(known)));
    let nearest = names.take(1_000_000).min_by_key(distance);
    nearest.map(|nearest| format!("; the nearest name is {nearest:?}")).unwrap_or_default()
}
