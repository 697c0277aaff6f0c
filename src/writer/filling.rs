//! How documents get into a writer: from files, from the caller, or from another index.

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;

use super::IndexWriter;
use super::intake::Intake;
use super::names::Naming;
use super::watcher::go_on;
use crate::build::builder::{Builder, Plan};
use crate::input::{
    self, Event, Fault, Format, Header, NameKey, Options, Reader, Sink, Summary, normalize_newlines,
};
use crate::search::shards::Shards;
use crate::types::error::Result;
use crate::types::ids::DocId;
use crate::types::matching::Kind;

impl IndexWriter<'_> {
    /// Changes the options of the build. Documents that join a folder must keep the options of its shards.
    #[must_use]
    pub fn configure(mut self, change: impl FnOnce(Builder) -> Builder) -> Self {
        self.builder = change(self.builder);
        // A mix of kinds has been refused where it was read.
        self.settle_kind().ok();
        self
    }

    /// Reads the documents of files and folders, leaving out the index itself. `on_event` gets the same events as
    /// [`Reader::on_event`], and at the end a notice of any names that were changed.
    ///
    /// A name that several files have becomes `FILE#name` in each. Twice in one file is an error, unless
    /// [`Options::rename_duplicates`] is set. A document of the index keeps its name, so a new one of that name is refused.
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
        on_event: impl FnMut(Event),
    ) -> Result<Summary, input::Error> {
        self.fill(options, on_event, |reader, sink| reader.read(inputs, sink))
    }

    /// As [`read`](Self::read), for one stream that is called `name`.
    pub fn read_from(
        &mut self,
        name: &str,
        stream: impl Read + Send,
        options: &Options,
        on_event: impl FnMut(Event),
    ) -> Result<Summary, input::Error> {
        self.fill(options, on_event, |reader, sink| reader.read_from(name, stream, sink))
    }

    fn fill(
        &mut self,
        options: &Options,
        mut on_event: impl FnMut(Event),
        read: impl FnOnce(&mut Reader<'_>, &mut dyn Sink) -> Result<Summary, input::Error>,
    ) -> Result<Summary, input::Error> {
        if self.summary.kinds.is_empty() {
            // Until the inputs show their kind, assume the one that takes least memory, so as to refuse no build that fits.
            self.assume(Kind::Proteins);
        }
        let reader = Reader::new(options).max_memory(self.plan().budget);
        let Self { builder, naming, intake, watcher, path, .. } = self;
        let reader =
            path.iter().fold(reader.temp_dir(builder.temp_folder(None)), Reader::leave_out);
        let mut reader = reader
            .on_event(&mut on_event)
            .with_control(|read, total| watcher.tick("reading", read, total));
        let read = read(&mut reader, &mut Filling { builder, naming, intake });
        drop(reader);
        read.iter().for_each(|summary| self.summary.absorb(summary));
        let settled = self.settle_kind();
        self.naming.tally.notices().map(Event::Notice).for_each(on_event);
        read.and_then(|summary| settled.map(|()| summary))
    }

    /// Adds a document that comes from no file, and so has no say in the kind of the index. Its line ends are
    /// normalized if those of files are.
    ///
    /// # Errors
    ///
    /// [`TooLittleMemory`](crate::Error::TooLittleMemory) as soon as the documents so far are too many for
    /// the budget, or as [`Builder::add`].
    pub fn add(&mut self, name: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
        let (bytes, normalizes) = (bytes.as_ref(), self.naming.normalizes_newlines());
        let stored = if normalizes { normalize_newlines(bytes) } else { bytes.into() };
        self.naming.add(&mut self.builder, name, &stored)?;
        self.intake.count(name, bytes.len() as u64);
        self.intake.has_room(&self.builder);
        self.intake.check_whole(&self.builder)
    }

    /// Says that a file which is read elsewhere has a record called `name` too, so that it becomes `FILE#name` here.
    /// Shards that are built apart then get the names of one build.
    pub fn share_name(&mut self, name: &str) {
        self.naming.elsewhere.insert(NameKey::of(name));
    }

    /// What the build of the documents so far would take.
    pub fn plan(&self) -> Plan {
        self.builder.plan_of(self.intake.size)
    }

    /// The bytes of the documents that are to be built so far.
    pub fn symbols(&self) -> u64 {
        self.intake.size.bytes
    }

    pub(super) fn copy(
        &mut self,
        old: &Shards,
        mut documents: impl Iterator<Item = DocId> + Clone,
    ) -> Result<()> {
        for id in documents.clone() {
            old.records(id)?.for_each(|record| self.intake.count(record.name, record.span.len()));
        }
        self.naming.remember_all(old, documents.clone())?;
        let (mut done, total) = (0, self.intake.size.bytes);
        documents.try_for_each(|id| {
            let (member, id) = old.group().member_of(id)?;
            self.builder.copy(member.index, id, &HashMap::new(), &mut |len| {
                done += len;
                go_on(self.watcher.tick("extracting", done, total))
            })
        })
    }

    /// Gives a new index the defaults for what has been read, or checks that a changed one can take it.
    pub(super) fn settle_kind(&mut self) -> Result<(), input::Error> {
        match (self.new_format, self.builder.choices()) {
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
            let kind = self.builder.choices().0.unwrap_or(kind);
            self.builder.give_defaults(kind, format == Format::Raw);
        }
    }
}

/// The parts of a writer that take the records of files.
struct Filling<'a> {
    builder: &'a mut Builder,
    naming: &'a mut Naming,
    intake: &'a mut Intake,
}

impl Sink for Filling<'_> {
    fn start(&mut self, header: &Header<'_>) -> Result<(), Fault> {
        let Self { builder, naming, intake } = self;
        intake.expect(header.least_len)?;
        intake.count(header.name, 0);
        if header.is_first {
            builder.audience.narrow(header.path);
        }
        if intake.has_room(builder) { naming.start(builder, header) } else { Ok(()) }
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        Ok(self.intake.append(self.builder, bytes)?)
    }
}
