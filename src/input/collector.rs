//! The sink that fills a builder.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt;
use std::ops::ControlFlow;

use serde_json::{Map, Value};

use super::error::Fault;
use super::format::Format;
use super::notices::{Notice, NoticeKind, Tally};
use super::numbering::{LineNumbers, LineRuns};
use super::options::{Options, normalize_newlines};
use super::origins::{NameKey, Origins, Qualified, RecordNumber, Use};
use super::sink::{Header, Sink};
use crate::types::ids::boundaries;
use crate::{Builder, DocId, Error, ShardWriter, Shards};

/// A [`Sink`] that fills a [`Builder`], and makes the names of records unique.
///
/// A name that several files have becomes `FILE#name` in each. Twice in one file is an error, unless
/// [`Options::rename_duplicates`] is set. Beside the builder, this takes 24 to 48 bytes for each
/// name that a file gives, or 72 while its table grows, and none for a record named by its line.
///
/// ```
/// use crossdoc::Builder;
/// use crossdoc::input::{Collector, NoticeKind, Options, Reader};
///
/// let options = Options::default();
/// let mut collector = Collector::new(Builder::new(), &options);
/// for file in ["x.fa", "y.fa"] {
///     Reader::new(&options).read_from(file, ">chr\nACGT\n".as_bytes(), &mut collector)?;
/// }
/// assert_eq!(collector.notices().next().unwrap().kind, NoticeKind::SharedName);
/// assert!(collector.builder().estimate_memory(8, 2) < 100_000_000);
/// assert!(collector.finish().build()?.find("x.fa#chr").is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Collector {
    builder: Builder,
    /// The metadata to store in the index. It is `None` if another program wrote the metadata, which is then kept.
    metadata: Option<Map<String, Value>>,
    origins: Origins,
    lines: LineRuns,
    next_record: RecordNumber,
    /// Whether `origins` has been told of the file that is being read.
    has_entered: bool,
    /// The number last given to each name that this file repeats.
    repeats: HashMap<NameKey, u64>,
    /// Names that also occur in files which this collector will not read.
    elsewhere: HashSet<NameKey>,
    tally: Tally,
    /// The collection that the builder's documents will follow, if they are not copied into it.
    base: Option<Base>,
}

struct Base {
    shards: Shards,
    removed: BTreeSet<DocId>,
    /// How many records of `shards` stay.
    records: RecordNumber,
    /// The existing records that must become `FILE#name`: each one's name, and its new name.
    renamed: Vec<(String, String)>,
}

impl Collector {
    /// Fills `builder`, which should hold no documents yet. Its metadata is replaced by `options`,
    /// for [`Options::of`] to read, and by what a later [`copy`](Self::copy) must know of the names.
    pub fn new(builder: Builder, options: &Options) -> Self {
        Self::with_metadata(builder, Some(options.to_json()))
    }

    /// Fills `builder`, usually one [like](Builder::like) `index`, and keeps the options stored
    /// there. See [`copy`](Self::copy) for an example.
    pub fn rebuilding(builder: Builder, index: impl Into<Shards>) -> Self {
        Self::with_metadata(builder, Options::json_of(&index.into()))
    }

