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

    /// What a document is in a FASTA or FASTQ file [default: record]
    #[arg(long, value_parser = PossibleValuesParser::new(["record", "file"]).try_map(|by| by.parse::<Grouping>()))]
    by: Option<Grouping>,

    /// The encoding of files with no byte-order mark, such as windows-1252, shift_jis or utf-16le
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,

    /// Turn CRLF and CR into LF, in text and in literal patterns
    #[arg(long)]
    normalize_newlines: bool,

    /// The JSON field or CSV column with a document's text; a.b and a.0 look inside a [default: text]
    #[arg(long, value_name = "FIELD")]
    text_field: Option<String>,

    /// The JSON field or CSV column with a document's name [default: name it FILE#LINE]
    #[arg(long, value_name = "FIELD")]
    name_field: Option<String>,

    /// Call the later uses of a name in one file NAME#2, NAME#3 and so on
    #[arg(long)]
    rename_duplicates: bool,

    /// Warn of a bad line of JSON or row of CSV, and go on
    #[arg(long)]
    skip_invalid: bool,
}

/// As [`ReadArgs`], for a command that otherwise reads as the index's own inputs were read.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct RereadArgs {
    #[command(flatten)]
    given: ReadArgs,

    /// Keep line ends, though the index was built with --normalize-newlines
    #[arg(long, conflicts_with = "normalize_newlines")]
    no_normalize_newlines: bool,

    /// Refuse a repeated name, though the index was built with --rename-duplicates
    #[arg(long, conflicts_with = "rename_duplicates")]
    no_rename_duplicates: bool,

    /// Stop at a bad line, though the index was built with --skip-invalid
    #[arg(long, conflicts_with = "skip_invalid")]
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
        ("jsonl", "A document a JSON object"),
        ("csv", "A document a row, under column titles"),
    ];
    PossibleValuesParser::new(formats.map(|(name, help)| PossibleValue::new(name).help(help)))
        .try_map(|name| name.parse::<Format>())
}

impl ReadArgs {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.format = self.format;
        options.by = self.by;
        options.encoding = self.encoding.clone();
        options.normalize_newlines = self.normalize_newlines;
        options.text_field = self.text_field.clone();
        options.name_field = self.name_field.clone();
        options.rename_duplicates = self.rename_duplicates;
        options.skip_invalid = self.skip_invalid;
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

/// "2 fasta files, 1 text file".
pub fn describe(summary: &Summary) -> String {
    let each = summary.files.iter().map(|(format, &n)| counted(n, &format!("{format} file")));
    each.collect::<Vec<_>>().join(", ")
}
