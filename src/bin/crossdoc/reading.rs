//! The flags of the library's readers, and their reports on standard error.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use crossdoc::input::{Encoding, Event, Format, Grouping, Options, Reader, Summary};

use indicatif::ProgressBar;

use crate::hints;
use crate::report::{self, counted};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct ReadArgs {
    /// What the inputs are [default: auto]
    #[arg(long, value_parser = format_parser())]
    format: Option<Format>,

    /// What a document is in a file of sequences, lines or rows [default: record]
    #[arg(long, value_parser = PossibleValuesParser::new(["record", "file"]).try_map(|by| by.parse::<Grouping>()))]
    by: Option<Grouping>,

    /// The encoding of files with no byte-order mark, such as windows-1252, shift_jis or utf-16le
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    encoding: Option<Encoding>,

    /// Turn CRLF and CR into LF, in text and in literal patterns
    #[arg(long, hide_short_help = true)]
    normalize_newlines: bool,

    /// The JSON field or CSV column with a document's text; several are joined by line feeds [default: text]
    ///
    /// In JSON, a.b looks inside the object a, and a.0 inside the array a.
    #[arg(long, value_name = "FIELD")]
    text_field: Vec<String>,

    /// The JSON field or CSV column with a document's name [default: name it FILE#LINE]
    #[arg(long, value_name = "FIELD")]
    name_field: Option<String>,

    /// Call the later uses of a name in one file NAME#2, NAME#3 and so on
    #[arg(long, hide_short_help = true)]
    rename_duplicates: bool,

    /// Warn of a bad line of JSON, a bad row of CSV or a broken file in a folder, and go on
    #[arg(long, hide_short_help = true)]
    skip_invalid: bool,

    /// CSV has no row of titles, and its fields are column numbers from 1
    #[arg(long, hide_short_help = true)]
    no_headers: bool,

    #[command(flatten)]
    files: FileArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Choosing files")]
struct FileArgs {
    /// Read only the files of folders and archives that match, or with ! leave those out; may be repeated
    #[arg(long, value_name = "GLOB")]
    glob: Vec<String>,

    /// Read what git ignores too
    #[arg(long, hide_short_help = true)]
    no_ignore_vcs: bool,

    /// Undo an earlier --no-ignore-vcs
    #[arg(long, overrides_with = "no_ignore_vcs", hide_short_help = true)]
    ignore_vcs: bool,

    /// Leave out files with a NUL in their text
    #[arg(long, hide_short_help = true)]
    no_binary: bool,

    /// Keep tar and zip archives whole, and do not read them as folders
    #[arg(long, hide_short_help = true)]
    no_unpack: bool,

    /// Read tar and zip archives as folders whatever their extension, and with --format raw too
    #[arg(long, overrides_with = "no_unpack", hide_short_help = true)]
    unpack: bool,

    /// Call the one input this, in place of its path
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    label: Option<String>,
}

/// As [`ReadArgs`], for a command that otherwise reads as the index's own inputs were read.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct RereadArgs {
    #[command(flatten)]
    given: ReadArgs,

    /// Keep line ends, though the index was built with --normalize-newlines
    #[arg(long, conflicts_with = "normalize_newlines", hide_short_help = true)]
    no_normalize_newlines: bool,

    /// Refuse a repeated name, though the index was built with --rename-duplicates
    #[arg(long, conflicts_with = "rename_duplicates", hide_short_help = true)]
    no_rename_duplicates: bool,

    /// Stop at a bad line, though the index was built with --skip-invalid
    #[arg(long, conflicts_with = "skip_invalid", hide_short_help = true)]
    no_skip_invalid: bool,
}

impl RereadArgs {
    pub fn over(&self, mut stored: Options) -> Options {
        stored.normalize_newlines &= !self.no_normalize_newlines;
        stored.rename_duplicates &= !self.no_rename_duplicates;
        stored.skip_invalid &= !self.no_skip_invalid;
        self.given.options().or(stored)
    }
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    let formats = [
        ("auto", "By extension, then by content"),
        ("raw", "A document a file, every byte as it is"),
        ("text", "A document a file, decompressed and decoded"),
        ("lines", "A document a line"),
        ("fasta", "A document a record"),
        ("fastq", "A document a read"),
        ("jsonl", "A document a JSON object, one to a line or in an array"),
        ("csv", "A document a row, under column titles"),
    ];
    PossibleValuesParser::new(formats.map(|(name, help)| {
        PossibleValue::new(name).aliases((name == "jsonl").then_some("json")).help(help)
    }))
    .try_map(|name| name.parse::<Format>())
}

impl ReadArgs {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.format = self.format;
        options.by = self.by;
        options.encoding = self.encoding.clone();
        options.normalize_newlines = self.normalize_newlines;
        options.text_field = self.text_field.first().cloned();
        options.more_text_fields = self.text_field.iter().skip(1).cloned().collect();
        options.name_field = self.name_field.clone();
        options.rename_duplicates = self.rename_duplicates;
        options.skip_invalid = self.skip_invalid;
        options.no_headers = self.no_headers;
        options.files.globs = self.files.glob.clone();
        options.files.ignore_vcs = !self.files.no_ignore_vcs;
        options.files.no_binary = self.files.no_binary;
        options.files.unpack = self.files.unpack;
        options.files.no_unpack = self.files.no_unpack;
        options.files.label = self.files.label.clone();
        options
    }
}

/// A reader that shows its progress, notices and skipped lines, for a command that writes rows meanwhile.
pub fn reader_beside_rows(options: &Options) -> Reader<'_> {
    let bar = report::bar_beside_rows("reading", 0);
    Reader::new(options).on_event(move |event| match event {
        Event::Progress { read, total, .. } => {
            bar.set_length(total);
            bar.set_position(read);
        }
        event => show(event, &bar),
    })
}

/// Writes a notice or a skipped line above `bar`.
pub fn show(event: Event, bar: &ProgressBar) {
    match event {
        Event::Notice(notice) => bar.suspend(|| hints::report(&notice)),
        Event::Skipped(error) => bar.suspend(|| report::warning(hints::explain(error))),
        _ => {}
    }
}

/// Lists the files that were read, as in "2 fasta files, 1 text file".
pub fn describe(summary: &Summary) -> String {
    let each = summary.files.iter().map(|(format, &n)| counted(n, &format!("{format} file")));
    each.collect::<Vec<_>>().join(", ")
}
