//! From files to records.

use std::fmt;
use std::io::{self, Read};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::error::{Error, Fault};
use super::feed::{Control, Feed};
use super::files::{self, InputFile};
use super::globs::Globs;
use super::notices::{Event, NoticeKind, Tally};
use super::options::{FileOptions, Options};
use super::pass::Pass;
use super::room::Room;
use super::sink::Sink;
use super::stream::{self, AnyRead, Trace};
use super::summary::Summary;
use crate::Typing;
use crate::system::machine;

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
    temp_dir: PathBuf,
    has_distinct_names: bool,
    patterns: Option<Typing>,
    listener: Box<dyn FnMut(Event) + 'a>,
    control: Box<Control<'a>>,
}

impl<'a> Reader<'a> {
    /// A reader that reports nothing and has no limit on memory.
    pub fn new(options: &'a Options) -> Self {
        Self {
            options,
            index: None,
            max_memory: u64::MAX,
            temp_dir: machine::temp_folder(),
            has_distinct_names: false,
            patterns: None,
            listener: Box::new(drop),
            control: Box::new(|_, _| ControlFlow::Continue(())),
        }
    }

    /// Passes over the file `index` in a folder, and refuses it as an input of its own, so that an
    /// index is not read into its successor.
    #[must_use]
    pub fn leave_out(mut self, index: impl Into<PathBuf>) -> Self {
        self.index = Some(index.into());
        self
    }

    /// Refuses a line or a decompressor's window that would take more than half of `bytes`, and a list of files
    /// that would take more than all. What the sink keeps is not counted.
    #[must_use]
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.max_memory = bytes;
        self
    }

    /// Keeps an archive from a stream or from another archive in `folder` while it is read, and not in the system's
    /// temporary folder.
    #[must_use]
    pub fn temp_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.temp_dir = folder.into();
        self
    }

    /// Gives a notice if two records have one name, or with [`Options::rename_duplicates`] calls the later ones
    /// `NAME#2`, `NAME#3` and so on. An [`IndexWriter`](crate::IndexWriter) has
    /// rules of its own. It holds about 30 bytes a name: for every name if it renames, and else for the first
    /// million.
    #[must_use]
    pub fn distinct_names(mut self) -> Self {
        self.has_distinct_names = true;
        self
    }

    /// Reads plain text as literal patterns for the index that has this `typing`.
    ///
    /// For an index of text, each line is a record of [`Format::Lines`](super::Format::Lines). For one of sequences
    /// the file is a list or a table, and each sequence in it is a record under its name, as it was typed.
    ///
    /// ```
    /// use crossdoc::input::{Options, Reader};
    ///
    /// let typing = crossdoc::Builder::new().kind(crossdoc::Kind::Nucleotides).build()?.typing();
    /// let (table, mut guides) = ("sg1,GCAT,GACCATGGCCTAAG\n".as_bytes(), vec![]);
    /// Reader::new(&Options::default()).patterns(typing).read_from("g.csv", table, &mut guides)?;
    /// assert_eq!(guides, [("sg1".into(), b"GACCATGGCCTAAG".into())]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn patterns(mut self, typing: Typing) -> Self {
        self.patterns = Some(typing);
        self
    }

    /// Calls `listener` on this thread with progress, notices and skipped lines. See [`Event`] for
    /// an example.
    #[must_use]
    pub fn on_event(mut self, listener: impl FnMut(Event) + 'a) -> Self {
        self.listener = Box::new(listener);
        self
    }

    /// Calls `control` often with the bytes of the files that have been read and of all, to ask whether to go on. If it
    /// breaks, the reading fails with [`Stopped`](crate::Error::Stopped).
    #[must_use]
    pub fn with_control(mut self, control: impl FnMut(u64, u64) -> ControlFlow<()> + 'a) -> Self {
        self.control = Box::new(control);
        self
    }

    /// Reads files, folders, and standard input for `-`, in order.
    ///
    /// A folder's files come in byte order of their paths. Hidden ones, those that git ignores and indexes are left out,
    /// and beside sequences so are a README, a licence and checksums. After an error, the sink has had the records
    /// before it and maybe part of one more.
    pub fn read(
        &mut self,
        inputs: &[impl AsRef<Path>],
        sink: &mut dyn Sink,
    ) -> Result<Summary, Error> {
        let (inputs, mut tally) =
            (Vec::from_iter(inputs.iter().map(AsRef::as_ref)), Tally::default());
        let room = Room::new(self.max_memory);
        let files = files::list(&inputs, self.index.as_deref(), self.options, room, &mut tally)?;
        let total = files.iter().filter_map(|file| file.size).sum();
        let opened = files.iter().map(|file| (file, stream::open(&file.path)));
        self.read_all(opened, total, tally, sink)
    }

    /// Reads `source` as if it were a file called `name`. See [`Options`] for an example.
    pub fn read_from(
        &mut self,
        name: &str,
        source: impl Read + Send,
        sink: &mut dyn Sink,
    ) -> Result<Summary, Error> {
        let source: AnyRead<'_> = Box::new(source);
        let globs = Globs::new(&self.options.files, name.as_ref())?;
        let file = InputFile { prefix: String::new(), globs, ..InputFile::named(name.into()) };
        self.read_all([(&file, Ok(source))].into_iter(), 0, Tally::default(), sink)
    }

    fn read_all<'s>(
        &mut self,
        mut files: impl Iterator<Item = (&'s InputFile, io::Result<AnyRead<'s>>)>,
        total: u64,
        tally: Tally,
        sink: &mut dyn Sink,
    ) -> Result<Summary, Error> {
        let (trace, half) = (&Arc::<Trace>::default(), self.max_memory / 2);
        let mut feed = Feed::new(
            self.options,
            half,
            sink,
            (&mut self.listener, &mut self.control),
            (trace, total),
        );
        feed.tally = tally;
        feed.names = self.has_distinct_names.then(Default::default);
        let mut pass = Pass {
            feed,
            trace,
            patterns: self.patterns,
            temp_dir: &self.temp_dir,
            paperwork: Default::default(),
        };
        let mut input = 0;
        let outcome = files.try_for_each(|(file, source)| {
            if std::mem::replace(&mut input, file.input) != input {
                pass.end_input()?;
            }
            pass.read_input(file, source)
        });
        let outcome = outcome.and_then(|()| pass.end_input());
        let ignored = pass.feed.tally.notices().find(|it| it.kind == NoticeKind::Ignored);
        let summary = pass.feed.finish();
        outcome.map_err(|cause| Error::of_read("", None, cause))?;
        let FileOptions { globs, has_other_inputs, .. } = &self.options.files;
        match (ignored, globs.first()) {
            (Some(it), _) if summary.records == 0 => Err(Fault::AllIgnored.at(&it.file, None)),
            (_, Some(glob)) if summary.files.is_empty() && !has_other_inputs => {
                Err(Fault::NoMatch.at(glob, None))
            }
            _ => Ok(summary),
        }
    }
}

impl fmt::Debug for Reader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("options", self.options).finish_non_exhaustive()
    }
}
