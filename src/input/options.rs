//! How inputs are read. An index keeps these, so that later inputs are read as the first were.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use serde_json::{Map, Value, json};

use super::decode::Encoding;
use super::error::UnknownChoice;
use super::format::Format;
use crate::Shards;

const MARK: &str = "rename_duplicates";

/// What a document is in a file of many records, such as FASTA, lines or CSV. Displays and parses as its name in lower case.
///
/// ```
/// assert_eq!("file".parse(), Ok(crossdoc::input::Grouping::File));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Grouping {
    /// Each record.
    #[default]
    Record,
    /// The whole file, as an assembly of many contigs is one genome.
    File,
}

/// How inputs are read. Whatever is left unset has its default.
///
/// ```
/// use crossdoc::input::{Format, Options, Reader};
///
/// let (mut options, mut documents) = (Options::default(), vec![]);
/// options.format = Some(Format::Csv);
/// options.name_field = Some("id".into());
/// Reader::new(&options).read_from("table", "id;text\nx;abra\n".as_bytes(), &mut documents)?;
/// assert_eq!(documents, [("x".into(), b"abra".into())]);
/// # Ok::<(), crossdoc::input::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// What the inputs are; [`Format::Auto`] by default.
    pub format: Option<Format>,
    /// What a document is in a file of many records; [`Grouping::Record`] by default.
    pub by: Option<Grouping>,
    /// The encoding of files with no byte-order mark. By default their bytes stay as they are.
    pub encoding: Option<Encoding>,
    /// Turns CRLF and CR into LF.
    pub normalize_newlines: bool,
    /// The JSON field or CSV column with a record's text; `text` by default. In JSON, `a.b` looks
    /// inside the object `a`, and `a.0` or `a[0]` inside the array `a`.
    pub text_field: Option<String>,
    /// Further fields, whose texts follow that of [`text_field`](Self::text_field), each after a line feed.
    pub more_text_fields: Vec<String>,
    /// The field or column with a record's name. By default it is named `FILE#LINE`.
    pub name_field: Option<String>,
    /// Has an [`IndexWriter`](crate::IndexWriter) call the later uses of a name in one file `NAME#2`,
    /// `NAME#3` and so on, instead of refusing them.
    pub rename_duplicates: bool,
    /// Reports a bad or overlong line of JSON or row of CSV, or a broken file in a folder or an archive, and goes on.
    pub skip_invalid: bool,
    /// Says that CSV has no row of titles, so that its fields are column numbers from 1.
    pub no_headers: bool,
    /// Which files are read. Unlike the rest, this is not stored in an index.
    pub files: FileOptions,
    pub(super) stored: Stored,
}

/// What [`Options::or`] has taken from an index. That yields to what a file itself shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Stored {
    pub has_format: bool,
    pub has_name_field: bool,
    /// Whether neither a format nor any field was given.
    pub has_fields: bool,
}

/// Which files of the inputs are read, and what they are called. By default, all that are neither
/// hidden nor ignored by git, in folders and in archives alike.
///
/// ```
/// use crossdoc::input::{Options, Reader};
///
/// let (mut options, mut genomes) = (Options::default(), vec![]);
/// options.files.globs = vec!["dwv.*".into()];
/// Reader::new(&options).read(&["datasets/bee-viruses"], &mut genomes)?;
/// assert_eq!(genomes.len(), 1);
/// # Ok::<(), crossdoc::input::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileOptions {
    /// Chooses among the files of folders and archives, as ripgrep's `--glob` does. One that starts with `!`
    /// leaves files or folders out.
    pub globs: Vec<String>,
    /// Leaves out what git ignores. This is on by default.
    pub ignore_vcs: bool,
    /// Leaves out files with a NUL in their decoded text. Of a stream or a file in an archive, only the first
    /// 64 kB are looked at.
    pub no_binary: bool,
    /// Reads a tar or zip archive as a folder whatever its extension is, and in [`Format::Raw`] too.
    pub unpack: bool,
    /// Keeps every archive whole.
    pub no_unpack: bool,
    /// The name to use in place of the path of the one input.
    pub label: Option<String>,
    /// Names the files in a lone input as if there were other inputs, with its path in front.
    pub has_other_inputs: bool,
}

impl Default for FileOptions {
    fn default() -> Self {
        Self {
            globs: Vec::new(),
            ignore_vcs: true,
            no_binary: false,
            unpack: false,
            no_unpack: false,
            label: None,
            has_other_inputs: false,
        }
    }
}

impl Options {
    /// The options that an [`IndexWriter`](crate::IndexWriter) stored in an [`Index`](crate::Index) or in
    /// [`Shards`], or else the defaults.
    pub fn of(index: impl Into<Shards>) -> Self {
        let stored: Value = serde_json::from_slice(index.into().metadata()).unwrap_or_default();
        fn parsed<T: FromStr>(value: &Value) -> Option<T> {
            value.as_str()?.parse().ok()
        }
        Self {
            format: parsed(&stored["format"]),
            by: parsed(&stored["by"]),
            encoding: parsed(&stored["encoding"]),
            normalize_newlines: stored["normalize_newlines"] == true,
            text_field: parsed(&stored["text_field"]),
            more_text_fields: serde_json::from_value(stored["more_text_fields"].clone())
                .unwrap_or_default(),
            name_field: parsed(&stored["name_field"]),
            rename_duplicates: stored["rename_duplicates"] == true,
            skip_invalid: stored["skip_invalid"] == true,
            no_headers: stored["no_headers"] == true,
            ..Self::default()
        }
    }

