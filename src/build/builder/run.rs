//! A build from start to end.

use std::fs::File;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::plan::{MemoryModel, Plan, Schedule, Size};
use super::sections::SectionWriter;
use super::stores::Stores;
use super::{Builder, ladder};
use crate::file::origin::Origin;
use crate::file::replace::Replacement;
use crate::file::{Destination, Scratch, Stash};
use crate::parts::catalog::{Alphabet, Catalog, LineCounts};
use crate::parts::csa::MAX_SAMPLE_RATE;
use crate::parts::sort::{Layout, PackedText, Sorted};
use crate::parts::text_store::Input;
use crate::search::index::Index;
use crate::system::machine;
use crate::types::error::{Error, Result, within};
use crate::types::options::{Request, Threshold};
use crate::types::progress::{Control, Meter};

const MAX_SCAN_BELOW: u64 = 1 << 20;
const MAX_THRESHOLD: u64 = 1 << 32;
/// On a 32-bit processor, this caps both the default memory budget and the length of the text.
const ADDRESSABLE: u64 = if usize::BITS < 64 { 3 << 29 } else { u64::MAX };
/// Up to this many bytes of documents, nothing goes to disk before the build.
const ALWAYS_HELD: u64 = 4 << 20;
/// A build in memory takes more than this many times the size of its documents.
const IN_MEMORY_FACTOR: u64 = 6;
/// What a thread reserves of the address space: its stack, and twice its arena while glibc aligns that.
const ADDRESSES_A_THREAD: u64 = 136 << 20;

#[cfg(test)]
std::thread_local! {
    /// Lets a test cut up any build as it likes.
    pub(crate) static FORCED_SCHEDULE: std::cell::Cell<Option<Schedule>> = const { std::cell::Cell::new(None) };
}

impl Builder {
    /// The memory that the build may take. What is free is measured once, before the build uses any.
    pub(crate) fn budget(&self) -> u64 {
        self.max_memory.unwrap_or_else(|| {
            *self
                .free_memory
                .get_or_init(|| machine::free_memory().into_iter().fold(ADDRESSABLE, u64::min))
        })
    }

    /// Moves the documents to a temporary file, if with `more` bytes the build will not fit in memory, or
    /// if they are to be built a shard at a time.
    pub(super) fn make_room(&mut self, more: usize) -> Result<()> {
        let len = self.collection.len() + more as u64;
        if len > ALWAYS_HELD
            && self.collection.is_in_memory()
            && (self.shard_size.is_some() || len > self.budget() / IN_MEMORY_FACTOR)
        {
            self.collection.move_to_file(Scratch::new(&self.temp_folder(None), 0))?;
        }
        Ok(())
    }

