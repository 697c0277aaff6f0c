//! The options of the library's readers, as Python gives and gets them.

use std::fmt::Display;
use std::str::FromStr;

use crossdoc::input::Options;
use pyo3::prelude::*;

use crate::failure::{Failure, Result};

/// A dictionary, in which `None` stands for an option that is not given.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub struct Reading {
    format: Option<String>,
    by: Option<String>,
    encoding: Option<String>,
    normalize_newlines: Option<bool>,
    text_field: Option<String>,
    pub name_field: Option<String>,
    rename_duplicates: Option<bool>,
    skip_invalid: Option<bool>,
}

impl From<Options> for Reading {
    fn from(options: Options) -> Self {
        Self {
            format: options.format.map(|it| it.to_string()),
            by: options.by.map(|it| it.to_string()),
            encoding: options.encoding.map(|it| it.to_string()),
            normalize_newlines: Some(options.normalize_newlines),
            text_field: options.text_field,
            name_field: options.name_field,
            rename_duplicates: Some(options.rename_duplicates),
            skip_invalid: Some(options.skip_invalid),
        }
    }
}

impl Reading {
    /// `stored`, changed by whatever is given here.
    pub fn over(&self, mut stored: Options) -> Result<Options> {
        stored.format = parsed(&self.format)?.or(stored.format);
        stored.by = parsed(&self.by)?.or(stored.by);
        stored.encoding = parsed(&self.encoding)?.or(stored.encoding);
        stored.normalize_newlines = self.normalize_newlines.unwrap_or(stored.normalize_newlines);
        stored.text_field = self.text_field.clone().or(stored.text_field);
        stored.name_field = self.name_field.clone().or(stored.name_field);
        stored.rename_duplicates = self.rename_duplicates.unwrap_or(stored.rename_duplicates);
        stored.skip_invalid = self.skip_invalid.unwrap_or(stored.skip_invalid);
        Ok(stored)
    }
}

pub fn parsed<T: FromStr<Err: Display>>(word: &Option<String>) -> Result<Option<T>> {
    word.as_deref().map(str::parse).transpose().map_err(Failure::value)
}
