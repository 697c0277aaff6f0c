//! Remembers which file gave each record its name, to resolve clashes between files.
//!
//! A name that several files have is *qualified*: written `FILE#name` in each. Names may hold `#`
//! themselves, as PanSN's `HG002#1#chr1` does, so an index stores which of its names are qualified.
//! Its metadata lists runs of such records as `[first record, records, bytes of FILE]`, beside the
//! number of records that they were counted among.

use std::collections::HashMap;

use serde_json::{Map, Value};

use crate::input::{Format, NameKey, Options};
use crate::search::shards::Shards;

const METADATA_KEY: &str = "qualified";
const RECORDS_KEY: &str = "records";

/// The place of a record in the order of adding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct RecordNumber(pub u32);

/// The first use of a name in the last file that has it.
#[derive(Clone, Copy, Debug)]
pub struct Use {
    pub record: RecordNumber,
    /// The record's line; 0 if that is unknown, or past 32 bits.
    pub line: u32,
}

/// Where each name came from. A name that a file gave takes an entry of 20 bytes, and a record that is named by its
/// line takes none.
#[derive(Debug, Default)]
pub struct Origins {
    pub uses: HashMap<NameKey, Use>,
    /// The first record of each file that gave names, and the file's name.
    files: Vec<(RecordNumber, Box<str>)>,
    /// Whether each record is qualified, up to the last that is.
    qualified: Vec<bool>,
}

impl Origins {
    /// Says that the records from `first` on come from `file`.
    pub fn enter(&mut self, file: &str, first: RecordNumber) {
        self.files.push((first, file.into()));
    }

    /// The first record and the name of the file last entered.
    pub fn last_file(&self) -> Option<(RecordNumber, &str)> {
        self.files.last().map(|(first, file)| (*first, &**file))
    }

    pub fn file_of(&self, record: RecordNumber) -> &str {
        &self.files[self.files.partition_point(|&(first, _)| first <= record) - 1].1
    }

    pub fn is_qualified(&self, record: RecordNumber) -> bool {
        self.qualified.get(record.0 as usize) == Some(&true)
    }

    pub fn qualify(&mut self, record: RecordNumber) {
        let at = record.0 as usize;
        self.qualified.resize(self.qualified.len().max(at + 1), false);
        self.qualified[at] = true;
    }

    /// Writes the runs of qualified records into `metadata`, for a collection of `records`.
    pub fn store(&self, records: RecordNumber, metadata: &mut Map<String, Value>) {
        let mut runs: Vec<[u64; 3]> = Vec::new();
        for (record, _) in (0..).zip(&self.qualified).filter(|&(_, &is_qualified)| is_qualified) {
            let file_len = self.file_of(RecordNumber(record)).len() as u64;
            match runs.last_mut() {
                Some([first, len, of_run])
                    if *first + *len == u64::from(record) && *of_run == file_len =>
                {
                    *len += 1;
                }
                _ => runs.push([record.into(), 1, file_len]),
            }
        }
        if !runs.is_empty() {
            metadata.insert(RECORDS_KEY.into(), records.0.into());
        }
        metadata.insert(METADATA_KEY.into(), runs.into_iter().map(Vec::from).collect());
    }
}

/// Which names of an index are qualified.
pub enum Qualified {
    Stored(Vec<[u64; 3]>),
    /// The index does not say, so it is guessed from the names. `has_name_field` is whether a field named its records.
    Unknown {
        has_name_field: bool,
    },
}

impl Qualified {
    pub fn of(index: &Shards, records: u64) -> Self {
        // A shard that is opened alone has the runs of its whole folder, which are not its own.
        let json = Options::json_of(index)
            .filter(|json| json.get(RECORDS_KEY).is_none_or(|counted| counted == records));
        let stored = json.and_then(|mut json| json.remove(METADATA_KEY));
        match stored.map(serde_json::from_value) {
            Some(Ok(runs)) => Self::Stored(runs),
            _ => Self::Unknown { has_name_field: Options::of(index).name_field.is_some() },
        }
    }

    pub fn is_none(&self) -> bool {
        matches!(self, Self::Stored(runs) if runs.is_empty())
    }

    /// Splits a qualified `name` into its file and its original name, or gives `None` if it is not qualified.
    /// `number` is the record's place in the index, and `document` is the name of its document.
    pub fn split<'a>(
        &self,
        number: u64,
        name: &'a str,
        document: &str,
    ) -> Option<(&'a str, &'a str)> {
        let at = |file_len: usize| {
            Some((name.get(..file_len)?, name.get(file_len..)?.strip_prefix('#')?))
        };
        match self {
            Self::Stored(runs) => {
                let before = &runs[..runs.partition_point(|&[first, ..]| first <= number)];
                let &[first, len, file_len] = before.last()?;
                at(file_len.try_into().ok()?).filter(|_| number.wrapping_sub(first) < len)
            }
            // Split at a `#` only if what comes before it is plainly the name of a file.
            Self::Unknown { has_name_field } => {
                let mut splits = name.match_indices('#').filter_map(|(file_len, _)| at(file_len));
                splits.find(|&(file, _)| match Format::of_name(file) {
                    _ if name != document => file == document,
                    Some(Format::Jsonl) => *has_name_field,
                    format => format.is_some_and(Format::is_sequence),
                })
            }
        }
    }
}
