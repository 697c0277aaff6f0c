"""What a query asks for, and the rows that it finds.

A row's `query` is the place of its pattern or source in the list that was asked about, and 0 if there was one.
"""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple


class Span(NamedTuple):
    """The bytes from `start` up to `end` of a record or a document; by default all of it.

    `name` is tried as a record's, then as a document's, whose offsets run through its records end to end. It may
    also be a document's number. A document that was added whole is one record of the same name.
    """

    name: str | int
    start: int = 0
    end: int | None = None


class Query(NamedTuple):
    """A pattern and how it must match, for any query that takes a pattern.

    Up to `mismatches` bytes may be substituted: at most 8, and fewer than the pattern has. `degenerate=True` lets IUPAC
    codes stand for their bases even in a `Span` or in text, and `False` never. With either, the time grows with the
    length of a `Span`.

    With `word`, an occurrence has no letter, digit or underscore on either side. It may also have to start or end a
    word, a line or a record.

    The occurrences of `or_` count too, and only in documents that hold all of `and_` and none of `not_`. Each is one
    pattern or a list. Those take the options above, unless they are a `Query` with options of their own.
    """

    pattern: Span | str | bytes | bytearray | memoryview
    mismatches: int = 0
    degenerate: bool | None = None
    word: bool = False
    starts: Literal["word", "line", "record"] | None = None
    ends: Literal["word", "line", "record"] | None = None
    or_: Sequence[Any] = ()
    and_: Sequence[Any] = ()
    not_: Sequence[Any] = ()


class Region(NamedTuple):
    """A row of a file of regions. It has a `label` if the row gives one, and a `strand` if that was asked for."""

    span: Span
    label: str | None
    strand: str | None


class Record(NamedTuple):
    """A named part of a document, such as a contig, that begins at `start` of it. No match spans two."""

    document: str
    record: str
    start: int
    length: int


class Hit(NamedTuple):
    """One occurrence, from `start` to `end` of `record`. `strand` is "-" for a reverse complement, or else "+"."""

    document: str
    record: str
    start: int
    end: int
    strand: str
    query: int


class InexactHit(NamedTuple):
    """A `Hit` in which so many bytes are `mismatches`."""

    document: str
    record: str
    start: int
    end: int
    strand: str
    mismatches: int
    query: int


class Holder(NamedTuple):
    """A document that holds a pattern."""

    document: str
    query: int


class Tally(NamedTuple):
    """A document that holds a pattern `count` times."""

    document: str
    count: int  # type: ignore[assignment]
    query: int


class Continuation(NamedTuple):
    """The `text` follows a pattern `count` times, or in so many documents. Bytes that are not UTF-8 show as U+FFFD.

    Backing off has left out the first `skipped` bytes of the pattern.
    """

    text: str
    count: int  # type: ignore[assignment]
    skipped: int
    query: int


class Passage(NamedTuple):
    """The bytes from `start` to `end` of `source`, which occur `count` times in the document `target`.

    The first of those is at `target_start` of `target_record`, on `strand`.
    """

    source: str
    start: int
    end: int
    target: str
    target_record: str
    target_start: int
    strand: str
    count: int  # type: ignore[assignment]


class Repeat(NamedTuple):
    """A range of `record` that is covered by windows which also occur at another place."""

    document: str
    record: str
    start: int
    end: int


class Coverage(NamedTuple):
    """Of the bytes from `start` to `end` of `source`, so many are `covered` by windows that `target` holds.

    `fraction` is their share. The target is "*" where the documents are taken together.
    """

    source: str
    start: int
    end: int
    target: str
    covered: int
    fraction: float
    query: int


class Depth(NamedTuple):
    """Each window that starts from `start` up to `end` of the record or the text `source` has this `depth`."""

    source: str
    start: int
    end: int
    depth: int


class Line(NamedTuple):
    """The line with this `number`, from 1, lies from `start` to `end` of `record`, without its LF or CRLF."""

    record: str
    number: int
    start: int
    end: int