    /// Fills `builder` with documents that are to follow those of a folder of `shards`, less any that are
    /// `removed`. Clashes of names are handled as if the old documents had been [copied](Self::copy) in, but none
    /// is copied.
    ///
    /// # Errors
    ///
    /// [`UnknownDocument`](Error::UnknownDocument), if the shards are damaged.
    ///
    /// ```
    /// use crossdoc::input::{Collector, Options, Reader};
    /// use crossdoc::{Builder, ShardWriter};
    ///
    /// # let scratch = tempfile::tempdir()?;
    /// # let folder = scratch.path().join("genomes");
    /// # Builder::new().build_shards(&folder)?;
    /// let mut writer = ShardWriter::lock(&folder, || {})?;
    /// let old = writer.shards()?;
    /// let mut collector = Collector::following(Builder::like(&old.indexes()[0]), &old, [])?;
    /// Reader::new(&Options::default().or(Options::of(&old))).read_from("x.fa", ">chr\nACGT\n".as_bytes(), &mut collector)?;
    /// collector.prepare(&mut writer);
    /// let new = writer.commit(collector.finish(), |_| std::ops::ControlFlow::Continue(()))?;
    /// assert!(new.find("chr").is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn following(
        builder: Builder,
        shards: &Shards,
        removed: impl IntoIterator<Item = DocId>,
    ) -> crate::Result<Self> {
        let (mut collector, removed) =
            (Self::rebuilding(builder, shards), BTreeSet::from_iter(removed));
        collector.remember_all(shards, shards.document_ids().filter(|id| !removed.contains(id)))?;
        collector.base = Some(Base {
            shards: shards.clone(),
            removed,
            records: collector.next_record,
            renamed: Vec::new(),
        });
        Ok(collector)
    }

    /// Tells `writer` what must change in the shards that this is [following](Self::following).
    pub fn prepare(&self, writer: &mut ShardWriter) {
        if let Some(Base { removed, renamed, .. }) = &self.base {
            removed.iter().for_each(|&id| writer.remove(id));
            renamed.iter().for_each(|(old, new)| writer.rename_record(old, new));
        }
    }

    /// Copies in `documents` of `index`, calling `control` with the length of each part copied, to
    /// ask whether to go on.
    ///
    /// Files read afterwards clash with their names as if all had been read together, except that
    /// a document keeps its name: a new one of that name is refused. Takes time linear in the
    /// documents copied and in the number of documents in `index`.
    ///
    /// # Errors
    ///
    /// [`Stopped`](Error::Stopped) if `control` breaks, [`UnknownDocument`](Error::UnknownDocument),
    /// or as [`Builder::add`].
    ///
    /// ```
    /// use crossdoc::input::{Collector, Options, Reader};
    ///
    /// let old = crossdoc::Index::open("examples/words.xdoc")?;
    /// let mut collector = Collector::rebuilding(crossdoc::Builder::like(&old), &old);
    /// collector.copy(&old, old.find("b"), |_| std::ops::ControlFlow::Continue(()))?;
    /// Reader::new(&Options::default().or(Options::of(&old))).read_from("c", "abra".as_bytes(), &mut collector)?;
    /// assert_eq!(collector.finish().build()?.count_documents("abra")?, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn copy(
        &mut self,
        index: impl Into<Shards>,
        documents: impl IntoIterator<Item = DocId, IntoIter: Clone>,
        mut control: impl FnMut(u64) -> ControlFlow<()>,
    ) -> crate::Result<()> {
        let (shards, mut documents) = (index.into(), documents.into_iter());
        shards
            .indexes()
            .iter()
            .for_each(|it| self.builder.audience.intersect(&it.container.audience()));
        self.remember_all(&shards, documents.clone())?;
        documents.try_for_each(|id| {
            let (member, id) = shards.group().find(id)?;
            self.builder.copy(member.index, id, str::to_owned, &mut |len| {
                control(len).continue_value().ok_or(Error::Stopped)
            })
        })
    }

    /// Copies in a document that comes from no file, as [`Builder::add`] does and with its errors.
    /// Its line ends are normalized if the options say so, since those of patterns will be.
    ///
    /// ```
    /// use crossdoc::input::{Collector, Options};
    ///
    /// let mut collector = Collector::new(crossdoc::Builder::new(), &Options::default());
    /// collector.add("a", "abracadabra")?;
    /// assert!(collector.add("a", "again").is_err());
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn add(&mut self, name: &str, bytes: impl AsRef<[u8]>) -> crate::Result<()> {
        self.check_against_base(name, name)?;
        let normalizes = self.metadata.as_ref().is_some_and(Options::normalizes_newlines);
        self.builder.add(
            name,
            if normalizes { normalize_newlines(bytes.as_ref()) } else { bytes.as_ref().into() },
        )?;
        self.lines.push(false);
        self.next_record.0 += 1;
        Ok(())
    }

    /// Says that a file which another collector reads has a record called `name` too, so that it
    /// becomes `FILE#name` here. Shards that are built apart then get the names of one build.
    ///
    /// ```
    /// use crossdoc::input::{Collector, Options, Reader};
    ///
    /// let options = Options::default();
    /// let mut collector = Collector::new(crossdoc::Builder::new(), &options);
    /// collector.share_name("chr");
    /// Reader::new(&options).read_from("x.fa", ">chr\nACGT\n".as_bytes(), &mut collector)?;
    /// assert!(collector.finish().build()?.find("x.fa#chr").is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn share_name(&mut self, name: &str) {
        self.elsewhere.insert(NameKey::of(name));
    }

    /// The builder as it stands.
    pub fn builder(&self) -> &Builder {
        &self.builder
    }

    /// Applies `change` to the builder, for its options.
    pub(crate) fn configure(&mut self, change: impl FnOnce(Builder) -> Builder) {
        self.builder = change(std::mem::take(&mut self.builder));
    }

    /// What has been done to names so far.
    pub fn notices(&self) -> impl Iterator<Item = Notice> {
        self.tally.notices()
    }

    /// The builder, ready to build.
    pub fn finish(self) -> Builder {
        let Some(mut metadata) = self.metadata else { return self.builder };
        self.origins.store(self.next_record, &mut metadata);
        self.lines.store(&mut metadata);
        self.builder.metadata(Value::Object(metadata).to_string())
    }

    fn with_metadata(builder: Builder, metadata: Option<Map<String, Value>>) -> Self {
        Self {
            builder,
            metadata,
            origins: Origins::default(),
            lines: LineRuns::default(),
            next_record: RecordNumber::default(),
            has_entered: false,
            repeats: HashMap::new(),
            elsewhere: HashSet::new(),
            tally: Tally::default(),
            base: None,
        }
    }

    /// Notes where the names of the records of `documents` came from, as if they had just been read.
    fn remember_all(
        &mut self,
        shards: &Shards,
        documents: impl Iterator<Item = DocId>,
    ) -> crate::Result<()> {
        let records = shards
            .indexes()
            .iter()
            .map(|index| index.catalog.records_before(DocId(index.document_count())));
        let firsts: Vec<u64> = boundaries(records.clone()).collect();
        let (qualified, numbers) = (Qualified::of(shards, records.sum()), LineNumbers::of(shards));
        for id in documents {
            self.lines.push(numbers.is_by_line(id));
            let (member, id) = shards.group().find(id)?;
            // The lines of a log have nothing to remember, and their names need not be written out.
            if qualified.is_none() && !member.index.catalog.has_records() {
                self.next_record.0 += 1;
                continue;
            }
            let (document, first) = (
                member.index.name(id)?,
                firsts[member.number] + member.index.catalog.records_before(id),
            );
            for (number, record) in (first..).zip(member.index.records(id)?) {
                let grouped = (record.name != document).then_some((document, record.name));
                let split = qualified.split(number, record.name, document);
                if let Some((file, name)) = split.or(grouped) {
                    self.remember(file, name, split.is_some());
                }
                self.next_record.0 += 1;
            }
        }
        Ok(())
    }

    /// Notes that `file` gave `name` to the record that is about to be copied.
    fn remember(&mut self, file: &str, name: &str, is_qualified: bool) {
        let record = self.next_record;
        if self.origins.last_file().is_none_or(|(_, last)| last != file) {
            self.origins.enter(file, record);
        }
        if is_qualified {
            self.origins.qualify(record);
        }
        self.origins.uses.entry(NameKey::of(name)).or_insert(Use { record, line: 0 });
    }

    /// Refuses a name that is taken by a document or a record which stays in the existing shards.
    fn check_against_base(&self, document: &str, record: &str) -> crate::Result<()> {
        let Some(Base { shards, removed, .. }) = &self.base else { return Ok(()) };
        let holders = [
            (document, shards.find(document)),
            (record, shards.find_record(record).map(|it| it.span.document())),
        ];
        match holders.into_iter().find(|(_, id)| id.is_some_and(|id| !removed.contains(&id))) {
            Some((name, _)) => Err(Error::DuplicateName { name: name.into() }),
            None => Ok(()),
        }
    }

    fn start_record(&mut self, name: &str, header: &Header<'_>) -> crate::Result<()> {
        self.check_against_base(if header.is_grouped { header.file } else { name }, name)?;
        match (header.is_grouped, header.is_first) {
            (true, true) => drop(self.builder.add_first_record(header.file, name, [])?),
            (true, false) => self.builder.add_record(name, [])?,
            (false, _) => drop(self.builder.add(name, [])?),
        }
        if header.is_first || !header.is_grouped {
            self.lines.push(header.format == Format::Lines);
        }
        self.next_record.0 += 1;
        Ok(())
    }

    /// Adds a record whose name its file gave, and which may therefore have been met before.
    fn add_given(&mut self, header: &Header<'_>) -> Result<(), Fault> {
        let Header { name, file, line, .. } = *header;
        let (key, record) = (NameKey::of(name), self.next_record);
        if !std::mem::replace(&mut self.has_entered, true) {
            self.origins.enter(file, record);
        }
        let in_this_file = |earlier: &Use| {
            self.origins.last_file().is_some_and(|(first, _)| first <= earlier.record)
        };
        let earlier = self.origins.uses.get(&key).copied();
        if let Some(first) = earlier.filter(in_this_file) {
            return self.add_repeat(header, key, first);
        }

        if let Some(Use { record: other, .. }) = earlier
            && !self.origins.is_qualified(other)
        {
            let qualified = format!("{}#{name}", self.origins.file_of(other));
            match self.base.as_mut().filter(|base| other < base.records) {
                Some(base) => base.renamed.push((name.into(), qualified)),
                None => self.builder.rename_record(name, &qualified)?,
            }
            self.origins.qualify(other);
        }
        if earlier.is_some() || self.elsewhere.contains(&key) {
            self.start_record(&format!("{file}#{name}"), header)?;
            self.origins.qualify(record);
            self.tally.note(NoticeKind::SharedName, file, line);
        } else {
            self.start_record(name, header)?;
        }
        let line = line.and_then(|line| line.try_into().ok()).unwrap_or(0);
        self.origins.uses.insert(key, Use { record, line });
        Ok(())
    }

    /// Adds a record whose name is that of `first`, in the same file.
    fn add_repeat(&mut self, header: &Header<'_>, key: NameKey, first: Use) -> Result<(), Fault> {
        let Header { name, file, .. } = *header;
        if !header.rename_duplicates {
            let line = (first.line > 0).then_some(first.line.into());
            return Err(Fault::RepeatedName { name: name.into(), file: file.into(), line });
        }
        self.tally.note(NoticeKind::Renamed, file, header.line);
        let prefix = self.origins.is_qualified(first.record).then(|| format!("{file}#"));
        loop {
            let number = self.repeats.entry(key).and_modify(|number| *number += 1).or_insert(2);
            let numbered = format!("{}{name}#{number}", prefix.as_deref().unwrap_or_default());
            match self.start_record(&numbered, header) {
                Err(Error::DuplicateName { name }) if name == numbered => {}
                added => return Ok(added?),
            }
        }
    }
}

impl Sink for Collector {
    fn start(&mut self, header: &Header<'_>) -> Result<(), Fault> {
        if header.is_first {
            (self.has_entered, self.repeats) = (false, HashMap::new());
            self.builder.audience.narrow(header.path);
        }
        if header.is_given {
            self.add_given(header)
        } else {
            Ok(self.start_record(header.name, header)?)
        }
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        Ok(self.builder.append(bytes)?)
    }
}

impl fmt::Debug for Collector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Collector").field("builder", &self.builder).finish_non_exhaustive()
    }
}
