//! Takes documents in, and notices as soon as their build could not keep to its memory.

use crate::build::builder::Plan;
use crate::input::{Collector, Fault, Header, Sink};
use crate::types::error::Result;

/// The memory plan is checked again each time that this many more bytes have been taken in.
const CHECK_EVERY: u64 = 1 << 21;
/// The bytes that a record counts for towards `CHECK_EVERY`, beside its name and its text. This is about the memory
/// that its table entries take.
const RECORD_WEIGHT: u64 = 100;

/// Passes records on to a collector until their build would exceed its memory budget. From then on it only counts
/// them, so that the error can say how much memory all of them need.
pub(super) struct Intake {
    pub collector: Collector,
    pub bytes: u64,
    pub records: u64,
    name_bytes: u64,
    next_check: u64,
    /// Whether a sample of the records is all that is wanted.
    pub is_dry_run: bool,
    /// Set once records are only counted. It holds which byte values have been seen since then, and the plan at
    /// that moment.
    overflow: Option<([bool; 256], Plan)>,
}

impl Intake {
    pub fn new(collector: Collector) -> Self {
        Self {
            collector,
            bytes: 0,
            records: 0,
            name_bytes: 0,
            next_check: CHECK_EVERY,
            is_dry_run: false,
            overflow: None,
        }
    }

    pub fn plan(&self) -> Plan {
        self.collector.builder().plan(self.bytes, self.records, self.name_bytes)
    }

    /// Counts a record that has reached the collector, or will, by another way than [`Sink`].
    pub fn count(&mut self, name: &str, len: u64) {
        self.records += 1;
        self.name_bytes += name.len() as u64;
        self.bytes += len;
    }

    /// Whether the build still keeps to its budget, as far as the last look at the plan could tell.
    pub fn has_room(&mut self) -> bool {
        let weight = self.bytes + self.name_bytes + RECORD_WEIGHT * self.records;
        if weight >= self.next_check && self.overflow.is_none() {
            let plan = self.plan();
            self.next_check = weight + CHECK_EVERY;
            self.overflow = (self.is_dry_run || plan.least_memory > plan.budget)
                .then_some(([false; 256], plan));
        }
        self.overflow.is_none()
    }

    /// Fails if some records were only counted. The error says how much memory all the records would need.
    pub fn check_whole(&self) -> Result<()> {
        let Some((_, then)) = self.overflow else { return Ok(()) };
        let now = self.plan();
        let least_memory =
            now.least_memory.max(then.least_memory).max(now.budget.saturating_add(1));
        self.collector.builder().check_plan(Plan { least_memory, ..now })
    }
}

impl Sink for Intake {
    fn start(&mut self, header: &Header<'_>) -> Result<(), Fault> {
        self.count(header.name, 0);
        if self.has_room() { self.collector.start(header) } else { Ok(()) }
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        if let Some((met, _)) = &mut self.overflow {
            // The need depends on how many different bytes there are, so the builder gets one of each.
            let mut new =
                bytes.iter().filter(|&&byte| !std::mem::replace(&mut met[usize::from(byte)], true));
            new.try_for_each(|&byte| self.collector.append(&[byte]))?;
        } else {
            self.collector.append(bytes)?;
        }
        // The plan goes by the letters that the builder has seen, so it is made after they are added.
        self.bytes += bytes.len() as u64;
        self.has_room();
        Ok(())
    }
}
