//! The sink that fills a builder.

use std::collections::HashMap;
use std::fmt;

use serde_json::{Map, Value};

use super::error::Fault;
use super::notices::{Notice, NoticeKind, Tally};
use super::options::Options;
use super::origins::{NameKey, Origins, Qualified, RecordNumber, Use};
use super::sink::{Header, Sink};
use crate::{Builder, DocId, Error, Index, Record, Span};

/// Bytes copied from an index at a time, so that no document is held twice.
const COPY_BYTES: u64 = 1 << 22;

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
    /// `None` leaves alone metadata that is another program's own.
    metadata: Option<Map<String, Value>>,
    origins: Origins,
    next_record: RecordNumber,
    /// Whether `origins` has been told of the file that is being read.
    has_entered: bool,
    /// The number last given to each name that this file repeats.
    repeats: HashMap<NameKey, u64>,
    tally: Tally,
}

impl Collector {
    /// Fills `builder`, which should hold no documents yet. Its metadata is replaced by `options`,
    /// for [`Options::of`] to read, and by what a later [`copy`](Self::copy) must know of the names.
    pub fn new(builder: Builder, options: &Options) -> Self {
        Self::with_metadata(builder, Some(options.to_json()))
    }

    /// Fills `builder`, usually one [like](Builder::like) `index`, and keeps the options stored
    /// there. See [`copy`](Self::copy) for an example.
    pub fn rebuilding(builder: Builder, index: &Index) -> Self {
        Self::with_metadata(builder, Options::json_of(index))
    }

    /// Copies in `documents` of `index`, calling `progress` with the length of each part copied.
    ///
    /// Files read afterwards clash with their names as if all had been read together, except that
    /// a document keeps its name: a new one of that name is refused. Takes time linear in the
    /// documents copied and in the number of documents in `index`.
    ///
    /// # Errors
    ///
    /// [`UnknownDocument`](Error::UnknownDocument), or as [`Builder::add`].
    ///
    /// ```
    /// use crossdoc::input::{Collector, Options, Reader};
    ///
    /// let old = crossdoc::Index::open("examples/words.xdoc")?;
    /// let mut collector = Collector::rebuilding(crossdoc::Builder::like(&old), &old);
    /// collector.copy(&old, old.find("b"), |_| {})?;
    /// Reader::new(&Options::of(&old)).read_from("c", "abra".as_bytes(), &mut collector)?;
    /// assert_eq!(collector.finish().build()?.count_documents("abra")?, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn copy(
        &mut self,
        index: &Index,
        documents: impl IntoIterator<Item = DocId>,
        mut progress: impl FnMut(u64),
    ) -> crate::Result<()> {
        let qualified = Qualified::of(index);
        let (mut first_records, mut records) = (Vec::new(), 0);
        for id in index.document_ids() {
            first_records.push(records);
            records += index.records(id)?.len() as u64;
        }
        for id in documents {
            let (document, first) = (index.name(id)?, first_records[id.0 as usize]);
            for (number, record) in (first..).zip(index.records(id)?) {
                let grouped = (record.name != document).then_some((document, record.name));
                let split = qualified.split(number, record.name, document);
                if let Some((file, name)) = split.or(grouped) {
                    self.remember(file, name, split.is_some());
                }
                if number == first {
                    self.builder.add_first_record(document, record.name, [])?;
                } else {
                    self.builder.add_record(record.name, [])?;
                }
                self.next_record.0 += 1;
                self.copy_bytes(index, record, &mut progress)?;
            }
        }
        Ok(())
    }

    /// The builder as it stands.
    pub fn builder(&self) -> &Builder {
        &self.builder
    }

    /// What has been done to names so far.
    pub fn notices(&self) -> impl Iterator<Item = Notice> {
        self.tally.notices()
    }

    /// The builder, ready to build.
    pub fn finish(self) -> Builder {
        let Some(mut metadata) = self.metadata else { return self.builder };
        self.origins.store(&mut metadata);
        self.builder.metadata(Value::Object(metadata).to_string())
    }

    fn with_metadata(builder: Builder, metadata: Option<Map<String, Value>>) -> Self {
        Self {
            builder,
            metadata,
            origins: Origins::default(),
            next_record: RecordNumber::default(),
            has_entered: false,
            repeats: HashMap::new(),
            tally: Tally::default(),
        }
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

    fn copy_bytes(
        &mut self,
        index: &Index,
        record: Record<'_>,
        progress: &mut impl FnMut(u64),
    ) -> crate::Result<()> {
        let (document, range) = (record.span.document(), record.span.range());
        for start in range.clone().step_by(COPY_BYTES as usize) {
            let part = Span::new(document, start..range.end.min(start + COPY_BYTES));
            self.builder.append(index.extract(part)?)?;
            progress(part.len());
        }
        Ok(())
    }

    fn add(&mut self, name: &str, header: &Header<'_>) -> crate::Result<()> {
        match (header.is_grouped, header.is_first) {
            (true, true) => drop(self.builder.add_first_record(header.file, name, [])?),
            (true, false) => self.builder.add_record(name, [])?,
            (false, _) => drop(self.builder.add(name, [])?),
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

        if let Some(Use { record: other, .. }) = earlier {
            if !self.origins.is_qualified(other) {
                let qualified = format!("{}#{name}", self.origins.file_of(other));
                self.builder.rename_record(name, &qualified)?;
                self.origins.qualify(other);
            }
            self.add(&format!("{file}#{name}"), header)?;
            self.origins.qualify(record);
            self.tally.note(NoticeKind::SharedName, file, line);
        } else {
            self.add(name, header)?;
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
            match self.add(&numbered, header) {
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
        }
        if header.is_given { self.add_given(header) } else { Ok(self.add(header.name, header)?) }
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
