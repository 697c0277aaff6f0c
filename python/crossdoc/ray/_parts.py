"""Sends each query to the actors that it concerns. The library answers their shares, and joins the answers.

A span's *owner* is the actor that holds its document, and takes the span as it is. Any other needs its bytes, which
go from the owner through Ray's object store, and are searched for as a literal.
"""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import ray

from .. import _native
from .._backend import Following, Needle, Place, Search, Sources, bare_patterns, in_place_of
from .._columns import Columns, Numbers, concatenate, ordered, take
from .._errors import FormatError
from .._index import identity
from .._options import Progress
from ._tasks import RETRIES, get, in_order

#: The bytes of text in one batch. A query weighs 16 more than its text.
BATCH_WEIGHT = 1 << 24
QUERY_WEIGHT = 16
#: The owner of a literal.
NOBODY = -1


@ray.remote
class Part:
    """A run of the shards of a folder."""

    def __init__(self, folder: Path, run: range, expected: bytes, first_number: int) -> None:
        # Ray keeps only small arguments for a restart, so none of these may grow with the run.
        self._folder, self._run, self._expected, self._first_number = folder, run, expected, first_number
        self._shards: _native.Shards | None = None
        self._whole: _native.Shards | None = None

    def ask(self, method: str, *arguments: Any) -> Any:
        return getattr(self._own(), method)(*arguments)

    def carry(self, spans: Sequence[Needle]) -> list[Needle]:
        """The patterns as another actor takes them."""
        return in_place_of(spans, self._own().folded(np.array(bare_patterns(spans))))

    def ask_whole(self, expected: bytes, method: str, *arguments: Any) -> Any:
        """As `ask`, of the whole folder. Each shard has been verified by the actor that holds it."""
        if self._whole is None:
            try:
                whole = self._own().open_rest(self._folder)
            except FileNotFoundError as error:
                raise self._changed() from error
            if identity(whole.checksums()) != expected:
                raise self._changed()
            self._whole = whole
        return getattr(self._whole, method)(*arguments)

    def _own(self) -> _native.Shards:
        # Opening here, and not in the constructor, lets a failure reach the caller as the exception that it is.
        self._shards = self._shards or self._open()
        return self._shards

    def _changed(self) -> FormatError:
        return FormatError(f"{self._folder} has changed since it was first served; serve it again")

    def _open(self) -> _native.Shards:
        shards = _native.Shards.open_part(self._folder, self._run.start, self._run.stop)
        info = shards.info()
        bounds = [self._first_number, self._first_number + info["documents"] - 1] if info["documents"] else []
        if identity(shards.checksums()) != self._expected or None in shards.find_documents(bounds):
            raise self._changed()
        return shards


