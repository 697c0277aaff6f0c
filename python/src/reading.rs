//! The options of the library's readers, as Python gives and gets them.

use std::fmt::Display;
use std::str::FromStr;

use crossdoc::input::Options;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::failure::{Failure, Result};

/// A dictionary, in which `None` stands for an option that is not given.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Reading {
    format: Option<String>,
    by: Option<String>,
    encoding: Option<String>,
    normalize_newlines: Option<bool>,
    text_field: Vec<String>,
    pub name_field: Option<String>,
    rename_duplicates: Option<bool>,
    skip_invalid: Option<bool>,
    no_headers: Option<bool>,
    glob: Vec<String>,
    ignore_vcs: Option<bool>,
    no_binary: Option<bool>,
    unpack: Option<bool>,
    label: Option<String>,
    #[pyo3(default)]
    has_other_inputs: bool,
}

impl Reading {
    /// The options that are given here, and no others.
    pub fn options(&self) -> Result<Options> {
        let mut options = Options::default();
        options.format = parsed(&self.format)?;
        options.by = parsed(&self.by)?;
        options.encoding = parsed(&self.encoding)?;
        options.normalize_newlines = self.normalize_newlines == Some(true);
        options.text_field = self.text_field.first().cloned();
        options.more_text_fields = self.text_field.iter().skip(1).cloned().collect();
        options.name_field = self.name_field.clone();
        options.rename_duplicates = self.rename_duplicates == Some(true);
        options.skip_invalid = self.skip_invalid == Some(true);
        options.no_headers = self.no_headers == Some(true);
        options.files.globs = self.glob.clone();
        options.files.ignore_vcs = self.ignore_vcs != Some(false);
        options.files.no_binary = self.no_binary == Some(true);
        options.files.unpack = self.unpack == Some(true);
        options.files.no_unpack = self.unpack == Some(false);
        options.files.has_other_inputs = self.has_other_inputs;
        options.files.label = self.label.clone();
        Ok(options)
    }

    /// `stored`, changed by whatever is given here.
    pub fn over(&self, mut stored: Options) -> Result<Options> {
        stored.normalize_newlines &= self.normalize_newlines.is_none();
        stored.rename_duplicates &= self.rename_duplicates.is_none();
        stored.skip_invalid &= self.skip_invalid.is_none();
        stored.no_headers &= self.no_headers.is_none();
        Ok(self.options()?.or(stored))
    }
}

/// The options that an index has stored, as `info` shows them.
pub fn describe(py: Python<'_>, options: Options) -> PyResult<Bound<'_, PyDict>> {
    let stored = PyDict::new(py);
    stored.set_item("format", options.format.map(|it| it.to_string()))?;
    stored.set_item("by", options.by.map(|it| it.to_string()))?;
    stored.set_item("encoding", options.encoding.map(|it| it.to_string()))?;
    stored.set_item("normalize_newlines", options.normalize_newlines)?;
    match options.more_text_fields {
        more if more.is_empty() => stored.set_item("text_field", options.text_field)?,
        more => stored
            .set_item("text_field", Vec::from_iter(options.text_field.into_iter().chain(more)))?,
    }
    stored.set_item("name_field", options.name_field)?;
    stored.set_item("rename_duplicates", options.rename_duplicates)?;
    stored.set_item("skip_invalid", options.skip_invalid)?;
    stored.set_item("no_headers", options.no_headers)?;
    Ok(stored)
}

pub fn parsed<T: FromStr<Err: Display>>(word: &Option<String>) -> Result<Option<T>> {
    word.as_deref().map(str::parse).transpose().map_err(Failure::value)
}

/// The one of `all` that displays as `name`.
pub fn named<T: Display + Copy>(all: &[T], name: &str) -> Result<T> {
    all.iter().copied().find(|it| it.to_string() == name).ok_or_else(|| {
        let names: Vec<_> = all.iter().map(T::to_string).collect();
        Failure::value(format!("{name:?} is not one of {}", names.join(", ")))
    })
}
