//! The one class: an open collection. Its methods take their arguments, and leave the GIL to work.

use std::path::PathBuf;
use std::sync::OnceLock;

use bumpalo::Bump;
use crossdoc::input::{LineNumbers, Options};
use crossdoc::{DepthOf, DocId, Fold, Index, IndexWriter, Span, Typing};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::{PyBytes, PyDict, PyString};

use crate::changes::Changes;
use crate::columns::{Columns, copy_of, push};
use crate::comparing::{self, Run, Search, Sources};
use crate::failure::{Failure, Result};
use crate::output::Output;
use crate::patterns::{Following, Given, Spans};
use crate::watch::{Reporter, Watch, detached};
use crate::{queries, reading};

type Numbers<'py> = Bound<'py, PyArray1<i64>>;
/// A document's number, and the start and the length of a record or of all in it.
type Place = (u64, u64, u64);

/// A `str` that is looked for. One with a lone surrogate is `None`, and names nothing.
struct Name(Option<PyBackedStr>);

impl FromPyObject<'_, '_> for Name {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(object.cast::<PyString>()?.extract().ok()))
    }
}

#[derive(FromPyObject)]
enum Key {
    Name(Name),
    Number(i64),
}

#[pyclass(frozen, module = "crossdoc._native")]
pub struct Shards(pub crossdoc::Shards, OnceLock<(Typing, Options)>, Changes);

impl From<crossdoc::Shards> for Shards {
    fn from(shards: crossdoc::Shards) -> Self {
        let changes = Changes::since_now(&shards);
        Self(shards, OnceLock::new(), changes)
    }
}

