//! Patterns and spans as Python gives them.

use crossdoc::input::Options;
use crossdoc::{Query, Span, Typed, Typing};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyList, PyTuple};

use crate::columns::push;
use crate::failure::{Failure, Result};

/// A pattern, or a named tuple of one with its options.
pub struct Given {
    pattern: Pattern,
    mismatches: u32,
    degenerate: Option<bool>,
}

enum Pattern {
    /// A tuple of a document's number, a start and an end.
    Span(Span),
    /// The `bytes` that a user typed.
    Typed(PyBackedBytes),
    Read(Typed),
    /// A list of one `bytes`, which is the folded text of a span of another shard.
    Carried(PyBackedBytes),
}

impl FromPyObject<'_, '_> for Given {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let pattern = if object.is_exact_instance_of::<PyTuple>() {
            let (number, start, end): (u64, u64, u64) = object.extract()?;
            Pattern::Span(Span::new(number.into(), start..end))
        } else if object.is_instance_of::<PyTuple>() {
            let (bare, mismatches, degenerate) = object.extract()?;
            return Ok(Self { mismatches, degenerate, ..bare });
        } else if object.is_instance_of::<PyList>() {
            Pattern::Carried(object.get_item(0)?.extract()?)
        } else {
            Pattern::Typed(object.extract()?)
        };
        Ok(Self { pattern, mismatches: 0, degenerate: None })
    }
}

impl Given {
    /// Reads what was typed by the rules of an index.
    pub fn read(&mut self, typing: Typing, stored: &Options) -> Result<()> {
        if let Pattern::Typed(typed) = &self.pattern {
            let typing = self.degenerate.into_iter().fold(typing, Typing::degenerate);
            self.pattern = Pattern::Read(typing.read(&stored.line_ends(typed))?);
        }
        Ok(())
    }

    pub fn query(&self) -> Query<'_> {
        let degenerate = self.degenerate == Some(true);
        let query = match &self.pattern {
            Pattern::Read(typed) => Query::new(typed),
            Pattern::Span(span) => Query::new(*span).degenerate(degenerate),
            Pattern::Typed(bytes) | Pattern::Carried(bytes) => {
                Query::new(&bytes[..]).degenerate(degenerate)
            }
        };
        query.mismatches(self.mismatches)
    }
}

/// An array with a row for each span: its document's number, its start and its end.
pub struct Spans(pub Vec<Span>);

impl FromPyObject<'_, '_> for Spans {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let (array, mut spans) = (object.extract::<PyReadonlyArray2<'_, i64>>()?, Vec::new());
        if array.as_array().ncols() != 3 {
            return Err(Failure::value("a span has three numbers").into());
        }
        for row in array.as_array().rows() {
            push(&mut spans, Span::new((row[0] as u64).into(), row[1] as u64..row[2] as u64))?;
        }
        Ok(Self(spans))
    }
}
