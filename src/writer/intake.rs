//! Counts the documents as they come in, and notices as soon as their build could not keep to its memory.

use crate::build::builder::{Builder, Plan, Size};
use crate::parts::catalog::Collection;
use crate::types::error::Result;

/// The memory plan is checked again each time that this many more bytes have been taken in.
const CHECK_EVERY: u64 = 1 << 21;
/// The bytes that a record counts for towards `CHECK_EVERY`, beside its name and its text. This is about the memory
/// that its table entries take.
const RECORD_WEIGHT: u64 = 100;

/// Once the records are too many for the budget they are only counted, so that the error can say how much memory all of
/// them need.
#[derive(Default)]
pub(super) struct Intake {
    pub size: Size,
    /// The weight of the records at the last look at the plan.
    checked: u64,
    /// Whether a sample of the records is all that is wanted.
    pub is_dry_run: bool,
    /// Once records are only counted, the least memory that those before them needed.
    overflow: Option<u64>,
}

impl Intake {
    pub fn count(&mut self, name: &str, len: u64) {
        self.size.records += 1;
        self.size.name_bytes += name.len() as u64;
        self.size.bytes += len;
    }

    /// Whether the build still keeps to its budget, as far as the last look at the plan could tell.
    pub fn has_room(&mut self, builder: &Builder) -> bool {
        let weight = self.size.bytes + self.size.name_bytes + RECORD_WEIGHT * self.size.records;
        if weight >= self.checked + CHECK_EVERY && self.overflow.is_none() {
            let Plan { least_memory, budget, .. } = builder.plan_of(self.size);
            self.checked = weight;
            self.overflow = (self.is_dry_run || least_memory > budget).then_some(least_memory);
        }
        self.overflow.is_none()
    }

    /// Fails if `more` bytes would pass the limit on size, which no budget could help.
    pub fn expect(&self, more: u64) -> Result<()> {
        Collection::check_len(self.size.bytes.saturating_add(more))
    }

    /// Counts more `bytes` of a record, and gives them to `builder` while there is room.
    pub fn append(&mut self, builder: &mut Builder, bytes: &[u8]) -> Result<()> {
        self.expect(bytes.len() as u64)?;
        if self.overflow.is_none() {
            builder.append(bytes)?;
        } else {
            let seen = self.size.other_bytes.get_or_insert([false; 256]);
            bytes.iter().for_each(|&byte| seen[usize::from(byte)] = true);
        }
        // The plan goes by the letters that the builder has seen, so it is made after they are added.
        self.size.bytes += bytes.len() as u64;
        self.has_room(builder);
        Ok(())
    }

    /// Fails if some records were only counted. The error says how much memory all the records would need.
    pub fn check_whole(&self, builder: &Builder) -> Result<()> {
        let Some(then) = self.overflow else { return Ok(()) };
        let now = builder.plan_of(self.size);
        let least_memory = now.least_memory.max(then).max(now.budget.saturating_add(1));
        builder.check_plan(Plan { least_memory, ..now })
    }
}