    /// The memory model of a collection of `size`. The documents added so far serve as a sample of it.
    fn memory_model(&self, mut size: Size) -> MemoryModel<'_> {
        size.name_bytes = size.name_bytes.max(self.collection.name_bytes());
        let temp_is_memory = self.temp_is_memory();
        if let Some(shard_size) = self.shard_size {
            // The documents wait in a temporary file while their shards are built.
            size.name_bytes =
                size.name_bytes.saturating_add(u64::from(temp_is_memory) * size.bytes);
            size.bytes = size.bytes.min(shard_size.max(self.collection.longest_document()));
            size.name_bytes =
                size.name_bytes.saturating_add(held_bytes(size.records, size.name_bytes));
        }
        MemoryModel::new(
            &self.request,
            size,
            &self.collection.alphabet(
                size.other_bytes.unwrap_or([false; 256]),
                self.request.folds,
                self.both_strands,
            ),
            temp_is_memory,
        )
    }

    pub(crate) fn plan_of(&self, size: Size) -> Plan {
        self.schedule(&self.memory_model(size)).0
    }

    pub(crate) fn wanted_threads(&self) -> usize {
        let cores = || crate::system::threads::count(0);
        NonZeroUsize::new(self.threads).map_or_else(cores, NonZeroUsize::get)
    }

    /// Plans the build, on no more threads than the limits on the address space leave room for.
    fn schedule(&self, model: &MemoryModel<'_>) -> (Plan, Schedule) {
        let (budget, threads) = (self.budget(), self.wanted_threads());
        let (plan, _) = model.plan(budget, threads);
        let spare = machine::spare_address_space().map(|spare| spare.saturating_sub(plan.memory));
        let affordable =
            spare.and_then(|spare| usize::try_from(1 + spare / ADDRESSES_A_THREAD).ok());
        model.plan(budget, threads.min(affordable.unwrap_or(threads)))
    }

    /// Builds the index, in `output` if there is one. That file is then on disk, but not yet in its place.
    pub(crate) fn build_into(
        mut self,
        output: Option<&Replacement>,
        control: Control<'_>,
    ) -> Result<Index> {
        within("the sample rate", self.request.sample_rate.unwrap_or(1), 1..=MAX_SAMPLE_RATE)?;
        within(
            "the length to scan below",
            self.request.scan_below.unwrap_or(0),
            0..=MAX_SCAN_BELOW,
        )?;
        let Request { linking, summaries, .. } = self.request;
        for (what, threshold) in
            [("the link threshold", linking), ("the rows beside a summary", summaries)]
        {
            if let Threshold::From(threshold) = threshold {
                within(what, threshold, 1..=MAX_THRESHOLD)?;
            }
        }
        self.check_length()?;
        self.shard_size = None;
        self.fold_uracil_if(self.collection.has_uracil());
        let folder = self.temp_folder(output.map(Replacement::folder));
        self.temp_dir = Some(folder.clone());
        let schedule = self.checked_schedule(&folder)?;
        let scratch = Scratch::new(&folder, schedule.allowance);

        // With no room for the index in memory and no file named for it, it gets an unnamed one.
        let unnamed: Option<File> = (output.is_none() && schedule.allowance == 0)
            .then(|| tempfile::tempfile_in(&folder).map_err(|cause| scratch.error(cause)))
            .transpose()?;
        let destination = match (output, &unnamed) {
            (Some(output), _) => Destination::File(output.file(), output.path()),
            (None, Some(file)) => Destination::File(file, &folder),
            (None, None) => Destination::Memory,
        };

        let audience = std::mem::take(&mut self.audience);
        let control = &mut |progress| {
            output.inspect(|output| output.keep_alive());
            control(progress)
        };
        let mut meter = Meter::new(control);
        let sorting = &mut meter.stage("sorting", 0.0..0.5);
        sorting.report(0.0)?;
        let (request, threads) = (self.request.clone(), schedule.layout.scanners);
        let follows_data = self.follows_data;
        let ((catalog, alphabet, records), line_counts) = self.into_records(&scratch)?;
        let input = Input {
            records: &records,
            catalog: &catalog,
            alphabet: &alphabet,
            threads,
            scratch: &scratch,
            temporary: &Scratch::new(&folder, schedule.allowance),
        };
        let rungs = ladder::rungs_for(&request, &catalog);
        let stores = Stores::new(&input, &rungs, &mut sorting.part(0.0..0.15))?;
        let (sorted, text) = sort(
            (catalog, alphabet, records),
            schedule.layout,
            &scratch,
            &mut sorting.part(0.15..1.0),
        )?;

        let mut writer = SectionWriter {
            request,
            follows_data,
            stores,
            line_counts,
            destination: &destination,
            scratch: &scratch,
            room: schedule.room,
        };
        let draft =
            writer.build_first_that_fits(&sorted, text, &mut meter.stage("indexing", 0.5..1.0))?;
        drop((sorted, writer));
        let mut index = Index::unchecked(draft.finish()?)?;
        let origin = match output {
            Some(output) => {
                output.sync(&mut || meter.stage("saving", 1.0..1.0).report(0.0))?;
                output.origin(index.checksum(), audience)?
            }
            None => Origin::built(audience),
        };
        index.container.origin = Some(origin.into());
        meter.finish()?;
        Ok(index)
    }

    /// Sorts the suffixes as a build would, and builds nothing of them.
    pub(crate) fn into_sorted(self, meter: &mut Meter<'_>) -> Result<(Sorted, PackedText)> {
        self.check_length()?;
        let folder = self.temp_folder(None);
        let schedule = self.checked_schedule(&folder)?;
        let scratch = Scratch::new(&folder, schedule.allowance);
        sort(self.into_records(&scratch)?.0, schedule.layout, &scratch, meter)
    }

    /// The records, folded if that was asked for, and their line counts, which are taken before folding.
    fn into_records(self, scratch: &Scratch) -> Result<(Records, Option<LineCounts>)> {
        let Self { request, both_strands, case_maps, collection, .. } = self;
        let (catalog, source) = collection.finish(both_strands, scratch)?;
        let line_counts =
            source.has(b'\n').then(|| LineCounts::new(&source.bytes, catalog.record_lengths()));
        let (catalog, source) = source.fold(catalog, &request, case_maps, scratch)?;
        let alphabet = source.alphabet(&catalog);
        Ok(((catalog, alphabet, source.bytes), line_counts.transpose()?.flatten()))
    }

    /// An empty builder with this one's threads and temporary folder, and `reserved` bytes less of
    /// its memory.
    pub(crate) fn resources_less(&self, reserved: u64) -> Self {
        let max_memory = Some(self.budget().saturating_sub(reserved));
        Self { threads: self.threads, max_memory, temp_dir: self.temp_dir.clone(), ..Self::new() }
    }

    fn check_length(&self) -> Result<()> {
        let symbols =
            (self.collection.len() + self.collection.records()) << u32::from(self.both_strands);
        within("the length of the text on this processor", symbols, 0..=ADDRESSABLE).map(drop)
    }

    /// The schedule of this build, unless it has too little memory, or too little room in `folder`.
    fn checked_schedule(&self, folder: &Path) -> Result<Schedule> {
        #[cfg(test)]
        if let Some(schedule) = FORCED_SCHEDULE.get() {
            return Ok(schedule);
        }
        /// A build this small is not worth asking the system about.
        const SLIGHT: u64 = 1 << 16;
        let model = self.memory_model(Size {
            bytes: self.collection.len(),
            records: self.collection.records(),
            ..Size::default()
        });
        if self.max_memory.is_none()
            && self.collection.len() + self.collection.name_bytes() < SLIGHT
        {
            return Ok(model.plan(u64::MAX, 1).1);
        }
        let (plan @ Plan { disk, .. }, schedule) = self.schedule(&model);
        self.check_plan(plan)?;
        match machine::free_disk(folder) {
            Some(free) if free < disk => {
                Err(Error::TooLittleDisk { folder: folder.into(), needed: disk, free })
            }
            _ => Ok(schedule),
        }
    }

    pub(crate) fn temp_folder(&self, beside_output: Option<&Path>) -> PathBuf {
        self.temp_dir.as_deref().or(beside_output).map_or_else(machine::temp_folder, Path::to_owned)
    }

    /// Whether temporary files would take memory just as arrays do.
    pub(super) fn temp_is_memory(&self) -> bool {
        machine::is_in_memory(&self.temp_folder(None))
    }

    /// Refuses a build of this builder that cannot keep to the budget of its `plan`.
    pub(crate) fn check_plan(&self, Plan { budget, least_memory: least, .. }: Plan) -> Result<()> {
        if budget >= least {
            return Ok(());
        }
        Err(Error::TooLittleMemory { budget, least, temp_is_memory: self.temp_is_memory() })
    }
}

/// The bytes of memory that the names and positions of `records` records take while their shards are built.
pub(super) fn held_bytes(records: u64, name_bytes: u64) -> u64 {
    name_bytes.saturating_add(records.saturating_mul(64))
}

/// The catalog, the alphabet, and the bytes of all the records end to end.
type Records = (Catalog, Alphabet, Stash);

fn sort(
    (catalog, alphabet, records): Records,
    layout: Layout,
    scratch: &Scratch,
    meter: &mut Meter<'_>,
) -> Result<(Sorted, PackedText)> {
    let text = PackedText::new(&records, &catalog, &alphabet)?;
    drop(records);
    Ok((Sorted::new(catalog, alphabet, &text, layout, scratch, meter)?, text))
}