class Parts:
    """A `Backend` on actors."""

    def __init__(self, folder: Path, whole: _native.Shards, count: int, options: dict[str, Any]) -> None:
        info, checksums = whole.info(), whole.checksums()
        shards = info["shards"]
        count = max(min(count, len(shards)), 1)
        edges = [len(shards) * part // count for part in range(count + 1)]
        self._info, self._identity = info, identity(checksums)
        self._first_numbers = np.cumsum([0] + [documents for _, documents, _, _ in shards])[edges[:-1]]
        defaults = {"max_restarts": -1, "max_task_retries": RETRIES, "scheduling_strategy": "SPREAD"}
        start = Part.options(**defaults | options).remote  # type: ignore[attr-defined]
        self.actors = [
            start(folder, range(first, max(end, 1)), identity(checksums[first : max(end, 1)]), int(number))
            for first, end, number in zip(edges, edges[1:], self._first_numbers, strict=False)
        ]
        self._ask_all("info")

    def info(self) -> dict[str, Any]:
        return self._info

    def find_documents(self, keys: Sequence[str | int]) -> list[Place | None]:
        return _first_found(self._ask_all("find_documents", keys))

    def find_records(self, names: Sequence[str]) -> list[Place | None]:
        return _first_found(self._ask_all("find_records", names))

    def names(self, numbers: Sequence[int]) -> list[str]:
        return [name for names in self._ask_runs("names", numbers) for name in names]

    def records(self, numbers: Sequence[int] | None) -> Columns:
        return concatenate(self._ask_runs("records", numbers))

    def record_spans(self, numbers: Sequence[int] | None) -> Columns:
        return concatenate(self._ask_runs("record_spans", numbers))

    def records_at(self, spans: Numbers) -> Columns:
        return self._ask_owners("records_at", spans)

    def lines_at(self, spans: Numbers) -> Columns:
        return self._ask_owners("lines_at", spans)

    def find_within(self, name: str) -> list[int]:
        return [number for numbers in self._ask_all("find_within", name) for number in numbers]

    def _ask_owners(self, method: str, spans: Numbers) -> Columns:
        owners = self._owners(spans[:, 0])
        found = get([self._ask(part, method, spans[owners == part]) for part in self._all()])
        return ordered(concatenate(found), np.argsort(owners, kind="stable"))

    def count(self, patterns: Sequence[Needle], targets: Sequence[int]) -> Numbers:
        numbers, counts = np.array(targets, np.int64), np.zeros(len(patterns), np.int64)

        def jobs() -> Iterator[tuple[Numbers, Any]]:
            for part in self._all():
                chosen = np.flatnonzero(self._owners(numbers) == part)
                for rows, owner, batch in self._batches([patterns[at] for at in chosen.tolist()]):
                    needles = batch if owner in (part, NOBODY) else self.actors[owner].carry.remote(batch)
                    yield chosen[rows], self._ask(part, "count", needles, numbers[chosen[rows]].tolist())

        for rows, found in self._results(jobs()):
            counts[rows] = found
        return counts

    def count_spans(self, columns: Sequence[Numbers], progress: Progress | None) -> Numbers:
        table, counts = np.column_stack(columns), np.zeros(len(columns[0]), np.int64)
        for row in table[(table < 0).any(axis=1)][:1]:
            raise IndexError(f"a query has a negative number: {row.tolist()}")
        routes = self._owners(table[:, 0]) * len(self.actors) + self._owners(table[:, 3])

        def jobs() -> Iterator[tuple[Numbers, Any]]:
            for route, chosen in _groups(routes):
                owner, part = divmod(route, len(self.actors))
                for rows in _cut(chosen, (table[chosen, 2] - table[chosen, 1]) * (owner != part)):
                    if owner == part:
                        yield rows, self._ask(part, "count_spans", list(table[rows].T.copy()), None)
                    else:
                        texts = self._ask(owner, "folded", table[rows, :3])
                        yield rows, self._ask(part, "count", texts, table[rows, 3].tolist())

        for rows, found in self._results(jobs(), "counting", len(table), progress):
            counts[rows] = found
        return counts

    def ask(self, what: str, patterns: Sequence[Needle], targets: Sequence[int] | None, limit: int | None) -> Columns:
        shares: dict[int, list[int] | None] = dict.fromkeys(self._all())
        if targets is not None:
            shares = {part: [targets[at] for at in own] for part, own in _groups(self._owners(targets))}

        def jobs() -> Iterator[tuple[Numbers, Any]]:
            for rows, owner, batch in self._batches(patterns):
                texts = ray.put(batch) if owner == NOBODY else None
                if owner != NOBODY and shares.keys() != {owner}:
                    texts = self.actors[owner].carry.remote(batch)
                yield (
                    rows,
                    [self._ask(it, "ask", what, batch if it == owner else texts, shares[it], limit) for it in shares],
                )

        return _joined(what, self._results(jobs()), limit)

    def next(self, patterns: list[Needle], options: Following, progress: Progress | None) -> Columns:
        return self._by_source("next", patterns, progress, options)

    def extract(self, spans: Numbers, reverse_complement: bool) -> list[bytes]:
        batches = self._span_batches(spans)
        jobs = ((rows, self._ask(owner, "extract", spans[rows], reverse_complement)) for owner, rows in batches)
        texts = {row: text for rows, found in self._results(jobs) for row, text in zip(rows, found, strict=True)}
        return [texts[row] for row in range(len(spans))]

    def common_prefix(self, a: tuple[int, int], b: tuple[int, int]) -> int:
        actor = self.actors[self._owners([a[0]])[0]]
        return int(get(actor.ask_whole.remote(self._identity, "common_prefix", a, b)))

    def shared(self, sources: Sources, search: Search, progress: Progress | None) -> Columns:
        if search.word:
            return self._by_source("shared", sources, progress, search)
        if search.targets and len(search.targets) > 1:
            each = concatenate([self.shared(sources, search._replace(targets=[it]), progress) for it in search.targets])
            return ordered(each, each["query"])
        parts = self._owners(search.targets).tolist() if search.targets else self._all()

        def of_spans(spans: Numbers) -> Iterator[tuple[Numbers, Any]]:
            for owner, rows in self._span_batches(spans):
                texts = self._texts_unless_only(owner, spans[rows], parts)
                yield (
                    rows,
                    [self._ask(it, "shared", spans[rows] if it == owner else texts, search, None) for it in parts],
                )

        def of_texts(texts: list[Any]) -> Iterator[tuple[Numbers, Any]]:
            for rows, _, batch in self._batches(texts):
                stored = ray.put(batch)
                yield rows, [self._ask(part, "shared", stored, search, None) for part in parts]

        def passages(jobs: Iterator[tuple[Numbers, Any]]) -> Columns:
            return _joined("shared", self._results(jobs, "comparing", len(sources), progress))

        if isinstance(sources, list):
            return passages(of_texts(sources))
        spans = self._trimmed(sources)
        return _shifted(passages(of_spans(spans)), spans[:, 1] - sources[:, 1])

    def repeats(self, sources: Numbers, search: Search, progress: Progress | None) -> Columns:
        if search.word:
            return self._by_source("repeats", sources, progress, search)
        spans = self._trimmed(sources)

        def ask(owner: int, rows: Numbers) -> list[Any]:
            parts = [part for part in self._all() if part <= owner or not search.keep_first]
            texts = self._texts_unless_only(owner, spans[rows], parts)
            return [self._ask(part, "repeats", spans[rows] if part == owner else texts, search, None) for part in parts]

        jobs = ((rows, ask(owner, rows)) for owner, rows in self._span_batches(spans))
        found = _joined("repeats", self._results(jobs, "comparing", len(spans), progress))
        return _shifted(found, spans[:, 1] - sources[:, 1])

    def _trimmed(self, spans: Numbers) -> Numbers:
        """Only its owner can see whether a span cuts a character, so it is trimmed before any other gets its bytes."""
        whole = self._ask_owners("trimmed", spans)
        return np.column_stack([spans[:, 0], whole["start"], whole["end"]])

    def coverage(self, sources: Sources, search: Search, progress: Progress | None) -> Columns:
        return self._by_source("coverage", sources, progress, search)

    def depth(self, sources: Sources, search: Search, of_documents: bool, progress: Progress | None) -> Columns:
        return self._by_source("depth", sources, progress, search, of_documents)

    def _by_source(
        self, method: str, sources: Numbers | list[Any], progress: Progress | None, *arguments: Any
    ) -> Columns:
        """Shares the sources out among the actors, for a query that must see all the shards at once."""
        lengths = [len(it) for it in sources] if isinstance(sources, list) else sources[:, 2] - sources[:, 1]
        batches = _cut(np.arange(len(sources)), np.array(lengths, np.int64))
        shares = [rows for batch in batches for rows in np.array_split(batch, min(len(self.actors), len(batch)) or 1)]

        def ask(turn: int, rows: Numbers) -> Any:
            share = [sources[at] for at in rows] if isinstance(sources, list) else sources[rows]
            actor = self.actors[turn % len(self.actors)]
            return actor.ask_whole.remote(self._identity, method, share, *arguments, None)

        jobs = ((rows, [ask(turn, rows)]) for turn, rows in enumerate(shares))
        # One actor has given all the rows of each source, so no rule of a query has any to join.
        return _joined("whole", self._results(jobs, "comparing", len(sources), progress))

    def _all(self) -> range:
        return range(len(self.actors))

    def _owners(self, numbers: Any) -> Numbers:
        return np.asarray(np.searchsorted(self._first_numbers, numbers, "right") - 1, np.int64)

    def _ask(self, part: int, method: str, *arguments: Any) -> Any:
        return self.actors[part].ask.remote(method, *arguments)

    def _ask_all(self, method: str, *arguments: Any) -> Any:
        return get([self._ask(part, method, *arguments) for part in self._all()])

    def _ask_runs(self, method: str, numbers: Sequence[int] | None) -> Any:
        """Asks about each run of `numbers` that one actor holds, or else asks each about all that it holds."""
        if numbers is None:
            return self._ask_all(method, None)
        owners = self._owners(numbers)
        runs = np.split(np.array(numbers, np.int64), np.flatnonzero(np.diff(owners)) + 1)
        return get([self._ask(self._owners(run[:1]).sum(), method, run.tolist()) for run in runs])

    def _texts_unless_only(self, owner: int, spans: Numbers, parts: Sequence[int]) -> Any:
        """The bytes of `spans`, if any of `parts` is not their owner."""
        return self._ask(owner, "extract", spans, False) if any(part != owner for part in parts) else None

    def _span_batches(self, spans: Numbers) -> Iterator[tuple[int, Numbers]]:
        """The owner and the rows of each batch; there is one even for no spans, so that results have columns."""
        for owner, chosen in _groups(self._owners(spans[:, 0])):
            for rows in _cut(chosen, spans[chosen, 2] - spans[chosen, 1]):
                yield owner, rows

    def _batches(self, patterns: Sequence[Needle]) -> Iterator[tuple[Numbers, int, list[Needle]]]:
        """The rows, the owner and the patterns of each batch."""
        shapes = [
            (NOBODY, len(it)) if isinstance(it, bytes) else (it[0], it[2] - it[1]) for it in bare_patterns(patterns)
        ]
        numbers, lengths = np.array(shapes, np.int64).reshape(-1, 2).T
        for owner, chosen in _groups(self._owners(numbers), NOBODY):
            for rows in _cut(chosen, lengths[chosen]):
                yield rows, owner, [patterns[at] for at in rows]

    def _results(
        self, jobs: Iterable[tuple[Numbers, Any]], stage: str = "", total: int = 0, progress: Progress | None = None
    ) -> Iterator[tuple[Numbers, Any]]:
        done = 0
        for rows, found in in_order(jobs, 2 * len(self.actors)):
            done += len(rows)
            if progress:
                progress(stage, done / total if total else 1.0)
            yield rows, found


def _groups(keys: Numbers, key_of_none: int = 0) -> Iterable[tuple[int, Numbers]]:
    """Each different key, with the rows that have it. With no keys there is one empty group."""
    order = np.argsort(keys, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
    return [(int(keys[rows[0]]) if len(rows) else key_of_none, rows) for rows in groups]


def _cut(rows: Numbers, lengths: Numbers) -> list[Numbers]:
    """Cuts `rows` into batches, given the bytes of text of each."""
    batches = np.cumsum(lengths.clip(0, BATCH_WEIGHT) + QUERY_WEIGHT) // BATCH_WEIGHT
    return np.split(rows, np.flatnonzero(np.diff(batches)) + 1)


def _first_found(answers: list[list[Place | None]]) -> list[Place | None]:
    return [next(filter(None, places), None) for places in zip(*answers, strict=True)]


def _joined(what: str, results: Iterable[tuple[Numbers, list[Columns]]], limit: int | None = None) -> Columns:
    """The answer of the whole folder to the query `what`, from those of every batch and part."""
    found = concatenate([it | {"query": rows[it["query"]]} for rows, answers in results for it in answers])
    found = ordered(found, found["query"])
    kept = _native.joined(what, found, limit)
    return take(found, kept.pop("row")) | kept


def _shifted(found: Columns, shifts: Numbers) -> Columns:
    """Moves the range of each row by the shift of its query."""
    return found | {edge: found[edge] + shifts[found["query"]] for edge in ("start", "end")}
