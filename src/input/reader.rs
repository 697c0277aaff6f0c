//! From files to records.

use std::collections::BTreeMap;
use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::decompress::decompress;
use super::error::{Error, Fault};
use super::feed::Feed;
use super::format::Format;
use super::lines::{Ending, Lines};
use super::notices::{Event, NoticeKind, Tally};
use super::options::Options;
use super::sink::Sink;
use super::stream::{self, Source, Stream, Trace};
use super::survey::{Survey, survey};
use super::{csv, files, jsonl, sequences, text};

/// Reads inputs into a [`Sink`], in time linear in their decompressed size.
///
/// Records stream through buffers of a fixed size. Only a line of JSON, the wanted cells of a CSV
/// row and a decompressor's window are held whole, and [`max_memory`](Self::max_memory) bounds them.
///
/// ```
/// use crossdoc::input::{Options, Reader};
///
/// let (options, mut genomes) = (Options::default(), vec![]);
/// let mut reader = Reader::new(&options).max_memory(50_000_000).leave_out("bees.xdoc");
/// reader.read(&["datasets/bee-viruses/dwv.fasta"], &mut genomes)?;
/// assert_eq!(genomes[0].0, "gi|71480055|ref|NC_004830.2|");
/// # Ok::<(), crossdoc::input::Error>(())
/// ```
pub struct Reader<'a> {
    options: &'a Options,
    index: Option<PathBuf>,
    max_memory: u64,
    listener: Box<dyn FnMut(Event) + 'a>,
}

/// What was read.
///
/// ```
/// use crossdoc::input::{Format, Options, Reader};
///
/// let summary = Reader::new(&Options::default()).read(&["datasets/bee-viruses"], &mut vec![])?;
/// assert_eq!((summary.records, summary.files[&Format::Fasta]), (4, 4));
/// assert!(summary.has_sequences() && !summary.has_text());
/// # Ok::<(), crossdoc::input::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// How many files of each format.
    pub files: BTreeMap<Format, u64>,
    /// How many records in all.
    pub records: u64,
}

impl Summary {
    /// Whether any file was FASTA or FASTQ.
    pub fn has_sequences(&self) -> bool {
        self.files.keys().any(|format| format.is_sequence())
    }

    /// Whether any file was something else. If none was, letter case usually means nothing.
    pub fn has_text(&self) -> bool {
        self.files.keys().any(|format| !format.is_sequence())
    }
}

impl<'a> Reader<'a> {
    /// A reader that reports nothing and has no limit on memory.
    pub fn new(options: &'a Options) -> Self {
        Self { options, index: None, max_memory: u64::MAX, listener: Box::new(drop) }
    }

    /// Passes over the file `index` in a folder, and refuses it as an input of its own, so that an
    /// index is not read into its successor.
    #[must_use]
    pub fn leave_out(mut self, index: impl Into<PathBuf>) -> Self {
        self.index = Some(index.into());
        self
    }

    /// Refuses a line or a decompressor's window that would take more than half of `bytes`. What
    /// the sink keeps is not counted.
    #[must_use]
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.max_memory = bytes;
        self
    }

    /// Calls `listener` on this thread with progress, notices and skipped lines. See [`Event`] for
    /// an example.
    #[must_use]
    pub fn on_event(mut self, listener: impl FnMut(Event) + 'a) -> Self {
        self.listener = Box::new(listener);
        self
    }

    /// Reads files, folders, and standard input for `-`, in order.
    ///
    /// A folder's files come in byte order of their paths, without hidden ones or other tools'
    /// indexes. After an error, the sink has had the records before it and maybe part of one more.
    pub fn read(
        &mut self,
        inputs: &[impl AsRef<Path>],
        sink: &mut dyn Sink,
    ) -> Result<Summary, Error> {
        let (inputs, mut tally) =
            (Vec::from_iter(inputs.iter().map(AsRef::as_ref)), Tally::default());
        let files = files::list(&inputs, self.index.as_deref(), &mut tally)?;
        let total = files.iter().map(|file| file.size).sum();
        let opened =
            files.iter().map(|file| Ok((&*file.name, stream::open(&file.path, &file.name)?)));
        self.read_all(opened, total, tally, sink)
    }

    /// Reads `source` as if it were a file called `name`. See [`Options`] for an example.
    pub fn read_from(
        &mut self,
        name: &str,
        source: impl Read + Send,
        sink: &mut dyn Sink,
    ) -> Result<Summary, Error> {
        let source: Source<'_> = Box::new(source);
        self.read_all([Ok((name, source))].into_iter(), 0, Tally::default(), sink)
    }

    fn read_all<'s>(
        &mut self,
        mut files: impl Iterator<Item = Result<(&'s str, Source<'s>), Error>>,
        total: u64,
        tally: Tally,
        sink: &mut dyn Sink,
    ) -> Result<Summary, Error> {
        let (trace, half) = (Arc::<Trace>::default(), self.max_memory / 2);
        let mut feed = Feed::new(self.options, half, sink, &mut self.listener, (&trace, total));
        feed.tally = tally;
        let mut summary = Summary::default();
        let outcome = files.try_for_each(|file| {
            let (name, source) = file?;
            (feed.file, feed.records) = (name, 0);
            let outcome = read_file(Stream::traced(source, &trace), half, &trace, &mut feed);
            // A cut explains a broken last record, so it is noted even after an error.
            if trace.lacks_end_marker.swap(false, Relaxed) {
                feed.note(NoticeKind::NoEndMarker, None);
            }
            outcome?;
            if feed.records == 0 {
                feed.note(NoticeKind::Empty, None);
            }
            *summary.files.entry(feed.format).or_default() += 1;
            summary.records += feed.records;
            Ok(())
        });
        feed.finish();
        outcome.map(|()| summary)
    }
}

impl fmt::Debug for Reader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("options", self.options).finish_non_exhaustive()
    }
}

fn read_file(
    raw: Stream<'_>,
    max_window: u64,
    trace: &Arc<Trace>,
    feed: &mut Feed<'_>,
) -> Result<(), Error> {
    let (name, options) = (feed.file, feed.options);
    if options.format == Some(Format::Raw) {
        if options.normalize_newlines {
            return Err(Fault::RawNewlines.at(name, None));
        }
        feed.format = Format::Raw;
        return text::read_whole(raw, None, feed);
    }
    let Survey { format, text, notices, is_binary } = decompress(raw, max_window, trace)
        .and_then(|bytes| survey(name, bytes, options))
        .map_err(|cause| Error::of_read(name, None, cause))?;
    notices.into_iter().for_each(|kind| feed.note(kind, None));
    feed.format = format;

    let lines = |text| Lines::of_text(name, text, Ending::Any);
    let checks = (!is_binary).then(text::Checks::default);
    match format {
        Format::Auto | Format::Raw | Format::Text => text::read_whole(text, checks, feed),
        Format::Lines => text::read_lines(text, checks, feed),
        Format::Fasta => sequences::read_fasta(lines(text), feed),
        Format::Fastq => sequences::read_fastq(lines(text), feed),
        Format::Jsonl => jsonl::read(lines(text), feed),
        Format::Csv => csv::read(text, feed),
    }
}
