//! Why reading stops.

use std::{fmt, io};

use super::container::Container;
use crate::Kind;

/// A [`Fault`], and where it was met. Displays as `FILE:LINE: cause`.
///
/// ```
/// use crossdoc::input::{Fault, Options, Reader};
///
/// let fasta = ">a\nAC7T\n".as_bytes();
/// let error = Reader::new(&Options::default()).read_from("x.fa", fasta, &mut vec![]).unwrap_err();
/// assert_eq!((error.file.as_str(), error.line), ("x.fa", Some(2)));
/// assert!(matches!(error.fault, Fault::NotResidue { byte: b'7', .. }));
/// ```
#[derive(Debug, thiserror::Error)]
#[error("{}: {fault}", Place(.file, *.line))]
#[non_exhaustive]
pub struct Error {
    /// The name of the input.
    pub file: String,
    /// Counted from 1, if the fault lies in one line.
    pub line: Option<u64>,
    /// What is wrong.
    pub fault: Fault,
    /// Whether [`Options::skip_invalid`](super::Options::skip_invalid) would have gone on past it.
    pub is_skippable: bool,
}

/// What is wrong with an input. See [`Error`] for an example.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The system could not open or read it.
    #[error(transparent)]
    Io(io::Error),

    /// The builder refused a record.
    #[error(transparent)]
    Build(#[from] crate::Error),

    /// A sink of the caller's own stopped the reading.
    #[error(transparent)]
    Sink(Box<dyn std::error::Error + Send + Sync>),

    /// Two inputs would have one name.
    #[error("the input is given twice")]
    GivenTwice,

    /// It is of another kind than another file, or than the index. See [`Summary::kind`](super::Summary::kind).
    #[error("this holds {kind}, but {} holds {expected}, and an index has one kind", .model.as_deref().unwrap_or("the index"))]
    #[non_exhaustive]
    MixedKinds {
        /// What this file holds.
        kind: Kind,
        /// What the other holds.
        expected: Kind,
        /// The other file, unless that is the index.
        model: Option<String>,
    },

    /// There is nothing to read but what git ignores, such as this.
    #[error("git ignores this, and the inputs have no other documents")]
    AllIgnored,

    /// The globs leave no file to read.
    #[error("no file matches the glob; the files in a folder match FOLDER/**")]
    NoMatch,

    /// It is the file given to [`Reader::leave_out`](super::Reader::leave_out).
    #[error("the file is both an input and the index")]
    IsTheIndex,

    /// [`Format::Raw`](super::Format::Raw) was asked to normalize line ends.
    #[error("the raw format changes no byte, so it cannot normalize newlines")]
    RawNewlines,

    /// A compressed stream is cut short or corrupt. Copy the file again.
    #[error("the {codec} data is truncated or damaged ({detail})")]
    #[non_exhaustive]
    Damaged {
        /// Such as `"gzip"`.
        codec: &'static str,
        /// What the decompressor said.
        detail: String,
    },

    /// A tar or zip archive is damaged, passes a limit, or uses something that is not read.
    #[error("{detail}")]
    #[non_exhaustive]
    Archive {
        /// What that is, in words.
        detail: String,
    },

    /// Bytes other than zeros follow the last compressed stream.
    #[error("there are other bytes after the end of the {codec} data")]
    #[non_exhaustive]
    TrailingBytes {
        /// Such as `"gzip"`.
        codec: &'static str,
    },

    /// The stream may be sound, but its decompressor cannot have the memory that it asks for.
    #[error("the window of the {codec} data needs more memory than is available")]
    #[non_exhaustive]
    WindowTooLarge {
        /// Such as `"zstd"`.
        codec: &'static str,
    },

    /// A line or a row that must be held whole does not fit in the memory allowed.
    #[error("the line needs more memory than the {available} bytes available for one")]
    #[non_exhaustive]
    LineOutOfMemory {
        /// The bytes that it could have.
        available: u64,
    },

    /// The list of the files in a folder or an archive does not fit in the memory allowed.
    #[error(
        "the list of its files needs more memory than the {available} bytes available for that"
    )]
    #[non_exhaustive]
    TooManyFiles {
        /// The bytes that it could have.
        available: u64,
    },

    /// A line or a row that must be held whole is longer than any amount of memory would allow.
    #[error("the line is longer than the limit of {limit} bytes")]
    #[non_exhaustive]
    TooLong {
        /// The limit, in bytes.
        limit: u64,
    },

    /// It is a format that another tool must convert first.
    #[error("this is {}, which cannot be read; {}", .0.what, .0.remedy)]
    Container(Container),

    /// A region names no record of the index.
    #[error("nothing is named {0:?}")]
    UnknownRecord(String),

    /// A row names no document of the index as its target.
    #[error("no document is named {0:?}")]
    UnknownDocument(String),

    /// Its bytes are not in this encoding. Set [`Options::encoding`](super::Options::encoding).
    #[error("not valid {encoding}")]
    #[non_exhaustive]
    Undecodable {
        /// The encoding that was stated, marked, or required by the format.
        encoding: &'static str,
    },

    /// A sequence holds something other than letters and `* - . ? ~`.
    #[error("'{}' is not a residue", .byte.escape_ascii())]
    #[non_exhaustive]
    NotResidue {
        /// The first such byte.
        byte: u8,
    },

    /// A sequence record does not start with its header.
    #[error("a record must start with the header mark '{}'", char::from(*.expected))]
    #[non_exhaustive]
    NoHeader {
        /// `>` in FASTA, and `@` in FASTQ.
        expected: u8,
        /// What the line starts with.
        found: u8,
    },

    /// A line of JSON Lines does not parse.
    #[error("not one JSON object ({detail})")]
    #[non_exhaustive]
    NotJson {
        /// What the parser said.
        detail: String,
    },

    /// A JSON field or a CSV column is missing, repeated or of the wrong type.
    #[error("{detail}")]
    #[non_exhaustive]
    BadField {
        /// Which of the two fields it is.
        field: Field,
        /// What is wrong with it, in words.
        detail: String,
    },

    /// One file has two records of this name. See
    /// [`Options::rename_duplicates`](super::Options::rename_duplicates).
    #[error("the name {name:?} is already used at {}", Place(.file, *.line))]
    #[non_exhaustive]
    RepeatedName {
        /// The name.
        name: String,
        /// The file that has both.
        file: String,
        /// The line of the first record with the name.
        line: Option<u64>,
    },

    /// It breaks some other rule of its format.
    #[error("{detail}")]
    #[non_exhaustive]
    Malformed {
        /// The rule, in words.
        detail: String,
    },
}

