//! Makes the names of records unique, and keeps the metadata by which a later writer goes on with them.

use std::collections::{HashMap, HashSet};

use serde_json::{Map, Value};

use super::origins::{Origins, Qualified, RecordNumber, Use};
use super::shards::Change;
use crate::build::builder::Builder;
use crate::input::{
    Fault, Format, Header, LineNumbers, LineRuns, NameKey, NoticeKind, Options, Tally,
};
use crate::search::shards::Shards;
use crate::types::error::{Error, Result};
use crate::types::ids::{DocId, boundaries};

/// Takes 24 to 48 bytes for each name that a file gives, or 72 while its table grows, and none for a record that is
/// named by its line.
#[derive(Default)]
pub(super) struct Naming {
    /// The metadata to store in the index. It is `None` if another program wrote the metadata, which is then kept.
    metadata: Option<Map<String, Value>>,
    origins: Origins,
    lines: LineRuns,
    next_record: RecordNumber,
    /// Whether `origins` has been told of the file that is being read.
    has_entered: bool,
    /// The number last given to each name that this file repeats.
    repeats: HashMap<NameKey, u64>,
    /// Names that also occur in files which this writer will not read.
    pub elsewhere: HashSet<NameKey>,
    pub tally: Tally,
    /// The change to the folder whose documents the builder's will follow, and how many of its records stay.
    change: Option<(Change, RecordNumber)>,
}

impl Naming {
    pub fn new(metadata: Option<Map<String, Value>>) -> Self {
        Self { metadata, ..Self::default() }
    }

    /// For documents that are to follow those of a folder. Their names clash as if all had been read together.
    pub fn following(change: Change) -> Result<Self> {
        let mut naming = Self::new(Options::json_of(&change.old));
        naming.remember_all(
            &change.old,
            change.old.document_ids().filter(|id| !change.removed.contains(id)),
        )?;
        Ok(Self { change: Some((change, naming.next_record)), ..naming })
    }

    /// Whether the line ends of the documents are normalized, and so those of patterns will be.
    pub fn normalizes_newlines(&self) -> bool {
        self.metadata.as_ref().is_some_and(Options::normalizes_newlines)
    }

    /// Adds a document that comes from no file.
    pub fn add(&mut self, builder: &mut Builder, name: &str, bytes: &[u8]) -> Result<()> {
        self.change.iter().try_for_each(|(change, _)| change.refuse_taken(name, name))?;
        builder.add(name, bytes)?;
        self.lines.push(false);
        self.next_record.0 += 1;
        Ok(())
    }

    /// Starts a record of a file.
    pub fn start(&mut self, builder: &mut Builder, header: &Header<'_>) -> Result<(), Fault> {
        if header.is_first {
            (self.has_entered, self.repeats) = (false, HashMap::new());
        }
        if header.is_given {
            self.add_given(builder, header)
        } else {
            Ok(self.start_record(builder, header.name, header)?)
        }
    }

    /// Gives `builder` its metadata, and returns it with any change that it is part of.
    pub fn finish(self, mut builder: Builder) -> (Builder, Option<Change>) {
        if let Some(mut metadata) = self.metadata {
            self.origins.store(self.next_record, &mut metadata);
            self.lines.store(&mut metadata);
            builder = builder.metadata(Value::Object(metadata).to_string());
        }
        (builder, self.change.map(|(change, _)| change))
    }

    /// Notes where the names of the records of `documents` came from, as if they had just been read.
    pub fn remember_all(
        &mut self,
        shards: &Shards,
        documents: impl Iterator<Item = DocId>,
    ) -> Result<()> {
        let records = shards
            .indexes()
            .iter()
            .map(|index| index.catalog.records_before(DocId(index.document_count())));
        let firsts: Vec<u64> = boundaries(records.clone()).collect();
        let (qualified, numbers) = (Qualified::of(shards, records.sum()), LineNumbers::of(shards));
        for id in documents {
            self.lines.push(numbers.is_by_line(id));
            let (member, id) = shards.group().member_of(id)?;
            // The lines of a log have nothing to remember, and their names need not be written out.
            if qualified.is_none() && !member.index.catalog.has_records() {
                self.next_record.0 += 1;
                continue;
            }
            let (document, first) = (
                member.index.name(id)?,
                firsts[member.number] + member.index.catalog.records_before(id),
            );
            for (number, record) in (first..).zip(member.index.records(id)?) {
                let grouped = (record.name != document).then_some((document, record.name));
                let split = qualified.split(number, record.name, document);
                if let Some((file, name)) = split.or(grouped) {
                    self.remember(file, name, split.is_some());
                }
                self.next_record.0 += 1;
            }
        }
        Ok(())
    }

