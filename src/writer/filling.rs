//! How documents get into a writer: from files, from the caller, or from another index.

use std::cell::Cell;
use std::path::Path;

use super::IndexWriter;
use super::watcher::go_on;
use crate::build::builder::{Builder, Plan};
use crate::input::{self, Event, Fault, Header, Options, Reader, Sink, Summary};
use crate::search::shards::Shards;
use crate::types::error::Result;
use crate::types::ids::DocId;

/// The watcher is told of reading after this many records or parts of records.
const PARTS_A_TICK: u32 = 64;

impl IndexWriter<'_> {
    /// Changes the options of the build. Documents that join a folder must keep the options of its shards.
    #[must_use]
    pub fn configure(mut self, change: impl FnOnce(Builder) -> Builder) -> Self {
        self.intake.collector.configure(change);
        self
    }

    /// Has the index [upper-case](Builder::uppercase) its text if it has both strands, or if all the inputs turn
    /// out to be FASTA or FASTQ, where lower case only marks repeats. Otherwise the text keeps its case.
    #[must_use]
    pub fn uppercase_sequences(self) -> Self {
        // Assume upper-casing until the inputs show otherwise. A smaller alphabet needs less memory, so this
        // refuses no build that would fit in the end.
        let (_, both_strands) = self.intake.collector.builder().options();
        Self {
            kinds_read: (!both_strands).then_some((false, false)),
            ..self.configure(|builder| builder.uppercase(true))
        }
    }

    /// Reads the documents of files and folders, leaving out the index itself. `on_event` gets the same events as
    /// [`Reader::on_event`], and at the end a notice of any names that were changed.
    ///
    /// Once the documents are too many for the budget they are only counted, so that
    /// [`commit`](Self::commit) can name the budget that all of them need.
    ///
    /// # Errors
    ///
    /// As [`Reader::read`].
    pub fn read(
        &mut self,
        inputs: &[impl AsRef<Path>],
        options: &Options,
        mut on_event: impl FnMut(Event),
    ) -> Result<Summary, input::Error> {
        let progress = Cell::new((0, 0));
        let reader = Reader::new(options).max_memory(self.plan().budget);
        let mut reader =
            self.path.clone().into_iter().fold(reader, Reader::leave_out).on_event(|event| {
                if let Event::Progress { read, total } = event {
                    progress.set((read, total));
                }
                on_event(event);
            });
        let summary =
            reader.read(inputs, &mut Watched { writer: self, progress: &progress, parts: 0 })?;
        drop(reader);
        self.intake.collector.notices().map(Event::Notice).for_each(on_event);
        self.note_kinds(summary.has_sequences(), summary.has_text());
        Ok(summary)
    }

    /// Adds a document that comes from no file.
    ///
    /// # Errors
    ///
    /// [`TooLittleMemory`](crate::Error::TooLittleMemory) as soon as the documents so far are too many for
    /// the budget, or as [`Collector::add`](input::Collector::add).
    pub fn add(&mut self, name: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.note_kinds(false, true);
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

    fn note_kinds(&mut self, has_sequences: bool, has_others: bool) {
        if let Some((sequences, others)) = &mut self.kinds_read {
            *sequences |= has_sequences;
            if has_others && !std::mem::replace(others, true) {
                self.intake.collector.configure(|builder| builder.uppercase(false));
            }
        }
    }

    /// Makes the final choice of letter case. If no sequences were read, even with no inputs at all, case is kept.
    pub(super) fn settle_case(&mut self) {
        self.note_kinds(false, self.kinds_read.is_some_and(|(sequences, _)| !sequences));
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
}
