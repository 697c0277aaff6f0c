//! What is worth saying about inputs that do not stop the reading.

use std::collections::BTreeMap;
use std::fmt;

use super::container::Container;
use super::error::{Error, Place};
use super::format::Format;

/// What a [`Reader`](super::Reader) reports as it goes.
///
/// ```
/// use crossdoc::input::{Event, NoticeKind, Options, Reader};
///
/// let mut kinds = Vec::new();
/// let listen = |event| if let Event::Notice(notice) = event { kinds.push(notice.kind) };
/// let fasta = ">\nACGT\n".as_bytes();
/// Reader::new(&Options::default()).on_event(listen).read_from("x.fa", fasta, &mut vec![])?;
/// assert_eq!(kinds, [NoticeKind::Nameless]);
/// # Ok::<(), crossdoc::input::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum Event {
    /// More of the inputs has been read. Bytes are counted before decompression.
    #[non_exhaustive]
    Progress {
        /// The bytes read so far.
        read: u64,
        /// The size of all the files. Streams count as 0, so `read` can pass it.
        total: u64,
    },
    /// Something was changed, left out or taken on trust. Notices come when the reading ends.
    Notice(Notice),
    /// A bad line or a broken file was passed over, as [`Options::skip_invalid`](super::Options::skip_invalid) asks.
    Skipped(Error),
}

/// One kind of surprise, with the first place that has it: a folder of a thousand such files draws
/// one notice. Displays as a sentence. See [`Event`] for an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notice {
    /// What was met.
    pub kind: NoticeKind,
    /// The first file that has it.
    pub file: String,
    /// Its first line there, if it lies in one.
    pub line: Option<u64>,
    /// How many other files or records have it.
    pub more: u64,
}

/// What a [`Notice`] is about. See [`Event`] for an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
#[non_exhaustive]
pub enum NoticeKind {
    /// A pipe, a socket or a device lies in a folder.
    #[error("not an ordinary file, and left out")]
    SpecialFile,
    /// Another tool's index of a sequence file, such as a `.fai`, lies in a folder.
    #[error("another tool's index of a sequence file, and left out")]
    SideFile,
    /// A README, a licence or a list of checksums lies in a folder that otherwise holds only sequences.
    #[error("says something of the sequences beside it, and is left out")]
    Paperwork,
    /// A path is not UTF-8.
    #[error("the file's name is not UTF-8, so its other bytes are written %XX")]
    NameNotUtf8,
    /// A binary format, or one that holds sequences among other things, is read as text.
    #[error("{}, kept as bytes; {}", .0.what, .0.remedy)]
    Container(Container),
    /// A file starts as this format does, but is read as text.
    #[error("starts like {}, but is read as one document of text", .0.title())]
    Resembles(Format),
    /// A file is known as JSON only by its first object.
    #[error("read as JSON, so only its text field is kept")]
    TakenForJson,
    /// A file starts with the byte-order mark of UTF-8.
    #[error("dropped a byte-order mark, so offsets start after it")]
    ByteOrderMark,
    /// A file is UTF-16.
    #[error("converted from UTF-16, so offsets are those of UTF-8")]
    FromUtf16,
    /// Text is in an encoding that nobody named.
    #[error("not UTF-8, and kept as bytes")]
    NotUtf8,
    /// A JSON string escapes half of a surrogate pair.
    #[error("a lone surrogate is no character, and becomes U+FFFD")]
    LoneSurrogate,
    /// Rows stand above the column titles of a table, or no known title is among them.
    #[error("this row is taken for the column titles, and the data starts after it")]
    Caption,
    /// A sequence header is blank.
    #[error("the header has no name, so the record is named FILE#LINE")]
    Nameless,
    /// A file has no records.
    #[error("holds no documents")]
    Empty,
    /// Several files have a record of one name.
    #[error("the name is found in several files, and written FILE#name in each")]
    SharedName,
    /// A file has several records of one name.
    #[error("a duplicate is renamed NAME#2 and so on")]
    Renamed,
    /// A folder or an archive has a file or a folder whose name starts with a dot.
    #[error("hidden, and left out")]
    Hidden,
    /// A folder has a symbolic link whose target does not exist.
    #[error("a link that leads nowhere, and left out")]
    DeadLink,
    /// A path leads to a file that is read under another name.
    #[error("leads to the same file as another input, and is left out")]
    SameFile,
    /// [`FileOptions::no_binary`](super::FileOptions::no_binary) has left a file out.
    #[error("binary, and left out")]
    Binary,
    /// The index has JSON or CSV fields, and this file is neither.
    #[error(
        "has none of the fields that the index was built from, and is read as one document of text"
    )]
    NoFields,
    /// A file of patterns for an index of text starts as this format does.
    #[error("looks like {}, but each of its lines is read as a pattern", .0.title())]
    LinesAsPatterns(Format),
    /// A quote at the start of a TSV cell would have hidden other cells or rows.
    #[error("a quote starts a cell but encloses none, and is kept as text")]
    StrayQuote,
    /// The titles of a CSV file come again, as where exports were joined.
    #[error("this row repeats the column titles, and is left out")]
    RepeatedTitles,
    /// With [`Reader::distinct_names`](super::Reader::distinct_names), a record has the name of an earlier one.
    #[error("an earlier record has this name too")]
    RepeatedName,
    /// A quoted cell of TSV has lines with tabs, which may have been meant as rows.
    #[error(
        "a quoted cell takes in later lines that have tabs; if those are rows, take out the quote"
    )]
    QuotedRows,
    /// A folder or an archive has a file or a folder that git ignores.
    #[error("ignored by git, and left out")]
    Ignored,
    /// A folder or an archive has an index of this library, or a part of one.
    #[error("a crossdoc index, and left out")]
    Index,
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = Place(&self.file, self.line);
        match self.more {
            0 => write!(f, "{place}: {}", self.kind),
            more => write!(f, "{place} and {more} more: {}", self.kind),
        }
    }
}

/// Gathers one notice of each kind.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    notices: BTreeMap<NoticeKind, Notice>,
}

impl Tally {
    pub fn note(&mut self, kind: NoticeKind, file: &str, line: Option<u64>) {
        let known = self.notices.entry(kind).and_modify(|notice| notice.more += 1);
        known.or_insert_with(|| Notice { kind, file: file.into(), line, more: 0 });
    }

    pub fn notices(&self) -> impl Iterator<Item = Notice> {
        self.notices.values().cloned()
    }
}
