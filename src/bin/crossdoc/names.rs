//! Finds documents and records by the names that people type.

use anyhow::{Error, Result, anyhow};
use crossdoc::{DocId, Record, Shards};
use unicode_normalization::UnicodeNormalization;

use crate::escape::unescape;

/// Tries a name as output writes it, then as it stands, then with its accents composed or apart:
/// macOS has file names one way and keyboards type the other.
fn either_spelling<T>(name: &str, find: impl Fn(&str) -> Option<T>) -> Option<T> {
    let unescaped = name.contains('\\').then(|| unescape(name.as_bytes()));
    let as_written =
        unescaped.and_then(|plain| find(str::from_utf8(&plain).ok()?)).or_else(|| find(name));
    let respelled =
        || find(&name.nfc().collect::<String>()).or_else(|| find(&name.nfd().collect::<String>()));
    if name.is_ascii() { as_written } else { as_written.or_else(respelled) }
}

pub fn find_document(index: &Shards, name: &str) -> Option<DocId> {
    either_spelling(name, |name| index.find(name))
}

/// The record of this name, or the only record of the document of this name.
pub fn find_record<'a>(index: &'a Shards, name: &str) -> Option<Record<'a>> {
    either_spelling(name, |name| index.find_record(name)).or_else(|| {
        let mut records = index.records(find_document(index, name)?).ok()?;
        records.next().filter(|_| records.len() == 0)
    })
}

/// The documents that one name stands for: its own, or else the lines of the file of that name.
pub struct Named<'a> {
    pub name: &'a str,
    pub ids: Vec<DocId>,
}

impl<'a> Named<'a> {
    pub fn of(index: &'a Shards, id: DocId) -> Result<Self> {
        Ok(Self { name: index.name(id)?, ids: vec![id] })
    }

    pub fn find(index: &'a Shards, name: &str) -> Result<Self> {
        if let Some(id) = find_document(index, name) {
            return Self::of(index, id);
        }
        let lines = either_spelling(name, |file| {
            Some(index.find_lines(file)).filter(|ids| !ids.is_empty())
        });
        let ids = lines.ok_or_else(|| unknown_document(index, name))?;
        Ok(Self { name: index.name(ids[0])?.rsplit_once('#').unwrap_or_default().0, ids })
    }
}

pub fn documents(index: &Shards, names: &[String]) -> Result<Vec<DocId>> {
    names.iter().try_fold(Vec::new(), |mut ids, name| {
        ids.extend(Named::find(index, name)?.ids);
        Ok(ids)
    })
}

pub fn unknown_document(index: &Shards, name: &str) -> Error {
    if let Some(Ok(owner)) =
        index.find_record(name).map(|record| index.name(record.span.document()))
    {
        return anyhow!("{name:?} is a record of the document {owner:?}; name the document here");
    }
    let names = index.document_ids().filter_map(|id| index.name(id).ok());
    anyhow!("no document is named {name:?}{}", suggestion(name, names))
}

pub fn unknown_record(index: &Shards, name: &str) -> Error {
    if let Some(Ok(mut records)) = find_document(index, name).map(|id| index.records(id)) {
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
