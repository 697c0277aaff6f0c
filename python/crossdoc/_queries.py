"""The queries, written once for a local index and for one that Ray serves."""

import copy
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _names, _native, _options
from ._backend import Backend, Needle, Search
from ._columns import Columns, Numbers, concatenate, union
from ._names import Key, Source
from ._options import FilePath, Progress, ReadOptions, natural
from ._rows import Hit, Holder, Passage, Record, Repeat, Span, Tally
from ._sources import Documents, Text, as_bytes, pairs
from ._table import Table

Pattern: TypeAlias = Span | Text

NAMES_A_BATCH = 1 << 14
#: Texts from outside are searched for once they weigh this much. Each weighs 256 more than its bytes.
BATCH_WEIGHT = 1 << 24
TEXT_WEIGHT = 256


class Queries:
    """The queries of an `Index` or a `crossdoc.ray.RemoteIndex`.

    A pattern is a `Span`, or literal text, which is folded as the documents were. A document is given by its name,
    or by its number in the order of adding. Occurrences may overlap, and never cross records.

    Raises:
        UnknownNameError: nothing has the name. This is a `KeyError`.
        IndexError: a span or a number is out of range.
        ValueError: a pattern is empty, or a span runs from one record into the next.
    """

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._info = backend.info()

    def __len__(self) -> int:
        """The number of documents."""
        return int(self._info["documents"])

    def __iter__(self) -> Iterator[str]:
        """The names of the documents, in the order of adding."""
        for first in range(0, len(self), NAMES_A_BATCH):
            yield from self._backend.names(list(range(first, min(first + NAMES_A_BATCH, len(self)))))

    def __contains__(self, name: object) -> bool:
        """Whether a document has the name."""
        return isinstance(name, str) and self._backend.find_documents([name])[0] is not None

    def info(self) -> dict[str, Any]:
        """How the index was built, and the bytes of each component.

        "shards" has the file, the documents, the symbols and the bytes of each shard, and is empty for one file.
        """
        return copy.deepcopy(self._info)

    def numbers(self, documents: Key | Iterable[Key]) -> Numbers:
        """The number of each document, for `count_many`."""
        return _names.as_array(_names.documents(self._backend, _listed(documents)))[:, 0].copy()

    def length(self, source: Key) -> int:
        """The bytes in a record or a document."""
        return _names.places(self._backend, [source])[0][2]

    def records(self, documents: Key | Iterable[Key] | None = None) -> Table[Record]:
        """The records of some documents, or else of all."""
        return Table(Record, self._backend.records(None if documents is None else self.numbers(documents).tolist()))

    def count(self, pattern: Pattern, target: Key | None = None) -> int:
        """How often `pattern` occurs in the document `target`, or else in all."""
        return int(self.count_patterns([pattern], target)[0])

    def count_patterns(self, patterns: Iterable[Pattern], targets: Key | Iterable[Key] | None = None) -> Numbers:
        """As `count` for each pattern: in one target, in a target for each, or else in all documents."""
        needles = self._needles(patterns)
        if targets is None:
            return self._backend.count(needles, None)
        numbers = [number for number, _, _ in _names.documents(self._backend, _listed(targets))]
        if _is_one(targets):
            numbers *= len(needles)
        if len(numbers) != len(needles):
            raise ValueError(f"there are {len(needles)} patterns, but {len(numbers)} targets")
        return self._backend.count(needles, numbers)

    def count_many(
        self,
        sources: ArrayLike,
        starts: ArrayLike,
        ends: ArrayLike,
        targets: ArrayLike,
        *,
        progress: Progress | None = None,
    ) -> Numbers:
        """As `count` for each `Span(source, start, end)` in its target, and many times as fast.

        Each argument is a sequence or an array, or one value for all. Arrays of `numbers` are quickest. One bad
        query fails all. `progress` is called now and then with a stage and the fraction done.
        """
        return self._backend.count_spans(_names.columns(self._backend, sources, starts, ends, targets), progress)

    def locate(self, pattern: Pattern, target: Key | None = None, *, limit: int | None = None) -> Table[Hit]:
        """The occurrences of `pattern` in `target`, or else in all documents, in order. With `limit`, any so many."""
        return self.locate_many([pattern], target, limit=limit)

    def locate_many(
        self, patterns: Iterable[Pattern], target: Key | None = None, *, limit: int | None = None
    ) -> Table[Hit]:
        """As `locate`, for each pattern in turn."""
        most = _options.number(limit, "limit")
        return Table(Hit, self._backend.locate(self._needles(patterns), self._target(target), most))

    def documents(self, pattern: Pattern) -> list[str]:
        """The names of the documents that hold `pattern`, in the order of adding."""
        return list(self.documents_many([pattern]).columns["document"])

    def documents_many(self, patterns: Iterable[Pattern]) -> Table[Holder]:
        """As `documents`, for each pattern in turn."""
        return Table(Holder, self._backend.documents(self._needles(patterns)))

    def count_documents(self, pattern: Pattern) -> int:
        """How many documents hold `pattern`."""
        return int(self.count_documents_many([pattern])[0])

    def count_documents_many(self, patterns: Iterable[Pattern]) -> Numbers:
        """As `count_documents`, for each pattern."""
        return self._backend.count_documents(self._needles(patterns))

    def top_documents(self, pattern: Pattern, k: int | None = None) -> Table[Tally]:
        """The `k` documents, or else all, that hold `pattern` most often. Ties come in the order of adding."""
        return self.top_documents_many([pattern], k)

    def top_documents_many(self, patterns: Iterable[Pattern], k: int | None = None) -> Table[Tally]:
        """As `top_documents`, for each pattern in turn."""
        return Table(Tally, self._backend.top_documents(self._needles(patterns), _options.number(k, "k")))

    def extract(self, source: Source, *, reverse_complement: bool = False) -> bytes:
        """The bytes of a span, or of a whole record."""
        return self.extract_many([source], reverse_complement=reverse_complement)[0]

    def extract_many(self, sources: Iterable[Source], *, reverse_complement: bool = False) -> list[bytes]:
        """As `extract`, for each source."""
        spans = _names.as_array(_names.spans(self._backend, _sources(sources)))
        return self._backend.extract(spans, reverse_complement)

    def common_prefix(self, a: tuple[Key, int], b: tuple[Key, int]) -> int:
        """How many bytes the text has in common from two places, each a name and an offset, up to a record's end."""
        first, second = _names.spans(self._backend, [Span(name, offset, offset) for name, offset in (a, b)])
        # In a document's offsets, the end of a record is also the start of the next.
        if any(offset == self.length(name) for name, offset in (a, b)):
            return 0
        return self._backend.common_prefix(first[:2], second[:2])

    def shared(
        self,
        sources: Source | Iterable[Source],
        target: Key | None = None,
        *,
        min_length: int = 20,
        break_at: Text = b"",
        progress: Progress | None = None,
    ) -> Table[Passage]:
        """Each part of a source that occurs in `target` and lies inside no longer such part, by start.

        With no target, that is any document but the source's own, and a row names the first. No passage holds a byte
        of `break_at`, such as "N" for the gaps of an assembly.
        """
        spans = _names.by_record(self._backend, _sources(sources))
        found = self._backend.shared(spans, self._target(target), self._search(min_length, break_at), progress)
        found = self._in_records(found, spans)
        return Table(Passage, found | {"source": found["record"]})

    def shared_from(
        self,
        texts: Text | Documents,
        target: Key | None = None,
        *,
        min_length: int = 20,
        break_at: Text = b"",
        progress: Progress | None = None,
    ) -> Table[Passage]:
        """As `shared`, for text from outside the index: one text, whose source is "", or whatever `build` takes.

        Its case is folded as the documents' was. Its line ends are left alone, so that the offsets stay its own.
        """
        named = pairs([("", texts)] if isinstance(texts, Text) else texts)
        outside = _Outside(self, self._target(target), self._search(min_length, break_at), progress)
        for name, text in named:
            outside.add(name, text)
        return outside.finish()

    def shared_from_files(
        self,
        files: FilePath | Iterable[FilePath],
        target: Key | None = None,
        *,
        min_length: int = 20,
        break_at: Text = b"",
        progress: Progress | None = None,
        **options: Unpack[ReadOptions],
    ) -> Table[Passage]:
        """As `shared_from`, for each record of files or folders. They are read as the index's own were, by default."""
        _options.check_keywords(options, ReadOptions)
        outside = _Outside(self, self._target(target), self._search(min_length, break_at), progress)
        _native.read(_options.paths(files), _options.reading(options, self._info["reading"]), outside.add, progress)
        return outside.finish()

    def repeats(
        self,
        sources: Source | Iterable[Source] | None = None,
        *,
        min_length: int = 50,
        keep_first: bool = False,
        break_at: Text = b"",
        progress: Progress | None = None,
    ) -> Table[Repeat]:
        """The ranges of the sources, or else of all documents, that windows of `min_length` from elsewhere cover.

        A window counts if it also occurs at another place in any document, or with `keep_first` at an earlier one.
        Cutting those ranges out then leaves each text its first copy. Ranges that touch are joined. A length under
        `info()["link_threshold"]` takes much longer.
        """
        spans = _names.by_record(self._backend, None if sources is None else _sources(sources))
        found = self._backend.repeats(spans, keep_first, self._search(min_length, break_at), progress)
        return Table(Repeat, self._in_records(union(found), spans))

    def _target(self, target: Key | None) -> int | None:
        return None if target is None else _names.documents(self._backend, [target])[0][0]

    def _search(self, min_length: int, break_at: Text) -> Search:
        return natural(min_length, "min_length", 1), self._fold_case(as_bytes(break_at, "break_at"))

    def _fold_case(self, text: bytes) -> bytes:
        return text.upper() if self._info["ignore_case"] else text

    def _needles(self, patterns: Iterable[Pattern]) -> list[Needle]:
        if isinstance(patterns, Span | Text):
            raise TypeError("expected a list of patterns, not one")
        given = list(patterns)
        spans = [it for it in given if isinstance(it, Span)]
        resolved = iter(_names.spans(self._backend, spans) if spans else [])
        return [next(resolved) if isinstance(it, Span) else self._literal(it) for it in given]

    def _literal(self, pattern: Text) -> bytes:
        literal = self._fold_case(as_bytes(pattern, "a pattern that is no Span"))
        if self._info["reading"]["normalize_newlines"]:
            return literal.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        return literal

    def _in_records(self, found: Columns, spans: Numbers) -> Columns:
        """Names the record of each row's span, and counts the row's range from the start of that record."""
        queries, codes = np.unique(found["query"], return_inverse=True)
        records = self._backend.records_at(spans[queries])
        origins = (spans[queries, 1] - records["start"])[codes]
        names = {title: records[title][codes] for title in ("document", "record")}
        return found | names | {"start": found["start"] + origins, "end": found["end"] + origins}


