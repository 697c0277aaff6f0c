//! How documents get into a writer: from files, from the caller, or from another index.

use std::cell::Cell;
use std::path::Path;

use super::IndexWriter;
use super::watcher::go_on;
use crate::build::builder::{Builder, Plan};
use crate::input::{self, Event, Fault, Format, Header, Options, Reader, Sink, Summary};
use crate::search::shards::Shards;
use crate::types::error::Result;
use crate::types::ids::DocId;
use crate::types::matching::Kind;

/// The watcher is told of reading after this many records or parts of records.
const PARTS_A_TICK: u32 = 64;

impl IndexWriter<'_> {
    /// Changes the options of the build. Documents that join a folder must keep the options of its shards.
    #[must_use]
    pub fn configure(mut self, change: impl FnOnce(Builder) -> Builder) -> Self {
        self.intake.collector.configure(change);
        // A mix of kinds has been refused where it was read.
        self.settle_kind().ok();
        self
    }

    /// Reads the documents of files and folders, leaving out the index itself. `on_event` gets the same events as
    /// [`Reader::on_event`], and at the end a notice of any names that were changed.
    ///
    /// Once the documents are too many for the budget they are only counted, so that
    /// [`commit`](Self::commit) can name the budget that all of them need.
    ///
    /// # Errors
    ///
    /// As [`Reader::read`], or [`MixedKinds`](Fault::MixedKinds) if the files are of several kinds, or of another than
    /// the index that they are added to.
    pub fn read(
        &mut self,
        inputs: &[impl AsRef<Path>],
        options: &Options,
        mut on_event: impl FnMut(Event),
    ) -> Result<Summary, input::Error> {
        if self.summary.kinds.is_empty() {
            // Until the inputs show their kind, assume the one that takes least memory, so as to refuse no build that fits.
            self.assume(Kind::Proteins);
        }
        let progress = Cell::new((0, 0));
        let reader = Reader::new(options).max_memory(self.plan().budget);
        let reader = reader.temp_dir(self.intake.collector.builder().temp_folder(None));
        let mut reader =
            self.path.clone().into_iter().fold(reader, Reader::leave_out).on_event(|event| {
                if let Event::Progress { read, total } = event {
                    progress.set((read, total));
                }
                on_event(event);
            });
        let read =
            reader.read(inputs, &mut Watched { writer: self, progress: &progress, parts: 0 });
        drop(reader);
        read.iter().for_each(|summary| self.summary.absorb(summary));
        let settled = self.settle_kind();
        self.intake.collector.notices().map(Event::Notice).for_each(on_event);
        read.and_then(|summary| settled.map(|()| summary))
    }

    /// Adds a document that comes from no file, and so has no say in the kind of the index.
    ///
    /// # Errors
    ///
    /// [`TooLittleMemory`](crate::Error::TooLittleMemory) as soon as the documents so far are too many for
    /// the budget, or as [`Collector::add`](input::Collector::add).
    pub fn add(&mut self, name: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.intake.collector.add(name, &bytes)?;
        self.intake.count(name, bytes.as_ref().len() as u64);
        self.intake.has_room();
        self.intake.check_whole()
    }

    /// Says that a file which is read elsewhere has a record called `name` too. See
    /// [`Collector::share_name`](input::Collector::share_name).
    pub fn share_name(&mut self, name: &str) {
        self.intake.collector.share_name(name);
    }

    /// What the build of the documents so far would take.
    pub fn plan(&self) -> Plan {
        self.intake.plan()
    }

    /// The bytes of the documents that are to be built so far.
    pub fn symbols(&self) -> u64 {
        self.intake.bytes
    }

    pub(super) fn copy(
        &mut self,
        old: &Shards,
        documents: impl Iterator<Item = DocId> + Clone,
    ) -> Result<()> {
        for id in documents.clone() {
            old.records(id)?.for_each(|record| self.intake.count(record.name, record.span.len()));
        }
        let (mut done, total) = (0, self.intake.bytes);
        self.intake.collector.copy(old, documents, |len| {
            done += len;
            self.watcher.tick("extracting", done, total)
        })
    }

    /// Gives a new index the defaults for what has been read, or checks that a changed one can take it.
    pub(super) fn settle_kind(&mut self) -> Result<(), input::Error> {
        match (self.new_format, self.intake.collector.builder().choices()) {
            (Some(_), (Some(chosen), _)) => self.assume(chosen),
            (Some(_), (None, both_strands)) => self.assume(self.summary.kind(both_strands)?),
            (None, (Some(stored), both_strands)) => {
                self.summary.check_kind(stored, both_strands)?
            }
            (None, (None, _)) => {}
        }
        Ok(())
    }

    fn assume(&mut self, kind: Kind) {
        if let Some(format) = self.new_format {
            let kind = self.intake.collector.builder().choices().0.unwrap_or(kind);
            self.intake.collector.configure(|it| it.with_defaults(kind, format == Format::Raw));
        }
    }
}

/// Passes records on to a writer, and tells its watcher in between.
struct Watched<'a, 'w> {
    writer: &'a mut IndexWriter<'w>,
    /// How many bytes of the input files have been read, and their total size.
    progress: &'a Cell<(u64, u64)>,
    parts: u32,
}

impl Watched<'_, '_> {
    fn tick(&mut self) -> Result<()> {
        let (read, total) = self.progress.get();
        self.parts = (self.parts + 1) % PARTS_A_TICK;
        if self.parts == 1 {
            go_on(self.writer.watcher.tick("reading", read, total))
        } else {
            Ok(())
        }
    }
}

impl Sink for Watched<'_, '_> {
    fn start(&mut self, header: &Header<'_>) -> Result<(), Fault> {
        self.tick()?;
        self.writer.intake.start(header)
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        self.tick()?;
        self.writer.intake.append(bytes)
    }

    fn idle(&mut self) -> Result<(), Fault> {
        Ok(self.tick()?)
    }
}
