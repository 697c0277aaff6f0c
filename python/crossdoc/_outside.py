"""Searches for texts from outside the index, a batch at a time."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from . import _native, _options
from ._columns import Columns, concatenate
from ._options import FilePath, Progress
from ._sources import Documents, Text, pairs

#: Texts are searched for once they weigh this much. Each weighs 256 more than its bytes.
BATCH_WEIGHT = 1 << 24
TEXT_WEIGHT = 256

#: The options that are given, and those that the index has stored.
Reading: TypeAlias = tuple[Mapping[str, Any], Mapping[str, Any]]
Find: TypeAlias = Callable[[list[bytes]], Columns]


def of_texts(texts: Text | Documents, find: Find) -> Columns:
    """The rows that `find` gives for one text or many, each with the name and the length of its source."""
    batches = _Batches(find)
    for name, text in pairs([("", texts)] if isinstance(texts, Text) else texts):
        batches.add(name, text)
    return batches.finish()


def of_files(files: FilePath | Iterable[FilePath], reading: Reading, progress: Progress | None, find: Find) -> Columns:
    """As `of_texts`, for the records of files."""
    batches = _Batches(find)
    _native.read(_options.paths(files), *reading, batches.add, progress)
    return batches.finish()


class _Batches:
    def __init__(self, find: Find) -> None:
        self._find = find
        self._names: list[str] = []
        self._texts: list[bytes] = []
        self._weight = self._done = 0
        self._found: list[Columns] = []

    def add(self, name: str, text: bytes) -> None:
        self._names.append(name)
        self._texts.append(text)
        self._weight += len(text) + TEXT_WEIGHT
        if self._weight >= BATCH_WEIGHT:
            self._search()

    def finish(self) -> Columns:
        self._search()
        return concatenate(self._found)

    def _search(self) -> None:
        found = self._find(self._texts)
        names, lengths = np.array(self._names, object), np.array([len(text) for text in self._texts], np.int64)
        queries = found["query"]
        self._found.append(
            found | {"source": names[queries], "length": lengths[queries], "query": queries + self._done}
        )
        self._done += len(self._names)
        self._names, self._texts, self._weight = [], [], 0