/// One of the two fields that are read from a JSON object or a CSV row.
///
/// ```
/// use crossdoc::input::{Fault, Field, Options, Reader};
///
/// let json = r#"{"body": "abra"}"#.as_bytes();
/// let error = Reader::new(&Options::default()).read_from("x.jsonl", json, &mut vec![]).unwrap_err();
/// assert!(matches!(error.fault, Fault::BadField { field: Field::Text, .. }));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Field {
    /// [`Options::text_field`](super::Options::text_field).
    Text,
    /// [`Options::name_field`](super::Options::name_field).
    Name,
}

impl Field {
    pub(super) fn unfit(self, detail: impl Into<String>) -> Fault {
        Fault::BadField { field: self, detail: detail.into() }
    }
}

/// A word that names no format, grouping or encoding.
///
/// ```
/// let error = "file!".parse::<crossdoc::input::Grouping>().unwrap_err();
/// assert_eq!(error.to_string(), r#"unknown grouping "file!"; try record or file"#);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown {what} {word:?}; try {choices}")]
pub struct UnknownChoice {
    pub(super) what: &'static str,
    pub(super) word: String,
    pub(super) choices: &'static str,
}

/// Displays as `FILE:LINE`, or as `FILE` with no line.
pub(super) struct Place<'a>(pub &'a str, pub Option<u64>);

impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)?;
        self.1.map_or(Ok(()), |line| write!(f, ":{line}"))
    }
}

impl Fault {
    pub(super) const NOT_UTF8: Self = Self::Undecodable { encoding: "UTF-8" };

    pub(super) fn malformed(detail: impl Into<String>) -> Self {
        Self::Malformed { detail: detail.into() }
    }

    pub(super) fn at(self, file: &str, line: Option<u64>) -> Error {
        Error { file: file.into(), line, fault: self, is_skippable: false }
    }
}

/// Lets a fault pass through [`io::Read`]. A [`Reader`](super::Reader) reports it as it is, with its file.
impl From<Fault> for io::Error {
    fn from(fault: Fault) -> Self {
        Self::other(fault.at("", None))
    }
}

impl Error {
    /// A failure to read `file` at `line`, unless the failure knows its own.
    pub(super) fn of_read(file: &str, line: Option<u64>, cause: io::Error) -> Self {
        match cause.downcast::<Self>() {
            Ok(it) if it.file.is_empty() => {
                Self { file: file.into(), line: it.line.or(line), ..it }
            }
            Ok(placed) => placed,
            Err(cause) => Fault::Io(cause).at(file, line),
        }
    }
}

/// Places a failure in `line`, unless it knows its own. [`Error::of_read`] gives it its file.
pub(super) fn in_line(cause: impl Into<io::Error>, line: u64) -> io::Error {
    io::Error::other(Error::of_read("", Some(line), cause.into()))
}

/// Returns a [`Fault::Malformed`] with this message, unless a condition holds.
macro_rules! ensure {
    ($holds:expr, $($message:tt)+) => {
        if !$holds {
            return Err($crate::input::Fault::malformed(format!($($message)+)).into());
        }
    };
}
pub(super) use ensure;
