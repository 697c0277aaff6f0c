//! Takes documents from the readers, settles their names, and keeps an eye on memory.

use std::collections::HashMap;

use anyhow::{Result, bail};
use crossdoc::{Builder, Error, Index};

use super::sequences::Records;
use crate::report::counted;

/// Bytes between estimates of the memory needed. A record counts as [`RECORD_WEIGHT`] bytes.
const CHECK_EVERY: u64 = 1 << 22;
const RECORD_WEIGHT: u64 = 32;

/// Where a record's name was last met.
struct Origin {
    file: usize,
    /// 0 for a name from the index that is being added to.
    line: u64,
    /// The uses of the name in that file.
    uses: u64,
    /// Whether several files have the name, so that each puts its own in front.
    shared: bool,
}

pub struct Sink {
    builder: Builder,
    rename_duplicates: bool,
    /// Past this estimate, documents are only counted, so that the whole need can be told.
    memory: u64,
    counting_only: bool,
    bytes: u64,
    records: u64,
    next_check: u64,
    files: Vec<String>,
    /// For a file that is one document, whether that has been started.
    file_started: Option<bool>,
    origins: HashMap<Box<str>, Origin>,
    shared_names: u64,
    renamed: u64,
}

impl Sink {
    /// `builder` already holds `bytes` bytes in `records` records.
    pub fn new(
        builder: Builder,
        (bytes, records): (u64, u64),
        memory: u64,
        rename_duplicates: bool,
    ) -> Self {
        Self {
            builder,
            rename_duplicates,
            memory,
            counting_only: false,
            bytes,
            records,
            next_check: CHECK_EVERY,
            files: Vec::new(),
            file_started: None,
            origins: HashMap::new(),
            shared_names: 0,
            renamed: 0,
        }
    }

    /// Learns where the record names of `index`, whose documents the builder holds, came from. New
    /// files then clash with those as if all had been read together. But a record that is a document
    /// keeps its name, and a new one of that name is refused.
    pub fn continue_from(&mut self, index: &Index) -> Result<()> {
        for id in index.document_ids() {
            let document = index.name(id)?;
            for record in index.records(id)? {
                let (file, name, shared) = match record.name.split_once('#') {
                    Some((file, name)) if index.find(name).is_none() => (file, name, true),
                    _ if record.name != document => (document, record.name, false),
                    _ => continue,
                };
                if self.files.last().is_none_or(|last| last != file) {
                    self.files.push(file.into());
                }
                let origin = Origin { file: self.files.len() - 1, line: 0, uses: 1, shared };
                self.origins.entry(name.into()).or_insert(origin);
            }
        }
        Ok(())
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    pub fn records(&self) -> u64 {
        self.records
    }

    pub fn memory_needed(&self) -> u64 {
        self.builder.estimate_memory(self.bytes, self.records)
    }

    /// The builder, unless its build cannot fit.
    pub fn finish(self) -> Result<Builder> {
        crate::update::check_memory(self.memory_needed(), self.memory)?;
        anyhow::ensure!(!self.counting_only, "the build outgrew the memory available");
        Ok(self.builder)
    }

    pub(super) fn start_file(&mut self, name: &str, one_document: bool) {
        self.files.push(name.into());
        self.file_started = one_document.then_some(false);
    }

    /// Starts a document whose name says where it comes from, and so needs no settling.
    pub(super) fn start_document(&mut self, name: &str) -> Result<()> {
        if self.grow(0, 1) {
            self.builder.add(name, [])?;
        }
        Ok(())
    }

    pub(super) fn notices(&self) -> Vec<String> {
        let shared = format!(
            "{} found in several files, and written FILE#name",
            counted(self.shared_names, "name")
        );
        let renamed = format!("{} renamed NAME#2 and so on", counted(self.renamed, "duplicate"));
        [(self.shared_names, shared), (self.renamed, renamed)]
            .into_iter()
            .filter_map(|(count, notice)| (count > 0).then_some(notice))
            .collect()
    }

    /// Counts what is about to be added, and says whether it is to be kept.
    fn grow(&mut self, bytes: u64, records: u64) -> bool {
        (self.bytes, self.records) = (self.bytes + bytes, self.records + records);
        let weight = self.bytes + RECORD_WEIGHT * self.records;
        if weight >= self.next_check && !self.counting_only {
            self.next_check = weight + CHECK_EVERY;
            self.counting_only = self.memory_needed() > self.memory;
        }
        !self.counting_only
    }

    fn add(&mut self, name: &str) -> crossdoc::Result<()> {
        match (self.file_started, self.files.last()) {
            (Some(true), _) => self.builder.add_record(name, [])?,
            (Some(false), Some(file)) => drop(self.builder.add_first_record(file, name, [])?),
            _ => drop(self.builder.add(name, [])?),
        }
        self.file_started = self.file_started.map(|_| true);
        Ok(())
    }

    /// Notes a use of `name`. Returns how many there are in this file, and whether others have it.
    fn meet(&mut self, name: &str, line: u64) -> Result<(u64, bool)> {
        let file = self.files.len() - 1;
        let origin = self.origins.entry(name.into()).or_insert(Origin {
            file,
            line,
            uses: 0,
            shared: false,
        });
        if origin.file != file {
            if !origin.shared {
                self.builder.rename_record(name, &format!("{}#{name}", self.files[origin.file]))?;
            }
            self.shared_names += u64::from(!origin.shared || origin.line == 0);
            *origin = Origin { file, line, uses: 0, shared: true };
        }
        origin.uses += 1;
        if origin.uses > 1 && !self.rename_duplicates {
            let (file, line) = (&self.files[file], origin.line);
            bail!(
                "the name {name:?} is already used at {file}:{line}; --rename-duplicates numbers the later ones"
            );
        }
        Ok((origin.uses, origin.shared))
    }
}

impl Records for Sink {
    fn start_record(&mut self, name: &str, line: u64) -> Result<()> {
        if !self.grow(0, 1) {
            return Ok(());
        }
        let (mut uses, shared) = self.meet(name, line)?;
        self.renamed += u64::from(uses > 1);
        loop {
            let file = self.files.last().filter(|_| shared).map(|file| format!("{file}#"));
            let number = (uses > 1).then(|| format!("#{uses}"));
            let full = file.unwrap_or_default() + name + &number.unwrap_or_default();
            match self.add(&full) {
                Err(Error::DuplicateName { name, .. }) if name == full && uses > 1 => uses += 1,
                added => return Ok(added?),
            }
        }
    }

    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        if self.grow(bytes.len() as u64, 0) {
            self.builder.append(bytes)?;
        }
        Ok(())
    }
}