#[pymethods]
impl Shards {
    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf, verify: bool) -> Result<Self> {
        detached(py, None, |watch| {
            let opened = match verify {
                true => crossdoc::Shards::open_with_control(&path, || {
                    watch.go_on("checking", 0.0, false)
                }),
                false => crossdoc::Shards::open_unverified(&path),
            };
            opened.map(Self::from).map_err(|it| it.in_file(&path).into())
        })
    }

    #[staticmethod]
    fn open_part(py: Python<'_>, path: PathBuf, first: usize, end: usize) -> Result<Self> {
        let open = || crossdoc::Shards::open_part(&path, first..end);
        detached(py, None, |_| open().map(Self::from).map_err(|it| it.in_file(&path).into()))
    }

    fn open_rest(&self, py: Python<'_>, path: PathBuf) -> Result<Self> {
        self.query(py, None, |_| Ok(self.0.open_rest(path)?.into()))
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: PyBackedBytes) -> Result<Self> {
        detached(py, None, |_| Ok(crossdoc::Shards::from(Index::from_bytes(bytes)?).into()))
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyBytes>> {
        self.checked(|| copy_of(py, self.single()?.as_bytes()))
    }

    fn save(&self, py: Python<'_>, output: Output) -> Result<()> {
        detached(py, None, |watch| {
            Ok(IndexWriter::save(&output.into(), self.single()?, watch.listener())?)
        })
    }

    fn info<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyDict>> {
        self.2.check(&self.0)?;
        let (shards, first, info) = (&self.0, &self.0.indexes()[0], PyDict::new(py));
        let each = || shards.indexes().iter();
        let mut components = std::collections::BTreeMap::<&str, u64>::new();
        for component in each().flat_map(Index::components) {
            *components.entry(component.name).or_default() += component.bytes;
        }
        let files = shards.files().zip(each()).map(|(file, shard)| {
            (file, shard.document_count(), shard.symbols(), shard.as_bytes().len())
        });
        info.set_item("profile", first.profile().to_string())?;
        info.set_item("kind", shards.kind().to_string())?;
        info.set_item("documents", shards.document_count())?;
        info.set_item("symbols", shards.symbols())?;
        info.set_item("bytes", components.values().sum::<u64>())?;
        info.set_item("sample_rate", first.sample_rate())?;
        info.set_item("scan_below", Some(first.scan_below()).filter(|&len| len < u64::MAX))?;
        info.set_item("link_threshold", each().filter_map(Index::link_threshold).max())?;
        info.set_item("summary_rows", each().filter_map(Index::summary_rows).max())?;
        info.set_item("store_text", first.store_text().to_string())?;
        info.set_item("max_size", first.max_size())?;
        info.set_item("shard_size", shards.shard_size())?;
        info.set_item("both_strands", shards.has_both_strands())?;
        info.set_item("ignore_case", shards.folds(Fold::Case))?;
        info.set_item("upper_cased", shards.is_uppercase())?;
        Fold::ALL
            .iter()
            .try_for_each(|&it| info.set_item(format!("fold_{it}"), shards.folds(it)))?;
        info.set_item("reading", reading::describe(py, Options::of(shards))?)?;
        info.set_item("components", components)?;
        info.set_item("shards", files.collect::<Vec<_>>())?;
        Ok(info)
    }

    fn checksums(&self) -> Result<Vec<u64>> {
        self.checked(|| Ok(self.0.indexes().iter().map(Index::checksum).collect()))
    }

    fn find_documents(&self, py: Python<'_>, keys: Vec<Key>) -> Result<Vec<Option<Place>>> {
        let find = |key| {
            let id = match key {
                Key::Name(name) => self.0.find(&name.0?)?,
                Key::Number(number) => u64::try_from(number).ok()?.into(),
            };
            Some((id.into(), 0, self.0.document_len(id).ok()?))
        };
        self.query(py, None, |_| Ok(keys.into_iter().map(find).collect()))
    }

    fn find_within(&self, py: Python<'_>, name: Name) -> Result<Vec<u64>> {
        let ids = name.0.iter().flat_map(|it| self.0.find_within(it));
        self.query(py, None, |_| Ok(ids.map(u64::from).collect()))
    }

    fn folded<'py>(&self, py: Python<'py>, spans: Spans) -> Result<Vec<[Bound<'py, PyBytes>; 1]>> {
        let texts = self.query(py, None, |watch| {
            let mut texts = Vec::new();
            watch.each(spans.0.iter(), |_, &span| push(&mut texts, self.0.folded(span)?))?;
            Ok(texts)
        });
        texts?.into_iter().map(|text| Ok([copy_of(py, &text)?])).collect()
    }

    fn trimmed(&self, py: Python<'_>, spans: Spans) -> Result<Columns<'_>> {
        self.query(py, None, |watch| {
            let (mut rows, comparison) =
                (Columns::titled([], ["start", "end"]), comparing::start(&self.0));
            watch.each(spans.0.iter(), |_, &span| {
                let range = comparison.trimmed(span)?.range();
                rows.push([], [range.start, range.end])
            })?;
            Ok(rows)
        })
    }

    fn lines_at(&self, py: Python<'_>, spans: Spans) -> Result<Columns<'_>> {
        self.query(py, None, |watch| {
            let (mut rows, mut lines) =
                (Columns::titled([], ["number", "start", "end"]), self.0.lines());
            let numbers = LineNumbers::of(&self.0);
            watch.each(spans.0.iter(), |_, span| {
                let line = lines.line_at(span.document(), span.range().start)?;
                let number = numbers.number(line)?;
                rows.push([], [number, line.span.range().start, line.span.range().end])
            })?;
            Ok(rows)
        })
    }

    fn find_records(&self, py: Python<'_>, names: Vec<Name>) -> Result<Vec<Option<Place>>> {
        let place = |span: Span| (span.document().into(), span.range().start, span.len());
        let find = |name: &Name| Some(place(self.0.find_record(name.0.as_ref()?)?.span));
        self.query(py, None, |_| Ok(names.iter().map(find).collect()))
    }

    fn record_spans(&self, py: Python<'_>, numbers: Option<Vec<u64>>) -> Result<Columns<'_>> {
        self.query(py, None, |_| {
            let mut rows = Columns::titled([], ["number", "start", "end"]);
            for record in queries::records(&self.0, numbers) {
                let span = record?.span;
                rows.push([], [span.document().into(), span.range().start, span.range().end])?;
            }
            Ok(rows)
        })
    }

    fn records(&self, py: Python<'_>, numbers: Option<Vec<u64>>) -> Result<Columns<'_>> {
        self.query(py, None, |_| {
            queries::describe_records(&self.0, queries::records(&self.0, numbers))
        })
    }

    fn records_at(&self, py: Python<'_>, spans: Spans) -> Result<Columns<'_>> {
        let records = spans.0.iter().map(|it| self.0.record_at(it.document(), it.range().start));
        self.query(py, None, |_| queries::describe_records(&self.0, records))
    }

    fn names(&self, py: Python<'_>, numbers: Vec<u64>) -> Result<Vec<&str>> {
        self.query(py, None, |_| {
            numbers.into_iter().map(|number| Ok(self.0.name(number.into())?)).collect()
        })
    }

    fn count<'py>(
        &self,
        py: Python<'py>,
        patterns: Vec<Given>,
        targets: Vec<u64>,
    ) -> Result<Numbers<'py>> {
        let counts = self.query(py, None, |watch| {
            let (patterns, arena) = (self.read(patterns)?, Bump::new());
            let query = |at: usize| Ok((patterns[at].query(&arena), targets[at].into()));
            queries::count_batches(&self.0, patterns.len().min(targets.len()), watch, query)
        });
        Ok(counts?.into_pyarray(py))
    }

    fn count_spans<'py>(
        &self,
        py: Python<'py>,
        columns: [PyReadonlyArray1<'py, i64>; 4],
        progress: Reporter,
    ) -> Result<Numbers<'py>> {
        let [sources, starts, ends, targets] = columns.each_ref().map(PyReadonlyArray1::as_array);
        let query = |at: usize| {
            let row = [sources[at], starts[at], ends[at], targets[at]];
            if row.iter().any(|&number| number < 0) {
                return Err(PyIndexError::new_err(format!(
                    "a query has a negative number: {row:?}"
                ))
                .into());
            }
            let [source, start, end, target] = row.map(|number| number as u64);
            Ok((Span::new(source.into(), start..end), target.into()))
        };
        let counts = self.query(py, progress, |watch| {
            queries::count_batches(&self.0, sources.len(), watch, query)
        });
        Ok(counts?.into_pyarray(py))
    }

    fn ask(
        &self,
        py: Python<'_>,
        what: &str,
        patterns: Vec<Given>,
        targets: Option<Vec<u64>>,
        limit: Option<usize>,
    ) -> Result<Columns<'_>> {
        let targets = targets.map(|numbers| Vec::from_iter(numbers.into_iter().map(DocId::from)));
        self.query(py, None, |watch| {
            let (patterns, limit) = (self.read(patterns)?, limit.unwrap_or(usize::MAX));
            queries::ask(&self.0, what, &patterns, targets.as_deref(), limit, watch)
        })
    }

    fn next<'py>(
        &self,
        py: Python<'py>,
        patterns: Vec<Given>,
        options: Following,
        progress: Reporter,
    ) -> Result<Bound<'py, PyDict>> {
        let next = |watch: &_| queries::next(&self.0, &self.read(patterns)?, options, watch);
        let found = self.query(py, progress, next)?;
        let mut rows = Columns::titled(["text"], ["query", "skipped", "count"]);
        found.iter().try_for_each(|(text, numbers)| rows.push([text], *numbers))?;
        Ok(rows.into_pyobject(py)?)
    }

    fn extract<'py>(
        &self,
        py: Python<'py>,
        spans: Spans,
        reverse_complement: bool,
    ) -> Result<Vec<Bound<'py, PyBytes>>> {
        let texts = self.query(py, None, |watch| {
            let mut texts = Vec::new();
            watch.each(spans.0.iter(), |_, &span| {
                push(&mut texts, queries::extract(&self.0, span, reverse_complement, watch)?)
            })?;
            Ok(texts)
        });
        texts?.into_iter().map(|text| copy_of(py, &text)).collect()
    }

    fn common_prefix(&self, py: Python<'_>, a: (u64, u64), b: (u64, u64)) -> Result<u64> {
        self.query(py, None, |_| Ok(self.0.common_prefix((a.0.into(), a.1), (b.0.into(), b.1))?))
    }

    fn shared(
        &self,
        py: Python<'_>,
        sources: Sources,
        search: Search,
        progress: Reporter,
    ) -> Result<Columns<'_>> {
        self.query(py, progress, |watch| Run::new(&self.0, sources, search, watch).shared())
    }

    fn repeats(
        &self,
        py: Python<'_>,
        sources: Sources,
        search: Search,
        progress: Reporter,
    ) -> Result<Columns<'_>> {
        self.query(py, progress, |watch| Run::new(&self.0, sources, search, watch).repeats())
    }

    fn coverage(
        &self,
        py: Python<'_>,
        sources: Sources,
        search: Search,
        progress: Reporter,
    ) -> Result<Columns<'_>> {
        self.query(py, progress, |watch| Run::new(&self.0, sources, search, watch).coverage())
    }

    fn depth(
        &self,
        py: Python<'_>,
        sources: Sources,
        search: Search,
        of_documents: bool,
        progress: Reporter,
    ) -> Result<Columns<'_>> {
        let of = if of_documents { DepthOf::Documents } else { DepthOf::Occurrences };
        self.query(py, progress, |watch| Run::new(&self.0, sources, search, watch).depth(of))
    }
}

impl Shards {
    /// Runs `work` between two checks that no other program has written into the files.
    fn checked<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.2.check(&self.0)?;
        let outcome = work();
        self.2.check(&self.0)?;
        outcome
    }

    fn query<T: Send>(
        &self,
        py: Python<'_>,
        progress: Reporter,
        work: impl FnOnce(&Watch) -> Result<T> + Send,
    ) -> Result<T> {
        detached(py, progress, |watch| self.checked(|| work(watch)))
    }

    fn read(&self, mut patterns: Vec<Given>) -> Result<Vec<Given>> {
        let (typing, stored) = self.1.get_or_init(|| (self.0.typing(), Options::of(&self.0)));
        patterns.iter_mut().try_for_each(|it| it.read(*typing, stored)).map(|()| patterns)
    }

    fn single(&self) -> Result<&Index> {
        match self.0.indexes() {
            [index] => Ok(index),
            _ => Err(Failure::value(
                "a folder of shards is not one file; crossdoc.merge makes it one",
            )),
        }
    }
}
