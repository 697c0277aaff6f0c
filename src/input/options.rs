//! How inputs are read. The index keeps these, so that `add` reads as `build` did.

use anyhow::{Context, Result};
use crossdoc::Index;
use encoding_rs::Encoding;
use serde::{Deserialize, Serialize};

use super::decode;
use super::format::Format;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Grouping {
    Record,
    File,
}

#[derive(Default, clap::Args, Serialize, Deserialize)]
#[command(next_help_heading = "Reading")]
#[serde(default)]
pub struct ReadOptions {
    /// What the inputs are [default: auto]
    #[arg(long, value_enum)]
    pub format: Option<Format>,

    /// What a document is in a FASTA or FASTQ file [default: record]
    #[arg(long, value_enum)]
    pub by: Option<Grouping>,

    /// The encoding of files with no byte-order mark, such as windows-1252, shift_jis or utf-16le
    #[arg(long, value_name = "NAME", value_parser = |name: &str| decode::named(name).map(|_| name.to_owned()))]
    encoding: Option<String>,

    /// Turn CRLF and CR into LF, in text and in literal patterns
    #[arg(long)]
    pub normalize_newlines: bool,

    /// The JSON field with a document's text; a.b looks inside a [default: text]
    #[arg(long, value_name = "FIELD")]
    pub text_field: Option<String>,

    /// The JSON field with a document's name [default: name it FILE#LINE]
    #[arg(long, value_name = "FIELD")]
    pub name_field: Option<String>,

    /// Call the later uses of a name in one file NAME#2, NAME#3 and so on
    #[arg(long)]
    pub rename_duplicates: bool,

    /// Warn of a bad line of JSON, and go on
    #[arg(long)]
    pub skip_invalid: bool,
}

impl ReadOptions {
    /// Another program's index has other metadata, and gets the defaults.
    pub fn of(index: &Index) -> Self {
        serde_json::from_slice(index.metadata()).unwrap_or_default()
    }

    pub fn to_metadata(&self) -> Result<Vec<u8>> {
        serde_json::to_vec(self).context("cannot store the options")
    }

    /// Takes from `stored` whatever is not set here.
    pub fn or(self, stored: Self) -> Self {
        Self {
            format: self.format.or(stored.format),
            by: self.by.or(stored.by),
            encoding: self.encoding.or(stored.encoding),
            normalize_newlines: self.normalize_newlines || stored.normalize_newlines,
            text_field: self.text_field.or(stored.text_field),
            name_field: self.name_field.or(stored.name_field),
            rename_duplicates: self.rename_duplicates || stored.rename_duplicates,
            skip_invalid: self.skip_invalid || stored.skip_invalid,
        }
    }

    pub(super) fn encoding(&self) -> Result<Option<&'static Encoding>> {
        self.encoding.as_deref().map(decode::named).transpose()
    }
}