    /// Notes that `file` gave `name` to the record that is about to be copied.
    fn remember(&mut self, file: &str, name: &str, is_qualified: bool) {
        let record = self.next_record;
        if self.origins.last_file().is_none_or(|(_, last)| last != file) {
            self.origins.enter(file, record);
        }
        if is_qualified {
            self.origins.qualify(record);
        }
        self.origins.uses.entry(NameKey::of(name)).or_insert(Use { record, line: 0 });
    }

    fn start_record(
        &mut self,
        builder: &mut Builder,
        name: &str,
        header: &Header<'_>,
    ) -> Result<()> {
        let document = if header.is_grouped { header.file } else { name };
        self.change.iter().try_for_each(|(change, _)| change.refuse_taken(document, name))?;
        match (header.is_grouped, header.is_first) {
            (true, true) => drop(builder.add_first_record(header.file, name, [])?),
            (true, false) => builder.add_record(name, [])?,
            (false, _) => drop(builder.add(name, [])?),
        }
        if header.is_first || !header.is_grouped {
            self.lines.push(header.format == Format::Lines);
        }
        self.next_record.0 += 1;
        Ok(())
    }

    /// Adds a record whose name its file gave, and which may therefore have been met before.
    fn add_given(&mut self, builder: &mut Builder, header: &Header<'_>) -> Result<(), Fault> {
        let Header { name, file, line, .. } = *header;
        let (key, record) = (NameKey::of(name), self.next_record);
        if !std::mem::replace(&mut self.has_entered, true) {
            self.origins.enter(file, record);
        }
        let in_this_file = |earlier: &Use| {
            self.origins.last_file().is_some_and(|(first, _)| first <= earlier.record)
        };
        let earlier = self.origins.uses.get(&key).copied();
        if let Some(first) = earlier.filter(in_this_file) {
            return self.add_repeat(builder, header, key, first);
        }

        if let Some(Use { record: other, .. }) = earlier
            && !self.origins.is_qualified(other)
        {
            let qualified = format!("{}#{name}", self.origins.file_of(other));
            match self.change.as_mut().filter(|(_, kept)| other < *kept) {
                Some((change, _)) => drop(change.renamed.insert(name.into(), qualified)),
                None => builder.rename_record(name, &qualified)?,
            }
            self.origins.qualify(other);
        }
        if earlier.is_some() || self.elsewhere.contains(&key) {
            self.start_record(builder, &format!("{file}#{name}"), header)?;
            self.origins.qualify(record);
            self.tally.note(NoticeKind::SharedName, file, line);
        } else {
            self.start_record(builder, name, header)?;
        }
        let line = line.and_then(|line| line.try_into().ok()).unwrap_or(0);
        self.origins.uses.insert(key, Use { record, line });
        Ok(())
    }

    /// Adds a record whose name is that of `first`, in the same file.
    fn add_repeat(
        &mut self,
        builder: &mut Builder,
        header: &Header<'_>,
        key: NameKey,
        first: Use,
    ) -> Result<(), Fault> {
        let Header { name, file, .. } = *header;
        if !header.rename_duplicates {
            let line = (first.line > 0).then_some(first.line.into());
            return Err(Fault::RepeatedName { name: name.into(), file: file.into(), line });
        }
        self.tally.note(NoticeKind::Renamed, file, header.line);
        let prefix = self.origins.is_qualified(first.record).then(|| format!("{file}#"));
        loop {
            let number = self.repeats.entry(key).and_modify(|number| *number += 1).or_insert(2);
            let numbered = format!("{}{name}#{number}", prefix.as_deref().unwrap_or_default());
            match self.start_record(builder, &numbered, header) {
                Err(Error::DuplicateName { name }) if name == numbered => {}
                added => return Ok(added?),
            }
        }
    }
}
