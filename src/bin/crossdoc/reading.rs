//! The flags of the library's readers, and their reports on standard error.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use crossdoc::input::{Encoding, Event, Format, Grouping, Options, Reader, Summary};

use crate::hints;
use crate::memory::Guard;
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

/// A reader that shows its progress, notices and skipped lines.
pub fn reader(options: &Options) -> Reader<'_> {
    reader_with(options, report::bar("reading", 0))
}

/// As [`reader`], for a command that writes rows meanwhile.
pub fn reader_beside_rows(options: &Options) -> Reader<'_> {
    reader_with(options, report::bar_beside_rows("reading", 0))
}

fn reader_with(options: &Options, bar: indicatif::ProgressBar) -> Reader<'_> {
    Reader::new(options).on_event(move |event| match event {
        Event::Progress { read, total, .. } => {
            bar.set_length(total);
            bar.set_position(read);
        }
        Event::Notice(notice) => bar.suspend(|| hints::report(&notice)),
        Event::Skipped(error) => bar.suspend(|| report::warning(hints::explain(error))),
        _ => {}
    })
}

/// Reads the documents of `inputs` into `guard`, leaving out the file `index`.
pub fn read(
    inputs: &[PathBuf],
    index: Option<&Path>,
    options: &Options,
    guard: &mut Guard,
) -> Result<Summary> {
    let reader = reader(options).max_memory(guard.plan().budget);
    let read = index.into_iter().fold(reader, Reader::leave_out).read(inputs, guard);
    let summary = read.map_err(|error| hints::explain_reading(error, options))?;
    ensure!(summary.records > 0, "found no documents in the inputs");
    guard.collector().notices().for_each(|notice| hints::report(&notice));
    Ok(summary)
}

/// "2 fasta files, 1 text file".
pub fn describe(summary: &Summary) -> String {
    let each = summary.files.iter().map(|(format, &n)| counted(n, &format!("{format} file")));
    each.collect::<Vec<_>>().join(", ")
}
