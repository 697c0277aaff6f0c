"""Work on dictionaries of NumPy columns of one length."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Numbers: TypeAlias = NDArray[np.int64]
Columns: TypeAlias = dict[str, NDArray[Any]]


def take(columns: Columns, rows: NDArray[Any]) -> Columns:
    """The `rows`, given as numbers or as a mask."""
    return {title: column[rows] for title, column in columns.items()}


def concatenate(parts: Sequence[Columns]) -> Columns:
    """The rows of at least one part, in order."""
    return {title: np.concatenate([part[title] for part in parts]) for title in parts[0]}


def ordered(columns: Columns, *keys: NDArray[Any]) -> Columns:
    """The rows by the first key, then by the next. Equal rows keep their order."""
    return take(columns, np.lexsort(keys[::-1]))


def reached_before(ranges: Columns) -> Numbers:
    """For each range, the furthest end of the earlier ranges of its query; -1 if there are none.

    The rows must be in order of query.
    """
    # Raising each query's ends above those before lets one running maximum serve them all.
    ends, is_first = ranges["end"], np.diff(ranges["query"], prepend=-1) != 0
    longest = np.maximum.reduceat(ends, np.flatnonzero(is_first)) if len(ends) else ends
    floors = (np.cumsum(longest) - longest)[np.cumsum(is_first) - 1]
    return np.where(is_first, -1, np.roll(np.maximum.accumulate(ends + floors), 1) - floors)


def union(ranges: Columns) -> Columns:
    """Joins the ranges of each query that overlap or touch."""
    ranges = ordered(ranges, ranges["query"], ranges["start"])
    firsts = np.flatnonzero(ranges["start"] > reached_before(ranges))
    ends = np.maximum.reduceat(ranges["end"], firsts) if len(firsts) else ranges["end"]
    return take(ranges, firsts) | {"end": ends}


def first_of_each(found: Columns, limit: int | None) -> Columns:
    """The first `limit` rows of each query. The rows are in order of query."""
    ranks = np.arange(len(found["query"])) - np.searchsorted(found["query"], found["query"])
    return found if limit is None else take(found, ranks < limit)
