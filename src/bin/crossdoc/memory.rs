//! Refuses a build that cannot keep to its memory, as soon as that is known.

use std::ops::ControlFlow;

use anyhow::{Result, bail};
use crossdoc::input::{Collector, Fault, Header, Sink};
use crossdoc::{Builder, DocId, Plan, Shards};

use crate::report;

/// Bytes between looks at the plan. A record counts as [`RECORD_WEIGHT`] bytes.
const CHECK_EVERY: u64 = 1 << 21;
const RECORD_WEIGHT: u64 = 32;

/// The size of what has been read.
#[derive(Clone, Copy, Default)]
pub struct Size {
    pub bytes: u64,
    pub records: u64,
    name_bytes: u64,
}

impl Size {
    pub fn plan(self, builder: &Builder) -> Plan {
        builder.plan(self.bytes, self.records, self.name_bytes)
    }
}

/// Passes records on to a collector until their build could not keep to its budget. From then on it
/// only counts them, so that the whole need can be told.
pub struct Guard {
    collector: Collector,
    size: Size,
    next_check: u64,
    /// Whether a sample of the records is all that is wanted.
    is_dry_run: bool,
    /// Present once records are only counted: the bytes that have been met since.
    met: Option<[bool; 256]>,
}

impl Guard {
    pub fn new(collector: Collector) -> Self {
        Self {
            collector,
            size: Size::default(),
            next_check: CHECK_EVERY,
            is_dry_run: false,
            met: None,
        }
    }

    /// Keeps no more than it takes to plan the build.
    pub fn for_dry_run(self) -> Self {
        Self { is_dry_run: true, ..self }
    }

    /// Copies in some `documents` of `index`.
    pub fn copy(
        &mut self,
        index: &Shards,
        documents: impl Iterator<Item = DocId> + Clone,
    ) -> Result<()> {
        for id in documents.clone() {
            for record in index.records(id)? {
                self.count_record(record.name);
                self.size.bytes += record.span.len();
            }
        }
        let bar = report::bar("extracting", self.size.bytes);
        self.collector
            .copy(index, documents, |len| {
                bar.inc(len);
                ControlFlow::Continue(())
            })
            .map_err(crate::hints::explain_build)
    }

    pub fn collector(&self) -> &Collector {
        &self.collector
    }

    pub fn plan(&self) -> Plan {
        self.size.plan(self.collector.builder())
    }

    /// The builder, with `adjust` applied to it, unless its build cannot keep to its budget.
    pub fn finish(self, adjust: impl FnOnce(Builder) -> Builder) -> Result<Builder> {
        let is_whole = self.met.is_none();
        let (builder, size) = self.sample(adjust);
        check(size.plan(&builder))?;
        anyhow::ensure!(is_whole, "the build outgrew the memory available; raise --max-memory");
        Ok(builder)
    }

    /// The builder, with `adjust` applied to it and perhaps only some of the records, and the size of
    /// them all.
    pub fn sample(self, adjust: impl FnOnce(Builder) -> Builder) -> (Builder, Size) {
        (adjust(self.collector.finish()), self.size)
    }

    fn count_record(&mut self, name: &str) {
        self.size.records += 1;
        self.size.name_bytes += name.len() as u64;
    }

    /// Whether what has just been counted is to be kept.
    fn has_room(&mut self) -> bool {
        let weight = self.size.bytes + self.size.name_bytes + RECORD_WEIGHT * self.size.records;
        if weight >= self.next_check && self.met.is_none() {
            self.next_check = weight + CHECK_EVERY;
            self.met = (self.is_dry_run || check(self.plan()).is_err()).then_some([false; 256]);
        }
        self.met.is_none()
    }
}

impl Sink for Guard {
    fn start(&mut self, header: &Header<'_>) -> Result<(), Fault> {
        self.count_record(header.name);
        if self.has_room() { self.collector.start(header) } else { Ok(()) }
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        self.size.bytes += bytes.len() as u64;
        self.has_room();
        let Some(met) = &mut self.met else { return self.collector.append(bytes) };
        // The need depends on how many different bytes there are, so the builder gets one of each.
        let mut new =
            bytes.iter().filter(|&&byte| !std::mem::replace(&mut met[usize::from(byte)], true));
        new.try_for_each(|&byte| self.collector.append(&[byte]))
    }
}

pub fn check(plan: Plan) -> Result<()> {
    if plan.least_memory > plan.budget {
        bail!(too_little(plan.budget, plan.least_memory));
    }
    Ok(())
}

pub fn too_little(budget: u64, least: u64) -> String {
    let (least, budget) = (megabytes(least), budget / 1_000_000);
    format!(
        "the build needs about {least} MB of memory, and may take {budget} MB; --max-memory {least}M would do, or index less"
    )
}

/// Rounded up, so that the figure can be given back as a budget.
pub fn megabytes(bytes: u64) -> u64 {
    bytes.div_ceil(1_000_000)
}
