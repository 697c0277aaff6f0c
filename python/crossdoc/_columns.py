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
