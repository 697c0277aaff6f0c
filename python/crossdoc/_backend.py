"""What `Queries` stands on: the compiled index, or Ray actors that each hold a part of one.

Documents go by number. A list of spans is an array with a row of number, start and end for each. Results are columns,
in order of `query`, the place of each row's pattern or source in the list.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

from ._columns import Columns, Numbers
from ._options import Progress
from ._rows import Query

#: A document's number, and the start and the length of a record, or of all, in it.
Place: TypeAlias = tuple[int, int, int]
#: Bytes as they were typed, or in a list to be taken as they are, or a document's number, a start and an end, or a
#: `Query` that holds one of those.
Needle: TypeAlias = bytes | list[bytes] | tuple[int, int, int] | Query
#: A list of spans, or texts from outside the index. For coverage, those may be lists of records.
Sources: TypeAlias = Numbers | list[bytes] | list[list[bytes]]


def bare_patterns(patterns: Sequence[Any]) -> list[Any]:
    """Each pattern without the `Query` around it."""
    return [it.pattern if isinstance(it, Query) else it for it in patterns]


def in_place_of(patterns: Sequence[Any], others: Sequence[Any]) -> list[Needle]:
    """Each of `others`, in the `Query` that is around its pattern."""
    return [
        it._replace(pattern=new) if isinstance(it, Query) else new for it, new in zip(patterns, others, strict=True)
    ]


class Search(NamedTuple):
    """The options of a comparison."""

    length: int | None
    break_at: bytes | None
    targets: list[int] | None = None
    keep_first: bool = False
    word: bool = False
    together: bool = False
    max_documents: int | None = None
    top: int | None = None
    min_fraction: float = 0.0
    threads: int = 1


class Following(NamedTuple):
    """The options of `next`."""

    length: int
    word: bool
    top: int | None
    back_off: bool
    documents: bool


class Backend(Protocol):
    def info(self) -> dict[str, Any]: ...
    def find_documents(self, keys: Sequence[str | int], /) -> list[Place | None]: ...
    def find_records(self, names: Sequence[str], /) -> list[Place | None]: ...
    def find_within(self, name: str, /) -> list[int]: ...
    def names(self, numbers: Sequence[int], /) -> list[str]: ...

    def records(self, numbers: Sequence[int] | None, /) -> Columns:
        """document, record, start, length: the records of these documents, or else of all."""

    def record_spans(self, numbers: Sequence[int] | None, /) -> Columns:
        """number, start, end: the same records, with no names."""

    def records_at(self, spans: Numbers, /) -> Columns:
        """As `records`, for the record that holds the first byte of each span."""

    def lines_at(self, spans: Numbers, /) -> Columns:
        """number, start, end: the line that holds the first byte of each span, in the offsets of its document."""

    def count(self, patterns: Sequence[Needle], targets: Sequence[int], /) -> Numbers: ...

    def count_spans(self, columns: Sequence[Numbers], progress: Progress | None, /) -> Numbers:
        """The columns are sources, starts, ends and targets."""

    def ask(
        self, what: str, patterns: Sequence[Needle], targets: Sequence[int] | None, limit: int | None, /
    ) -> Columns:
        """The rows of the query called `what`, for each pattern in turn. The targets are in order."""

    def next(self, patterns: list[Needle], options: Following, progress: Progress | None, /) -> Columns:
        """The fields of a `Continuation`."""

    def extract(self, spans: Numbers, reverse_complement: bool, /) -> list[bytes]: ...
    def common_prefix(self, a: tuple[int, int], b: tuple[int, int], /) -> int: ...

    def shared(self, sources: Sources, search: Search, progress: Progress | None, /) -> Columns:
        """The fields of a `Passage`, with `query` for the source, and start and end counted from its start."""

    def repeats(self, spans: Numbers, search: Search, progress: Progress | None, /) -> Columns:
        """query, start, end, counted from the span's start."""

    def coverage(self, sources: Sources, search: Search, progress: Progress | None, /) -> Columns:
        """query, target, covered. A span may be a whole document of several records."""

    def depth(self, sources: Sources, search: Search, of_documents: bool, progress: Progress | None, /) -> Columns:
        """query, start, end, depth, counted from the source's start."""
