"""Builds a folder with one Ray task a shard, and writes its manifest last."""

import contextlib
import os
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Unpack

import pyarrow
import ray
import ray.data

from .. import _native, _options
from .._building import Input, build_input
from .._errors import InputWarning, warn
from .._index import Index
from .._options import BuildOptions, FileOptions, FilePath
from .._sources import narrowed, rows
from . import _plan
from ._folder import Folder, claimed
from ._tasks import RETRIES, cores, get, on_node

#: A shard of this size builds in memory within this budget, so that a default task has no temporary files.
DEFAULTS = {"shard_size": "256M", "max_memory": "2G", "threads": 1}


class Rows(NamedTuple):
    """Some rows of a dataset: a range of each of the blocks that the task is given."""

    #: The start and the end of each range, and the rows of its whole block.
    ranges: list[tuple[int, int, int]]
    first_row: int
    text: str
    name: str | None

    def open(self, blocks: Sequence[Any]) -> Input:
        for block, (_, _, count) in zip(blocks, self.ranges, strict=True):
            if len(block) != count:
                raise ValueError("a lost block came back with other rows; the dataset must give the same each time")
        # A block is an Arrow table or a pandas frame.
        whole = (pyarrow.table(narrowed(block, self.text, self.name)) for block in blocks)
        tables = (table[start:end] for table, (start, end, _) in zip(whole, self.ranges, strict=True))
        return Input.of(rows(tables, self.text, self.name, self.first_row))


class Files(NamedTuple):
    files: list[str]
    reading: dict[str, Any]
    shared_names: list[str]
    #: The caller's, so that relative paths give the files and the names that they give there.
    directory: str

    def open(self, _: Sequence[Any]) -> Input:
        os.chdir(self.directory)
        return Input(iter([]), self.files, self.reading, self.shared_names)


#: A shard's documents, and the blocks that they lie in.
Shard = tuple[Rows | Files, list[Any]]
#: The profile of a shard, and the notices of its build.
Built = tuple[str, list[str]]


def build(
    dataset: "ray.data.Dataset",
    path: FilePath,
    *,
    text: str = "text",
    name: str | None = None,
    **options: Unpack[BuildOptions],
) -> Index:
    """Builds a folder of shards from the column `text` of a Ray Dataset, in its order, and opens it.

    Documents are named by the column `name`, or else by row number from "0". Ray reads Parquet, ORC and plain text in
    an order of its own, so those need a `name`.

    Each shard has about `shard_size` bytes of rows, 256M by default. Its task reserves `threads` CPUs and `max_memory`
    from Ray, 1 and 2G by default, and keeps to them. It waits until a node has those, and is repeated if its worker is
    lost. If the dataset has actors, which may hold every CPU, the tasks share the CPUs with them instead.

    The manifest is written last. If the job fails, its files are deleted, and any collection that the folder held
    stays whole. `progress` gets a fraction of the shards begun so far.

    Ray computes a lost block again, so the dataset must give the same rows each time.
    """
    _options.check_keywords(options, BuildOptions)
    settings = _settings(options)
    if name is None and not _plan.keeps_order(dataset):
        raise ValueError("Ray reads these files out of order, so row numbers would mislead; give a column as name=")
    shares_cores = _plan.has_actors(dataset)
    resources: dict[str, Any] = {"num_cpus": 0} if shares_cores else {}
    chosen = dataset.select_columns(list(dict.fromkeys([text, name or text])), **resources)
    execution = chosen.context.execution_options
    was_ordered, execution.preserve_order = execution.preserve_order, True
    try:
        with claimed(path, settings, _plan.files(dataset)) as folder:
            shards = _shards_of_rows(chosen, text, name, settings["shard_size"])
            return _run(shards, folder, settings, shares_cores)
    finally:
        execution.preserve_order = was_ordered


