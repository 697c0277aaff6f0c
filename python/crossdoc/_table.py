"""Results, kept as columns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, overload

from ._columns import Columns

if TYPE_CHECKING:
    import pandas
    import polars
    import pyarrow

Row = TypeVar("Row", bound=NamedTuple)

ROWS_A_PART = 1 << 12
ROWS_SHOWN = 5


class Table(Sequence[Row]):
    """A sequence of named tuples that also turns into a data frame.

    `columns` has a NumPy array for each field: `int64`, `float64` for a fraction, or objects for text.
    """

    def __init__(self, row: type[Row], columns: Columns) -> None:
        self._row = row
        self.columns: Columns = {field: columns[field] for field in row._fields}

    def __len__(self) -> int:
        return len(self.columns[self._row._fields[0]])

    @overload
    def __getitem__(self, at: int) -> Row: ...
    @overload
    def __getitem__(self, at: slice) -> Table[Row]: ...
    def __getitem__(self, at: int | slice) -> Row | Table[Row]:
        if isinstance(at, slice):
            return Table(self._row, {field: column[at] for field, column in self.columns.items()})
        return self._row._make(column.item(at) for column in self.columns.values())

    def __iter__(self) -> Iterator[Row]:
        for first in range(0, len(self), ROWS_A_PART):
            cells = [column[first : first + ROWS_A_PART].tolist() for column in self.columns.values()]
            yield from map(self._row._make, zip(*cells, strict=True))

    def __eq__(self, other: object) -> bool:
        return list(self) == list(other) if isinstance(other, Table | list) else NotImplemented

    def __repr__(self) -> str:
        more = f", and {len(self) - ROWS_SHOWN} more" if len(self) > ROWS_SHOWN else ""
        return f"Table({list(self[:ROWS_SHOWN])}{more})"

    def to_pandas(self) -> pandas.DataFrame:
        """The rows as a pandas frame."""
        import pandas

        return pandas.DataFrame(self.columns).astype(dict.fromkeys(self._texts(), str))

    def to_polars(self) -> polars.DataFrame:
        """The rows as a Polars frame."""
        import polars

        return polars.DataFrame(self._plain(), schema_overrides=dict.fromkeys(self._texts(), polars.String))

    def to_arrow(self) -> pyarrow.Table:
        """The rows as an Arrow table."""
        import pyarrow

        types = {
            field: pyarrow.string() if column.dtype == object else pyarrow.from_numpy_dtype(column.dtype)
            for field, column in self.columns.items()
        }
        return pyarrow.table(self._plain(), schema=pyarrow.schema(types))

    def _texts(self) -> list[str]:
        return [field for field, column in self.columns.items() if column.dtype == object]

    def _plain(self) -> dict[str, Any]:
        return self.columns | {field: self.columns[field].tolist() for field in self._texts()}
