"""An index in this process."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from . import _native
from ._errors import FormatError
from ._options import FilePath, output, reading
from ._queries import Queries
from ._rows import Region, Span
from ._sources import as_bytes


class Index(Queries):
    """A collection in one file or in a folder of shards. `build` and `open` make one, and `Queries` has the queries.

    An index never changes, and threads may share it. One that has a `path` pickles as that path, and any other as its
    bytes. Unpickling raises `FormatError` if the path holds another collection by then.
    """

    def __init__(self, shards: _native.Shards, path: FilePath | None = None) -> None:
        super().__init__(shards)
        self._shards = shards
        #: Where it was opened from or built to, if anywhere.
        self.path = None if path is None else Path(path).absolute()

    def save(self, path: FilePath, *, force: bool = False) -> None:
        """Writes the index to a file. Whatever was there stays whole until the new file is on disk.

        A file that is not an index is replaced only with `force`. For a folder of shards, use `merge`.
        """
        self._shards.save(output(path, {}, force))

    def to_bytes(self) -> bytes:
        """A copy of the index's file, for `from_bytes`."""
        return self._shards.to_bytes()

    def read_regions(
        self, file: FilePath, *, strand: bool = False, encoding: str | None = None, skip_invalid: bool = False
    ) -> list[Region]:
        """The rows of BED, GFF, VCF, a table or a list of samtools regions, as the command's `--regions` reads them."""
        options = reading({"encoding": encoding, "skip_invalid": skip_invalid})
        return [
            Region(Span(name, start, end), None if label is None else label.decode(), "+-"[back] if strand else None)
            for name, start, end, label, back in _native.read_regions(self._shards, file, options, strand)
        ]

    def read_patterns(
        self, file: FilePath, *, encoding: str | None = None, skip_invalid: bool = False
    ) -> list[tuple[str, bytes]]:
        """The name and the text of each literal, as `--patterns` reads them. A line of text is named `FILE#LINE`."""
        return _native.read_patterns(self._shards, file, reading({"encoding": encoding, "skip_invalid": skip_invalid}))

    def __reduce__(self) -> tuple[Callable[..., "Index"], tuple[Any, ...]]:
        if self.path is None:
            return from_bytes, (self.to_bytes(),)
        return _reopen, (self.path, identity(self._shards.checksums()))

    def __repr__(self) -> str:
        where = "in memory" if self.path is None else f"at {self.path}"
        return f"<crossdoc.Index of {len(self)} documents, {self._info['profile']}, {where}>"


def open(path: FilePath, verify: bool = True) -> Index:
    """Maps an index file, or a folder of shards.

    With `verify` this reads every byte, for the checksums. Without, it takes constant time, and damage may then give
    wrong answers or an exception. Other programs may replace the file meanwhile. If one writes into it, as `cp` does,
    queries raise `FormatError`.

    Raises:
        FormatError: it is not an index, is damaged, or needs a newer release.
        OSError: it cannot be read.
    """
    return Index(_native.Shards.open(path, verify), path)


def _reopen(path: Path, expected: bytes) -> Index:
    # The contents were verified, if wanted, by the process that opened it.
    index = open(path, verify=False)
    if identity(index._shards.checksums()) != expected:
        raise FormatError(f"{path} has changed since this index was opened; open it again")
    return index


def identity(checksums: list[int]) -> bytes:
    """A few bytes that tell one collection from another, however many shards it has."""
    return hashlib.blake2b(repr(checksums).encode(), digest_size=8).digest()


def from_bytes(data: bytes | bytearray | memoryview) -> Index:
    """Reads an index from the bytes of its file, and checks every checksum."""
    return Index(_native.Shards.from_bytes(as_bytes(data, "an index")))