def build_files(files: Sequence[FilePath], path: FilePath, **options: Unpack[FileOptions]) -> Index:
    """As `build`, from a list of files as `crossdoc.build_files` reads them, with the names that it would give.

    Each shard has whole files. They are read twice: first for their sizes, and for the names that several have.
    """
    _options.check_keywords(options, FileOptions)
    settings, reading = _settings(options), _options.reading(options)
    if reading["label"] is not None:
        raise ValueError("label needs a local build, where all the inputs are named together")
    names = [os.fspath(file) for file in _options.paths(files)]
    reading["has_other_inputs"] = len(names) > 1
    for name in filter(os.path.isdir, names):
        raise IsADirectoryError(f"{name} is a folder; list its files")
    with claimed(path, settings) as folder:
        return _run(((shard, []) for shard in _shards_of_files(names, reading, settings)), folder, settings)


def _shards_of_files(names: list[str], reading: dict[str, Any], settings: dict[str, Any]) -> list[Files]:
    """Surveys the files, and shares them out. It settles "kind" in `settings`, unless that is given."""
    # Other nodes need not have this directory, unless the paths depend on it.
    directory = os.curdir if all(map(os.path.isabs, names)) else os.getcwd()
    surveys = get([_survey.remote(directory, name, reading) for name in names])
    if "kind" not in settings:
        kinds = [(file, kind) for file, (_, _, kind) in zip(names, surveys, strict=True) if kind]
        settings["kind"] = _native.kind_of(kinds, _options.both_strands(settings))
    uses = Counter(name for _, given, _ in surveys for name in given)

    shards: list[Files] = []
    room = 0
    for file, (size, given, _) in zip(names, surveys, strict=True):
        if not shards or size > room and room < settings["shard_size"] and size > 0:
            shards.append(Files([], reading, [], directory))
            room = settings["shard_size"]
        shards[-1].files.append(file)
        shards[-1].shared_names.extend(name for name in given if uses[name] > 1)
        room -= size
    _check_count(len(shards), settings["shard_size"])
    return shards


def _check_count(shards: int, shard_size: int) -> None:
    if shards > _native.MAX_SHARDS:
        enough = 2 * shard_size * shards // _native.MAX_SHARDS + 1
        raise ValueError(
            f"that would make {shards} shards or more, and a process can map about {_native.MAX_SHARDS};"
            f" try a shard_size of {enough} or more"
        )


def _settings(options: Mapping[str, Any]) -> dict[str, Any]:
    settings = DEFAULTS | {key: value for key, value in options.items() if value is not None}
    _options.shape(settings)
    return settings | {key: _options.natural(_options.number(settings[key], key), key, 1) for key in DEFAULTS}


def _shards_of_rows(dataset: "ray.data.Dataset", text: str, name: str | None, shard_size: int) -> Iterator[Shard]:
    """Cuts the blocks by their mean row size, as they come. Their contents never pass through the caller."""
    blocks: list[Any] = []
    shard, room, row = Rows([], 0, text, name), float(shard_size), 0
    for bundle in dataset.iter_internal_ref_bundles():
        for block, metadata in zip(bundle.block_refs, bundle.metadata, strict=True):
            start, count = 0, get(_count_rows.remote(block)) if metadata.num_rows is None else metadata.num_rows
            while start < count:
                row_size = max(metadata.size_bytes or 0, 1) / count
                if room < row_size and blocks:
                    yield shard, blocks
                    shard, blocks, room = Rows([], row, text, name), [], shard_size
                taken = min(max(int(room / row_size), 1), count - start)
                shard.ranges.append((start, start + taken, count))
                blocks.append(block)
                start, row, room = start + taken, row + taken, room - taken * row_size
    yield shard, blocks


