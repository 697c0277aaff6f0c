"""The queries, written once for a local index and for one that Ray serves."""

import copy
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias, Unpack

from numpy.typing import ArrayLike

from . import _names, _options
from ._backend import Backend, Following, Needle, bare_patterns, in_place_of
from ._columns import Columns, Numbers
from ._comparisons import Comparisons
from ._names import Key, Source
from ._options import NextOptions, Progress
from ._rows import Continuation, Hit, Holder, InexactHit, Line, Query, Record, Span, Tally
from ._sources import Text, as_bytes
from ._table import Table

Pattern: TypeAlias = Span | Text | Query

NAMES_A_BATCH = 1 << 14


class Queries(Comparisons):
    """The queries of an `Index` or a `crossdoc.ray.RemoteIndex`.

    A pattern is a `Span`, or literal text, which is folded as the documents were. In an index of sequences a literal
    loses its white space and any `5'-` and `-3'`. In nucleotides its IUPAC codes stand for their bases and for
    themselves, unless it is all N. In text it is also tried with its accents composed and apart. A `Query` can ask for
    whole words, other patterns or mismatches.

    A document is given by its name, or by its number in the order of adding. Occurrences may overlap, and never cross
    records. As the one target of `count` or `locate`, and as a target of a comparison, the name of a file stands for
    all its lines, and that of a folder for the documents under it.

    Raises:
        UnknownNameError: nothing has the name. This is a `KeyError`.
        IndexError: a span or a number is out of range.
        ValueError: a pattern is empty or no sequence, or a span runs from one record into the next.
    """

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._info = backend.info()

    def __len__(self) -> int:
        """The number of documents."""
        return int(self._info["documents"])

    def __iter__(self) -> Iterator[str]:
        """The names of the documents, in the order of adding."""
        for first in range(0, len(self), NAMES_A_BATCH):
            yield from self._backend.names(list(range(first, min(first + NAMES_A_BATCH, len(self)))))

    def __contains__(self, name: object) -> bool:
        """Whether a document has the name."""
        return isinstance(name, str) and self._backend.find_documents([name])[0] is not None

    def info(self) -> dict[str, Any]:
        """How the index was built, and the bytes of each component.

        "shards" has the file, the documents, the symbols and the bytes of each shard, and is empty for one file.
        """
        return copy.deepcopy(self._info)

    def numbers(self, documents: Key | Iterable[Key]) -> Numbers:
        """The number of each document, for `count_many`."""
        return _names.as_array(_names.documents(self._backend, _names.listed(documents)))[:, 0].copy()

    def length(self, source: Key) -> int:
        """The bytes in a record or a document."""
        return _names.places(self._backend, [source])[0][2]

    def records(self, documents: Key | Iterable[Key] | None = None) -> Table[Record]:
        """The records of some documents, or else of all."""
        return Table(Record, self._backend.records(None if documents is None else self.numbers(documents).tolist()))

    def count(self, pattern: Pattern, target: Key | None = None) -> int:
        """How often `pattern` occurs in the document `target`, or else in all."""
        if target is None:
            return int(self.count_patterns([pattern])[0])
        numbers = _names.documents_of(self._backend, target)
        return int(self._backend.count(self._needles([pattern]) * len(numbers), numbers).sum())

    def count_patterns(self, patterns: Iterable[Pattern], targets: Key | Iterable[Key] | None = None) -> Numbers:
        """As `count` for each pattern: in one target, in a target for each, or else in all documents."""
        if targets is None:
            return self._ask("count", patterns)["count"]
        needles = self._needles(patterns)
        numbers = [number for number, _, _ in _names.documents(self._backend, _names.listed(targets))]
        if _names.is_one(targets):
            numbers *= len(needles)
        if len(numbers) != len(needles):
            raise ValueError(f"there are {len(needles)} patterns, but {len(numbers)} targets")
        return self._backend.count(needles, numbers)

    def count_many(
        self,
        sources: ArrayLike,
        starts: ArrayLike,
        ends: ArrayLike,
        targets: ArrayLike,
        *,
        progress: Progress | None = None,
    ) -> Numbers:
        """As `count` for each `Span(source, start, end)` in its target, and many times as fast.

        Each argument is a sequence or an array, or one value for all. Arrays of `numbers` are quickest. One bad
        query fails all. `progress` is called now and then with a stage and the fraction done.
        """
        return self._backend.count_spans(_names.columns(self._backend, sources, starts, ends, targets), progress)

    def locate(self, pattern: Pattern, target: Key | None = None, *, limit: int | None = None) -> Table[Hit]:
        """The occurrences of `pattern` in `target`, or else in all documents, in order. With `limit`, any so many."""
        return self.locate_many([pattern], target, limit=limit)

    def locate_many(
        self, patterns: Iterable[Pattern], target: Key | None = None, *, limit: int | None = None
    ) -> Table[Hit]:
        """As `locate`, for each pattern in turn."""
        return Table(Hit, self._ask("locate", patterns, target, _options.number(limit, "limit")))

    def locate_inexact(
        self,
        patterns: Pattern | Iterable[Pattern],
        target: Key | None = None,
        *,
        mismatches: int = 0,
        degenerate: bool | None = None,
    ) -> Table[InexactHit]:
        """As `locate` for a `Query` of one pattern or of each in turn, with the mismatches of each hit."""
        given = [patterns] if isinstance(patterns, Pattern) else patterns
        queries = [it if isinstance(it, Query) else Query(it, mismatches, degenerate) for it in given]
        return Table(InexactHit, self._ask("locate", queries, target))

    def lines(self, hits: Iterable[Hit | InexactHit | Span]) -> Table[Line]:
        """The line in which each hit or span starts, as `grep -n` numbers them."""
        starts = [Span(it.name if isinstance(it, Span) else it.record, it.start, it.start + 1) for it in hits]
        spans = _names.as_array(_names.spans(self._backend, starts))
        lines, records = self._backend.lines_at(spans), self._backend.records_at(spans)
        offsets = {title: lines[title] - records["start"] for title in ("start", "end")}
        return Table(Line, lines | offsets | {"record": records["record"]})

    def documents(self, pattern: Pattern) -> list[str]:
        """The names of the documents that hold `pattern`, in the order of adding."""
        return list(self.documents_many([pattern]).columns["document"])

    def documents_many(self, patterns: Iterable[Pattern]) -> Table[Holder]:
        """As `documents`, for each pattern in turn."""
        return Table(Holder, self._ask("documents", patterns))

    def count_documents(self, pattern: Pattern) -> int:
        """How many documents hold `pattern`."""
        return int(self.count_documents_many([pattern])[0])

    def count_documents_many(self, patterns: Iterable[Pattern]) -> Numbers:
        """As `count_documents`, for each pattern."""
        return self._ask("count_documents", patterns)["count"]

    def counts(self, pattern: Pattern) -> Table[Tally]:
        """Each document that holds `pattern`, in the order of adding, with its count."""
        return self.counts_many([pattern])

    def counts_many(self, patterns: Iterable[Pattern]) -> Table[Tally]:
        """As `counts`, for each pattern in turn."""
        return Table(Tally, self._ask("counts", patterns))

    def top_documents(self, pattern: Pattern, k: int | None = None) -> Table[Tally]:
        """The `k` documents, or else all, that hold `pattern` most often. Ties come in the order of adding."""
        return self.top_documents_many([pattern], k)

    def top_documents_many(self, patterns: Iterable[Pattern], k: int | None = None) -> Table[Tally]:
        """As `top_documents`, for each pattern in turn."""
        return Table(Tally, self._ask("top_documents", patterns, limit=_options.number(k, "k")))

    def next(self, pattern: Pattern | None = None, **options: Unpack[NextOptions]) -> Table[Continuation]:
        """What follows `pattern`: the most frequent first, and ties in byte order. `NextOptions` has the keywords.

        With no pattern, these are the commonest strings or words. In an index that folds, they are folded.
        """
        return self._next([[b""]] if pattern is None else self._needles([pattern]), options)

    def next_many(self, patterns: Iterable[Pattern], **options: Unpack[NextOptions]) -> Table[Continuation]:
        """As `next`, for each pattern in turn."""
        return self._next(self._needles(patterns), options)

    def extract(self, source: Source, *, reverse_complement: bool = False) -> bytes:
        """The bytes of a span, or of a whole record."""
        return self.extract_many([source], reverse_complement=reverse_complement)[0]

    def extract_many(self, sources: Iterable[Source], *, reverse_complement: bool = False) -> list[bytes]:
        """As `extract`, for each source."""
        spans = _names.as_array(_names.spans(self._backend, _names.listed_sources(sources)))
        return self._backend.extract(spans, reverse_complement)

    def common_prefix(self, a: tuple[Key, int], b: tuple[Key, int]) -> int:
        """How many bytes the text has in common from two places, each a name and an offset, up to a record's end."""
        first, second = _names.spans(self._backend, [Span(name, offset, offset) for name, offset in (a, b)])
        # In a document's offsets, the end of a record is also the start of the next.
        if any(offset == self.length(name) for name, offset in (a, b)):
            return 0
        return self._backend.common_prefix(first[:2], second[:2])

    def _ask(
        self, what: str, patterns: Iterable[Pattern], target: Key | None = None, limit: int | None = None
    ) -> Columns:
        needles = self._needles(patterns)
        return self._backend.ask(
            what, needles, None if target is None else _names.documents_of(self._backend, target), limit
        )

    def _next(self, needles: list[Needle], options: NextOptions) -> Table[Continuation]:
        _options.check_keywords(options, NextOptions)
        word, back_off, documents = (bool(options.get(key)) for key in ("word", "back_off", "documents"))
        if word and "length" in options:
            raise ValueError("a continuation has either a length or the rest of a word")
        length, top = (
            _options.natural(options.get("length", 1), "length", 1),
            _options.number(options.get("top"), "top"),
        )
        return Table(Continuation, self._backend.next(needles, Following(length, word, top, back_off, documents), None))

    def _needles(self, patterns: Iterable[Pattern]) -> list[Needle]:
        if isinstance(patterns, Pattern):
            raise TypeError("expected a list of patterns, not one")
        given = list(patterns)
        bare = bare_patterns(given)
        spans = [it for it in bare if isinstance(it, Span)]
        resolved = iter(_names.spans(self._backend, spans) if spans else [])
        needles = [next(resolved) if isinstance(it, Span) else as_bytes(it, "a pattern that is no Span") for it in bare]
        return in_place_of([self._with_terms(it) if isinstance(it, Query) else it for it in given], needles)

    def _with_terms(self, query: Query) -> Query:
        """Checks `query`, and makes lists of its other patterns. Those go by their bytes, which any shard can take."""
        if not 0 <= query.mismatches <= 8:
            raise ValueError(f"mismatches is {query.mismatches}, but must be from 0 to 8")
        for bound in {query.starts, query.ends} - {None, "word", "line", "record"}:
            raise ValueError(f"a bound is word, line or record, not {bound!r}")

        def term(given: Any) -> Query:
            full = given if isinstance(given, Query) else query._replace(pattern=given, or_=(), and_=(), not_=())
            bare = full.pattern
            text: Any = [self.extract(bare)] if isinstance(bare, Span) else as_bytes(bare, "a pattern that is no Span")
            return self._with_terms(full._replace(pattern=text))

        lists = ([it] if isinstance(it, Pattern) else it for it in (query.or_, query.and_, query.not_))
        or_, and_, not_ = ([term(it) for it in terms] for terms in lists)
        return query._replace(word=bool(query.word), or_=or_, and_=and_, not_=not_)