class _Outside:
    """Searches for texts from outside the index, a batch at a time."""

    def __init__(self, index: Queries, target: int | None, search: Search, progress: Progress | None) -> None:
        self._index, self._target, self._search, self._progress = index, target, search, progress
        self._names: list[str] = []
        self._texts: list[bytes] = []
        self._weight = 0
        self._found: list[Columns] = []

    def add(self, name: str, text: bytes) -> None:
        self._names.append(name)
        self._texts.append(self._index._fold_case(text))
        self._weight += len(text) + TEXT_WEIGHT
        if self._weight >= BATCH_WEIGHT:
            self._search_batch()

    def finish(self) -> Table[Passage]:
        self._search_batch()
        return Table(Passage, concatenate(self._found))

    def _search_batch(self) -> None:
        found = self._index._backend.shared_from(self._texts, self._target, self._search, self._progress)
        self._found.append(found | {"source": np.array(self._names, object)[found["query"]]})
        self._names, self._texts, self._weight = [], [], 0


def _is_one(given: object) -> bool:
    return isinstance(given, Span | str | bytes) or not isinstance(given, Iterable)


def _listed(given: Any) -> list[Any]:
    return [given] if _is_one(given) else list(given)


def _sources(given: Any) -> list[Any]:
    if type(given) is tuple and list(map(type, given)) == [str, int, int]:
        raise TypeError(f"{given} could be a span or three documents; write Span{given}, or a list")
    return _listed(given)
