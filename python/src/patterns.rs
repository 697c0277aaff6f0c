//! Patterns and spans as Python gives them.

use bumpalo::Bump;
use crossdoc::input::Options;
use crossdoc::{Boundary, Query, Span, Typed, Typing};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyList, PyTuple};

use crate::columns::push;
use crate::failure::{Failure, Result};

/// A pattern, or a named tuple of one with its options.
pub struct Given {
    pattern: Pattern,
    options: Option<Box<Matching>>,
}

/// The fields of a `crossdoc.Query`, which have been checked, and whose other patterns have been put in lists.
#[derive(FromPyObject)]
struct Matching {
    mismatches: u32,
    degenerate: Option<bool>,
    word: bool,
    #[pyo3(from_py_with = boundary)]
    starts: Option<Boundary>,
    #[pyo3(from_py_with = boundary)]
    ends: Option<Boundary>,
    or_: Vec<Given>,
    and_: Vec<Given>,
    not_: Vec<Given>,
}

fn boundary(name: &Bound<'_, PyAny>) -> PyResult<Option<Boundary>> {
    let all = [("word", Boundary::Word), ("line", Boundary::Line), ("record", Boundary::Record)];
    let name: Option<&str> = name.extract()?;
    Ok(all.into_iter().find(|it| Some(it.0) == name).map(|it| it.1))
}

/// The options of `next`.
#[derive(FromPyObject)]
pub struct Following {
    pub length: u64,
    pub word: bool,
    pub top: Option<usize>,
    pub back_off: bool,
    pub documents: bool,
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
            let options = Some(Box::new(object.extract()?));
            return Ok(Self { options, ..object.get_item(0)?.extract()? });
        } else if object.is_instance_of::<PyList>() {
            Pattern::Carried(object.get_item(0)?.extract()?)
        } else {
            Pattern::Typed(object.extract()?)
        };
        Ok(Self { pattern, options: None })
    }
}

impl Given {
    /// Reads what was typed by the rules of an index.
    pub fn read(&mut self, typing: Typing, stored: &Options) -> Result<()> {
        if let Pattern::Typed(typed) = &self.pattern {
            let typing = self.degenerate().into_iter().fold(typing, Typing::degenerate);
            self.pattern = Pattern::Read(typing.read(&stored.line_ends(typed))?);
        }
        let lists =
            self.options.iter_mut().flat_map(|it| [&mut it.or_, &mut it.and_, &mut it.not_]);
        lists.flatten().try_for_each(|other| other.read(typing, stored))
    }

    /// `arena` keeps the lists of any other patterns.
    pub fn query<'a>(&'a self, arena: &'a Bump) -> Query<'a> {
        let degenerate = self.degenerate() == Some(true);
        let query = match &self.pattern {
            Pattern::Read(typed) => Query::new(typed),
            Pattern::Span(span) => Query::new(*span).degenerate(degenerate),
            Pattern::Typed(bytes) | Pattern::Carried(bytes) => {
                Query::new(&bytes[..]).degenerate(degenerate)
            }
        };
        let Some(it) = &self.options else { return query };
        let list =
            |all: &'a [Self]| &*arena.alloc_slice_fill_iter(all.iter().map(|it| it.query(arena)));
        let query = query.mismatches(it.mismatches).word(it.word).starts(it.starts).ends(it.ends);
        query.or(list(&it.or_)).and(list(&it.and_)).not(list(&it.not_))
    }

    fn degenerate(&self) -> Option<bool> {
        self.options.as_ref()?.degenerate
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
