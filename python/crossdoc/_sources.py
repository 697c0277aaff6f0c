"""Documents from Python objects, Arrow tables and Parquet files."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Protocol, TypeAlias

from ._options import FilePath, paths

ROWS_A_BATCH = 1024


class ArrowStream(Protocol):
    """An Arrow table or reader, or a pandas or Polars frame or series."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


Text: TypeAlias = str | bytes | bytearray | memoryview
Documents: TypeAlias = Mapping[str, Text] | Iterable[tuple[str, Text]] | ArrowStream


class FileRows(Iterator[tuple[str, bytes]]):
    """Documents, and the files that they are read from."""

    def __init__(self, documents: Iterator[tuple[str, bytes]], files: list[str]) -> None:
        self._documents, self.files = documents, files

    def __next__(self) -> tuple[str, bytes]:
        return next(self._documents)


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
    from "0", and in a pandas series by its labels. One batch is in Python's memory at a time.
    """
    frame: Any = table
    if hasattr(frame, "to_frame"):
        frame = frame.to_frame(text)
        if hasattr(frame, "index"):
            name = f"labels of {text}"
            frame = frame.assign(**{name: list(map(str, frame.index))})
    try:
        reader = _pyarrow().RecordBatchReader.from_stream(narrowed(frame, text, name))
    except _pyarrow().ArrowInvalid as error:
        raise TypeError(f"cannot read this {type(table).__name__} as a table: {error}") from error
    return rows(reader, text, name)


def narrowed(frame: Any, text: str, name: str | None) -> Any:
    """A pandas or Polars frame without what is not wanted, since all of it is converted, and any of it may fail."""
    if not hasattr(frame, "dtypes"):
        return frame
    wanted = frame[_columns(list(frame.columns), text, name, "the table")]
    return wanted.reset_index(drop=True) if hasattr(wanted, "reset_index") else wanted


def read_parquet(
    files: FilePath | Iterable[FilePath], text: str = "text", name: str | None = None
) -> Iterator[tuple[str, bytes]]:
    """As `read_table`, for Parquet files or folders of them. Only those two columns are read, batch by batch."""
    _pyarrow()
    import pyarrow.dataset
    import pyarrow.parquet

    found: list[str] = []
    for path in paths(files):
        if not (in_path := sorted(pyarrow.dataset.dataset(path, format="parquet").files)):
            raise FileNotFoundError(f"{path} holds no Parquet file")
        found += in_path

    def batches() -> Iterator[Any]:
        for file in found:
            # With `pre_buffer`, pyarrow keeps every row group that it has read.
            with pyarrow.parquet.ParquetFile(file, pre_buffer=False) as parquet:
                columns = _columns(parquet.schema_arrow.names, text, name, file)
                yield from parquet.iter_batches(ROWS_A_BATCH, columns=columns)

    return FileRows(rows(batches(), text, name), found)


def rows(batches: Iterable[Any], text: str, name: str | None, first_row: int = 0) -> Iterator[tuple[str, bytes]]:
    """The documents in Arrow `batches`, whose rows are counted from `first_row`."""
    row = first_row
    for whole in batches:
        _columns(whole.schema.names, text, name, "the table")
        for start in range(0, whole.num_rows, ROWS_A_BATCH):
            batch = whole.slice(start, ROWS_A_BATCH)
            labels = range(row, row + batch.num_rows) if name is None else batch.column(name).to_pylist()
            for label, cell in zip(labels, batch.column(text).to_pylist(), strict=True):
                if label is None or cell is None:
                    raise ValueError(f"row {row} has a null in the column {text if cell is None else name!r}")
                label = label.decode() if isinstance(label, bytes) else str(label)
                yield label, as_bytes(cell, f"the column {text!r}")
                row += 1


def _columns(titles: list[str], text: str, name: str | None, source: str) -> list[str]:
    wanted = [text] if name in (None, text) else [text, str(name)]
    for column in wanted:
        if column not in titles:
            raise ValueError(f"{source} has no column {column!r}, only {titles}")
    return wanted


def _pyarrow() -> Any:
    try:
        import pyarrow
    except ImportError as error:
        raise ImportError("tables and Parquet files need pyarrow: pip install 'crossdoc[arrow]'") from error
    return pyarrow
