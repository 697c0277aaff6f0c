"""From the names and the spans that people give to the numbers that a backend takes."""

import operator
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from ._backend import Backend, Place
from ._columns import Numbers
from ._errors import UnknownNameError
from ._rows import Span

#: A document's name, or its number in the order of adding.
Key: TypeAlias = str | int
#: A span, or all of a record or a document.
Source: TypeAlias = Span | str | int


def documents(backend: Backend, keys: Iterable[Key]) -> list[Place]:
    """The place of each document."""
    plain = [key if isinstance(key, str) else _number(key) for key in keys]
    places = backend.find_documents(plain)
    if None in places:
        key = plain[places.index(None)]
        if not isinstance(key, str):
            raise IndexError(f"no document has the number {key}")
        if backend.find_records([key])[0]:
            raise UnknownNameError(f"{key!r} is a record; name its document here")
        raise UnknownNameError(f"no document is named {key!r}")
    return places  # type: ignore[return-value]


def documents_of(backend: Backend, key: Key) -> list[int]:
    """The number of the document `key`, or else those of the lines of a file, or of all in a folder."""
    within = backend.find_within(key) if isinstance(key, str) and backend.find_documents([key]) == [None] else []
    return within or [documents(backend, [key])[0][0]]


def places(backend: Backend, keys: Sequence[Key]) -> list[Place]:
    """The place of each record, or of the document if no record has the name."""
    names = list({key for key in keys if isinstance(key, str)})
    found: dict[Key, Place] = {name: it for name, it in zip(names, backend.find_records(names), strict=True) if it}
    if rest := list(dict.fromkeys(key for key in keys if key not in found)):
        found.update(zip(rest, documents(backend, rest), strict=True))
    return [found[key] for key in keys]


def spans(backend: Backend, sources: Iterable[Source]) -> list[tuple[int, int, int]]:
    """The document's number, the start and the end of each source."""
    given = [source if isinstance(source, Span) else Span(source) for source in sources]
    resolved = []
    for span, (number, origin, length) in zip(given, places(backend, [it.name for it in given]), strict=True):
        start, end = operator.index(span.start), length if span.end is None else operator.index(span.end)
        if not 0 <= start <= end <= length:
            raise _outside(span.name, start, end, length)
        resolved.append((number, origin + start, origin + end))
    return resolved


def by_record(backend: Backend, sources: Iterable[Source] | None) -> Numbers:
    """As `spans`, in an array, with a whole document as the span of each of its records. `None` is all documents."""
    if sources is None:
        return _record_spans(backend, None)
    resolved = as_array(spans(backend, sources))
    lengths = [length for _, _, length in documents(backend, resolved[:, 0].tolist())]
    is_whole = resolved[:, 2] - resolved[:, 1] == lengths
    records = _record_spans(backend, resolved[is_whole & (resolved[:, 2] > 0), 0].tolist())
    records = records[records[:, 2] > records[:, 1]]
    # A document's first record that is not empty starts at 0.
    owners = np.flatnonzero(is_whole & (resolved[:, 2] > 0))[np.cumsum(records[:, 1] == 0) - 1]
    order = np.argsort(np.concatenate([owners, np.flatnonzero(~is_whole)]), kind="stable")
    return np.concatenate([records, resolved[~is_whole]])[order]


def is_one(given: object) -> bool:
    return isinstance(given, Span | str | bytes) or not isinstance(given, Iterable)


def listed(given: Any) -> list[Any]:
    return [given] if is_one(given) else list(given)


def listed_sources(given: Any) -> list[Any]:
    if type(given) is tuple and list(map(type, given)) == [str, int, int]:
        raise TypeError(f"{given} could be a span or three documents; write Span{given}, or a list")
    return listed(given)


def as_array(resolved: Sequence[tuple[int, int, int]]) -> Numbers:
    return np.array(resolved, np.int64).reshape(-1, 3)


def columns(backend: Backend, sources: Any, starts: Any, ends: Any, targets: Any) -> list[Numbers]:
    """The four arguments of `count_many` as arrays of one length, with numbers for names."""
    arrays = [_as_column(it) for it in (sources, starts, ends, targets)]
    if any(array.ndim > 1 for array in arrays) or len(lengths := {it.size for it in arrays if it.ndim}) > 1:
        raise ValueError(f"the arguments must be lists of one length, or single values: {[it.shape for it in arrays]}")
    sources, starts, ends, targets = (np.atleast_1d(array) for array in arrays)
    starts, ends = _integers(starts, "starts"), _integers(ends, "ends")
    if targets.dtype.kind in "OUT":
        keys, codes = _distinct(targets)
        targets = as_array(documents(backend, keys))[codes, 0]
    if sources.dtype.kind in "OUT":
        keys, codes = _distinct(sources)
        codes, starts, ends = np.broadcast_arrays(codes, starts, ends)
        sources, origins, sizes = as_array(places(backend, keys))[codes].T
        for at in np.flatnonzero((starts < 0) | (starts > ends) | (ends > sizes))[:1]:
            raise _outside(keys[codes[at]], starts[at], ends[at], sizes[at])
        starts, ends = starts + origins, ends + origins
    numbers = [_integers(sources, "sources"), starts, ends, _integers(targets, "targets")]
    return [np.broadcast_to(column, max(lengths, default=1)) for column in numbers]


def _record_spans(backend: Backend, numbers: list[int] | None) -> Numbers:
    found = backend.record_spans(numbers)
    return np.column_stack([found["number"], found["start"], found["end"]])


def _as_column(given: Any) -> Any:
    """NumPy's own arrays of text would turn numbers into names, and pad every name to the longest."""
    cells = given if isinstance(given, list | tuple) else [given]
    return np.asarray(given, object if any(issubclass(kind, str) for kind in set(map(type, cells))) else None)


def _distinct(column: Any) -> tuple[list[Key], Numbers]:
    """The different keys in `column`, and each cell's place among them."""
    places_of: dict[Key, int] = {}
    codes = [places_of.setdefault(key, len(places_of)) for key in column.tolist()]
    return list(places_of), np.array(codes, np.int64)


def _integers(column: Any, what: str) -> Numbers:
    if column.dtype.kind not in "iu" and column.size:
        raise TypeError(f"{what} must be integers of at most 64 bits, not {column.dtype}")
    if column.dtype == np.uint64 and column.size and column.max() >> 63:
        raise IndexError(f"{what} has {column.max()}, which is beyond any index")
    return np.require(column, np.int64, "A")


def _number(key: Any) -> int:
    try:
        number = operator.index(key)
    except TypeError:
        raise TypeError(f"a document is given by its name or its number, not by {type(key).__name__}") from None
    if abs(number) >> 63:
        raise IndexError(f"no document has the number {number}")
    return number


def _outside(name: Key, start: int, end: int, length: int) -> IndexError:
    return IndexError(f"the span {start}..{end} does not lie in {name!r}, of length {length}")