    /// Takes from `stored` whatever is not set here, to read further files for its index.
    ///
    /// The stored format is only for files that show none of their own, and the stored name field for those that have
    /// it. A stored encoding was that of other files, so it only means that these must be UTF-8.
    ///
    /// ```
    /// let mut stored = crossdoc::input::Options::default();
    /// stored.skip_invalid = true;
    /// assert!(crossdoc::input::Options::default().or(stored).skip_invalid);
    /// ```
    #[must_use]
    pub fn or(self, stored: Self) -> Self {
        Self {
            stored: Stored {
                has_format: self.format.is_none(),
                has_name_field: self.name_field.is_none(),
                has_fields: self.format.is_none() && !self.names_fields(),
            },
            // A text field that is given here as a title, and not as a column number, cancels a stored `no_headers`.
            no_headers: self.no_headers
                || stored.no_headers
                    && self.text_field.as_deref().is_none_or(|it| it.parse::<u64>().is_ok()),
            more_text_fields: if self.text_field.is_some() {
                self.more_text_fields
            } else {
                stored.more_text_fields
            },
            files: self.files,
            format: self.format.or(stored.format),
            by: self.by.or(stored.by),
            encoding: self.encoding.or(stored.encoding.map(|_| Encoding::utf8())),
            normalize_newlines: self.normalize_newlines || stored.normalize_newlines,
            text_field: self.text_field.or(stored.text_field),
            name_field: self.name_field.or(stored.name_field),
            rename_duplicates: self.rename_duplicates || stored.rename_duplicates,
            skip_invalid: self.skip_invalid || stored.skip_invalid,
        }
    }

    /// Treats the line ends of a literal pattern as these options treat those of documents.
    ///
    /// ```
    /// let mut options = crossdoc::input::Options::default();
    /// options.normalize_newlines = true;
    /// assert_eq!(&*options.line_ends(b"a\rb"), b"a\nb");
    /// ```
    pub fn line_ends<'p>(&self, pattern: &'p [u8]) -> Cow<'p, [u8]> {
        if self.normalize_newlines { normalize_newlines(pattern) } else { pattern.into() }
    }

    /// The format that was given for this reading.
    pub(super) fn flag(&self) -> Option<Format> {
        self.format.filter(|&format| format != Format::Auto && !self.stored.has_format)
    }

    pub(super) fn is_raw(&self) -> bool {
        self.format == Some(Format::Raw)
    }

    /// Whether a file is read as a folder if it turns out to be an archive.
    pub(super) fn unpacks(&self, has_extension: bool) -> bool {
        !self.files.no_unpack && (self.files.unpack || has_extension && !self.is_raw())
    }

    pub(super) fn text_path(&self) -> &str {
        self.text_field.as_deref().unwrap_or("text")
    }

    /// The fields whose texts are joined.
    pub(super) fn text_paths(&self) -> impl Iterator<Item = &str> {
        [self.text_path()].into_iter().chain(self.more_text_fields.iter().map(String::as_str))
    }

    /// The name field for a file. `has` says whether the file has a field.
    pub(super) fn name_path(&self, has: impl Fn(&str) -> bool) -> Option<&str> {
        self.name_field.as_deref().filter(|path| !self.stored.has_name_field || has(path))
    }

    pub(super) fn names_fields(&self) -> bool {
        self.text_field.is_some() || self.name_field.is_some() || self.no_headers
    }

    /// The metadata that [`of`](Self::of) reads.
    pub(crate) fn to_json(&self) -> Map<String, Value> {
        let Value::Object(mut json) = json!({
            "format": self.format.map(|format| format.to_string()),
            "by": self.by.map(|by| by.to_string()),
            "encoding": self.encoding.as_ref().map(Encoding::to_string),
            "normalize_newlines": self.normalize_newlines,
            "text_field": self.text_field,
            "more_text_fields": self.more_text_fields,
            "name_field": self.name_field,
            "rename_duplicates": self.rename_duplicates,
            "skip_invalid": self.skip_invalid,
            "no_headers": self.no_headers,
        }) else {
            return Map::new();
        };
        // The one key that is always there tells these options from another program's metadata.
        json.retain(|key, it| key == MARK || ![json!(null), json!(false), json!([])].contains(it));
        json
    }

    /// Whether the options in `json` turn CRLF and CR into LF.
    pub(crate) fn normalizes_newlines(json: &Map<String, Value>) -> bool {
        json.get("normalize_newlines") == Some(&Value::Bool(true))
    }

    /// The metadata of `index`, unless it is another program's own.
    pub(crate) fn json_of(index: &Shards) -> Option<Map<String, Value>> {
        let stored: Map<String, Value> = serde_json::from_slice(index.metadata()).ok()?;
        stored.contains_key(MARK).then_some(stored)
    }
}

/// Turns CRLF and CR into LF.
pub(crate) fn normalize_newlines(text: &[u8]) -> Cow<'_, [u8]> {
    if memchr::memchr(b'\r', text).is_none() {
        return text.into();
    }
    let parts = text.split(|&byte| byte == b'\r').enumerate();
    let lines = parts.map(|(at, rest)| rest.strip_prefix(b"\n").filter(|_| at > 0).unwrap_or(rest));
    lines.collect::<Vec<_>>().join(&b'\n').into()
}

impl fmt::Display for Grouping {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Record => "record",
            Self::File => "file",
        })
    }
}

impl FromStr for Grouping {
    type Err = UnknownChoice;

    fn from_str(word: &str) -> Result<Self, UnknownChoice> {
        let known = [Self::Record, Self::File].into_iter().find(|by| by.to_string() == word);
        known.ok_or(UnknownChoice {
            what: "grouping",
            word: word.into(),
            choices: "record or file",
        })
    }
}