def _run(shards: Iterator[Shard], folder: Folder, settings: dict[str, Any], shares_cores: bool = False) -> Index:
    report = settings.pop("progress", lambda stage, fraction: None)
    shard_size = settings.pop("shard_size")
    # A task that reserves no CPU could run anywhere, so each goes to the next of the cores, which take turns.
    shared = cores(settings["threads"]) if shares_cores else []
    files: list[str] = []
    #: Each task that has not been waited for, with the number of its shard and its documents.
    running: dict[Any, tuple[int, Shard]] = {}
    #: The shards that ended before the first did, with their results.
    early: list[tuple[int, Shard, Built]] = []

    def start(number: int, shard: Shard) -> None:
        place: dict[str, Any] = {"num_cpus": settings["threads"]}
        if shared:
            place = {"num_cpus": 0, "scheduling_strategy": on_node(shared[(number + 1) % len(shared)])}
        task = _build_shard.options(memory=settings["max_memory"], **place)
        running[task.remote(folder, files[number], settings, shard[0], *shard[1])] = number, shard

    def wait_until(left: int) -> None:
        while running and len(running) + len(early) > left:
            (done,), _ = ray.wait(list(running))
            (number, shard), built = running.pop(done), get(done)
            if number == 0:
                settings["profile"] = built[0]
            early.append((number, shard, built))
            while early and "profile" in settings:
                number, shard, (profile, notices) = early.pop()
                if profile == settings["profile"]:
                    for notice in notices:
                        warn(notice)
                else:
                    # The first shard chooses for all. This one gets a new file, so that no retry can undo that.
                    (folder.path / files[number]).unlink(missing_ok=True)
                    files[number] = folder.part(_native.MAX_SHARDS + number)
                    start(number, shard)
            report("indexing", 1 - len(running) / len(files))

    try:
        for shard in shards:
            files.append(folder.part(len(files)))
            _check_count(len(files), shard_size)
            start(len(files) - 1, shard)
            # Tasks that wait keep their blocks in the object store, so only a few more are begun than can run.
            wait_until(len(shared) - 1 if shared else 2 * int(ray.cluster_resources().get("CPU", 1)))
        wait_until(0)
    except BaseException as error:
        # `ray.cancel` can end this whole process if it races with a task's reply, so the tasks stop themselves.
        folder.abandon()
        # Ctrl-C must not wait for a task that no node has room for.
        ray.wait(list(running), num_returns=len(running), timeout=60 if isinstance(error, Exception) else 0.2)
        raise
    output = _options.output(folder.path, {"shard_size": shard_size, "max_memory": settings["max_memory"]})
    return Index(_native.assemble(output, files), folder.path)


@ray.remote(max_retries=RETRIES)
def _build_shard(folder: Folder, file: str, settings: dict[str, Any], source: Rows | Files, *blocks: Any) -> Built:
    """The file appears whole or not at all, and is the same each time, so a retry is safe."""
    # This node may have joined the cluster since the others were checked, or the job may have been abandoned.
    folder.check_visible()
    settings = settings | {"progress": lambda stage, fraction: folder.check_visible()}
    try:
        with contextlib.chdir(os.getcwd()), warnings.catch_warnings(record=True) as notices:
            warnings.simplefilter("always", InputWarning)
            documents = source.open(blocks)._replace(origins=[folder.model])
            profile = build_input(documents, folder.path / file, False, settings).info()["profile"]
    finally:
        # The caller may have given up, and cleared the folder just before this file appeared. Or Ray may have taken
        # this task for lost, and the file that its retry wrote is in use by now.
        if not folder.marker.is_file():
            folder.clear()
    return profile, [str(notice.message) for notice in notices if notice.category is InputWarning]


@ray.remote(num_cpus=0, max_retries=RETRIES)
def _count_rows(block: Any) -> int:
    return len(block)


@ray.remote(max_retries=RETRIES)
def _survey(directory: str, file: str, reading: dict[str, Any]) -> tuple[int, set[str], str | None]:
    # The shard's task reads the file again, and reports its notices.
    with contextlib.chdir(directory), warnings.catch_warnings(action="ignore", category=InputWarning):
        size, names, kind = _native.survey(file, reading)
    return size, set(names), kind
