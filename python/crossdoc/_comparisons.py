"""The queries that compare whole sources with the documents: passages, repeats, coverage and depth."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias, Unpack

import numpy as np

from . import _names, _options
from ._backend import Backend, Search
from ._columns import Columns, Numbers
from ._errors import PatternWarning, warn
from ._names import Key, Source
from ._options import CoverageOptions, DepthOptions, FilePath, Progress, ReadOptions, natural
from ._outside import Reading, of_files, of_texts
from ._rows import Coverage, Depth, Passage, Repeat, Span
from ._sources import Documents, Text, as_bytes
from ._table import Table

Targets: TypeAlias = Key | Iterable[Key] | None


class Comparisons:
    """A part of `Queries`."""

    _backend: Backend
    _info: dict[str, Any]

    def shared(
        self,
        sources: Source | Iterable[Source],
        target: Key | None = None,
        *,
        min_length: int = 20,
        word: bool = False,
        break_at: Text | None = None,
        progress: Progress | None = None,
    ) -> Table[Passage]:
        """Each part of a source that occurs in `target` and lies inside no longer such part, by start.

        With no target, that is any document but the source's own, and a row names the first. No passage holds a
        character of `break_at`, which by default is N in nucleotides and X in proteins. With `word`, each is trimmed to
        whole words of its source.
        """
        spans = _names.by_record(self._backend, _names.listed_sources(sources))
        found = self._backend.shared(spans, self._search(min_length, break_at, target, word=word), progress)
        found = self._in_records(found, spans)
        return Table(Passage, found | {"source": found["record"]})

    def shared_from(
        self,
        texts: Text | Documents,
        target: Key | None = None,
        *,
        min_length: int = 20,
        word: bool = False,
        break_at: Text | None = None,
        progress: Progress | None = None,
    ) -> Table[Passage]:
        """As `shared`, for text from outside the index: one text, whose source is "", or whatever `build` takes.

        It is folded as the documents were. Its line ends are left alone, so that the offsets stay its own.
        """
        search = self._search(min_length, break_at, target, word=word)
        return Table(Passage, of_texts(texts, lambda batch: self._backend.shared(batch, search, progress)))

    def shared_from_files(
        self,
        files: FilePath | Iterable[FilePath],
        target: Key | None = None,
        *,
        min_length: int = 20,
        word: bool = False,
        break_at: Text | None = None,
        progress: Progress | None = None,
        **options: Unpack[ReadOptions],
    ) -> Table[Passage]:
        """As `shared_from`, for each record of files or folders. They are read as the index's own were, by default."""
        search, reading = self._search(min_length, break_at, target, word=word), self._reading(options)
        found = of_files(files, reading, progress, lambda batch: self._backend.shared(batch, search, progress))
        return Table(Passage, found)

    def repeats(
        self,
        sources: Source | Iterable[Source] | None = None,
        *,
        min_length: int = 50,
        keep_first: bool = False,
        word: bool = False,
        break_at: Text | None = None,
        progress: Progress | None = None,
    ) -> Table[Repeat]:
        """The ranges of the sources, or else of all documents, that windows of `min_length` from elsewhere cover.

        A window counts if it also occurs at another place in any document, or with `keep_first` at an earlier one.
        Cutting those ranges out then leaves each text its first copy. Ranges that touch are joined, and with `word`
        trimmed to whole words. A length under `info()["link_threshold"]` takes much longer.
        """
        spans = _names.by_record(self._backend, None if sources is None else _names.listed_sources(sources))
        found = self._backend.repeats(
            spans, self._search(min_length, break_at, word=word)._replace(keep_first=keep_first), progress
        )
        return Table(Repeat, self._in_records(found, spans))

    def coverage(
        self,
        sources: Source | Iterable[Source] | None = None,
        targets: Targets = None,
        **options: Unpack[CoverageOptions],
    ) -> Table[Coverage]:
        """How much of each source, or else of each document, every other document holds, the fullest first.

        A byte is covered if it lies in a window that the document holds. With `targets` there is a row for each of
        those, zeros too. `CoverageOptions` has the keywords.
        """
        search = self._coverage_search(targets, options)
        given = range(int(self._info["documents"])) if sources is None else _names.listed_sources(sources)
        named = [source if isinstance(source, Span) else Span(source) for source in given]
        spans = _names.as_array(_names.spans(self._backend, named))
        found = self._backend.coverage(spans, search, options.get("progress"))
        numbered = iter(self._backend.names([int(it.name) for it in named if not isinstance(it.name, str)]))
        names = np.array([it.name if isinstance(it.name, str) else next(numbered) for it in named], object)
        starts, queries = np.array([it.start for it in named], np.int64), found["query"]
        lengths = (spans[:, 2] - spans[:, 1])[queries]
        return _with_fractions(found | {"source": names[queries], "length": lengths}, starts[queries])

    def coverage_from(
        self, texts: Text | Documents, targets: Targets = None, **options: Unpack[CoverageOptions]
    ) -> Table[Coverage]:
        """As `coverage`, for text from outside the index, as `shared_from` takes it."""
        search, progress = self._coverage_search(targets, options), options.get("progress")
        found = of_texts(texts, lambda batch: self._backend.coverage(batch, search, progress))
        return _with_fractions(found, np.zeros_like(found["length"]))

    def coverage_from_files(
        self,
        files: FilePath | Iterable[FilePath],
        targets: Targets = None,
        *,
        reading: ReadOptions | None = None,
        **options: Unpack[CoverageOptions],
    ) -> Table[Coverage]:
        """As `coverage_from`, for each record of files, or with `by="file"` in `reading` for each file.

        They are read as the index's own were, but for `reading`.
        """
        search, progress = self._coverage_search(targets, options), options.get("progress")
        found = of_files(
            files,
            self._reading(reading or {}),
            progress,
            lambda it: self._backend.coverage(it, search, progress),
            has_totals=True,
        )
        return _with_fractions(found, np.zeros_like(found["length"]))

    def depth(
        self, sources: Source | Iterable[Source] | None = None, targets: Targets = None, **options: Unpack[DepthOptions]
    ) -> Table[Depth]:
        """How often the window at each position of the sources, or else of all documents, occurs.

        It is counted in `targets`, or else in all documents, its own included. `DepthOptions` has the keywords.
        """
        search, of_documents = self._depth_search(targets, options), bool(options.get("documents"))
        spans = _names.by_record(self._backend, None if sources is None else _names.listed_sources(sources))
        found = self._in_records(self._backend.depth(spans, search, of_documents, options.get("progress")), spans)
        return Table(Depth, found | {"source": found["record"]})

    def depth_from(
        self, texts: Text | Documents, targets: Targets = None, **options: Unpack[DepthOptions]
    ) -> Table[Depth]:
        """As `depth`, for text from outside the index, as `coverage_from` takes it."""
        search, of_documents = self._depth_search(targets, options), bool(options.get("documents"))
        progress = options.get("progress")
        return Table(Depth, of_texts(texts, lambda batch: self._backend.depth(batch, search, of_documents, progress)))

    def depth_from_files(
        self,
        files: FilePath | Iterable[FilePath],
        targets: Targets = None,
        *,
        reading: ReadOptions | None = None,
        **options: Unpack[DepthOptions],
    ) -> Table[Depth]:
        """As `depth_from`, for each record of files, as `coverage_from_files` reads them."""
        search, of_documents = self._depth_search(targets, options), bool(options.get("documents"))
        given, progress = self._reading(reading or {}), options.get("progress")
        return Table(
            Depth, of_files(files, given, progress, lambda it: self._backend.depth(it, search, of_documents, progress))
        )

    def _reading(self, options: Mapping[str, Any]) -> Reading:
        _options.check_keywords(options, ReadOptions)
        return _options.reading(options), _options.reading(self._info["reading"])

    def _search(
        self,
        length: int | None,
        break_at: Text | None,
        targets: Targets = None,
        what: str = "min_length",
        word: bool = False,
    ) -> Search:
        keys = [] if targets is None else _names.listed(targets)
        numbers = None if targets is None else [it for key in keys for it in _names.documents_of(self._backend, key)]
        breaks = None if break_at is None else as_bytes(break_at, "break_at")
        if breaks and self._info["upper_cased"] and not set(breaks.upper()) <= set(breaks):
            warn("an earlier release upper-cased this index, so break_at breaks at those capitals", PatternWarning)
        return Search(None if length is None else natural(length, what, 1), breaks, numbers, word=bool(word))

    def _window_search(self, targets: Targets, options: Mapping[str, Any], length: str) -> Search:
        threads = _options.number(options.get("threads"), "threads")
        search = self._search(options.get(length), options.get("break_at"), targets, length)
        return search._replace(threads=1 if threads is None else threads)

    def _depth_search(self, targets: Targets, options: Mapping[str, Any]) -> Search:
        _options.check_keywords(options, DepthOptions)
        return self._window_search(targets, options, "length")

    def _coverage_search(self, targets: Targets, options: Mapping[str, Any]) -> Search:
        _options.check_keywords(options, CoverageOptions)
        least = float(options.get("min_fraction", 0))
        if not 0 <= least <= 1:
            raise ValueError(f"min_fraction is {least}, but must be from 0 to 1")
        top, most = (_options.number(options.get(key), key) for key in ("top", "max_documents"))
        search = self._window_search(targets, options, "min_length")
        return search._replace(together=bool(options.get("together")), top=top, min_fraction=least, max_documents=most)

    def _in_records(self, found: Columns, spans: Numbers) -> Columns:
        """Names the record of each row's span, and counts the row's range from the start of that record."""
        queries, codes = np.unique(found["query"], return_inverse=True)
        records = self._backend.records_at(spans[queries])
        origins = (spans[queries, 1] - records["start"])[codes]
        names = {title: records[title][codes] for title in ("document", "record")}
        return found | names | {"start": found["start"] + origins, "end": found["end"] + origins}


def _with_fractions(found: Columns, starts: Numbers) -> Table[Coverage]:
    fractions = found["covered"] / np.maximum(found["length"], 1)
    return Table(Coverage, found | {"start": starts, "end": starts + found["length"], "fraction": fractions})
