"""Searches for texts from outside the index, a batch at a time."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from . import _native, _options
from ._backend import Sources
from ._columns import Columns, concatenate
from ._options import FilePath, Progress
from ._sources import Documents, Text, pairs

#: Texts are searched for once they weigh this much. Each weighs 256 more than its bytes.
BATCH_WEIGHT = 1 << 24
TEXT_WEIGHT = 256

#: The options that are given, and those that the index has stored.
Reading: TypeAlias = tuple[Mapping[str, Any], Mapping[str, Any]]
Find: TypeAlias = Callable[[Sources], Columns]


def of_texts(texts: Text | Documents, find: Find) -> Columns:
    """The rows that `find` gives for one text or many, each with the name and the length of its source."""
    batches = _Batches(find)
    for name, text in pairs([("", texts)] if isinstance(texts, Text) else texts):
        batches.add(name, text)
    return batches.finish()


def of_files(
    files: FilePath | Iterable[FilePath],
    reading: Reading,
    progress: Progress | None,
    find: Find,
    has_totals: bool = False,
) -> Columns:
    """As `of_texts`, for the records of files. Only rows that are totals of a source can be of a whole file."""
    batches, (given, stored) = _Batches(find), reading
    _native.read(_options.paths(files), given if has_totals else {**given, "by": None}, stored, batches.add, progress)
    return batches.finish()


class _Batches:
    def __init__(self, find: Find) -> None:
        self._find = find
        self._names: list[str] = []
        self._texts: list[list[bytes]] = []
        self._weight = self._done = 0
        self._found: list[Columns] = []

    def add(self, name: str, record: bytes, goes_on: bool = False) -> None:
        if not goes_on:
            if self._weight >= BATCH_WEIGHT:
                self._search()
            self._names.append(name)
            self._texts.append([])
        self._texts[-1].append(record)
        self._weight += len(record) + TEXT_WEIGHT

    def finish(self) -> Columns:
        self._search()
        return concatenate(self._found)

    def _search(self) -> None:
        has_records = any(len(text) > 1 for text in self._texts)
        found = self._find(self._texts) if has_records else self._find([record for (record,) in self._texts])
        names, lengths = (
            np.array(self._names, object),
            np.array([sum(map(len, text)) for text in self._texts], np.int64),
        )
        queries = found["query"]
        self._found.append(
            found | {"source": names[queries], "length": lengths[queries], "query": queries + self._done}
        )
        self._done += len(self._names)
        self._names, self._texts, self._weight = [], [], 0
