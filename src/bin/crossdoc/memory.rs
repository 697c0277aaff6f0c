//! Refuses a build that would not fit in memory.

use anyhow::{Result, ensure};
use crossdoc::input::{Collector, Fault, Header, Sink};
use crossdoc::{Builder, DocId, Index};
use indicatif::DecimalBytes;

use crate::report;

/// Bytes between estimates of the memory needed. A record counts as [`RECORD_WEIGHT`] bytes.
const CHECK_EVERY: u64 = 1 << 22;
const RECORD_WEIGHT: u64 = 32;
/// The builder's estimate allows for a name of this length.
const USUAL_NAME_BYTES: usize = 40;
/// A build holds each name in the builder, in a catalog that grows by doubling, and in the file.
const COPIES_OF_A_NAME: u64 = 4;

/// Passes records on to a collector until their build would not fit. From then on it only counts
/// them, so that the whole need can be told.
pub struct Guard {
    collector: Collector,
    available: u64,
    counting_only: bool,
    pub bytes: u64,
    pub records: u64,
    /// What names have beyond [`USUAL_NAME_BYTES`].
    name_bytes: u64,
    next_check: u64,
}

impl Guard {
    pub fn new(collector: Collector, available: u64) -> Self {
        let (bytes, records, name_bytes, next_check) = (0, 0, 0, CHECK_EVERY);
        Self { collector, available, counting_only: false, bytes, records, name_bytes, next_check }
    }

    /// Copies in some `documents` of `index`.
    pub fn copy(
        &mut self,
        index: &Index,
        documents: impl Iterator<Item = DocId> + Clone,
    ) -> Result<()> {
        for id in documents.clone() {
            for record in index.records(id)? {
                self.count_record(record.name.len());
                self.bytes += record.span.len();
            }
        }
        // A build takes several times its text, so this much is refused without a closer look.
        if self.weight() > self.available / 2 {
            self.check()?;
        }
        let bar = report::bar("extracting", self.bytes);
        Ok(self.collector.copy(index, documents, |len| bar.inc(len))?)
    }

    pub fn collector(&self) -> &Collector {
        &self.collector
    }

    pub fn available(&self) -> u64 {
        self.available
    }

    pub fn needed(&self) -> u64 {
        let estimate = self.collector.builder().estimate_memory(self.bytes, self.records);
        estimate + COPIES_OF_A_NAME * self.name_bytes
    }

    pub fn check(&self) -> Result<()> {
        ensure!(
            self.needed() <= self.available,
            "the build needs about {} of memory, and {} is available; index less, or raise \
             --max-memory to try anyway",
            DecimalBytes(self.needed()),
            DecimalBytes(self.available)
        );
        Ok(())
    }

    /// The builder, unless its build cannot fit.
    pub fn finish(self) -> Result<Builder> {
        self.check()?;
        ensure!(!self.counting_only, "the build outgrew the memory available");
        Ok(self.collector.finish())
    }

    fn count_record(&mut self, name_len: usize) {
        self.records += 1;
        self.name_bytes += name_len.saturating_sub(USUAL_NAME_BYTES) as u64;
    }

    fn weight(&self) -> u64 {
        self.bytes + self.name_bytes + RECORD_WEIGHT * self.records
    }

    /// Whether what has just been counted is to be kept.
    fn has_room(&mut self) -> bool {
        if self.weight() >= self.next_check && !self.counting_only {
            self.next_check = self.weight() + CHECK_EVERY;
            self.counting_only = self.needed() > self.available;
        }
        !self.counting_only
    }
}

impl Sink for Guard {
    fn start(&mut self, header: &Header<'_>) -> Result<(), Fault> {
        self.count_record(header.name.len());
        if self.has_room() { self.collector.start(header) } else { Ok(()) }
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        self.bytes += bytes.len() as u64;
        if self.has_room() { self.collector.append(bytes) } else { Ok(()) }
    }
}
