//! What the reader of each format hands its records, notices and bad lines to.

use std::collections::HashMap;
use std::io;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;

use xxhash_rust::xxh3::xxh3_128;

use super::error::{Error, Fault, ensure};
use super::files::InputFile;
use super::format::Format;
use super::notices::{Event, NoticeKind, Tally};
use super::options::{Grouping, Options, normalize_newlines};
use super::sink::{Header, Sink};
use super::stream::{HEAD_BYTES, Trace};
use super::summary::Summary;
use crate::types::matching::{Kind, is_base};

/// The longest name of a record. A builder has the same limit.
pub const MAX_NAME_BYTES: usize = 1 << 16;
/// The longest line of JSON or cell of CSV, however much memory there is.
const MAX_LINE_BYTES: usize = 1 << 30;
/// The most bytes that are looked at to judge a quote, or the first line of a file.
const MAX_AHEAD_BYTES: usize = 1 << 26;
/// The most names that are remembered when the only purpose is to give a notice about a duplicate.
const MAX_WATCHED_NAMES: usize = 1 << 20;

/// The caller is asked whether to go on after this many records or parts of records.
const PARTS_A_TICK: u32 = 64;

/// Is told the bytes that have been read and that are to be, and says whether to go on.
pub type Control<'a> = dyn FnMut(u64, u64) -> ControlFlow<()> + 'a;

/// A 96-bit hash that stands for a name, so that no name is held twice. Even with as many names as an index can
/// have, the chance of any collision is under one in eight billion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NameKey([u32; 3]);

impl NameKey {
    pub fn of(name: &str) -> Self {
        let hash = xxh3_128(name.as_bytes());
        Self([0, 32, 64].map(|shift| (hash >> shift) as u32))
    }
}

/// Lasts for one call of a reader, through all its files.
pub struct Feed<'a> {
    pub options: &'a Options,
    pub tally: Tally,
    /// The bytes of memory that a line may take, or a decompressor's window.
    pub memory: u64,
    sink: &'a mut dyn Sink,
    listener: &'a mut dyn FnMut(Event),
    control: &'a mut Control<'a>,
    parts: u32,
    trace: &'a Trace,
    /// The bytes read when progress was last reported, and the bytes to read.
    progress: (u64, u64),
    /// How often each name has occurred so far. This is `None` unless names are to be distinct.
    pub names: Option<HashMap<NameKey, u32>>,
    summary: Summary,
    /// The records so far in all files.
    pub started: u64,
    pub file: Current,
}

/// The file that is being read.
#[derive(Default)]
pub struct Current {
    pub name: String,
    path: PathBuf,
    pub format: Format,
    /// The start of a character that the last part cut. This is `None` once it no longer matters whether the file is UTF-8.
    pub cut_character: Option<Vec<u8>>,
    /// The line that its text is UTF-8 up to.
    line: u64,
    /// If it is one record, the bytes that this is known to have before it is read.
    pub least_len: u64,
    /// The records so far in it.
    pub records: u64,
    /// Its bytes so far, or in sequences its letters, and how many of those are bases.
    letters: u64,
    bases: u64,
    /// Whether the last part of this record ended in a CR, to which an LF may belong.
    after_return: bool,
}

