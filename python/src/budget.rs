//! Refuses documents as soon as their build could not keep to its memory, before holding them uses it up.

use crossdoc::input::{Collector, Fault, Header, Sink};
use pyo3::exceptions::PyMemoryError;

use crate::failure::{Failure, Result};

/// Bytes between looks at the plan. A record counts as [`RECORD_WEIGHT`] bytes.
const CHECK_EVERY: u64 = 1 << 21;
const RECORD_WEIGHT: u64 = 100;

pub struct Budgeted<'a> {
    collector: &'a mut Collector,
    bytes: u64,
    records: u64,
    name_bytes: u64,
    next_check: u64,
}

impl<'a> Budgeted<'a> {
    pub fn new(collector: &'a mut Collector) -> Self {
        Self { collector, bytes: 0, records: 0, name_bytes: 0, next_check: CHECK_EVERY }
    }

    pub fn add(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        self.count(Some(name), bytes.len())?;
        Ok(self.collector.add(name, bytes)?)
    }

    /// Counts `len` bytes, and the record that they start, if any.
    fn count(&mut self, name: Option<&str>, len: usize) -> Result<()> {
        self.bytes += len as u64;
        self.records += u64::from(name.is_some());
        self.name_bytes += name.map_or(0, str::len) as u64;
        let weight = self.bytes + self.name_bytes + RECORD_WEIGHT * self.records;
        if weight < self.next_check {
            return Ok(());
        }
        self.next_check = weight + CHECK_EVERY;
        let plan = self.collector.builder().plan(self.bytes, self.records, self.name_bytes);
        if plan.least_memory <= plan.budget {
            return Ok(());
        }
        Err(PyMemoryError::new_err(format!(
            "the build needs at least {} bytes of memory for the input so far, and may take {}",
            plan.least_memory, plan.budget
        ))
        .into())
    }
}

impl Sink for Budgeted<'_> {
    fn start(&mut self, header: &Header<'_>) -> Result<(), Fault> {
        self.count(Some(header.name), 0).map_err(Failure::into_fault)?;
        self.collector.start(header)
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        self.count(None, bytes.len()).map_err(Failure::into_fault)?;
        self.collector.append(bytes)
    }

    fn end(&mut self) -> Result<(), Fault> {
        self.collector.end()
    }
}
