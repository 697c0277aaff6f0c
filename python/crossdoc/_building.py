"""Makes indexes, and changes them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Unpack

from . import _native, _options
from ._index import Index
from ._options import AddFileOptions, AddOptions, BuildOptions, FileOptions, FilePath, Resources, Size, check_keywords
from ._sources import Documents, FileRows, pairs


class Input(NamedTuple):
    pairs: Iterator[tuple[str, bytes]]
    files: Sequence[FilePath]
    reading: Mapping[str, Any]
    #: Names that files outside this build have too.
    shared_names: Sequence[str] = ()
    #: The files that the pairs come from. The index is no more readable than they are.
    origins: Sequence[FilePath] = ()

    @classmethod
    def of(cls, documents: Documents) -> "Input":
        origins = documents.files if isinstance(documents, FileRows) else ()
        return cls(pairs(documents), [], _options.reading({}), origins=origins)


def build(
    documents: Documents, *, path: FilePath | None = None, force: bool = False, **options: Unpack[BuildOptions]
) -> Index:
    """Indexes a mapping from names to texts, any iterable of such pairs, or a table with a column "text".

    The documents are taken one batch at a time. `read_parquet` and `read_table` give pairs from any columns. With a
    `path`, the index is built straight into it, and whatever was there stays whole unless the build succeeds. A file
    that is not an index is replaced only with `force`. `BuildOptions` has the other keywords.

    Raises:
        ValueError: a name is empty or given twice, or an option is out of range.
        MemoryError: the build cannot keep to `max_memory`. The message has the budget that would do.
    """
    check_keywords(options, BuildOptions)
    return build_input(Input.of(documents), path, force, options)


def build_files(
    files: FilePath | Iterable[FilePath],
    *,
    path: FilePath | None = None,
    force: bool = False,
    **options: Unpack[FileOptions],
) -> Index:
    """As `build`, from files and folders of text, lines, JSON Lines, CSV, FASTA or FASTQ, compressed or not.

    `ReadOptions` says how they are read. Whatever is changed or left out draws an `InputWarning`.
    """
    check_keywords(options, FileOptions)
    return build_input(Input(iter([]), _options.paths(files), _options.reading(options)), path, force, options)


def add(index: Index | FilePath, documents: Documents, **resources: Unpack[AddOptions]) -> Index:
    """Adds documents, as `build` takes them, after those of `index`.

    Given a path, this changes the file or the folder there, and waits for any other writer of it. Given an `Index`,
    it leaves that and its file alone, and builds a new one in memory. A folder gets a new shard; anything else is
    rebuilt whole, so add many documents in one call.
    """
    check_keywords(resources, AddOptions)
    return _change(index, [], Input.of(documents), resources)


def add_files(
    index: Index | FilePath, files: FilePath | Iterable[FilePath], **options: Unpack[AddFileOptions]
) -> Index:
    """As `add`, from files. They are read as the index's own were, unless `ReadOptions` are given.

    A flag that the index was built with, such as `skip_invalid`, stays on unless it is given as `False`.
    """
    check_keywords(options, AddFileOptions)
    return _change(index, [], Input(iter([]), _options.paths(files), _options.reading(options)), options)


def remove(index: Index | FilePath, names: str | Iterable[str], **resources: Unpack[Resources]) -> Index:
    """Removes documents by name, from a path or from an `Index` as in `add`. A folder rebuilds only their shards.

    The name of a file stands for all the documents that were read from its lines.
    """
    check_keywords(resources, Resources)
    removed = [names] if isinstance(names, str) else list(names)
    return _change(index, removed, Input.of([]), resources)


def merge(
    index: Index | FilePath,
    path: FilePath | None = None,
    *,
    shard_size: Size | None = None,
    force: bool = False,
    **resources: Unpack[Resources],
) -> Index:
    """Builds `index` afresh at `path`, or else in memory: as one file, or with `shard_size` as a folder."""
    check_keywords(resources, Resources)
    output = _options.output(path, {"shard_size": shard_size, **resources}, force)
    base = index._shards if isinstance(index, Index) else index
    return Index(_native.merge(base, output, resources.get("progress")), path)


def build_input(given: Input, path: FilePath | None, force: bool, options: Mapping[str, Any]) -> Index:
    shape, output = _options.shape(options), _options.output(path, options, force)
    return Index(_native.build(given, shape, output, options.get("progress")), path)


def _change(index: Index | FilePath, removed: list[str], given: Input, options: Mapping[str, Any]) -> Index:
    path = None if isinstance(index, Index) else index
    base = index._shards if isinstance(index, Index) else index
    output, max_size = _options.output(path, options), _options.number(options.get("max_size"), "max_size")
    changes = max_size, _options.both_strands(options)
    return Index(_native.change(base, removed, given, output, changes, options.get("progress")), path)