impl<'a> Feed<'a> {
    pub fn new(
        options: &'a Options,
        memory: u64,
        sink: &'a mut dyn Sink,
        (listener, control): (&'a mut dyn FnMut(Event), &'a mut Control<'a>),
        (trace, total): (&'a Trace, u64),
    ) -> Self {
        let ((tally, names, summary, started, file), progress) = (Default::default(), (0, total));
        Self {
            options,
            tally,
            memory,
            sink,
            listener,
            control,
            parts: 0,
            trace,
            progress,
            names,
            summary,
            started,
            file,
        }
    }

    pub fn start_file(&mut self, file: &InputFile, format: Format) {
        let path =
            if file.path.as_os_str() == "-" { "/dev/stdin".into() } else { file.path.clone() };
        let cut_character =
            matches!(format, Format::Text | Format::Lines | Format::Csv).then(Vec::new);
        self.file =
            Current { name: file.name.clone(), path, format, cut_character, ..Current::default() };
    }

    pub fn end_file(&mut self) {
        let Current { format, records, letters, bases, .. } = self.file;
        if records == 0 {
            self.note(NoticeKind::Empty, None);
        }
        *self.summary.files.entry(format).or_default() += 1;
        self.summary.records += records;
        if letters > 0 {
            let kind =
                if format.is_sequence() { Kind::of_sequences(bases, letters) } else { Kind::Text };
            self.summary.kinds.entry(kind).or_insert_with(|| self.file.name.clone());
        }
    }

    /// Starts a record. With no `given` name, it is named by its line.
    pub fn start(&mut self, given: Option<&str>, line: Option<u64>) -> Result<(), Fault> {
        self.start_numbered(given, line, line)
    }

    /// Starts a record at `line`. With no `given` name, it is named `FILE#number`.
    pub fn start_numbered(
        &mut self,
        given: Option<&str>,
        line: Option<u64>,
        number: Option<u64>,
    ) -> Result<(), Fault> {
        let made = match given {
            Some(name) => self.distinct(name, line),
            None => number.map(|number| format!("{}#{number}", self.file.name)),
        };
        let header = Header {
            name: made.as_deref().or(given).unwrap_or(&self.file.name),
            file: &self.file.name,
            path: &self.file.path,
            line,
            format: self.file.format,
            is_first: self.file.records == 0,
            is_grouped: self.options.by == Some(Grouping::File) && line.is_some(),
            is_given: given.is_some(),
            least_len: self.file.least_len,
            rename_duplicates: self.options.rename_duplicates,
        };
        (self.file.records, self.started) = (self.file.records + 1, self.started + 1);
        (self.file.line, self.file.after_return) = (line.unwrap_or(1), false);
        self.sink.start(&header).and_then(|()| self.tick())
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        self.tick()?;
        if self.file.format.is_sequence() {
            self.file.letters +=
                bytes.iter().filter(|byte| byte.is_ascii_alphabetic()).count() as u64;
            self.file.bases += bytes.iter().filter(|&&byte| is_base(byte)).count() as u64;
        } else {
            self.file.letters += bytes.len() as u64;
            self.watch_utf8(bytes);
        }
        if bytes.is_empty() { Ok(()) } else { self.sink.append(bytes) }
    }

    /// Appends bytes that may hold line ends, which are normalized if that was asked for.
    pub fn append_text(&mut self, text: &[u8]) -> Result<(), Fault> {
        if !self.options.normalize_newlines {
            return self.append(text);
        }
        text.chunks(HEAD_BYTES).try_for_each(|chunk| {
            let after_return =
                std::mem::replace(&mut self.file.after_return, chunk.ends_with(b"\r"));
            let rest = chunk.strip_prefix(b"\n").filter(|_| after_return).unwrap_or(chunk);
            self.append(&normalize_newlines(rest))
        })
    }

    /// Starts one of a record's text fields, at this `place` from 0. A line feed goes between two.
    pub fn start_field(&mut self, place: usize) -> Result<(), Fault> {
        self.file.after_return = false;
        if place > 0 { self.append(b"\n") } else { Ok(()) }
    }

    pub fn end(&mut self) -> Result<(), Fault> {
        self.report_progress();
        if self.file.cut_character.take_if(|cut| !cut.is_empty()).is_some() {
            self.note(NoticeKind::NotUtf8, Some(self.file.line));
        }
        self.sink.end()
    }

    /// Reports progress, and lets the caller stop the reading.
    pub fn tick(&mut self) -> Result<(), Fault> {
        self.report_progress();
        self.parts = (self.parts + 1) % PARTS_A_TICK;
        let is_stopped =
            self.parts == 1 && (self.control)(self.progress.0, self.progress.1).is_break();
        if is_stopped { Err(crate::Error::Stopped.into()) } else { Ok(()) }
    }

    pub fn note(&mut self, kind: NoticeKind, line: Option<u64>) {
        self.tally.note(kind, &self.file.name, line);
    }

    /// The most bytes that a line or a cell may have, if it must be held whole.
    pub fn max_line(&self) -> usize {
        self.memory.min(MAX_LINE_BYTES as u64) as usize
    }

    pub fn max_ahead(&self) -> usize {
        MAX_AHEAD_BYTES.min(self.max_line() / 4)
    }

    /// Refuses a line whose parsing takes `bytes` of memory, if that is too much.
    pub fn check_memory(&self, bytes: usize) -> Result<(), Fault> {
        let available = self.memory;
        if bytes as u64 > available { Err(Fault::LineOutOfMemory { available }) } else { Ok(()) }
    }

    /// Reports the `fault` of a line and goes on, if that was asked for. Otherwise fails with it.
    pub fn skip(&mut self, fault: Fault, line: u64) -> io::Result<()> {
        self.pass_over(fault.at(&self.file.name, Some(line)))
    }

    /// As [`skip`](Self::skip), for the error of a line or of a whole file.
    pub fn pass_over(&mut self, mut error: Error) -> io::Result<()> {
        if matches!(error.fault, Fault::TooLong { limit } if limit == self.memory) {
            error.fault = Fault::LineOutOfMemory { available: self.memory };
        }
        if !self.options.skip_invalid {
            return Err(io::Error::other(Error { is_skippable: true, ..error }));
        }
        (self.listener)(Event::Skipped(error));
        Ok(())
    }

    /// Runs `read` on a feed like this one, but that keeps and reports nothing.
    pub fn rehearse<T>(&mut self, read: impl FnOnce(&mut Feed<'_>) -> T) -> T {
        let (options, memory, trace) = (self.options, self.memory, &Trace::default());
        let control = &mut |_, _| (self.control)(self.progress.0, self.progress.1);
        read(&mut Feed::new(options, memory, &mut Discard, (&mut drop, control), (trace, 0)))
    }

    /// Reports the notices, and returns what has been read.
    pub fn finish(mut self) -> Summary {
        self.report_progress();
        self.tally.notices().map(Event::Notice).for_each(self.listener);
        self.summary
    }

    /// A new name such as `name#2`, if `name` has occurred before and duplicates are to be renamed. If names are to
    /// be distinct, any duplicate also gets a notice.
    fn distinct(&mut self, name: &str, line: Option<u64>) -> Option<String> {
        let (names, renames, key) =
            (self.names.as_mut()?, self.options.rename_duplicates, NameKey::of(name));
        if !names.contains_key(&key) {
            names.extend((renames || names.len() < MAX_WATCHED_NAMES).then_some((key, 1)));
            return None;
        }
        let kind = if renames { NoticeKind::Renamed } else { NoticeKind::RepeatedName };
        self.tally.note(kind, &self.file.name, line);
        let uses = *names.get(&key).filter(|_| renames)?;
        let mut numbered = (uses + 1..).map(|number| (number, format!("{name}#{number}")));
        let (number, free) = numbered.find(|(_, it)| !names.contains_key(&NameKey::of(it)))?;
        names.extend([(key, number), (NameKey::of(&free), 1)]);
        Some(free)
    }

    /// Keeps whatever follows the UTF-8 in `bytes`. Four bytes of that can no longer become a character.
    fn watch_utf8(&mut self, bytes: &[u8]) {
        let Some(cut) = self.file.cut_character.as_mut().filter(|cut| cut.len() < 4) else {
            return;
        };
        let text = if cut.is_empty() { bytes } else { &[cut, bytes].concat() };
        let len = str::from_utf8(text).map_or_else(|it| it.valid_up_to(), str::len);
        self.file.line += memchr::memchr_iter(b'\n', &text[..len]).count() as u64;
        *cut = text[len..].iter().take(4).copied().collect();
    }

    fn report_progress(&mut self) {
        let (read, (reported, total)) = (self.trace.bytes_read.load(Relaxed), self.progress);
        if read > reported {
            self.progress.0 = read;
            (self.listener)(Event::Progress { read, total });
        }
    }
}

struct Discard;

impl Sink for Discard {
    fn start(&mut self, _: &Header<'_>) -> Result<(), Fault> {
        Ok(())
    }

    fn append(&mut self, _: &[u8]) -> Result<(), Fault> {
        Ok(())
    }
}

/// `bytes` as the name of a record.
pub fn name_from(bytes: &[u8]) -> Result<&str, Fault> {
    check_name_len(bytes.len())?;
    str::from_utf8(bytes).map_err(|_| Fault::NOT_UTF8)
}

/// Refuses a name of `len` bytes if that is too long. A name may be endless, so this is also asked of its start.
pub fn check_name_len(len: usize) -> Result<(), Fault> {
    ensure!(len <= MAX_NAME_BYTES, "the name is over the limit of {MAX_NAME_BYTES} bytes");
    Ok(())
}
