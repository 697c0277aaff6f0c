"""Documents from Python objects, Arrow tables and Parquet files."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Protocol, TypeAlias

from ._options import FilePath, paths

ROWS_A_BATCH = 1024


class ArrowStream(Protocol):
    """An Arrow table or reader, or a pandas or Polars frame."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


Text: TypeAlias = str | bytes | bytearray | memoryview
Documents: TypeAlias = Mapping[str, Text] | Iterable[tuple[str, Text]] | ArrowStream


def as_bytes(text: Text, what: str) -> bytes:
    if isinstance(text, str):
        return text.encode()
    if isinstance(text, bytes):
        return text
    # NumPy's numbers are buffers too, and their bytes are no text.
    with contextlib.suppress(TypeError), memoryview(text) as view:
        if view.itemsize == 1 and view.ndim == 1:
            return view.tobytes()
    raise TypeError(f"{what} must be str or bytes, not {type(text).__name__}")


def pairs(documents: Documents) -> Iterator[tuple[str, bytes]]:
    """The name and the bytes of each document."""
    items: Any = documents
    if hasattr(items, "__arrow_c_stream__"):
        items = read_table(items)
    for item in items.items() if isinstance(items, Mapping) else items:
        if not isinstance(item, tuple | list) or len(item) != 2:
            raise TypeError(f"a document must be a pair of a name and a text, not {item!r:.60}")
        if not isinstance(item[0], str):
            raise TypeError(f"a document's name must be str, not {type(item[0]).__name__}")
        yield item[0], as_bytes(item[1], f"the text of {item[0]!r}")


def read_table(table: ArrowStream, text: str = "text", name: str | None = None) -> Iterator[tuple[str, bytes]]:
    """The rows of an Arrow table or reader, or of a pandas or Polars frame, as documents. Needs pyarrow.

    `text` is the column of the documents, and `name` that of their names. By default they are named by row number,
    from "0". One batch is in Python's memory at a time.
    """
    frame: Any = table
    # A frame converts all its columns, and may fail on one that is not wanted.
    if hasattr(frame, "iloc") and {text, name or text} <= set(frame.columns):
        table = frame[list({text, name or text})]
    return rows(_pyarrow().RecordBatchReader.from_stream(table), text, name)


def read_parquet(
    files: FilePath | Iterable[FilePath], text: str = "text", name: str | None = None
) -> Iterator[tuple[str, bytes]]:
    """As `read_table`, for Parquet files or folders of them. Only those two columns are read, batch by batch."""
    _pyarrow()
    import pyarrow.dataset
    import pyarrow.parquet

    def batches() -> Iterator[Any]:
        for path in paths(files):
            found = sorted(pyarrow.dataset.dataset(path, format="parquet").files)
            if not found:
                raise FileNotFoundError(f"{path} holds no Parquet file")
            for file in found:
                # With `pre_buffer`, pyarrow keeps every row group that it has read.
                with pyarrow.parquet.ParquetFile(file, pre_buffer=False) as parquet:
                    columns = _columns(parquet.schema_arrow, text, name, file)
                    yield from parquet.iter_batches(ROWS_A_BATCH, columns=columns)

    return rows(batches(), text, name)


def rows(batches: Iterable[Any], text: str, name: str | None, first_row: int = 0) -> Iterator[tuple[str, bytes]]:
    """The documents in Arrow `batches`, whose rows are counted from `first_row`."""
    row = first_row
    for whole in batches:
        _columns(whole.schema, text, name, "the table")
        for start in range(0, whole.num_rows, ROWS_A_BATCH):
            batch = whole.slice(start, ROWS_A_BATCH)
            labels = range(row, row + batch.num_rows) if name is None else batch.column(name).to_pylist()
            for label, cell in zip(labels, batch.column(text).to_pylist(), strict=True):
                if label is None or cell is None:
                    raise ValueError(f"row {row} has a null in the column {text if cell is None else name!r}")
                label = label.decode() if isinstance(label, bytes) else str(label)
                yield label, as_bytes(cell, f"the column {text!r}")
                row += 1


def _columns(schema: Any, text: str, name: str | None, source: str) -> list[str]:
    wanted = [text] if name in (None, text) else [text, str(name)]
    for column in wanted:
        if column not in schema.names:
            raise ValueError(f"{source} has no column {column!r}, only {schema.names}")
    return wanted


def _pyarrow() -> Any:
    try:
        import pyarrow
    except ImportError as error:
        raise ImportError("tables and Parquet files need pyarrow: pip install 'crossdoc[arrow]'") from error
    return pyarrow
